package sample

import (
	"math/rand/v2"

	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/cuts/blocks"
	"github.com/cutmine/cutmine/internal/decide/lang"
	"github.com/cutmine/cutmine/internal/mine/structure"
)

// This file fills a table.
//
// States drawn at random would nearly all be from the steady work of a system, and
// the rare moments that invariants are about would be missed:
//
//	commit   1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18 19 20
//	state    follower------------------candidate-leader--------
//
// So the draws take turns among strata, one for each variable and each mode. A draw
// picks one of the stratum's episodes, however short, and a state within it. Above,
// "candidate" gets a third of the draws for state.
//
// For two members, the second one's state is drawn from those that share a cut with
// the first. Half of the time the sampler first looks for a twin: a member that has
// the same value or mode just then, which is where agreement and exclusion are tested.
//
// The seed is fixed, so the same runs give the same sample.

// A sampler fills a table. It draws the changes of each variable and each mode
// equally often, so that an election counts as much as a million writes.
type sampler struct {
	*Table
	*rand.Rand
	strata   [2][]stratum
	lattices []*blocks.Lattice // by run
}

// Fill draws about so many rows for an empty table. In the scope message, or one of
// the user's own, it takes them from the scope's Pairs.
func (t *Table) Fill(rows int, pairs []Pair) {
	s := &sampler{Table: t, Rand: rand.New(rand.NewPCG(1, 2)), lattices: make([]*blocks.Lattice, t.numRuns)}
	for side := range t.Roles {
		s.stratify(side)
	}
	t.Rows, t.seen = make([]Row, 0, rows), make(map[uint64]bool, rows)
	if t.Ordered && t.Scope != lang.Chain && t.Scope != lang.Step {
		s.drawPairs(pairs, rows)
		return
	}
	if len(t.Roles) == 1 && t.Scope != lang.Finally && s.takeAll(rows) {
		return
	}
	s.findTwins()
	const attemptsPerRow = 3
	for i := 0; i < attemptsPerRow*rows && len(t.Rows) < rows; i++ {
		if t.Scope == lang.Finally || t.Scope == lang.Quiet && i%2 == 0 {
			s.drawCut()
		} else {
			s.draw(i)
		}
	}
}

// cuts returns the lattice that a member's states are drawn from.
func (s *sampler) cuts(m *structure.Member) *blocks.Lattice {
	if s.lattices[m.Run] == nil {
		scope := s.Scope
		switch scope {
		case lang.Step:
			scope = lang.Always
		case lang.Chain:
			scope = lang.Drained
		}
		s.lattices[m.Run] = m.Index.Cuts(scope)
	}
	return s.lattices[m.Run]
}

// drawCut tries to add a row from a cut that is drawn by chance. Where a scope has
// few cuts, most episodes lie in none.
func (s *sampler) drawCut() {
	m := s.Roles[0].Members[s.IntN(len(s.Roles[0].Members))]
	cuts := s.cuts(m)
	if cuts.Empty() {
		return
	}
	p, ok := s.within(m, blocks.Span{From: 0, To: m.NumStates()}, s.Int32N(m.NumStates()+1))
	if !ok {
		return
	}
	if len(s.Roles) == 1 {
		s.Add(p)
	} else if q, ok := s.partner(p, 1); ok {
		s.Add(p, q)
	}
}

// within returns a state of the scope in a span: the first from a given one on,
// or else the first.
func (s *sampler) within(m *structure.Member, span blocks.Span, from int32) (Place, bool) {
	for _, start := range []int32{from, span.From} {
		if start > span.To || s.cuts(m).Empty() {
			continue
		}
		trimmed, ok := s.cuts(m).Trim(m.Node, blocks.Span{From: start, To: span.To})
		if !ok {
			continue
		}
		if s.Scope != lang.Settled {
			return Place{m, trimmed.From}, true
		}
		if idle := structure.Overlapping(m.Index.Idle(m.Node), trimmed); len(idle) > 0 {
			return Place{m, max(trimmed.From, idle[0].From)}, true
		}
	}
	return Place{}, false
}

// somewhere returns a state of the scope in a span, often at one of its ends.
func (s *sampler) somewhere(m *structure.Member, span blocks.Span) (Place, bool) {
	if span.From > span.To {
		return Place{}, false
	}
	from := []int32{span.From, span.To, span.From + s.Int32N(span.To-span.From+1)}[s.IntN(3)]
	return s.within(m, span, from)
}

// takeAll adds every state of a view's one member if they are few, and reports whether it did.
func (s *sampler) takeAll(rows int) bool {
	var places []Place
	states := 0
	for _, m := range s.Roles[0].Members {
		last := m.NumStates()
		states += int(last)
		if states > 2*rows {
			return false
		}
		for state := range last {
			if p, ok := s.within(m, blocks.Span{From: state + 1, To: state + 1}, state+1); ok {
				places = append(places, p)
			}
		}
	}
	s.Shuffle(len(places), func(i, j int) { places[i], places[j] = places[j], places[i] })
	for _, p := range places {
		s.Add(p)
	}
	return true
}

// draw tries to add a row, from the stratum whose turn it is.
func (s *sampler) draw(turn int) {
	side := s.IntN(len(s.Roles))
	if s.Ordered {
		side = 1 // the later state, from which the earlier is found
	}
	if len(s.strata[side]) == 0 {
		return
	}
	st := s.strata[side][turn%len(s.strata[side])]
	m := s.Roles[side].Members[s.IntN(len(s.Roles[side].Members))]
	episode, v, ok := st.episode(m, s.Rand)
	if !ok {
		return
	}
	if s.Step {
		if episode.From > 0 {
			s.Add(Place{m, episode.From - 1}, Place{m, episode.From})
		}
		return
	}
	p, ok := s.somewhere(m, episode)
	if !ok {
		return
	}
	if len(s.Roles) == 1 {
		s.Add(p)
		return
	}

	var places [2]Place
	places[side], ok = p, false
	if len(st.twins) > 0 && s.Scope != lang.Chain && s.IntN(2) == 0 {
		places[1-side], ok = s.twin(p, 1-side, s.strata[1-side][st.twins[s.IntN(len(st.twins))]], v)
	}
	if !ok {
		places[1-side], ok = s.partner(p, 1-side)
	}
	if ok {
		s.Add(places[:]...)
	}
}

// partner returns a state of some member of a side that goes with p.
func (s *sampler) partner(p Place, side int) (Place, bool) {
	peers := s.Pairing.Partners(p.Member, side)
	if len(peers) == 0 {
		return Place{}, false
	}
	m := peers[s.IntN(len(peers))]
	if m.Member == p.Member.Member {
		return Place{}, false
	}
	if s.Scope == lang.Chain {
		state, ok := p.Index.Link(m.Node, p.Node).Before(p.State)
		return Place{m, state}, ok
	}
	// In a wide window, the states of about the same time are the ones most alike.
	window := s.window(p, m)
	if near := s.cuts(m).Beside(p.Node, p.State, m.Node); s.IntN(3) == 0 && window.From <= near {
		return s.within(m, window, near)
	}
	return s.somewhere(m, window)
}

// window returns the states of m that share a cut with p.
func (s *sampler) window(p Place, m *structure.Member) blocks.Span {
	return s.cuts(m).Window(p.Node, blocks.Span{From: p.State, To: p.State}, m.Node)
}

// twin returns a state that goes with p and in which a stratum has a given
// value. Among many members, chance would seldom draw two leaders.
func (s *sampler) twin(p Place, side int, st stratum, v value.Value) (Place, bool) {
	peers, turn := s.Pairing.Partners(p.Member, side), int(s.Int32())
	for k := range peers {
		m := peers[(turn+k)%len(peers)]
		if m.Member == p.Member.Member {
			continue
		}
		window := s.window(p, m)
		if held, ok := st.match(m, window, v, turn); ok && window.From <= window.To {
			if q, ok := s.somewhere(m, blocks.Span{From: max(held.From, window.From), To: min(held.To, window.To)}); ok {
				return q, true
			}
		}
	}
	return Place{}, false
}
