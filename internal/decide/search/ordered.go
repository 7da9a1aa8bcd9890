package search

// This file searches the scopes that are pairs of states and not cuts: a member
// before and after a step, or a sender and its receiver. There are about as many
// pairs as events, so each is tried.

import (
	"slices"

	"github.com/cutmine/cutmine/internal/cuts/blocks"
	"github.com/cutmine/cutmine/internal/decide/lang"
	"github.com/cutmine/cutmine/trace"
)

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
	left, right := p.readers(p.sides[0]), p.readers(p.sides[1])
	if p.inv.Scope == lang.Step {
		for node := range left {
			for _, x := range left[node] {
				if i := slices.IndexFunc(right[node], func(y *reader) bool { return y.member == x.member }); i >= 0 {
					p.searchSteps(x, right[node][i])
				}
			}
		}
		return
	}
	pairs, err := p.Pairs(p.ctx, p.inv.Scope)
	if err != nil {
		p.work = -1
		return
	}
	for a, b := range pairs {
		for _, y := range right[b.Node] {
			for _, x := range left[a.Node] {
				if x.member != y.member && p.tryPair(x, a.State, y, b.State) && p.done() {
					return
				}
			}
		}
	}
}

// searchSteps tries a member's steps. Of those in a row that change no named
// variable, the first stands for all.
func (p *problem) searchSteps(x, y *reader) {
	changes := slices.Concat(x.named, y.named)
	for state := int32(1); state <= p.last(x.member.Node) && !p.done(); {
		p.tryPair(x, state-1, y, state)
		next := int32(never)
		for i := range changes {
			changes[i].seek(state - 1)
			next = min(next, changes[i].next())
		}
		state = max(next, state+1)
	}
}

func (p *problem) tryPair(x *reader, a int32, y *reader, b int32) bool {
	if !y.allows(b) || !x.allows(a) {
		return false
	}
	x.load(a, &p.env)
	y.load(b, &p.env)
	for _, test := range p.sides[1].tests { // the pairs are few enough to need no limit
		if !test.Holds(&p.env) {
			return false
		}
	}
	if p.mode == counting {
		p.mark(x.member, x.since(a))
		p.mark(y.member, y.since(b))
	} else {
		p.foundPair(x.member, a, y.member, b)
	}
	return true
}

func (p *problem) foundPair(x *trace.Member, a int32, y *trace.Member, b int32) {
	p.record(Witness{States: []State{{x, a}, {y, b}}, Key: p.env.Key, lattice: p.cuts}, p.cuts.Block(y.Node, b))
}

// pairLists returns the pairs of the scope, by their two nodes, or nil if they cannot be listed.
func (s *search) pairLists() map[[2]int32]*pairList {
	pairs := s.steps
	if s.inv.Scope != lang.Step {
		var err error
		if pairs, err = s.Pairs(s.ctx, s.inv.Scope); err != nil {
			s.work = -1
			return nil
		}
	}
	return s.lists.get(s.inv.Scope, func() map[[2]int32]*pairList {
		states, lists := map[[2]int32][][2]int32{}, map[[2]int32]*pairList{}
		for a, b := range pairs {
			nodes := [2]int32{a.Node, b.Node}
			states[nodes] = append(states[nodes], [2]int32{a.State, b.State})
		}
		for nodes := range states {
			lists[nodes] = newPairList(states[nodes])
		}
		return lists
	})
}

// steps yields each state of each node with the next.
func (x *Index) steps(yield func(a, b trace.Event) bool) {
	for _, e := range x.Run.Order {
		if !yield(trace.Event{Node: e.Node, State: e.State - 1}, e) {
			return
		}
	}
}

// refinePairs solves the refiner's problem at a key, in a scope of pairs.
func (r *refiner) refinePairs(lists map[[2]int32]*pairList) {
	for _, x := range r.sides[0].members {
		for _, y := range r.sides[1].members {
			if (x == y) != (r.inv.Scope == lang.Step) {
				continue
			}
			if l := lists[[2]int32{x.Node, y.Node}]; l != nil {
				r.choose(0, x)
				r.choose(1, y)
				r.halvePairs(l, 0, len(l.states))
			}
		}
	}
}
