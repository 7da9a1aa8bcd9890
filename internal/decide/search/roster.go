package search

// This file lets an aggregate go on when a member of its role has left.
//
// An aggregate says nothing of a cut in which one of its members has no value. But a member
// that has retired is no longer one of them, and one that takes its place was not one
// before. So the run is searched once for each roster that it passes through, in the cuts
// that have just that roster:
//
//	a ─────────────────────────
//	b ──────────┤ retired            rosters: {a, b}, and then {a, c}
//	c           ╎     ├────────      (which says nothing until c has values)

import (
	"cmp"
	"slices"

	"github.com/cutmine/cutmine/internal/cuts/blocks"
	"github.com/cutmine/cutmine/internal/decide/lang"
	"github.com/cutmine/cutmine/internal/read/model"
	"github.com/cutmine/cutmine/trace"
)

// A roster says which members are none of their role, and has the cuts of which that is true.
type roster struct {
	absent map[*trace.Member]bool
	cuts   *blocks.Lattice // nil for all
}

// A move is a member's arriving or leaving.
type move struct {
	trace.Event
	member *trace.Member
	leaves bool
}

// moves returns those of the roles that the invariant speaks of as a whole, in the run's order.
func (s *search) moves() (moves []move) {
	var roles []string
	for _, name := range s.inv.Names {
		if s.inv.Exists {
			roles = append(roles, name.Role)
		}
	}
	for n := range s.inv.Body().Walk() {
		if n.Op == lang.Members {
			roles = append(roles, n.Name)
		}
	}
	slices.Sort(roles)
	for _, role := range slices.Compact(roles) {
		for _, m := range s.Members(role) {
			if old := model.Predecessor(m); old != nil {
				moves = append(moves, move{departureOf(old), m, false})
			}
			if model.Departure(m) > 0 {
				moves = append(moves, move{departureOf(m), m, true})
			}
		}
	}
	all := s.Lattice(blocks.Rules{})
	slices.SortStableFunc(moves, func(a, b move) int { return cmp.Compare(all.Block(a.Node, a.State), all.Block(b.Node, b.State)) })
	return moves
}

func departureOf(m *trace.Member) trace.Event {
	return trace.Event{Node: m.Node, State: model.Departure(m)}
}

// eachRoster sets the search's roster to each in turn, and calls visit.
func (s *search) eachRoster(visit func()) {
	if !slices.ContainsFunc(s.Run.Roles, hasMoves) {
		visit()
		return
	}
	moves, all := s.moves(), s.lattice()
	s.roster.absent = map[*trace.Member]bool{}
	for _, m := range moves {
		s.roster.absent[m.member] = s.roster.absent[m.member] || !m.leaves
	}
	for made := 0; made <= len(moves) && !s.done(); made++ {
		if made > 0 {
			s.roster.absent[moves[made-1].member] = moves[made-1].leaves
			s.work -= len(moves) + len(s.Run.Nodes)
		}
		if spans, ok := s.statesAfter(moves, made); ok {
			s.roster.cuts = all.Restrict(spans)
			if !s.roster.cuts.Empty() {
				visit()
			}
		}
	}
	s.roster = roster{}
}

func hasMoves(r *trace.Role) bool {
	return slices.ContainsFunc(r.Members, func(m *trace.Member) bool { return model.Departure(m) > 0 })
}

// statesAfter returns each node's states in which just so many of the moves are made.
func (s *search) statesAfter(moves []move, made int) (_ map[int32][]blocks.Span, ok bool) {
	spans := map[int32][]blocks.Span{}
	for i, m := range moves {
		if spans[m.Node] == nil {
			spans[m.Node] = []blocks.Span{{To: s.last(m.Node)}}
		}
		span := &spans[m.Node][0]
		if i < made {
			span.From = m.State
		} else {
			span.To = min(span.To, m.State-1)
		}
		if span.From > span.To {
			return nil, false
		}
	}
	return spans, true
}
