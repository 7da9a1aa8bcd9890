package search

// This file cuts a member's states down to the few that a search must tell apart.
//
// In a.state == Leader && a.term == b.term, a and b are sides. The first atom speaks
// of a alone, and is a guard; the second is a cross atom, and needs one term of each
// side. Of a member with
//
//	state   0  1  2  3  4  5  6
//	leader  .  y  y  y  .  y  y
//	term    1  2  2  2  3  4  4
//
// only the pieces 1–3 and 5–6 matter as a, and each has one value. They are the
// member's track. A solution is a piece for each side, all in one cut.

import (
	"slices"
	"sort"

	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/cuts/blocks"
	"github.com/cutmine/cutmine/internal/decide/lang"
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

	splits *splits // once it has been swept

	// refiner is not nil if the problem is only a part of its own, and gives it its solutions.
	refiner *refiner
}

// A side is one name of an invariant, or one member of a role that it names.
type side struct {
	members []*trace.Member
	named   []*term // the variables that the invariant names
	guards  []*term // what must be true of it alone
	terms   []*term // what the cross atoms need of it
	slot    int     // where its terms are in the environment

	tests []lang.Func // the cross atoms that it is the last side of
	reads [][]int     // by test: the slots that it reads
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
		side.slot = len(p.env.Slots)
		p.env.Slots = append(p.env.Slots, make([]value.Value, len(side.terms))...)
	}
	for _, atom := range p.cross {
		last := p.sides[slices.Max(atom.Members())]
		atom = p.withSlots(atom)
		last.tests, last.reads = append(last.tests, lang.Compile(atom)), append(last.reads, slotsOf(atom))
	}
	return p
}

func slotsOf(e *lang.Expr) (slots []int) {
	for n := range e.Walk() {
		if n.Op == lang.Slot {
			slots = append(slots, n.N)
		}
	}
	return slots
}

// sideOf returns the side whose term a slot holds.
func (p *problem) sideOf(slot int) int {
	return sort.Search(len(p.sides), func(i int) bool { return p.sides[i].slot > slot }) - 1
}

func btoi(b bool) int {
	if b {
		return 1
	}
	return 0
}

// isTerm reports whether e is worth a column. The list of a map's keys or values is cheaper left unmade.
func isTerm(e *lang.Expr) bool { return isLocal(e) && e.Op != "keys" && e.Op != "values" }

// withSlots returns e with a slot for each largest part that is about one side.
func (p *problem) withSlots(e *lang.Expr) *lang.Expr {
	return e.Replace(func(n *lang.Expr) *lang.Expr {
		if !isTerm(n) {
			return nil
		}
		side := p.sides[n.Members()[0]]
		return &lang.Expr{Op: lang.Slot, N: side.slot + intern(&side.terms, n)}
	})
}

// A track is the states of a member that meet the guards of its side, in pieces
// within which the side's terms do not change.
type track struct {
	side    *side
	member  *trace.Member
	pieces  []blocks.Span // whose ends lie in cuts
	columns []*trace.Column
	passed  []int32 // by piece and term: the place of a cursor on the term's column
	since   []int32 // by piece, if counting: the last state that changed a named variable
}

// value returns the value of a term in a piece.
func (t *track) value(piece, term int) value.Value {
	c := cursor{t.columns[term], int(t.passed[piece*len(t.columns)+term])}
	return c.value()
}

// changes reports whether a term may have several values in a window of the pieces.
func (t *track) changes(term int, w window) bool {
	return t.passed[w.from*len(t.columns)+term] != t.passed[(w.to-1)*len(t.columns)+term]
}

// allowed returns the spans in which a member meets the guards of a side.
func (p *problem) allowed(side *side, m *trace.Member) []blocks.Span {
	spans := p.allowedByKey(side, m) // which leaves few spans for the rest
	for _, guard := range side.guards {
		if !guard.keyed && len(spans) > 0 {
			spans = intersect(spans, p.where(m, guard))
		}
	}
	for _, variable := range side.named {
		if p.inv.Scope != lang.Step { // which speaks of whole steps
			spans = without(spans, p.column(m, variable, value.Value{}).Changing())
		}
	}
	if p.inv.Scope == lang.Settled && p.refiner == nil && len(spans) > 0 {
		spans = intersect(spans, p.Idle(m.Node))
	}
	return spans
}

// allowedByKey is allowed, for the guards that depend on the key.
func (p *problem) allowedByKey(side *side, m *trace.Member) []blocks.Span {
	spans := []blocks.Span{{To: p.last(m.Node)}}
	for _, guard := range side.guards {
		if guard.keyed && len(spans) > 0 {
			spans = intersect(spans, p.whereAt(m, guard, p.env.Key))
		}
	}
	return spans
}

func (p *problem) track(side *side, m *trace.Member) *track {
	t := &track{side: side, member: m}
	spans := p.allowed(side, m)
	if len(spans) == 0 {
		return t
	}
	cursors := p.cursors(m, side.terms, p.env.Key)
	for _, c := range cursors {
		t.columns = append(t.columns, c.column)
	}
	if p.mode == counting {
		cursors = append(cursors, p.cursors(m, side.named, p.env.Key)...)
	}
	room := mostPieces(spans, cursors)
	t.pieces, t.passed = make([]blocks.Span, 0, room), make([]int32, 0, room*len(side.terms))
	t.since = make([]int32, 0, room*btoi(p.mode == counting))

	for _, s := range spans {
		for s, ok := p.cuts.Trim(m.Node, s); ok; {
			next, since := s.To+1, int32(0)
			for i := range cursors {
				c := &cursors[i]
				c.seek(s.From)
				if next = min(next, c.next()); i < len(side.terms) {
					t.passed = append(t.passed, int32(c.passed))
				} else {
					since = max(since, c.since())
				}
			}
			if p.mode == counting {
				t.since = append(t.since, since)
			}
			piece := s
			if ok = next <= s.To; ok {
				piece, _ = p.cuts.Trim(m.Node, blocks.Span{From: s.From, To: next - 1})
				s, ok = p.cuts.Trim(m.Node, blocks.Span{From: next, To: s.To})
			}
			t.pieces = append(t.pieces, piece)
		}
	}
	return t
}

// mostPieces bounds the number of pieces that the columns cut the spans into.
func mostPieces(spans []blocks.Span, cursors []cursor) int {
	states, starts := 0, len(spans)
	for _, s := range spans {
		states += int(s.To-s.From) + 1
	}
	for i, c := range cursors {
		if !slices.ContainsFunc(cursors[:i], func(d cursor) bool { return d.column == c.column }) {
			starts += len(c.column.States)
		}
	}
	return min(states, starts)
}

// sameAs reports whether two sides have the same tracks.
func (s *side) sameAs(other *side) bool {
	same := func(a, b []*term) bool {
		return slices.EqualFunc(a, b, func(a, b *term) bool { return a.text == b.text })
	}
	return slices.Equal(s.members, other.members) && same(s.guards, other.guards) && same(s.terms, other.terms) && same(s.named, other.named)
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

func (c choice) piece() blocks.Span { return c.pieces[c.index] }

// load puts a choice's values into the environment.
func (p *problem) load(c choice) {
	for term := range c.columns {
		p.env.Slots[c.side.slot+term] = c.value(c.index, term)
	}
}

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

// found reports choices, one for each side, that pass the problem's tests. It reports
// whether they are known to be a solution.
func (p *problem) found(chosen []choice) bool {
	switch {
	case p.refiner != nil:
		p.refiner.refineCuts(chosen)
		return false
	case p.mode == counting:
		for _, c := range chosen {
			p.mark(c.member, c.since[c.index])
		}
		return true
	}
	members, spans := make([]*trace.Member, len(chosen)), make([]blocks.Span, len(chosen))
	for i, c := range chosen {
		members[i], spans[i] = c.member, c.piece()
	}
	p.foundSpans(members, spans)
	return true
}

// foundSpans records the earliest states that some members' spans have in one cut.
func (p *problem) foundSpans(members []*trace.Member, spans []blocks.Span) {
	w := Witness{Key: p.env.Key, lattice: p.cuts}
	for i, m := range members {
		span := spans[i]
		for j, other := range members {
			clock := p.cuts.Clock(other.Node, m.Node)
			span.From = max(span.From, clock.Need(spans[j].From))
		}
		span, _ = p.cuts.Trim(m.Node, span)
		w.States = append(w.States, State{m, span.From})
	}
	p.record(w, p.latestBlock(members, spans))
}

// latestBlock returns the block with which the last of some members' spans begins.
func (p *problem) latestBlock(members []*trace.Member, spans []blocks.Span) int32 {
	block := int32(-1)
	for i, m := range members {
		block = max(block, p.cuts.Block(m.Node, spans[i].From))
	}
	return block
}
