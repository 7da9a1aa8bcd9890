package search

// This file searches for an invariant that speaks of whole roles, or says "exists".
//
// It is written out member by member, or grounded (ground.go), and "exists" becomes a
// disjunction. Each member is then a side of its own, whose guards restrict the
// lattice. If there is no cross atom, any cut that is left is a witness.

import (
	"cmp"
	"slices"
	"sync"

	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/cuts/blocks"
	"github.com/cutmine/cutmine/internal/decide/lang"
	"github.com/cutmine/cutmine/trace"
)

func (s *search) searchRoles() {
	if s.lacksARole() {
		return
	}
	if s.inv.Exists {
		if g, some := s.groundExists(); len(some.Args) > 0 {
			s.searchGround(g, some, s.goal(nil, some))
		}
		return
	}
	body, goal := s.inv.Body(), s.goal(s.inv.Premise, s.inv.Claim)
	s.eachTuple(nil, func(tuple []*trace.Member) {
		g := s.newGrounding()
		bound := g.bind(tuple)
		if s.inv.Premise == nil || !s.rulesOut(s.inv.Premise, bound) {
			s.searchGround(g, g.ground(body, bound), g.ground(goal, bound))
		}
	})
}

func (s *search) lacksARole() bool {
	for n := range s.inv.Body().Walk() {
		if n.Op == lang.Members && s.Members(n.Name) == nil {
			return true
		}
	}
	return false
}

// groundExists writes "exists" out as a disjunction.
func (s *search) groundExists() (*grounding, *lang.Expr) {
	g, some := s.newGrounding(), lang.New("||")
	s.eachTuple(nil, func(tuple []*trace.Member) { some.Args = append(some.Args, g.ground(s.inv.Body(), g.bind(tuple))) })
	return g, some
}

// eachTuple visits each way to bind the remaining names to different members.
func (s *search) eachTuple(tuple []*trace.Member, visit func([]*trace.Member)) {
	if len(tuple) == len(s.inv.Names) {
		s.work -= max(len(tuple)-1, 0)
		visit(tuple)
		return
	}
	for _, m := range s.Members(s.inv.Names[len(tuple)].Role) {
		if !slices.Contains(tuple, m) && !s.roster.absent[m] && !s.done() {
			s.eachTuple(append(tuple, m), visit)
		}
	}
}

func (s *search) searchGround(g *grounding, body, goal *lang.Expr) {
	members := make([][]*trace.Member, len(g.members))
	for i := range members {
		members[i] = g.members[i : i+1]
	}
	for _, c := range disjuncts(goal) {
		if len(s.inv.Names) > 1 { // there are problems for each tuple, and to set one up is work too
			s.work -= len(members)
		}
		if !s.done() {
			s.newProblem(members, body, c).solveGround()
		}
	}
}

func (p *problem) solveGround() {
	if len(p.inv.Names) > 0 && !p.inv.Exists && p.solveAround() {
		return
	}
	if p.cuts = p.restricted(); p.cuts == nil || p.cuts.Empty() {
		return
	}
	if len(p.cross) == 0 && p.mode != counting {
		p.foundCut(p.cuts.Prefix(0))
		return
	}
	if len(p.cross) > 0 && (p.solveLinear() || p.solveCycle()) {
		return
	}
	tracks := make([][]*track, len(p.sides))
	for i, side := range p.sides {
		tracks[i] = p.tracks(side)
	}
	switch {
	case len(p.cross) == 0:
		for _, t := range tracks {
			for _, since := range t[0].since {
				p.mark(t[0].member, since)
			}
		}
	case !p.walk(tracks):
		p.complete(nil, tracks)
	}
}

// restricted returns the cuts in which every side meets its guards, or nil if
// one never does.
func (p *problem) restricted() *blocks.Lattice {
	allowed := map[int32][]blocks.Span{}
	for _, side := range p.sides {
		m := side.members[0]
		spans := p.allowed(side, m)
		if others, ok := allowed[m.Node]; ok {
			spans = intersect(spans, others)
		}
		if len(spans) == 0 {
			return nil
		}
		allowed[m.Node] = spans
	}
	return p.slices.get(p.cuts, allowed)
}

// history returns the track of some terms of a side that has one member.
func (p *problem) history(side int, terms ...*lang.Expr) *track {
	own := *p.sides[side]
	own.terms = nil
	for _, e := range terms {
		own.terms = append(own.terms, newTerm(e))
	}
	return p.track(&own, own.members[0])
}

// Complete returns the cuts of a scope in which all the members have values for
// the one-member expressions that go with them, or nil if there are none.
func (x *Index) Complete(scope string, members []*trace.Member, exprs []*lang.Expr) *blocks.Lattice {
	s := &search{Index: x, inv: &lang.Invariant{Scope: scope}}
	g, body := s.newGrounding(), lang.New(lang.List)
	for i, m := range members {
		body.Args = append(body.Args, exprs[i].Of(g.number(m)))
	}
	if l := s.newProblem(slices.Collect(slices.Chunk(g.members, 1)), body, nil).restricted(); l != nil && !l.Empty() {
		return l
	}
	return nil
}

func (p *problem) foundCut(cut blocks.Cut) {
	if p.mode == counting {
		p.count++
		return
	}
	w, block := Witness{lattice: p.cuts}, int32(-1)
	for _, side := range p.sides {
		m := side.members[0]
		w.States, block = append(w.States, State{m, cut[m.Node]}), max(block, p.lattice().Block(m.Node, cut[m.Node]))
	}
	p.record(w, block)
}

// walk tries the cuts of one path, which is where most violations are and what
// an enumeration may never get to. It reports whether it found one.
func (p *problem) walk(tracks [][]*track) bool {
	if p.mode == counting {
		return false
	}
	var steps []choice
	for _, t := range tracks {
		p.load(choice{t[0], 0})
		for i := 1; i < len(t[0].pieces); i++ {
			steps = append(steps, choice{t[0], i})
		}
	}
	slices.SortFunc(steps, func(a, b choice) int { return cmp.Compare(p.block(a), p.block(b)) })
	for next := int32(0); !p.spent(); {
		if !slices.ContainsFunc(p.sides, func(s *side) bool { return !p.passes(s) }) {
			p.foundCut(p.cuts.Prefix(next))
			return true
		}
		if len(steps) == 0 {
			break
		}
		for next = p.block(steps[0]) + 1; len(steps) > 0 && p.block(steps[0]) < next; steps = steps[1:] {
			p.load(steps[0])
		}
	}
	return false
}

// recentSlices keeps the last few restricted lattices, since invariants about
// one role tend to need the same.
type recentSlices struct {
	mu     sync.Mutex
	recent []slice
}

type slice struct {
	of      *blocks.Lattice
	allowed uint64 // a hash
	get     func() *blocks.Lattice
}

func (r *recentSlices) get(of *blocks.Lattice, allowed map[int32][]blocks.Span) *blocks.Lattice {
	const keep = 3
	wanted := slice{of: of, get: sync.OnceValue(func() *blocks.Lattice { return of.Restrict(allowed) })}
	for node, spans := range allowed {
		hash := uint64(node)
		for _, s := range spans {
			hash = value.Mix(hash, uint64(s.From)<<32|uint64(s.To))
		}
		wanted.allowed += hash
	}
	r.mu.Lock()
	if i := slices.IndexFunc(r.recent, func(s slice) bool { return s.of == of && s.allowed == wanted.allowed }); i >= 0 {
		wanted = r.recent[i]
		r.recent = slices.Delete(r.recent, i, i+1)
	}
	r.recent = slices.Insert(r.recent[:min(len(r.recent), keep-1)], 0, wanted)
	r.mu.Unlock()
	return wanted.get()
}
