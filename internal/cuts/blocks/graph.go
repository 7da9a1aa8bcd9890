package blocks

// This file builds the graph of what each event requires, and finds its blocks.
//
// A run has millions of events, so the graph is a few arrays of integers. Each
// node has an id for its state 0 and then one for each event: with nodes of two
// events and of one, the ids are 0, 1, 2 and 3, 4. The edge to a node's previous
// event is then from id to id-1, and is not stored.

import (
	"github.com/cutmine/cutmine/internal/read/model"
	"github.com/cutmine/cutmine/trace"
)

// A graph holds what each event requires besides its node's previous event. A
// state and the event that leads to it share an id.
type graph struct {
	run   *trace.Run
	total bool // the edges order all the events

	first     []int32 // by node: the id of its state 0; then the number of ids
	node      []int32 // by id
	edgeStart []int32 // by id: where its edges begin
	edges     []int32
	unread    []int32 // the events that no cut may hold
}

func newGraph(run *trace.Run, rules Rules) *graph {
	g := &graph{run: run, total: rules.Recorded || model.IsSequential(run), first: make([]int32, len(run.Nodes)+1)}
	for i, n := range run.Nodes {
		g.first[i+1] = g.first[i] + int32(n.Len()) + 1
	}
	g.node = make([]int32, g.size())
	for i := range run.Nodes {
		for id := g.first[i]; id < g.first[i+1]; id++ {
			g.node[id] = int32(i)
		}
	}
	g.edgeStart, g.edges = adjacency(g.size(), func(edge func(from, to int32)) {
		for _, m := range run.Messages {
			edge(g.id(m.Receive), g.id(m.Send))
			if rules.Drained && !m.Indirect {
				edge(g.id(m.Send), g.id(m.Receive))
			}
		}
		for i := 1; rules.Recorded && i < len(run.Order); i++ {
			edge(g.id(run.Order[i]), g.id(run.Order[i-1]))
		}
	})
	if rules.Drained {
		for _, e := range run.Unread {
			g.unread = append(g.unread, g.id(e))
		}
	}
	return g
}

func (g *graph) size() int32            { return g.first[len(g.first)-1] }
func (g *graph) id(e trace.Event) int32 { return g.first[e.Node] + e.State }

func (g *graph) event(id int32) trace.Event {
	return trace.Event{Node: g.node[id], State: id - g.first[g.node[id]]}
}

// adjacency lists the targets of vertex v, in the order given, as
// targets[start[v]:start[v+1]]. It calls edges twice.
func adjacency(vertices int32, edges func(edge func(from, to int32))) (start, targets []int32) {
	start = make([]int32, vertices+2)
	edges(func(from, _ int32) { start[from+2]++ })
	for v := 2; v < len(start); v++ {
		start[v] += start[v-1]
	}
	targets = make([]int32, start[vertices+1])
	edges(func(from, to int32) {
		targets[start[from+1]] = to
		start[from+1]++
	})
	return start[:vertices+1], targets
}

// findBlocks is Tarjan's algorithm, with a stack of its own since a path may
// have millions of events.
func (l *Lattice) findBlocks() {
	type frame struct{ id, edge, index int32 }
	var (
		low     = make([]int32, l.size()) // 0 until visited
		path    []frame
		open    []int32
		visited int32
	)
	l.block = make([]int32, l.size())
	for i := range l.block {
		l.block[i] = -1
	}
	l.events = make([]int32, 0, len(l.run.Order))
	l.start = make([]int32, 1, len(l.run.Order)+1)
	enter := func(id int32) {
		visited++
		low[id] = visited
		path, open = append(path, frame{id, 0, visited}), append(open, id)
	}

	for _, root := range l.run.Order {
		if low[l.id(root)] == 0 {
			enter(l.id(root))
		}
		for len(path) > 0 {
			f := &path[len(path)-1]
			to, more := l.required(f.id, f.edge)
			switch {
			case more && to >= 0 && low[to] == 0:
				enter(to) // and come back to this edge
			case more:
				if to >= 0 && l.block[to] < 0 {
					low[f.id] = min(low[f.id], low[to])
				}
				f.edge++
			default:
				if low[f.id] == f.index {
					open = l.closeBlock(open, f.id)
				}
				path = path[:len(path)-1]
			}
		}
	}
}

// closeBlock makes a block of the open events from root on, and returns the rest.
func (l *Lattice) closeBlock(open []int32, root int32) []int32 {
	for id := int32(-1); id != root; {
		id, open = open[len(open)-1], open[:len(open)-1]
		l.block[id] = l.Blocks()
		l.events = append(l.events, id)
	}
	l.start = append(l.start, int32(len(l.events)))
	return open
}
