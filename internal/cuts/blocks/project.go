package blocks

// This file makes a small lattice of a few stretches of a few nodes.
//
// A question about three members of a hundred, within one round of messages, should not
// cost as much as the run. Some spans of states lie in one cut exactly if each two of
// them do, and the clocks tell that. If A's third span needs more of B than B's first two
// reach, then choosing the one requires B's third or a later one. That is an edge like any
// other, so the choices of one span for each node are a lattice again.

import (
	"cmp"
	"slices"

	"github.com/cutmine/cutmine/trace"
)

// A Chain is some spans of one node, in order, whose ends lie in cuts.
type Chain struct {
	Node  int32
	Spans []Span
}

// Project returns the ways to choose one span of each chain so that all meet one cut of
// l. In the result, node i is chains[i] and its state k is that chain's span k. No chain
// may be empty, but several may be of one node.
func (l *Lattice) Project(chains []Chain) *Lattice {
	run, bounds := &trace.Run{}, make([]Span, len(chains))
	for i, c := range chains {
		run.Nodes = append(run.Nodes, &trace.Node{Idle: make([]bool, len(c.Spans))})
		bounds[i].To = int32(len(c.Spans) - 1)
		for k := range bounds[i].To {
			run.Order = append(run.Order, trace.Event{Node: int32(i), State: k + 1})
		}
	}
	block := func(e trace.Event) int32 { return l.Block(chains[e.Node].Node, chains[e.Node].Spans[e.State].From) }
	slices.SortStableFunc(run.Order, func(a, b trace.Event) int { return cmp.Compare(block(a), block(b)) })

	for i, c := range chains {
		for j, other := range chains {
			if i == j {
				continue
			}
			l.eachNeed(c, other, func(span, needed int32) {
				switch {
				case int(needed) == len(other.Spans):
					bounds[i].To = min(bounds[i].To, span-1)
				case span == 0:
					bounds[j].From = max(bounds[j].From, needed)
				default:
					run.Messages = append(run.Messages, trace.Message{
						Send: trace.Event{Node: int32(j), State: needed}, Receive: trace.Event{Node: int32(i), State: span},
					})
				}
			})
		}
	}
	projected := New(run, Rules{})
	projected.empty = slices.ContainsFunc(bounds, func(s Span) bool { return s.From > s.To })
	if !projected.empty {
		projected.keepWithin(bounds)
	}
	return projected
}

// eachNeed visits each span of c that needs a later span of the other chain than the one
// before it does, with the first that will do. That may be one past the last.
func (l *Lattice) eachNeed(c, other Chain, visit func(span, needed int32)) {
	clock, needed := l.Clock(c.Node, other.Node), 0
	for k, s := range c.Spans {
		before, need := needed, clock.Need(s.From)
		for needed < len(other.Spans) && other.Spans[needed].To < need {
			needed++
		}
		if needed > before {
			visit(int32(k), int32(needed))
		}
	}
}
