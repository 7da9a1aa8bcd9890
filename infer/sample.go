package infer

import (
	"math/rand/v2"

	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/cuts/blocks"
	"github.com/cutmine/cutmine/internal/decide/lang"
	"github.com/cutmine/cutmine/trace"
)

// A sampler fills a table. It draws the changes of each variable and each mode
// equally often, so that an election counts as much as a million writes.
type sampler struct {
	*table
	*rand.Rand
	strata [2][]stratum
}

func (m *miner) sample(t *table, rows int) {
	s := &sampler{table: t, Rand: rand.New(rand.NewPCG(1, 2))}
	for side := range t.roles {
		s.stratify(side)
	}
	// The narrow scopes are for plain relations, and a refuted one brings its own rows.
	const fewTerms = 16
	if len(t.terms) <= fewTerms && !t.roles[0].deferred && (t.ordered || len(t.roles) == 1 && t.scope != lang.Always) {
		rows = max(rows/3, min(rows, minRows))
	}
	t.rows, t.seen = make([]row, 0, rows), make(map[uint64]bool, rows)
	switch {
	case t.scope != lang.Chain && t.scope != lang.Step && t.ordered:
		s.drawPairs(m.pairs[t.scope], rows)
	case len(t.roles) == 1 && s.takeAll(rows):
	default:
		s.findTwins()
		const attemptsPerRow = 3
		for i := 0; i < attemptsPerRow*rows && len(t.rows) < rows; i++ {
			s.draw(i)
		}
	}
}

func (s *sampler) cuts(m *member) *blocks.Lattice {
	return m.index.Lattice(blocks.Rules{Drained: s.scope != lang.Always && s.scope != lang.Step})
}

// span returns the states in which a column has its i-th value.
func span(m *member, c *trace.Column, i int) blocks.Span {
	if i+1 < len(c.States) {
		return blocks.Span{From: c.States[i], To: c.States[i+1] - 1}
	}
	return blocks.Span{From: c.States[i], To: int32(m.index.Run.Nodes[m.Node].Len())}
}

// within returns a state of the scope in a span: the first from a given one on,
// or else the first.
func (s *sampler) within(m *member, span blocks.Span, from int32) (place, bool) {
	for _, span.From = range []int32{from, span.From} {
		if span.From > span.To {
			continue
		}
		trimmed, ok := s.cuts(m).Trim(m.Node, span)
		if ok && s.scope == lang.Settled {
			idle := overlapping(m.index.Idle(m.Node), trimmed)
			if ok = len(idle) > 0; ok {
				trimmed.From = max(trimmed.From, idle[0].From)
			}
		}
		if ok {
			return place{m, trimmed.From}, true
		}
	}
	return place{}, false
}

// somewhere returns a state of the scope in a span, often at one of its ends.
func (s *sampler) somewhere(m *member, span blocks.Span) (place, bool) {
	if span.From > span.To {
		return place{}, false
	}
	from := []int32{span.From, span.To, span.From + s.Int32N(span.To-span.From+1)}[s.IntN(3)]
	return s.within(m, span, from)
}

// takeAll adds every state of one name, if they are few.
func (s *sampler) takeAll(rows int) bool {
	var places []place
	for _, m := range s.roles[0].members {
		last := int32(m.index.Run.Nodes[m.Node].Len())
		if len(places)+int(last) > 2*rows {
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
		s.add(p)
	}
	return true
}

func (s *sampler) draw(turn int) {
	side := s.IntN(len(s.roles))
	if s.ordered {
		side = 1
	}
	if len(s.strata[side]) == 0 {
		return
	}
	st := s.strata[side][turn%len(s.strata[side])]
	m := s.roles[side].members[s.IntN(len(s.roles[side].members))]
	episode, v, ok := st.episode(m, s.Rand)
	if !ok {
		return
	}
	if s.step {
		if episode.From > 0 {
			s.add(place{m, episode.From - 1}, place{m, episode.From})
		}
		return
	}
	p, ok := s.somewhere(m, episode)
	if !ok {
		return
	}
	if len(s.roles) == 1 {
		s.add(p)
		return
	}

	var places [2]place
	places[side], ok = p, false
	if len(st.twins) > 0 && s.scope != lang.Chain && s.IntN(2) == 0 {
		places[1-side], ok = s.twin(p, 1-side, s.strata[1-side][st.twins[s.IntN(len(st.twins))]], v)
	}
	if !ok {
		places[1-side], ok = s.partner(p, 1-side)
	}
	if ok {
		s.add(places[:]...)
	}
}

// partner returns a state of some member of a side that goes with p.
func (s *sampler) partner(p place, side int) (place, bool) {
	peers := s.roles[side].byRun[p.run]
	if len(peers) == 0 {
		return place{}, false
	}
	m := peers[s.IntN(len(peers))]
	if m == p.member {
		return place{}, false
	}
	if s.scope == lang.Chain {
		state, ok := p.index.Link(m.Node, p.Node).Before(p.state)
		return place{m, state}, ok
	}
	// In a wide window, the states of about the same time are the ones most alike.
	window := s.window(p, m)
	if near := s.cuts(m).Beside(p.Node, p.state, m.Node); s.IntN(3) == 0 && window.From <= near {
		return s.within(m, window, near)
	}
	return s.somewhere(m, window)
}

func (s *sampler) window(p place, m *member) blocks.Span {
	return s.cuts(m).Window(p.Node, blocks.Span{From: p.state, To: p.state}, m.Node)
}

// twin returns a state that goes with p and in which a stratum has a given
// value. Among many members, chance would seldom draw two leaders.
func (s *sampler) twin(p place, side int, st stratum, v value.Value) (place, bool) {
	peers, turn := s.roles[side].byRun[p.run], int(s.Int32())
	for k := range peers {
		m := peers[(turn+k)%len(peers)]
		if m == p.member {
			continue
		}
		window := s.window(p, m)
		if held, ok := st.match(m, window, v, turn); ok && window.From <= window.To {
			if q, ok := s.somewhere(m, blocks.Span{From: max(held.From, window.From), To: min(held.To, window.To)}); ok {
				return q, true
			}
		}
	}
	return place{}, false
}

// A pair is two states of a scope that is not one of cuts.
type pair struct {
	run  int
	ends [2]trace.Event
}

// samplePairs returns some of a scope's pairs, from all over the runs, in no order.
func (m *miner) samplePairs(scope string) ([]pair, error) {
	const enough = 30_000
	r := rand.New(rand.NewPCG(1, 2))
	var pairs []pair
	seen := 0
	for run, index := range m.indexes {
		all, err := index.Pairs(scope)
		if err != nil {
			return nil, err
		}
		for a, b := range all {
			if seen++; len(pairs) < enough {
				pairs = append(pairs, pair{run, [2]trace.Event{a, b}})
			} else if i := r.IntN(seen); i < enough {
				pairs[i] = pair{run, [2]trace.Event{a, b}}
			}
		}
	}
	r.Shuffle(len(pairs), func(i, j int) { pairs[i], pairs[j] = pairs[j], pairs[i] })
	return pairs, nil
}

func (s *sampler) drawPairs(pairs []pair, rows int) {
	var onNode [2]map[[2]int32][]*member
	for side, r := range s.roles {
		onNode[side] = map[[2]int32][]*member{}
		for _, m := range r.members {
			key := [2]int32{int32(m.run), m.Node}
			onNode[side][key] = append(onNode[side][key], m)
		}
	}
	for _, p := range pairs {
		from, to := onNode[0][[2]int32{int32(p.run), p.ends[0].Node}], onNode[1][[2]int32{int32(p.run), p.ends[1].Node}]
		if len(s.rows) >= rows || from == nil || to == nil {
			continue
		}
		if a, b := from[s.IntN(len(from))], to[s.IntN(len(to))]; a != b {
			s.add(place{a, p.ends[0].State}, place{b, p.ends[1].State})
		}
	}
}
