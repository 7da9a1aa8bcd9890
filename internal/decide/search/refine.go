package search

// This file decides, for one key, a condition that also reads variables which change often:
//
//	a.last == b.last && a.m[k] != b.m[k]        a.m[k].index > b.commit
//
// An entry changes a few times, and a.last with every write. To follow a.last through the
// whole run for each key would cost keys times events. So the states are taken in bulk.
// Given a span for each side, the condition is bounded over all of them at once (range.go).
// If that does not tell, one span is cut in two where a variable changes, and each half
// is tried. Equal entries rule out a span of any length, and so does a commit that is past
// the index all through it. What is left to look at lies around the entry's own changes.
//
// For cuts, the first spans are those that a sweep finds for the entries alone. For the
// scopes of pairs, they are the hull of a range of the pairs.

import (
	"slices"
	"sort"

	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/cuts/blocks"
	"github.com/cutmine/cutmine/internal/decide/lang"
	"github.com/cutmine/cutmine/trace"
)

// A refiner solves a problem with a key, within some spans of one member for each side.
type refiner struct {
	*problem
	ranger
	inputs  []input // by slot
	truth   func() truth
	members []*trace.Member // by side

	allowing map[allowance]*trace.Column
	trees    map[treeKey]ranges
}

// An input is what one slot follows.
type input struct {
	side int
	term *term // or nil for whether the side's guards that need no key are met

	column      *trace.Column
	first, last int // the indexes of its values at the ends of the side's span
}

type allowance struct {
	side   int
	member *trace.Member
}

type treeKey struct {
	column *trace.Column
	boxing boxing
}

// newRefiner returns the refiner of a conjunction.
func (s *search) newRefiner(members [][]*trace.Member, c conjunction) *refiner {
	isGuard := func(atom *lang.Expr) bool { return len(atom.Members()) <= 1 && !atom.Contains(lang.Key) }
	guards := slices.DeleteFunc(slices.Clone(c), func(atom *lang.Expr) bool { return !isGuard(atom) })
	r := &refiner{
		problem: s.newProblem(members, s.inv.Body(), guards), members: make([]*trace.Member, len(members)),
		allowing: map[allowance]*trace.Column{}, trees: map[treeKey]ranges{},
	}
	condition := lang.New("&&")
	for _, atom := range slices.DeleteFunc(slices.Clone(c), isGuard) {
		condition.Args = append(condition.Args, atom.Replace(r.slotOf))
	}
	for i, side := range r.sides {
		condition.Args = append(condition.Args, &lang.Expr{Op: lang.Slot, N: len(r.inputs)})
		r.inputs = append(r.inputs, input{side: i})
		if s.mode == counting { // which counts the states between their changes
			for _, variable := range side.named {
				r.inputs = append(r.inputs, input{side: i, term: variable})
			}
		}
	}
	r.env.Slots = make([]value.Value, len(r.inputs))
	r.ranger = ranger{values: &r.env, varies: make([]bool, len(r.inputs)), boxOf: r.boxOfSlot}
	r.truth = r.compileTruth(condition)
	return r
}

// slotOf returns the slot for an entry, or for a term that needs no key. Otherwise it returns nil.
func (r *refiner) slotOf(e *lang.Expr) *lang.Expr {
	if keyedBase(e) == nil && (!isTerm(e) || e.Contains(lang.Key)) {
		return nil
	}
	in := input{side: e.Members()[0], term: newTerm(e)}
	slot := slices.IndexFunc(r.inputs, func(other input) bool { return other.side == in.side && other.term.text == in.term.text })
	if slot < 0 {
		slot, r.inputs = len(r.inputs), append(r.inputs, in)
	}
	return &lang.Expr{Op: lang.Slot, N: slot}
}

// choose makes a member that of a side, at the present key.
func (r *refiner) choose(side int, m *trace.Member) {
	isNew := r.members[side] != m
	r.members[side] = m
	for i := range r.inputs {
		switch in := &r.inputs[i]; {
		case in.side != side:
		case in.term != nil && (isNew || in.term.keyed):
			in.column = r.column(m, in.term, r.env.Key)
		case isNew:
			in.column = r.allowedColumn(side, m)
		}
	}
}

// allowedColumn returns the history of whether a member meets its side's guards.
func (r *refiner) allowedColumn(side int, m *trace.Member) *trace.Column {
	c := r.allowing[allowance{side, m}]
	if c != nil {
		return c
	}
	c = &trace.Column{}
	for _, s := range r.allowed(r.sides[side], m) {
		c.States, c.Values = append(c.States, s.From, s.To+1), append(c.Values, value.OfBool(true), value.OfBool(false))
		if n := len(c.States); n > 2 && c.States[n-3] == s.From { // it goes on from the last
			c.States, c.Values = slices.Delete(c.States, n-3, n-1), c.Values[:n-2]
		}
	}
	r.allowing[allowance{side, m}] = c
	return c
}

// look bounds the condition over a span of each side.
func (r *refiner) look(spans []blocks.Span) truth {
	for i := range r.inputs {
		in := &r.inputs[i]
		c := cursor{column: in.column}
		c.seek(spans[in.side].From)
		in.first, r.env.Slots[i] = c.passed-1, c.value()
		c.seek(spans[in.side].To)
		in.last, r.varies[i] = c.passed-1, c.passed-1 > in.first
	}
	return r.truth()
}

func (r *refiner) boxOfSlot(slot int, how boxing) box {
	in := &r.inputs[slot]
	if in.isEntry() { // it changes too seldom to be worth a tree
		return how.anything()
	}
	tree := r.trees[treeKey{in.column, how}]
	if tree == nil {
		boxes := []box{how.box(value.Nil)} // before its first value
		for _, v := range in.column.Values {
			boxes = append(boxes, how.box(v))
		}
		tree = newRanges(boxes)
		r.trees[treeKey{in.column, how}] = tree
	}
	return tree.over(in.first+1, in.last+2)
}

func (in *input) isEntry() bool { return in.term != nil && in.term.keyed }

// middleChange returns where to cut the spans that were last looked at: a side, and the
// first state of its second half. It reports false if nothing changes within them.
func (r *refiner) middleChange() (side int, state int32, ok bool) {
	var best *input
	for i := range r.inputs {
		in := &r.inputs[i]
		switch {
		case !r.varies[i]:
		case best == nil || in.isEntry() && !best.isEntry():
			best = in
		case in.isEntry() == best.isEntry() && in.last-in.first > best.last-best.first:
			best = in
		}
	}
	if best == nil {
		return 0, 0, false
	}
	return best.side, best.column.States[(best.first+best.last+1)/2], true
}

// mayAllow reports whether a member meets its side's guards somewhere in a span.
func (r *refiner) mayAllow(side int, m *trace.Member, s blocks.Span) bool {
	c := r.allowedColumn(side, m)
	i := c.Index(s.From)
	return i >= 0 && value.IsTrue(c.Values[i]) || i+1 < len(c.States) && c.States[i+1] <= s.To
}

// refineCuts solves the problem within some pieces that share a cut.
func (r *refiner) refineCuts(chosen []choice) {
	spans := make([]blocks.Span, len(chosen))
	for side, c := range chosen {
		if !r.mayAllow(side, c.member, c.piece()) {
			return
		}
		spans[side] = c.piece()
	}
	for side, c := range chosen {
		r.choose(side, c.member)
	}
	r.halveCuts(spans)
}

// halveCuts reports whether it found a solution within the spans, which it may change.
func (r *refiner) halveCuts(spans []blocks.Span) bool {
	if r.done() || !r.narrow(spans) || r.latestBlock(r.members, spans) >= r.before {
		return false
	}
	t := r.look(spans)
	side, state, varies := r.middleChange()
	switch {
	case !t.mayBeTrue:
		r.work -= len(spans) - 1 // one member's states are no enumeration
		return false
	case r.mode == counting && !varies:
		r.markSpans(spans)
		return true
	case r.mode != counting && !t.mayBeFalse:
		r.foundSpans(r.members, spans)
		return true
	}
	later := slices.Clone(spans)
	spans[side].To, later[side].From = state-1, state
	found := r.halveCuts(spans)
	return found && r.mode == collecting || r.halveCuts(later) || found
}

// narrow leaves of each span the states that share a cut with the others, and reports whether there are any.
func (r *refiner) narrow(spans []blocks.Span) bool {
	ok := true
	for i := 0; i < len(spans) && ok; i++ {
		spans[i], ok = r.cuts.Trim(r.members[i].Node, spans[i])
	}
	for again := ok; again; {
		again = false
		for i := range spans {
			for j := 0; j < len(spans) && ok; j++ {
				if i == j {
					continue
				}
				w, old := r.cuts.Window(r.members[i].Node, spans[i], r.members[j].Node), spans[j]
				spans[j] = blocks.Span{From: max(w.From, old.From), To: min(w.To, old.To)}
				ok, again = spans[j].From <= spans[j].To, again || spans[j] != old
			}
		}
		again = again && ok && len(spans) > 2 // two are done in one pass
	}
	return ok
}

// markSpans counts the spans' states, at a cost since other keys will find them again.
func (r *refiner) markSpans(spans []blocks.Span) {
	const cost = 8
	r.work -= cost
	for side, m := range r.members {
		since := int32(0)
		for _, c := range r.cursors(m, r.sides[side].named, r.env.Key) {
			c.seek(spans[side].From)
			since = max(since, c.since())
		}
		r.mark(m, since)
	}
}

// A pairList has a scope's pairs of states from one node to another, by the first state.
type pairList struct {
	states  [][2]int32
	seconds ranges // which need not be in order
}

func newPairList(states [][2]int32) *pairList {
	slices.SortFunc(states, func(a, b [2]int32) int { return slices.Compare(a[:], b[:]) })
	seconds := make([]box, len(states))
	for i, pair := range states {
		seconds[i] = box{int64(pair[1]), int64(pair[1])}
	}
	return &pairList{states, newRanges(seconds)}
}

// halvePairs reports whether it found a solution among the pairs in [from, to).
func (r *refiner) halvePairs(l *pairList, from, to int) bool {
	seconds := l.seconds.over(from, to)
	spans := [2]blocks.Span{{From: l.states[from][0], To: l.states[to-1][0]}, {From: int32(seconds.min), To: int32(seconds.max)}}
	if r.done() || r.cuts.Block(r.members[1].Node, spans[1].From) >= r.before {
		return false
	}
	t := r.look(spans[:])
	if !t.mayBeTrue {
		return false
	}
	if !t.mayBeFalse {
		r.foundPair(r.members[0], l.states[from][0], r.members[1], l.states[from][1])
		return true
	}
	side, state, _ := r.middleChange()
	middle := from + sort.Search(to-from, func(i int) bool { return l.states[from+i][side] >= state })
	if middle == from || middle == to { // the second states are out of order
		middle = (from + to) / 2
	}
	return r.halvePairs(l, from, middle) || r.halvePairs(l, middle, to)
}
