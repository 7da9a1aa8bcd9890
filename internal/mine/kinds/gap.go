package kinds

import (
	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/decide/lang"
	"github.com/cutmine/cutmine/internal/mine/sample"
	"github.com/cutmine/cutmine/internal/mine/structure"
)

// gapKind bounds how far one counter runs ahead of another, as a window does.
var gapKind = Kind{Name: "gap", OfTable: func(t *sample.Table) []Relation {
	var relations []Relation
	for _, terms := range t.Tuples()[2] {
		x, y := terms[0], terms[1]
		if !x.IsCounter() || !y.IsCounter() || !structure.SameClass(x, y) {
			continue
		}
		if ends, ok := widestGap(t, x, y); ok {
			r := Relation{
				Expr: "x <= y + c", Meaning: "{x} is at most {c} ahead of {y}", MeaningIfAlike: "they are at most {c} apart in {v}",
				Terms: terms, Constants: []*lang.Expr{lang.Literal(ends[0].Value)}, Bonus: -10,
				Premises: OnlyWithout, Standard: Counted, Exercised: expectedBeyond(ends[0].Arrivals, ends[1].Arrivals) / 3,
			}
			// One ahead may only mean that the workload seldom asked for two at once.
			// It is believed only in its plainest form.
			areVariables := x.Source == nil && y.Source == nil
			belongTogether := x.Sides == y.Sides || structure.IsAlike(x, y)
			plain := t.Scope == lang.Always && areVariables && belongTogether
			if value.Same(ends[0].Value, value.OfInt(1)) && !plain {
				r.Standard = Unproven
			}
			relations = append(relations, r)
		}
	}
	return relations
}}

// widestGap returns the two greatest values of x - y, if the greatest is
// positive, each with the number of values of x at which it was reached.
func widestGap(t *sample.Table, x, y *structure.Term) (ends [2]structure.Tally, ok bool) {
	seen := map[[2]uint64]bool{}
	for i := range t.Having([]*structure.Term{x, y}).All() {
		cells := t.Rows[i].Cells
		gap := lang.Subtract(cells[x.Slot], cells[y.Slot])
		if ends[1].Arrivals > 0 && lang.Compare(gap, ends[1].Value, lang.Less) {
			continue
		}
		if key := [2]uint64{value.Hash(cells[x.Slot]), value.Hash(gap)}; !seen[key] {
			seen[key] = true
			structure.AddExtreme(&ends, gap, lang.Greater)
		}
	}
	return ends, lang.Compare(ends[0].Value, value.OfInt(0), lang.Greater) && ends[0].Arrivals > 3*EnoughTests
}
