package strategy

import (
	"iter"
	"slices"

	"github.com/cutmine/cutmine/internal/cuts/blocks"
	"github.com/cutmine/cutmine/trace"
)

// TotalOrder puts together the nodes' latest events of which each happened before
// the next. If n1 told n2, which then told n3, and none has done anything since,
// the three states lie on one path.
//
// In one cut the paths are found greedily, as in Algorithm 2 of Dinv's paper. Over
// a whole run there is no need to choose: a state can follow only one state of
// another node, the latest that it has heard of, and a Link says whether the two
// share a drained cut.
var TotalOrder = &Strategy{Name: "total-order", Points: paths, Scope: "chain", Pairs: allLinks}

// A Link finds the pairs of TotalOrder from one node to another.
type Link struct {
	drained            *blocks.Lattice
	from, to           int32
	knows, back, forth blocks.Clock
}

// NewLink returns the Link between two nodes.
func NewLink(l *blocks.Lattices, from, to int32) *Link {
	drained := l.Lattice(blocks.Rules{Drained: true})
	return &Link{
		drained: drained, from: from, to: to, knows: l.Lattice(blocks.Rules{}).Clock(to, from),
		back: drained.Clock(to, from), forth: drained.Clock(from, to),
	}
}

// Before returns the first node's latest event that happened before a state of
// the second, which lies in a drained cut. It reports whether one such cut has both.
func (l *Link) Before(state int32) (int32, bool) {
	heard := l.knows.Need(state)
	if heard == 0 || l.from == l.to || !l.drained.Has(l.from, heard) {
		return heard, false
	}
	// Neither may need more of the other, for the messages between them to have arrived.
	return heard, l.back.Need(state) <= heard && l.forth.Need(heard) <= state
}

func paths(run *trace.Run, cut []int32) [][]trace.Event {
	l := blocks.NewLattices(run)
	consistent := l.Lattice(blocks.Rules{})
	left := frontier(cut)
	slices.SortFunc(left, func(a, b trace.Event) int { // the most recent first
		return int(consistent.Block(b.Node, b.State) - consistent.Block(a.Node, a.State))
	})
	var points [][]trace.Event
	for len(left) > 0 {
		path, rest := []trace.Event{left[0]}, []trace.Event{}
		for _, e := range left[1:] {
			if heard, _ := NewLink(l, e.Node, path[0].Node).Before(path[0].State); heard == e.State {
				path = slices.Insert(path, 0, e)
			} else {
				rest = append(rest, e)
			}
		}
		points, left = append(points, path), rest
	}
	return points
}

func allLinks(l *blocks.Lattices) iter.Seq2[trace.Event, trace.Event] {
	return func(yield func(a, b trace.Event) bool) {
		drained := l.Lattice(blocks.Rules{Drained: true})
		var states []int32
		for to := range int32(len(l.Run.Nodes)) {
			states = states[:0]
			for state := range int32(l.Run.Nodes[to].Len()) + 1 {
				if drained.Has(to, state) {
					states = append(states, state)
				}
			}
			for from := range int32(len(l.Run.Nodes)) {
				link := NewLink(l, from, to)
				for _, state := range states {
					heard, together := link.Before(state)
					if together && !yield(trace.Event{Node: from, State: heard}, trace.Event{Node: to, State: state}) {
						return
					}
				}
			}
		}
	}
}
