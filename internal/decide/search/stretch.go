package search

// This file takes the states of one member a stretch at a time, where its variables change often.
//
// A list of all that held has thousands of rows such as a.x < a.y, and each speaks of every state.
// But if x stays in [3, 40] for the next few hundred changes, and y in [90, 130], the row is true
// all through them (range.go). And the states that support it can be counted without its values.

import (
	"math"
	"math/bits"
	"slices"

	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/cuts/blocks"
	"github.com/cutmine/cutmine/internal/decide/lang"
	"github.com/cutmine/cutmine/trace"
)

// stride returns how many changes of a variable make a stretch.
func (x *Index) stride() int {
	if x.eager {
		return 2
	}
	return 128
}

// deriveByStretch is derive for a condition. It reports false if that would gain nothing.
func (x *Index) deriveByStretch(m *trace.Member, t *term, visit func(state int32, v value.Value)) bool {
	if t.keyed || t.formula == nil || t.formula.Contains(lang.Foreign) || t.formula.Contains("map") {
		return false
	}
	cursors := x.cursors(m, t.leaves, value.Value{})
	isLong := func(c cursor) bool { return len(c.column.States) > 2*x.stride() }
	if !slices.ContainsFunc(cursors, isLong) {
		return false
	}
	env, ends := &lang.Env{Slots: make([]value.Value, len(cursors))}, slices.Clone(cursors)
	r := ranger{values: env, varies: make([]bool, len(cursors)), boxOf: func(slot int, how boxing) box {
		if how == asTruth || cursors[slot].passed == 0 {
			return how.anything()
		}
		return x.coarseBox(cursors[slot].column, cursors[slot].passed-1, ends[slot].passed-1)
	}}
	bound := r.compileTruth(t.formula)
	for from := int32(0); from != never; {
		load(env.Slots, cursors, from)
		until := int32(never)
		for _, c := range cursors {
			if later := c.passed + x.stride(); later < len(c.column.States) {
				until = min(until, c.column.States[later])
			}
		}
		for i := range ends {
			ends[i].seek(until - 1)
			r.varies[i] = ends[i].passed > cursors[i].passed
		}
		if all := bound(); all.mayBeTrue != all.mayBeFalse {
			visit(from, value.OfBool(all.mayBeTrue))
			from = until
		}
		for from < until {
			next := load(env.Slots, cursors, from)
			visit(from, t.eval(env))
			from = next
		}
	}
	return true
}

// coarseBox returns a box that holds a column's values from one index to another, and may hold their neighbours.
func (x *Index) coarseBox(c *trace.Column, first, last int) box {
	boxes := x.boxes.get(c, func() (boxes []box) {
		for values := range slices.Chunk(c.Values, x.stride()) {
			b := noValue
			for _, v := range values {
				b = b.union(asNumber.box(v))
			}
			boxes = append(boxes, b)
		}
		return boxes
	})
	all := noValue
	for _, b := range boxes[first/x.stride() : last/x.stride()+1] {
		all = all.union(b)
	}
	return all
}

// countAlone counts the states of a problem that has one side.
func (p *problem) countAlone(side *side) {
	for _, m := range side.members {
		spans := p.allowed(side, m)
		if len(spans) == 0 {
			continue
		}
		changes := p.changesOf(m, side.named)
		for _, s := range spans {
			if p.wanted == math.MaxInt && p.cuts.Covers(m.Node, s) {
				p.mark(m, changes.latest(s.From))
				p.markAll(m, changes, s)
				continue
			}
			for since := changes.latest(s.From); since <= s.To && !p.done(); {
				next := changes.after(since)
				if _, ok := p.cuts.Trim(m.Node, blocks.Span{From: max(since, s.From), To: min(next-1, s.To)}); ok {
					p.mark(m, since)
				}
				since = next
			}
		}
	}
}

// markAll counts those of some states that lie in a span, of a member that has a mark already.
func (s *search) markAll(m *trace.Member, states stateSet, within blocks.Span) {
	marked := s.marked[m]
	for i := within.From / 64; i <= within.To/64; i++ {
		word := states[i] &^ marked[i]
		if i == within.From/64 {
			word &= math.MaxUint64 << (within.From % 64)
		}
		if i == within.To/64 {
			word &= math.MaxUint64 >> (63 - within.To%64)
		}
		marked[i] |= word
		s.count += bits.OnesCount64(word)
	}
}

// A stateSet has a bit for each of a node's states. It always has state 0.
type stateSet []uint64

// changesOf returns the states in which one of some variables changes.
func (x *Index) changesOf(m *trace.Member, variables []*term) stateSet {
	words := x.last(m.Node)/64 + 1
	all := make(stateSet, words)
	all[0] = 1
	for _, t := range variables {
		own := x.changes.get(termKey{m, t.text}, func() stateSet {
			set := make(stateSet, words)
			for _, state := range x.column(m, t, value.Value{}).States {
				set[state/64] |= 1 << (state % 64)
			}
			return set
		})
		for i, word := range own {
			all[i] |= word
		}
	}
	return all
}

// latest returns the last of the states that is not past a given one.
func (s stateSet) latest(state int32) int32 {
	for s[state/64]<<(63-state%64) == 0 {
		state = state&^63 - 1
	}
	return state - int32(bits.LeadingZeros64(s[state/64]<<(63-state%64)))
}

// after returns the first of the states that is past a given one, or never.
func (s stateSet) after(state int32) int32 {
	for state++; int(state/64) < len(s); state = (state | 63) + 1 {
		if word := s[state/64] >> (state % 64); word != 0 {
			return state + int32(bits.TrailingZeros64(word))
		}
	}
	return never
}
