// Package graph holds a dependence graph and the searches over it. It knows
// nothing of Go.
//
// Plain reachability finds too much, since it enters a function at one call and
// leaves it at another. In
//
//	a := twice(received)
//	b := twice(3)
//
// it would make b depend on the network. So the searches are those of Horwitz, Reps
// and Binkley, "Interprocedural Slicing Using Dependence Graphs" (1990): what enters
// a function at one call leaves it at that call only, unless it passes through a
// variable that outlives the call. [Graph.Summarize] first adds an edge across each
// call, as from received to a. A [Graph.Search] that has descended into a function
// then never needs to come up again.
package graph

// A Node is a value, a variable, or the fact that a block runs.
type Node int32

// A Flow is a kind of dependence, or a set of kinds.
type Flow uint8

// The kinds of dependence, and two sets of them.
const (
	Copies   Flow = 1 << iota // the same value, or an element of it
	Wraps                     // a stream built around another
	Aliases                   // a write to one is a write to the other
	Computes                  // any other dependence of data
	Decides                   // control

	Data    = Copies | Wraps | Aliases | Computes
	AnyFlow = Data | Decides
)

// A Crossing says whether an edge enters or leaves a function.
type Crossing uint8

// The crossings. An edge within one function stays.
const (
	stays Crossing = iota
	Enters
	Leaves
)

// An Edge says that To depends on From.
type Edge struct {
	From, To Node
	Flow     Flow
	Crossing Crossing
	Call     int32 // pairs the edges that enter and leave one callee at one call
}

// A Graph is kept in flat arrays, since it has a node for each SSA value.
type Graph struct {
	shared  []bool // by node: it outlives any call, like a field
	edges   []Edge
	out, in [][]int32 // by node: indices in edges
}

// NewNode adds a node. It is shared if it outlives any call, as a field does.
func (g *Graph) NewNode(shared bool) Node {
	g.shared = append(g.shared, shared)
	g.out = append(g.out, nil)
	g.in = append(g.in, nil)
	return Node(len(g.shared) - 1)
}

// Add adds an edge.
func (g *Graph) Add(e Edge) {
	i := int32(len(g.edges))
	g.edges = append(g.edges, e)
	g.out[e.From] = append(g.out[e.From], i)
	g.in[e.To] = append(g.in[e.To], i)
}

// A Direction is the way that a search follows edges.
type Direction bool

// The directions: towards what depends on a node, and towards what it depends on.
const (
	Forward  Direction = true
	Backward Direction = false
)

// steps visits the edges of the given flows at n, each with its far end.
func (g *Graph) steps(n Node, dir Direction, flows Flow, visit func(Edge, Node)) {
	list := g.out[n]
	if dir == Backward {
		list = g.in[n]
	}
	for _, i := range list {
		switch e := g.edges[i]; {
		case e.Flow&flows == 0:
		case dir == Forward:
			visit(e, e.To)
		default:
			visit(e, e.From)
		}
	}
}

// Walk calls visit once for each node that the given flows connect to start,
// whichever calls they pass. It goes on past a node if visit returns true.
func (g *Graph) Walk(start []Node, dir Direction, flows Flow, visit func(Node) bool) {
	seen := make(map[Node]bool)
	var queue []Node
	reach := func(_ Edge, n Node) {
		if !seen[n] {
			seen[n] = true
			queue = append(queue, n)
		}
	}
	for _, n := range start {
		reach(Edge{}, n)
	}
	for ; len(queue) > 0; queue = queue[1:] {
		if visit(queue[0]) {
			g.steps(queue[0], dir, flows, reach)
		}
	}
}

// Flows returns the kinds of the edges from one node to another.
func (g *Graph) Flows(from, to Node) Flow {
	var kinds Flow
	g.steps(from, Forward, AnyFlow, func(e Edge, n Node) {
		if n == to {
			kinds |= e.Flow
		}
	})
	return kinds
}
