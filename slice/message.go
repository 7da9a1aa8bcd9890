package slice

// This file finds the types of messages. An encoder reads their fields by
// reflection, so those dependences are in no instruction.

import (
	"go/types"

	"golang.org/x/tools/go/ssa"
)

// encode adds the dependences of a call that encodes its arguments. Decoding
// needs none: what is written to a struct reaches the fields read from it.
func (n *network) encode(c *externalCall) {
	args := c.args
	if c.method && len(args) > 1 {
		args = args[1:]
	}
	for _, arg := range args {
		for _, t := range n.dynamicTypes(n.value(arg)) {
			n.linkFields(t, c.node)
		}
	}
}

// carry records that v is a message that root reads (forward) or writes.
func (n *network) carry(v, root node, dir direction) {
	for _, t := range n.dynamicTypes(v) {
		if named := namedOf(t); named != nil {
			n.messages[named.Origin().Obj()] = true
		}
		if dir == backward {
			n.linkFields(t, root)
		}
	}
}

// dynamicTypes returns the types of what v may hold, looking into interfaces.
func (n *network) dynamicTypes(v node) []types.Type {
	var list []types.Type
	n.walk([]node{v}, backward, copies|aliases, func(m node) bool {
		at := n.places[m]
		if at.value == nil {
			return true
		}
		t := at.value.Type()
		if conversion, ok := at.value.(*ssa.MakeInterface); ok {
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
		if t = deref(t); types.IsInterface(t) {
			return true
		}
		if elem := elementOf(t); elem != nil {
			t = elem
		}
	}
	return false
}

// linkFields makes root depend on the fields of t, at any depth. Encoders skip
// unexported fields, so a struct with no others must travel in some other way.
func (n *network) linkFields(t types.Type, root node) {
	seen := make(map[types.Type]bool)
	var link func(types.Type)
	link = func(t types.Type) {
		if t = deref(t); seen[t] {
			return
		}
		seen[t] = true
		if elem := elementOf(t); elem != nil {
			link(elem)
		}
		s := n.ownStruct(t)
		if s == nil {
			return
		}
		for field := range s.Fields() {
			if !field.Exported() && !field.Embedded() && hasExportedField(s) {
				continue
			}
			n.link(n.variable(field), root, computes)
			link(field.Type())
			if types.IsInterface(field.Type()) && field.Exported() { // an envelope's payload
				for _, payload := range n.dynamicTypes(n.variable(field)) {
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

// certainty says how sure it is that a value of type t, in a library's API,
// comes from the network or goes to it. It returns certainties if it does not.
func (n *network) certainty(t types.Type) int {
	best := certainties
	var look func(t types.Type, depth int)
	look = func(t types.Type, depth int) {
		switch s := n.ownStruct(deref(t)); {
		case n.isEnvelope(t):
			best = inEnvelope
		case n.isProtobuf(t) || isBytes(t) && depth == 0:
			best = min(best, inRecord)
		case depth > 3:
		case elementOf(t) != nil:
			look(elementOf(t), depth+1)
		case s != nil:
			for field := range s.Fields() {
				if field.Exported() {
					look(field.Type(), depth+1)
				}
			}
		}
	}
	look(t, 0)
	return best
}

// isEnvelope reports whether t is named as a message.
func (p *program) isEnvelope(t types.Type) bool {
	_, name := nameOf(t)
	_, basic := deref(t).Underlying().(*types.Basic)
	return !basic && messageWords.ends(name)
}

func (p *program) isProtobuf(t types.Type) bool {
	return p.hasMethod(t, "ProtoMessage", "ProtoReflect")
}

// isMessage reports whether values of type t exist to be sent.
func (n *network) isMessage(t types.Type) bool {
	return n.isEnvelope(t) || n.isProtobuf(t) || n.isSent(t)
}

// isSent reports whether the program sends or receives values of type t whole.
func (n *network) isSent(t types.Type) bool {
	named := namedOf(t)
	return named != nil && n.ownStruct(named) != nil && n.messages[named.Origin().Obj()]
}
