package network

// This file finds the types of messages. An encoder reads their fields by
// reflection, so those dependences are in no instruction.

import (
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/cutmine/cutmine/internal/slicing/code"
	"github.com/cutmine/cutmine/internal/slicing/depend"
	"github.com/cutmine/cutmine/internal/slicing/graph"
)

// encode adds the dependences of a call that encodes its arguments. Decoding
// needs none: what is written to a struct reaches the fields read from it.
func (n *Boundary) encode(c *depend.ExternalCall) {
	args := c.Args
	if c.Method && len(args) > 1 {
		args = args[1:]
	}
	for _, arg := range args {
		for _, t := range n.dynamicTypes(n.Value(arg)) {
			n.linkFields(t, c.Node)
		}
	}
}

// carry records that v is a message that root reads (forward) or writes.
func (n *Boundary) carry(v, root graph.Node, dir graph.Direction) {
	for _, t := range n.dynamicTypes(v) {
		if named := code.NamedOf(t); named != nil {
			n.messages[named.Origin().Obj()] = true
		}
		if dir == graph.Backward {
			n.linkFields(t, root)
		}
	}
}

// dynamicTypes returns the types of what v may hold, looking into interfaces.
func (n *Boundary) dynamicTypes(v graph.Node) []types.Type {
	var list []types.Type
	n.Walk([]graph.Node{v}, graph.Backward, graph.Copies|graph.Aliases, func(m graph.Node) bool {
		at := n.Places[m]
		if at.Value == nil {
			return true
		}
		t := at.Value.Type()
		if conversion, ok := at.Value.(*ssa.MakeInterface); ok {
			t = conversion.X.Type()
		} else if _, tuple := t.(*types.Tuple); tuple || holdsInterface(t) {
			return true
		}
		list = append(list, t)
		return false
	})
	return list
}

// holdsInterface reports whether t is an interface, or leads to one without
// passing a struct.
func holdsInterface(t types.Type) bool {
	for range 4 { // types may be recursive
		t = code.Deref(t)
		if types.IsInterface(t) {
			return true
		}
		if elem := code.ElementOf(t); elem != nil {
			t = elem
		}
	}
	return false
}

// linkFields makes root depend on the fields of t, at any depth. Encoders skip
// unexported fields, so a struct with no others must travel in some other way.
func (n *Boundary) linkFields(t types.Type, root graph.Node) {
	seen := make(map[types.Type]bool)
	var link func(types.Type)
	link = func(t types.Type) {
		t = code.Deref(t)
		if seen[t] {
			return
		}
		seen[t] = true
		if elem := code.ElementOf(t); elem != nil {
			link(elem)
		}
		s := n.OwnStruct(t)
		if s == nil {
			return
		}
		for field := range s.Fields() {
			if !field.Exported() && !field.Embedded() && hasExportedField(s) {
				continue
			}
			n.Link(n.Variable(field), root, graph.Computes)
			link(field.Type())
			if types.IsInterface(field.Type()) && field.Exported() { // an envelope's payload
				for _, payload := range n.dynamicTypes(n.Variable(field)) {
					link(payload)
				}
			}
		}
	}
	link(t)
}

func hasExportedField(s *types.Struct) bool {
	for field := range s.Fields() {
		if field.Exported() {
			return true
		}
	}
	return false
}

// isRecord reports whether t is a struct of the program's that an encoder sees all of.
func (n *Boundary) isRecord(t types.Type) bool {
	s := n.OwnStruct(code.Deref(t))
	return s != nil && code.IsOpen(s) && !code.HasLock(s)
}

// findEnvelopes finds the messages that travel by themselves. In a library, those are
// the protocol buffers that are no part of another, such as a log's entry is, and the
// records that its API both takes and hands out.
func (n *Boundary) findEnvelopes() {
	taken, given, inner := make(map[*types.Named]bool), make(map[*types.Named]bool), make(map[*types.Named]bool)
	for _, fn := range n.Functions {
		if !n.IsAPI(fn) || !n.Library[fn.Object().Pkg()] || fn.Signature.Recv() == nil {
			continue
		}
		for param := range fn.Signature.Params().Variables() {
			taken[code.NamedOf(code.Innermost(param.Type()))] = true
		}
		for result := range fn.Signature.Results().Variables() {
			t := result.Type()
			if channel, ok := t.Underlying().(*types.Chan); ok {
				t = channel.Elem()
			}
			given[code.NamedOf(code.Innermost(t))] = true
			if n.isRecord(t) {
				addFields(given, code.Deref(t))
			}
		}
	}
	for _, named := range n.Named {
		if n.IsProtobuf(named) {
			addFields(inner, named)
		}
	}
	for _, named := range n.Named {
		if taken[named] && !inner[named] && (n.IsProtobuf(named) || given[named] && n.isRecord(named)) {
			n.envelopes[named.Obj()] = true
		}
	}
}

// addFields adds to a set the other named types that the struct t has in its fields.
func addFields(set map[*types.Named]bool, t types.Type) {
	s, ok := t.Underlying().(*types.Struct)
	if !ok {
		return
	}
	for field := range s.Fields() {
		if held := code.NamedOf(code.Innermost(field.Type())); held != code.NamedOf(t) {
			set[held] = true
		}
	}
}

// IsEnvelope reports whether t is a message that passes through a library's API.
func (n *Boundary) IsEnvelope(t types.Type) bool {
	named := code.NamedOf(t)
	return named != nil && n.envelopes[named.Origin().Obj()]
}

// IsProtobuf reports whether t is a generated protocol buffer.
func (n *Boundary) IsProtobuf(t types.Type) bool {
	if !n.HasMethod(t, "ProtoMessage", "ProtoReflect") {
		return false
	}
	// A struct that embeds one has its methods too.
	s, isStruct := code.Deref(t).Underlying().(*types.Struct)
	return !isStruct || !slices.ContainsFunc(slices.Collect(s.Fields()), func(field *types.Var) bool {
		return field.Embedded() && n.HasMethod(field.Type(), "ProtoMessage", "ProtoReflect")
	})
}

// IsMessage reports whether values of type t exist to be sent.
func (n *Boundary) IsMessage(t types.Type) bool {
	return n.IsEnvelope(t) || n.IsProtobuf(t) || n.IsSent(t)
}

// IsSent reports whether the program sends or receives values of type t whole.
func (n *Boundary) IsSent(t types.Type) bool {
	named := code.NamedOf(t)
	return named != nil && n.OwnStruct(named) != nil && n.messages[named.Origin().Obj()]
}
