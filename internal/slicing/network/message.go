package network

// This file finds the types of messages. An encoder reads their fields by
// reflection, so those dependences are in no instruction.

import (
	"go/types"

	"golang.org/x/tools/go/ssa"

	"github.com/cutmine/cutmine/internal/slicing/code"
	"github.com/cutmine/cutmine/internal/slicing/depend"
	"github.com/cutmine/cutmine/internal/slicing/graph"
	"github.com/cutmine/cutmine/internal/slicing/words"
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

// IsEnvelope reports whether t is named as a message.
func (n *Boundary) IsEnvelope(t types.Type) bool {
	_, name := code.NameOf(t)
	_, basic := code.Deref(t).Underlying().(*types.Basic)
	return !basic && words.Message.Ends(name)
}

// IsProtobuf reports whether t is a generated protocol buffer.
func (n *Boundary) IsProtobuf(t types.Type) bool {
	return n.HasMethod(t, "ProtoMessage", "ProtoReflect")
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
