package network

// This file finds the roots of a library that leaves the network to its user. Nothing
// in a Raft library need touch a socket, but
//
//	func (r *Node) Step(m Message) error
//
// shows that messages come in there. The rest of its API may be called for a request as
// well, so it counts too, but as less sure. In a program with no other reads, so do channels.

import (
	"go/token"
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/cutmine/cutmine/internal/slicing/code"
	"github.com/cutmine/cutmine/internal/slicing/depend"
	"github.com/cutmine/cutmine/internal/slicing/graph"
)

// openLibraries makes roots of the messages that exported methods take and
// return. Whoever calls them must be moving those over a network.
func (n *Boundary) openLibraries() {
	var api []*ssa.Function
	for _, fn := range n.Functions {
		if !n.IsAPI(fn) || n.Handlers[fn] || !n.Library[fn.Object().Pkg()] {
			continue
		}
		// A message's own methods, such as Marshal, move nothing.
		if recv := fn.Signature.Recv(); recv == nil || !n.IsMessage(recv.Type()) {
			api = append(api, fn)
		}
	}
	for _, fn := range api {
		if fn.Signature.Recv() != nil {
			n.open(fn, n.certainty)
		}
	}
	networked := slices.ContainsFunc(n.sources[:atTheDoor], func(roots []graph.Node) bool { return roots != nil })
	for _, fn := range api {
		n.open(fn, func(types.Type) int { return atTheDoor })
	}
	if !networked {
		n.openChannels()
	}
}

// open makes a root of each parameter and result of fn, as sure as certainty
// says that its type is.
func (n *Boundary) open(fn *ssa.Function, certainty func(types.Type) int) {
	for _, param := range arguments(fn) {
		if c := certainty(param.Type()); c < certainties {
			root := n.root(&n.sources[c], fn.Pos(), "a call of "+code.FunctionName(fn)+" from outside")
			n.Link(root, n.Value(param), graph.Computes)
			n.Link(root, n.Entry(fn), graph.Decides)
		}
	}
	for i := range fn.Signature.Results().Len() {
		t := fn.Signature.Results().At(i).Type()
		if c := certainty(t); c < certainties {
			root := n.root(&n.sinks[c], fn.Pos(), "what "+code.FunctionName(fn)+" hands to its caller")
			n.Link(n.Result(depend.Result{Of: fn, Index: i, Inner: true}), root, graph.Computes)
			if c < atTheDoor || fn.Signature.Recv() != nil { // a constructor returns the node itself
				n.linkFields(t, root)
			}
		}
	}
}

// openChannels treats channels as the network of nodes that share a process.
func (n *Boundary) openChannels() {
	open := func(channel, sent ssa.Value, pos token.Pos) {
		if sent == nil {
			n.Link(n.root(&n.sources[atTheDoor], pos, "a receive from a channel"), n.Value(channel), graph.Computes)
			return
		}
		root := n.root(&n.sinks[atTheDoor], pos, "a send on a channel")
		n.Link(n.Value(sent), root, graph.Computes)
		n.carry(n.Value(sent), root, graph.Backward)
	}
	for _, fn := range n.Functions {
		for instr := range code.Instructions(fn) {
			switch instr := instr.(type) {
			case *ssa.Send:
				open(instr.Chan, instr.X, instr.Pos())
			case *ssa.UnOp:
				if instr.Op == token.ARROW {
					open(instr.X, nil, instr.Pos())
				}
			case *ssa.Select:
				for _, state := range instr.States {
					open(state.Chan, state.Send, state.Pos)
				}
			}
		}
	}
}

// maxNesting is how far below a parameter or a result a message is looked for.
const maxNesting = 3

// certainty says how sure it is that a value of type t, in a library's API,
// comes from the network or goes to it. It returns certainties if it does not.
func (n *Boundary) certainty(t types.Type) int {
	best := certainties
	var look func(t types.Type, depth int)
	look = func(t types.Type, depth int) {
		switch s := n.OwnStruct(code.Deref(t)); {
		case n.IsEnvelope(t):
			best = inEnvelope
		case n.IsProtobuf(t) || code.IsBytes(t) && depth == 0:
			best = min(best, inRecord)
		case depth > maxNesting:
		case code.ElementOf(t) != nil:
			look(code.ElementOf(t), depth+1)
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
