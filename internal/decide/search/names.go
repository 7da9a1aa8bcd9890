package search

// This file searches for an invariant that speaks only of the members that it binds,
// as a and b. It picks the method for each conjunction. A sweep finds the first two
// members, and each further one is tried among the states that share a cut with
// those before it.

import (
	"slices"

	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/decide/lang"
	"github.com/cutmine/cutmine/trace"
)

// searchNames searches for an invariant that speaks only of the members that it binds.
func (s *search) searchNames() {
	var members [][]*trace.Member
	for _, n := range s.inv.Names {
		members = append(members, s.Members(n.Role))
	}
	for _, c := range keyedDisjuncts(s.goal(s.inv.Premise, s.inv.Claim)) {
		s.searchClasses(members, c, 0)
	}
}

// searchClasses searches for a conjunction in each class of members that its atoms make, from a given one on.
func (s *search) searchClasses(members [][]*trace.Member, c conjunction, from int) {
	for i := from; i < len(c) && s.inv.Scope != lang.Step; i++ {
		classes, ok := s.classes(members, c[i])
		if !ok {
			continue
		}
		for _, class := range classes {
			s.searchClasses(class.members, slices.Concat(c, class.guards), i+1)
		}
		return
	}
	s.searchConjunction(members, c)
}

func (s *search) searchConjunction(members [][]*trace.Member, c conjunction) {
	switch {
	case s.done() || s.searchByKey(members, c):
	case lang.OfCuts(s.inv.Scope):
		s.newProblem(members, s.inv.Body(), c).solve()
	default:
		s.newProblem(members, s.inv.Body(), c).searchPairs()
	}
}

// solve searches the cuts for members to bind.
func (p *problem) solve() {
	if len(p.sides) == 1 && p.mode == counting && !value.IsSet(p.env.Key) {
		p.countAlone(p.sides[0])
		return
	}
	tracks := make([][]*track, len(p.sides))
	for i, side := range p.sides {
		if i > 0 && side.sameAs(p.sides[0]) {
			for _, t := range tracks[0] {
				shared := *t
				shared.side, tracks[i] = side, append(tracks[i], &shared)
			}
		} else if tracks[i] = p.tracks(side); tracks[i] == nil {
			return
		}
	}
	if len(tracks) > 1 {
		p.sweep(tracks)
		return
	}
	for _, t := range tracks[0] {
		for i := range t.pieces {
			c := choice{t, i}
			if p.done() || p.block(c) >= p.before {
				break
			}
			p.found([]choice{c})
		}
	}
}

// complete tries every way to choose for the remaining sides, and reports
// whether one solved the problem. Pieces that share a cut pair by pair share one cut.
func (p *problem) complete(chosen []choice, tracks [][]*track) bool {
	if len(chosen) == len(tracks) {
		return p.found(chosen)
	}
	solved := false
	for _, t := range tracks[len(chosen)] {
		if slices.ContainsFunc(chosen, func(c choice) bool { return c.member == t.member }) {
			continue
		}
		from, to := p.meeting(chosen, t)
		for i := from; i < to && !p.done(); i++ {
			c := choice{t, i}
			if p.block(c) >= p.before {
				break
			}
			if p.load(c); p.passes(t.side) && p.complete(append(chosen, c), tracks) {
				solved = true
			}
		}
	}
	return solved
}

// meeting is window, at the cost of some work.
func (p *problem) meeting(chosen []choice, t *track) (from, to int) {
	p.work -= 1 + len(chosen)
	w := p.window(chosen, t)
	return w.from, w.to
}

// window returns the range of a track's pieces that share a cut with each choice.
func (p *problem) window(chosen []choice, t *track) window {
	from, to := 0, len(t.pieces)
	for _, c := range chosen {
		forth, back := p.cuts.Clock(c.member.Node, t.member.Node), p.cuts.Clock(t.member.Node, c.member.Node)
		need := forth.Need(c.piece().From)
		from = gallop(from, to, func(i int) bool { return t.pieces[i].To >= need })
		to = gallop(from, to, func(i int) bool { return back.Need(t.pieces[i].From) > c.piece().To })
	}
	return window{from, to}
}
