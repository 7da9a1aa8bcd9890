package search

import (
	"iter"
	"slices"

	"github.com/cutmine/cutmine/internal/cuts/blocks"
	"github.com/cutmine/cutmine/internal/decide/lang"
	"github.com/cutmine/cutmine/lattice"
	"github.com/cutmine/cutmine/merge"
	"github.com/cutmine/cutmine/trace"
)

// MaxMerged is how many cuts are listed for a strategy of the user's own, and
// how many pairs of states are kept.
const MaxMerged = 2_000_000

// Pairs yields the ordered pairs of states that a scope speaks of, if it is
// neither one of cuts nor step.
func (x *Index) Pairs(scope string) (iter.Seq2[trace.Event, trace.Event], error) {
	switch scope {
	case lang.Message:
		return x.messages, nil
	case lang.Chain:
		return x.chains, nil
	}
	m := x.merged.get(scope, func() mergedPairs {
		return x.merge(x.strategies[slices.IndexFunc(x.strategies, func(s *merge.Strategy) bool { return s.Name == scope })])
	})
	return func(yield func(a, b trace.Event) bool) {
		for _, pair := range m.pairs {
			if !yield(pair[0], pair[1]) {
				return
			}
		}
	}, m.err
}

func (x *Index) messages(yield func(a, b trace.Event) bool) {
	for _, m := range x.Run.Messages {
		if m.Indirect {
			continue
		}
		if after, ok := x.Received(m); ok && !yield(m.Send, after) {
			return
		}
	}
}

// Received returns the state in which a message left its receiver. A node that
// acts on what it receives in later events has done so when it is next idle.
func (x *Index) Received(m trace.Message) (trace.Event, bool) {
	e := m.Receive
	if n := x.Run.Nodes[e.Node]; n.Deferred {
		idle := x.idleStates.get(e.Node, func() (states []int32) {
			for state, idle := range n.Idle {
				if idle {
					states = append(states, int32(state))
				}
			}
			return states
		})
		i, _ := slices.BinarySearch(idle, e.State)
		if i == len(idle) {
			return e, false
		}
		e.State = idle[i]
	}
	return e, true
}

func (x *Index) chains(yield func(a, b trace.Event) bool) {
	drained := x.Lattice(blocks.Rules{Drained: true})
	var states []int32
	for b := range int32(len(x.Run.Nodes)) {
		states = states[:0]
		for t := range int32(x.Run.Nodes[b].Len()) + 1 {
			if drained.Has(b, t) {
				states = append(states, t)
			}
		}
		for a := range int32(len(x.Run.Nodes)) {
			link := x.Link(a, b)
			for _, t := range states {
				if s, ok := link.Before(t); ok && !yield(trace.Event{Node: a, State: s}, trace.Event{Node: b, State: t}) {
					return
				}
			}
		}
	}
}

// A Link finds the pairs of the scope chain from one node to another.
type Link struct {
	drained            *blocks.Lattice
	from, to           int32
	knows, back, forth blocks.Clock
}

// Link returns the Link between two nodes.
func (x *Index) Link(from, to int32) *Link {
	drained := x.Lattice(blocks.Rules{Drained: true})
	return &Link{
		drained: drained, from: from, to: to, knows: x.Lattice(blocks.Rules{}).Clock(to, from),
		back: drained.Clock(to, from), forth: drained.Clock(from, to),
	}
}

// Before returns the first node's latest event that happened before a state of
// the second, which lies in a drained cut. It reports whether one such cut has both.
func (l *Link) Before(state int32) (int32, bool) {
	s := l.knows.Need(state)
	return s, s > 0 && l.from != l.to && l.back.Need(state) <= s && l.drained.Has(l.from, s) && l.forth.Need(s) <= state
}

type mergedPairs struct {
	pairs [][2]trace.Event
	err   error
}

func (x *Index) merge(strategy *merge.Strategy) mergedPairs {
	var m mergedPairs
	seen, cuts := map[[2]trace.Event]bool{}, 0
	for cut := range lattice.StronglyConsistent(x.Run) {
		if cuts++; cuts > MaxMerged || len(m.pairs) > MaxMerged {
			return mergedPairs{err: ErrLimit}
		}
		for _, point := range strategy.Merge(x.Run, cut) {
			for i, a := range point {
				for _, b := range point[i+1:] {
					if pair := [2]trace.Event{a, b}; !seen[pair] {
						seen[pair], m.pairs = true, append(m.pairs, pair)
					}
				}
			}
		}
	}
	return m
}
