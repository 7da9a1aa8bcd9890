package infer

import (
	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/decide/lang"
)

// gapKind bounds how far one counter runs ahead of another, as a window does.
var gapKind = Kind{Name: "gap", ofTable: func(t *table) []Relation {
	var relations []Relation
	for _, terms := range t.tuples()[2] {
		x, y := terms[0], terms[1]
		if !isCounter(x) || !isCounter(y) || !sameClass(x, y) {
			continue
		}
		if ends, ok := t.widestGap(x, y); ok {
			r := Relation{
				Expr: "x <= y + c", Meaning: "{x} is at most {c} ahead of {y}", alike: "they are at most {c} apart in {v}",
				terms: terms, constants: []*lang.Expr{lang.Literal(ends[0].value)}, bonus: -10,
				premises: onlyWithout, standard: counted, exercised: expectedBeyond(ends[0].arrivals, ends[1].arrivals) / 3,
			}
			// One ahead may only mean that the workload seldom asked for two at once.
			if value.Same(ends[0].value, value.OfInt(1)) && (t.scope != lang.Always || x.source != nil || y.source != nil || x.sides != y.sides && !isAlike(x, y)) {
				r.standard = unproven
			}
			relations = append(relations, r)
		}
	}
	return relations
}}

func isCounter(t *Term) bool {
	const values = 16
	return t.isQuantity() && t.isInteger() && len(t.distinct) >= values && t.rises > 4*t.falls
}

// widestGap returns the two greatest values of x - y, if the greatest is
// positive, each with the number of values of x at which it was reached.
func (t *table) widestGap(x, y *Term) (ends [2]tally, ok bool) {
	seen := map[[2]uint64]bool{}
	for i := range t.having([]*Term{x, y}).rows() {
		cells := t.rows[i].cells
		gap := lang.Subtract(cells[x.slot], cells[y.slot])
		if ends[1].arrivals > 0 && lang.Compare(gap, ends[1].value, lang.Less) {
			continue
		}
		if key := [2]uint64{value.Hash(cells[x.slot]), value.Hash(gap)}; !seen[key] {
			seen[key] = true
			addExtreme(&ends, gap, lang.Greater)
		}
	}
	return ends, lang.Compare(ends[0].value, value.OfInt(0), lang.Greater) && ends[0].arrivals > 3*highBar.closeCalls
}
