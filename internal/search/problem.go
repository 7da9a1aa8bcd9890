package search

import (
	"slices"

	"github.com/cutmine/cutmine/internal/blocks"
	"github.com/cutmine/cutmine/internal/lang"
	"github.com/cutmine/cutmine/internal/value"
	"github.com/cutmine/cutmine/trace"
)

// A problem is to choose a member and a state for each side, all in one cut, so
// that a conjunction is true.
type problem struct {
	*search
	cuts  *blocks.Lattice
	sides []*side
	cross []*lang.Expr // the atoms about several sides
	env   lang.Env
}

// A side is one name of an invariant, or one member of a role that it names.
type side struct {
	members []*trace.Member
	named   []*term // the variables that the invariant names
	guards  []*term // what must be true of it alone
	terms   []*term // what the cross atoms need of it
	slot    int     // where its terms are in the environment

	tests []lang.Func // the cross atoms that it is the last side of
}

// newProblem returns the problem of a conjunction that comes from body, whose
// member i is one of members[i].
func (s *search) newProblem(members [][]*trace.Member, body *lang.Expr, c conjunction) *problem {
	p := &problem{search: s, cuts: s.lattice()}
	for _, m := range members {
		p.sides = append(p.sides, &side{members: m})
	}
	for _, atom := range c {
		switch about := atom.Members(); len(about) {
		case 0:
			intern(&p.sides[0].guards, atom)
		case 1:
			intern(&p.sides[about[0]].guards, atom)
		default:
			p.cross = append(p.cross, atom)
			p.withSlots(atom) // so that all terms are known before any is numbered
		}
	}
	for n := range body.Walk() {
		if n.IsState() {
			intern(&p.sides[n.N].named, n)
			intern(&p.sides[n.N].guards, lang.New(isSet, n))
		}
	}
	for _, side := range p.sides {
		// A guard that depends on the key leaves few spans for the others.
		slices.SortStableFunc(side.guards, func(a, b *term) int { return btoi(b.keyed) - btoi(a.keyed) })
		side.slot = len(p.env.Slots)
		p.env.Slots = append(p.env.Slots, make([]value.Value, len(side.terms))...)
	}
	for _, atom := range p.cross {
		last := p.sides[slices.Max(atom.Members())]
		last.tests = append(last.tests, lang.Compile(p.withSlots(atom)))
	}
	return p
}

func btoi(b bool) int {
	if b {
		return 1
	}
	return 0
}

// withSlots returns e with a slot for each largest part that is about one side.
func (p *problem) withSlots(e *lang.Expr) *lang.Expr {
	return e.Replace(func(n *lang.Expr) *lang.Expr {
		if !isLocal(n) || n.Op == "keys" || n.Op == "values" { // these are cheaper left unmade
			return nil
		}
		side := p.sides[n.Members()[0]]
		return &lang.Expr{Op: lang.Slot, N: side.slot + intern(&side.terms, n)}
	})
}

// A track is the states of a member that meet the guards of its side, in pieces
// within which the side's terms do not change.
type track struct {
	side   *side
	member *trace.Member
	pieces []piece
	values []value.Value // the terms' values, piece by piece
}

// A piece is a span whose ends lie in cuts.
type piece struct {
	blocks.Span
	since int32 // if counting: the last state that changed a named variable
}

func (t *track) termValues(i int) []value.Value {
	n := len(t.side.terms)
	return t.values[i*n : (i+1)*n]
}

// allowed returns the spans in which a member meets the guards of a side.
func (p *problem) allowed(side *side, m *trace.Member) []blocks.Span {
	spans := []blocks.Span{{To: int32(p.Run.Nodes[m.Node].Len())}}
	for _, guard := range side.guards {
		if spans = where(spans, p.column(m, guard, p.env.Key)); spans == nil {
			return nil
		}
	}
	if p.inv.Scope == lang.Settled {
		spans = where(spans, p.Idle(m.Node))
	}
	return spans
}

// where returns the parts of the spans in which a column is true.
func where(spans []blocks.Span, column *trace.Column) []blocks.Span {
	var parts []blocks.Span
	c := cursor{column: column}
	for _, s := range spans {
		for from := s.From; from <= s.To; from = c.next() {
			if c.seek(from); value.IsTrue(c.value()) {
				parts = append(parts, blocks.Span{From: from, To: min(s.To, c.next()-1)})
			}
		}
	}
	return parts
}

func (p *problem) track(side *side, m *trace.Member) *track {
	t := &track{side: side, member: m}
	spans := p.allowed(side, m)
	if spans == nil {
		return t
	}
	cursors := p.cursors(m, side.terms, p.env.Key)
	if p.mode == counting {
		cursors = append(cursors, p.cursors(m, side.named, p.env.Key)...)
	}
	for _, s := range spans {
		for s, ok := p.cuts.Trim(m.Node, s); ok; {
			next, since := s.To+1, int32(0)
			for i := range cursors {
				c := &cursors[i]
				c.seek(s.From)
				if next = min(next, c.next()); i < len(side.terms) {
					t.values = append(t.values, c.value())
				} else {
					since = max(since, c.since())
				}
			}
			span, _ := p.cuts.Trim(m.Node, blocks.Span{From: s.From, To: next - 1})
			t.pieces = append(t.pieces, piece{span, since})
			if ok = next <= s.To; ok {
				s, ok = p.cuts.Trim(m.Node, blocks.Span{From: next, To: s.To})
			}
		}
	}
	return t
}

// tracks returns the tracks of a side that have any piece.
func (p *problem) tracks(side *side) []*track {
	var tracks []*track
	for _, m := range side.members {
		if t := p.track(side, m); len(t.pieces) > 0 {
			tracks = append(tracks, t)
		}
	}
	return tracks
}

// A choice is one piece of a track.
type choice struct {
	*track
	index int
}

func (c choice) piece() piece { return c.pieces[c.index] }

// load puts a choice's values into the environment.
func (p *problem) load(c choice) { copy(p.env.Slots[c.side.slot:], c.termValues(c.index)) }

// passes tests the cross atoms that end at a side, at the cost of some work if
// they fail.
func (p *problem) passes(side *side) bool {
	for _, test := range side.tests {
		if !test.Holds(&p.env) {
			p.work -= 1 + len(p.env.Slots)/8
			return false
		}
	}
	return true
}

// block returns the block with which a choice begins.
func (p *problem) block(c choice) int32 { return p.cuts.Block(c.member.Node, c.piece().From) }

// found reports choices, one for each side, that solve the problem.
func (p *problem) found(chosen []choice) {
	if p.mode == counting {
		for _, c := range chosen {
			p.mark(c.member, c.piece().since)
		}
		return
	}
	w, block := Witness{lattice: p.cuts}, int32(-1)
	for _, c := range chosen {
		span := c.piece().Span
		for _, other := range chosen {
			clock := p.cuts.Clock(other.member.Node, c.member.Node)
			span.From = max(span.From, clock.Need(other.piece().From))
		}
		span, _ = p.cuts.Trim(c.member.Node, span)
		w.States, block = append(w.States, State{c.member, span.From}), max(block, p.block(c))
	}
	p.record(w, block)
}
