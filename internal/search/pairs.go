package search

import (
	"iter"
	"slices"

	"github.com/cutmine/cutmine/internal/blocks"
	"github.com/cutmine/cutmine/internal/lang"
	"github.com/cutmine/cutmine/lattice"
	"github.com/cutmine/cutmine/merge"
	"github.com/cutmine/cutmine/trace"
)

// MaxMerged is how many cuts are listed for a strategy of the user's own, and
// how many pairs of states are kept.
const MaxMerged = 2_000_000

// Pairs yields the ordered pairs of states that a scope speaks of, if it is not
// one of cuts.
func (x *Index) Pairs(scope string) (iter.Seq2[trace.Event, trace.Event], error) {
	switch scope {
	case lang.Message:
		return x.messages, nil
	case lang.Step:
		return x.steps, nil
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

func (x *Index) steps(yield func(a, b trace.Event) bool) {
	for i, n := range x.Run.Nodes {
		for s := range int32(n.Len()) {
			if !yield(trace.Event{Node: int32(i), State: s}, trace.Event{Node: int32(i), State: s + 1}) {
				return
			}
		}
	}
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

// A reader reads one member's side of a problem, in states that come in any order.
type reader struct {
	side    *side
	member  *trace.Member
	allowed []blocks.Span
	span    int // the last one found
	terms   []cursor
	named   []cursor
}

// readers returns those of a side, by node.
func (p *problem) readers(side *side) [][]*reader {
	byNode := make([][]*reader, len(p.Run.Nodes))
	for _, m := range side.members {
		if spans := p.allowed(side, m); len(spans) > 0 {
			r := &reader{side: side, member: m, allowed: spans, terms: p.cursors(m, side.terms, p.env.Key), named: p.cursors(m, side.named, p.env.Key)}
			byNode[m.Node] = append(byNode[m.Node], r)
		}
	}
	return byNode
}

func (r *reader) allows(state int32) bool {
	spans := r.allowed
	if spans[r.span].From > state {
		r.span -= gallop(0, r.span, func(back int) bool { return spans[r.span-back].From <= state })
	} else if spans[r.span].To < state {
		r.span = gallop(r.span+1, len(spans), func(i int) bool { return spans[i].From > state }) - 1
	}
	return spans[r.span].From <= state && state <= spans[r.span].To
}

func (r *reader) load(state int32, env *lang.Env) {
	for i := range r.terms {
		r.terms[i].jump(state)
		env.Slots[r.side.slot+i] = r.terms[i].value()
	}
}

// since returns the last state up to a given one that changed a named variable.
func (r *reader) since(state int32) (since int32) {
	for i := range r.named {
		r.named[i].jump(state)
		since = max(since, r.named[i].since())
	}
	return since
}

// searchPairs tries each pair of states of a scope that is not one of cuts.
func (p *problem) searchPairs() {
	pairs, err := p.Pairs(p.inv.Scope)
	if err != nil {
		p.work = -1
		return
	}
	left, right, work, isStep := p.readers(p.sides[0]), p.readers(p.sides[1]), p.work, p.inv.Scope == lang.Step
	for a, b := range pairs {
		for _, y := range right[b.Node] {
			for _, x := range left[a.Node] {
				if (x.member == y.member) != isStep || !y.allows(b.State) || !x.allows(a.State) {
					continue
				}
				x.load(a.State, &p.env)
				y.load(b.State, &p.env)
				passes := p.passes(p.sides[1])
				p.work = work // the pairs are few enough to need no limit
				switch {
				case !passes:
				case p.mode == counting:
					p.mark(x.member, x.since(a.State))
					p.mark(y.member, y.since(b.State))
				default:
					w := Witness{States: []State{{x.member, a.State}, {y.member, b.State}}, lattice: p.cuts}
					if p.record(w, p.cuts.Block(b.Node, b.State)); p.done() {
						return
					}
				}
			}
		}
	}
}
