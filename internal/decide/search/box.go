package search

// This file lets a sweep pass over many pieces at once.
//
// A box is the least and the greatest value of a term in some pieces. If the sweep
// wants a.commit > b.last, a.commit is 7, and the box of b.last in 64 pieces is
// [9, 30], it skips all 64. The boxes form a tree with eight children to a node, so
// a long stretch is skipped in a few steps.
//
// Boxes are of integers. An integer stands for itself, another value for its rank
// among the rest, or for its hash where only equality matters. A comparison that
// mixes the sides, as a.x - b.y < 3 does, is first rearranged: a.x - 3 < b.y.

import (
	"math"
	"slices"

	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/decide/lang"
)

// A box bounds the values of some items, by integers that have their order. It
// may be too wide, since what it lets pass is evaluated.
type box struct{ min, max int64 }

var (
	noValue  = box{math.MaxInt64, math.MinInt64}
	anyValue = box{math.MinInt64, math.MaxInt64}
)

// moderate bounds the integers that are their own box, and can be added safely.
const moderate = 1 << 61

func (b box) union(c box) box { return box{min(b.min, c.min), max(b.max, c.max)} }

// allows reports whether a value in b may compare with one in c in one of the ways.
func (b box) allows(o lang.Outcomes, c box) bool {
	switch {
	case o&lang.Less != 0 && b.min < c.max:
		return true
	case o&lang.Greater != 0 && b.max > c.min:
		return true
	}
	return o&lang.Equal != 0 && b.min <= c.max && c.min <= b.max
}

// ranges holds the box of each item, then those of each eight items, and so on.
type ranges [][]box

const fanOutBits = 3

func newRanges(boxes []box) ranges {
	r := ranges{boxes}
	for len(boxes) > 1 {
		above := make([]box, 0, len(boxes)>>fanOutBits+1)
		for chunk := range slices.Chunk(boxes, 1<<fanOutBits) {
			b := noValue
			for _, c := range chunk {
				b = b.union(c)
			}
			above = append(above, b)
		}
		r, boxes = append(r, above), above
	}
	return r
}

// over returns the box of the items in [from, to).
func (r ranges) over(from, to int) box {
	const mask = 1<<fanOutBits - 1
	b := noValue
	for level := 0; from < to; level, from, to = level+1, from>>fanOutBits, to>>fanOutBits {
		for ; from < to && from&mask != 0; from++ {
			b = b.union(r[level][from])
		}
		for ; from < to && to&mask != 0; to-- {
			b = b.union(r[level][to-1])
		}
	}
	return b
}

// skip returns the end of the largest range around item i that x rules out, or i.
func (r ranges) skip(x box, o lang.Outcomes, i, end int) int {
	next := i
	for level := 0; level < len(r) && next < end && !x.allows(o, r[level][i]); level++ {
		next, i = (i+1)<<(level*fanOutBits), i>>fanOutBits
	}
	return next
}

func (r *row) appendBoxes(boxes []box, from, to int32) []box {
	for _, ranges := range r.ranges {
		boxes = append(boxes, ranges.over(int(from), int(to)))
	}
	return boxes
}

// A split is a comparison of something about side 0 with something about side 1.
type split struct {
	comparison
	terms [2]int // by side, unless rearranged

	// If rearranged, it compares sums. They are the same comparison only if
	// their parts are integers that do not overflow.
	rearranged bool
	parts      [2][]part
	offset     int64 // added to side 0
}

type part struct {
	factor int64
	term   int
}

// split reports false if the atom is no comparison of the first two sides.
func (p *problem) split(atom *lang.Expr) (split, bool) {
	c, ok := asComparison(atom)
	if !ok || slices.Max(atom.Members()) != 1 {
		return split{}, false
	}
	s := split{comparison: c}
	if isLocal(c.left) && isLocal(c.right) {
		if c.left.Members()[0] == 1 {
			s.left, s.right, s.outcomes = c.right, c.left, c.outcomes.Flip()
		}
		for side, e := range []*lang.Expr{s.left, s.right} {
			if s.terms[side], ok = p.termOf(e); !ok {
				return split{}, false
			}
		}
		return s, true
	}

	s.rearranged = true
	summands, ok := c.difference()
	for _, m := range summands {
		if m.halvings > 0 {
			return split{}, false
		}
		if k, isFactor := asFactor(m.expr); isFactor {
			s.offset += m.factor * k
		} else if term, isTerm := p.termOf(m.expr); isTerm {
			side := m.expr.Members()[0]
			s.parts[side] = append(s.parts[side], part{m.factor * int64(1-2*side), term})
		} else {
			ok = false
		}
	}
	return s, ok
}

// termOf returns the place of e among the terms of its side.
func (p *problem) termOf(e *lang.Expr) (int, bool) {
	if !isLocal(e) {
		return 0, false
	}
	text := e.Of(0).String()
	i := slices.IndexFunc(p.sides[e.Members()[0]].terms, func(t *term) bool { return t.text == text })
	return i, i >= 0
}

// eachItem visits the items in order.
func (r *row) eachItem(visit func(choice)) {
	for _, g := range r.groups {
		for _, it := range r.items[g.from:g.to] {
			visit(choice{r.tracks[g.track], int(it.index)})
		}
	}
}

// boxes returns the box of each item of the two rows for a comparison.
func (p *problem) boxes(s split, a, b *row) (left, right []box, ok bool) {
	var boxes [2][]box
	ok = true
	for side, r := range []*row{a, b} {
		boxes[side] = make([]box, 0, len(r.items))
		r.eachItem(func(c choice) {
			var key int64
			switch {
			case s.rearranged:
				key = s.offset * int64(1-side)
				for _, part := range s.parts[side] {
					i, isInt := c.value(c.index, part.term).Int()
					const limit = moderate / maxFactor
					ok = ok && isInt && -limit < i && i < limit && -moderate < key && key < moderate
					key += part.factor * i
				}
			case s.isEquality():
				key = int64(value.Hash(c.value(c.index, s.terms[side])))
			default:
				var isInt bool
				key, isInt = c.value(c.index, s.terms[side]).Int()
				ok = ok && isInt
			}
			boxes[side] = append(boxes[side], box{key, key})
		})
	}
	if !ok && !s.rearranged {
		s.rank(boxes, a, b)
		ok = true
	}
	return boxes[0], boxes[1], ok
}

// rank boxes values that are not all integers by their place among the others.
func (s split) rank(boxes [2][]box, a, b *row) {
	var sorted []value.Value
	seen := map[uint64]int64{}
	for side, r := range []*row{a, b} {
		r.eachItem(func(c choice) {
			v := c.value(c.index, s.terms[side])
			if _, known := seen[value.Hash(v)]; !known {
				seen[value.Hash(v)], sorted = 0, append(sorted, v)
			}
		})
	}
	slices.SortFunc(sorted, value.Compare)
	var usual value.Value // of those that have an order, the middle one
	ordered := slices.DeleteFunc(sorted, func(v value.Value) bool { return !value.Ordered(v, v) })
	for i, v := range ordered {
		seen[value.Hash(v)], usual = int64(i), ordered[len(ordered)/2]
	}
	for side, r := range []*row{a, b} {
		boxes := boxes[side]
		r.eachItem(func(c choice) {
			switch v := c.value(c.index, s.terms[side]); {
			case value.Ordered(v, usual):
				boxes[0] = box{seen[value.Hash(v)], seen[value.Hash(v)]}
			case s.unordered || value.Ordered(v, v):
				boxes[0] = anyValue
			default:
				boxes[0] = noValue
			}
			boxes = boxes[1:]
		})
	}
}
