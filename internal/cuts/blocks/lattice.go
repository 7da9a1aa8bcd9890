// Package blocks represents a run's lattice of cuts without listing it.
//
// A hundred nodes of ten events each may have 11^100 cuts, so no question can be
// answered by going through them. But what makes a cut is a few plain rules: it
// holds an event's predecessor, and a receive's send. Draw an edge from each event
// to what it requires, and the cuts are the sets that no edge leaves. The graph
// is as small as the run.
//
// Further rules are further edges. If no message may be in flight, a send
// requires its receive too:
//
//	A: a1 ── a2 ── a3      a2 sends, b1 receives
//	          \
//	B:         b1 ── b2
//
// Now a2 and b1 require each other, and no cut has one alone. Such events, a
// strongly connected component of the graph, are a block. Here the blocks are
// {a1}, {a2, b1}, {a3} and {b2}. To bar a state is one edge more, from its event
// to the next, so that a cut which reaches it moves on.
//
// This is computation slicing: Mittal and Garg, "Techniques and applications of
// computation slicing", 2005. graph.go finds the blocks, clock.go tells whether
// two states share a cut, and closure.go finds the heaviest cut.
package blocks

import (
	"math/bits"
	"slices"
	"sort"
	"sync"

	"github.com/cutmine/cutmine/trace"
)

// A Cut holds the state of each node, which is how many of its events it includes.
type Cut = []int32

// Rules say which consistent cuts a Lattice has.
type Rules struct {
	Drained  bool // only those with no message in flight
	Recorded bool // only the prefixes of the run's Order
}

// A Span is the states From to To, inclusive, of one node.
type Span struct{ From, To int32 }

// A Lattice is a set of cuts that is closed under union and intersection. It is
// safe for concurrent use.
type Lattice struct {
	*graph
	barred []bool // by id: no cut stops at this state

	// Blocks are numbered so that each comes after all that it requires.
	block  []int32 // by id; -1 for a state 0
	events []int32 // ids, by block
	start  []int32 // by block: where its events begin

	floor, ceiling Cut // the least and the greatest cut
	empty          bool
	stops          []uint64 // a bit by id: the next event is in another block

	clocks   func() *clocks
	skeleton func() *skeleton
}

// New returns the lattice of the run's cuts that obey the rules.
func New(run *trace.Run, rules Rules) *Lattice {
	g := newGraph(run, rules)
	return newLattice(g, make([]bool, g.size()))
}

// Restrict returns the cuts of l in which each node in allowed is within one of
// its spans, which are in order.
func (l *Lattice) Restrict(allowed map[int32][]Span) *Lattice {
	if narrowed, ok := l.narrow(allowed); ok {
		return narrowed
	}
	barred := slices.Clone(l.barred)
	for node, spans := range allowed {
		states := barred[l.first[node]:l.first[node+1]]
		from := int32(0)
		for _, s := range spans {
			fill(states[from:s.From])
			from = s.To + 1
		}
		fill(states[from:])
	}
	restricted := newLattice(l.graph, barred)
	restricted.empty = restricted.empty || l.empty
	restricted.keepWithin(l.bounds()) // which narrow may have drawn, and no barred state tells of
	return restricted
}

// narrow is Restrict where no node has a gap to jump, so that the blocks stay.
func (l *Lattice) narrow(allowed map[int32][]Span) (*Lattice, bool) {
	narrowed, bounds := *l, l.bounds()
	for node, spans := range allowed {
		first := sort.Search(len(spans), func(i int) bool { return spans[i].To >= l.floor[node] })
		end := sort.Search(len(spans), func(i int) bool { return spans[i].From > l.ceiling[node] })
		switch {
		case end-first > 1:
			return nil, false
		case end-first == 1:
			bounds[node] = spans[first]
		default:
			narrowed.empty = true
		}
	}
	narrowed.ceiling = slices.Clone(l.ceiling)
	narrowed.keepWithin(bounds)
	return &narrowed, true
}

// keepWithin keeps to the cuts in which each node is within its span.
func (l *Lattice) keepWithin(spans []Span) {
	var forced []trace.Event
	var banned []int32
	for node, s := range spans {
		forced = append(forced, trace.Event{Node: int32(node), State: s.From})
		if s.To < l.ceiling[node] {
			banned = append(banned, l.first[node]+s.To+1)
		}
	}
	l.bound(forced, banned)
}

// bounds returns each node's states from the least cut to the greatest.
func (l *Lattice) bounds() []Span {
	spans := make([]Span, len(l.floor))
	for node := range spans {
		spans[node] = Span{l.floor[node], l.ceiling[node]}
	}
	return spans
}

func fill(flags []bool) {
	for i := range flags {
		flags[i] = true
	}
}

func newLattice(g *graph, barred []bool) *Lattice {
	l := &Lattice{graph: g, barred: barred}
	l.findBlocks()
	l.findBounds()
	l.findStops()
	l.clocks = sync.OnceValue(l.newClocks)
	l.skeleton = sync.OnceValue(l.newSkeleton)
	return l
}

// required returns the k-th event that event id requires, or -1 if that place
// is vacant. It reports false when there are no more. Other nodes' events come
// first.
func (l *Lattice) required(id, k int32) (int32, bool) {
	node := l.node[id]
	switch k -= l.edgeStart[id+1] - l.edgeStart[id]; {
	case k < 0:
		return l.edges[l.edgeStart[id+1]+k], true
	case k == 0 && id-1 > l.first[node]:
		return id - 1, true
	case k == 1 && l.barred[id] && id+1 < l.first[node+1]:
		return id + 1, true
	}
	return -1, k < 2
}

// eachRequired calls visit with every event that an event of block b requires.
func (l *Lattice) eachRequired(b int32, visit func(id, required int32)) {
	for _, id := range l.events[l.start[b]:l.start[b+1]] {
		for k := int32(0); ; k++ {
			to, more := l.required(id, k)
			if !more {
				break
			}
			if to >= 0 {
				visit(id, to)
			}
		}
	}
}

func (l *Lattice) findBounds() {
	nodes := len(l.run.Nodes)
	l.floor, l.ceiling = make(Cut, nodes), make(Cut, nodes)
	var forced []trace.Event
	banned := slices.Clone(l.unread)
	for i, n := range l.run.Nodes {
		last := int32(n.Len())
		l.ceiling[i] = last
		if l.barred[l.first[i]] {
			if last == 0 {
				l.empty = true
				continue
			}
			forced = append(forced, trace.Event{Node: int32(i), State: 1})
		}
		if last > 0 && l.barred[l.first[i]+last] {
			banned = append(banned, l.first[i]+last)
		}
	}
	l.bound(forced, banned)
}

// bound keeps to the cuts that hold the forced events and not the banned ones.
func (l *Lattice) bound(forced []trace.Event, banned []int32) {
	l.floor = l.Least(forced...)
	l.ban(banned)
	for i := range l.floor {
		l.empty = l.empty || l.floor[i] > l.ceiling[i]
	}
}

// ban lowers the ceiling below the events and all that require them.
func (l *Lattice) ban(ids []int32) {
	if len(ids) == 0 {
		return
	}
	dead := make([]bool, l.Blocks())
	first := l.Blocks()
	for _, id := range ids {
		dead[l.block[id]] = true
		first = min(first, l.block[id])
	}
	for b := first; b < l.Blocks(); b++ {
		l.eachRequired(b, func(_, to int32) { dead[b] = dead[b] || dead[l.block[to]] })
		if !dead[b] {
			continue
		}
		for _, id := range l.events[l.start[b]:l.start[b+1]] {
			e := l.event(id)
			l.ceiling[e.Node] = min(l.ceiling[e.Node], e.State-1)
		}
	}
}

func (l *Lattice) findStops() {
	l.stops = make([]uint64, l.size()/64+1)
	for id, b := range l.block {
		if id+1 == len(l.block) || b != l.block[id+1] || b < 0 {
			l.stops[id/64] |= 1 << (id % 64)
		}
	}
}

// Empty reports whether the lattice has no cut at all.
func (l *Lattice) Empty() bool { return l.empty }

// Blocks returns the number of blocks.
func (l *Lattice) Blocks() int32 { return int32(len(l.start) - 1) }

// Block returns the block of the event that leads to a state, or -1 for state 0.
// The numbers keep as close to the run's Order as they can.
func (l *Lattice) Block(node, state int32) int32 { return l.block[l.first[node]+state] }

// Optional reports whether some cuts hold the event and others do not.
func (l *Lattice) Optional(node, state int32) bool {
	return l.floor[node] < state && state <= l.ceiling[node]
}

// Has reports whether the state lies in some cut.
func (l *Lattice) Has(node, state int32) bool {
	id := l.first[node] + state
	return l.stops[id>>6]>>(id&63)&1 != 0 && l.floor[node] <= state && state <= l.ceiling[node] && !l.empty
}

// Covers reports whether each state of a span lies in some cut.
func (l *Lattice) Covers(node int32, s Span) bool {
	if l.empty || s.From < l.floor[node] || s.To > l.ceiling[node] {
		return false
	}
	for id, last := l.first[node]+s.From, l.first[node]+s.To; id <= last; id = (id | 63) + 1 {
		if gaps := ^l.stops[id>>6] >> (id & 63); gaps != 0 {
			return id+int32(bits.TrailingZeros64(gaps)) > last
		}
	}
	return true
}

// Trim narrows a span until both its ends lie in cuts. It reports false if none
// of its states does.
func (l *Lattice) Trim(node int32, s Span) (Span, bool) {
	first := l.first[node]
	from, to := first+max(s.From, l.floor[node]), first+min(s.To, l.ceiling[node])
	for from <= to {
		if word := l.stops[from>>6] >> (from & 63); word != 0 {
			from += int32(bits.TrailingZeros64(word))
			break
		}
		from = (from | 63) + 1
	}
	if from > to || l.empty {
		return Span{1, 0}, false
	}
	for l.stops[to>>6]<<(63-to&63) == 0 {
		to = to&^63 - 1
	}
	to -= int32(bits.LeadingZeros64(l.stops[to>>6] << (63 - to&63)))
	return Span{from - first, to - first}, true
}

// Prefix returns the cut that holds the blocks before b, as far as a cut can.
// For rising b these cuts form a path from the least cut to the greatest.
func (l *Lattice) Prefix(b int32) Cut {
	cut := make(Cut, len(l.floor))
	for i := range cut {
		cut[i] = min(max(l.before(int32(i), b), l.floor[i]), l.ceiling[i])
	}
	return cut
}

// Beside returns the state of another node in the first Prefix that holds a state.
func (l *Lattice) Beside(node, state, other int32) int32 {
	return min(max(l.before(other, l.Block(node, state)+1), l.floor[other]), l.ceiling[other])
}

// before returns how many of the node's events are in the blocks before b.
func (l *Lattice) before(node, b int32) int32 {
	blocks := l.block[l.first[node]+1 : l.first[node+1]]
	return int32(sort.Search(len(blocks), func(i int) bool { return blocks[i] >= b }))
}

// Least returns the least cut that holds the events.
func (l *Lattice) Least(events ...trace.Event) Cut {
	cut := slices.Clone(l.floor)
	work := slices.Clone(events)
	for len(work) > 0 {
		goal := work[len(work)-1]
		work = work[:len(work)-1]
		for cut[goal.Node] < goal.State {
			cut[goal.Node]++
			id := l.first[goal.Node] + cut[goal.Node]
			for _, to := range l.edges[l.edgeStart[id]:l.edgeStart[id+1]] {
				if e := l.event(to); cut[e.Node] < e.State {
					work = append(work, e)
				}
			}
			if l.barred[id] && id+1 < l.first[goal.Node+1] {
				goal.State = max(goal.State, cut[goal.Node]+1)
			}
		}
	}
	return cut
}
