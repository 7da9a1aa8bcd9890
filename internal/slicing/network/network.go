// Package network finds where a program reads from the network and where it
// writes to it, and slices from there.
//
// Each such place gets a node of its own in the dependence graph, a root. They are
// calls on a connection or on a stream around one (wire.go, call.go, pipe.go), the
// handlers that a server calls (handler.go), and the API of a library that leaves the network
// to its user (library.go). The result is a [Reach]: all that depends on a read, and
// all that a write depends on.
package network

import (
	"go/token"
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/cutmine/cutmine/internal/slicing/depend"
	"github.com/cutmine/cutmine/internal/slicing/graph"
)

// How sure it is that a root is the network. A variable's path begins at the
// surest root that reaches it.
const (
	onTheWire  = iota // a connection, a remote call, or its handler
	inEnvelope        // a library's API passes a message, in and out
	inRecord          // it passes another type that is made to be encoded
	atTheDoor         // any other API; a channel, in a program that has none of the above
	certainties
)

// A Boundary is where a program meets the network.
type Boundary struct {
	*depend.Dependences
	sources, sinks [certainties][]graph.Node

	networked map[string]bool          // by path: others' packages whose module uses the network
	Handlers  map[*ssa.Function]bool   // called for each message, by code with no body
	Blocking  map[ssa.Instruction]bool // calls that use the network
	messages  map[*types.TypeName]bool // sent or received whole
	envelopes map[*types.TypeName]bool // see findEnvelopes
	wires     map[graph.Node]bool      // connections, and streams around them
}

func newNetwork(d *depend.Dependences) *Boundary {
	n := &Boundary{
		Dependences: d,
		networked:   networkedPackages(d.Loaded),
		Handlers:    make(map[*ssa.Function]bool),
		Blocking:    make(map[ssa.Instruction]bool),
		messages:    make(map[*types.TypeName]bool),
		envelopes:   make(map[*types.TypeName]bool),
	}
	n.findEnvelopes()
	n.findWires()
	for _, c := range d.External {
		if depend.Encoders.Has(c) {
			n.encode(c)
		}
		n.classify(c)
	}
	n.findHandlers()
	n.openLibraries()
	n.openPipes()
	return n
}

// root adds a root to a list of reads or of writes.
func (n *Boundary) root(list *[]graph.Node, pos token.Pos, what string) graph.Node {
	root := n.NewPlace(depend.Place{Pos: pos, What: what}, true)
	*list = append(*list, root)
	return root
}

// A Reach is the slices of a program, by any dependence and by data alone.
type Reach struct {
	*Boundary
	Received, ReceivedData *graph.Search
	Sent, SentData         *graph.Search
}

// Slice finds the network in a program's graph, adds its roots to that, and slices from them.
func Slice(d *depend.Dependences) *Reach {
	n := newNetwork(d)
	n.Summarize(graph.Data, graph.Computes)
	n.Summarize(graph.AnyFlow, graph.Decides)
	return &Reach{
		Boundary:     n,
		Received:     n.Search(n.sources[:], graph.Forward, graph.AnyFlow),
		ReceivedData: n.Search(n.sources[:], graph.Forward, graph.Data),
		Sent:         n.Search(n.sinks[:], graph.Backward, graph.AnyFlow),
		SentData:     n.Search(n.sinks[:], graph.Backward, graph.Data),
	}
}

// Contains reports whether the local variable or parameter that is declared at
// pos is in the slice.
func (r *Reach) Contains(pos token.Position) bool {
	pos.Offset = 0
	return slices.ContainsFunc(r.Uses[pos], func(n graph.Node) bool { return r.Received.Has(n) || r.Sent.Has(n) })
}
