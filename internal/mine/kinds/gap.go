package kinds

import (
	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/decide/lang"
	"github.com/cutmine/cutmine/internal/mine/sample"
	"github.com/cutmine/cutmine/internal/mine/structure"
)

// gapKind bounds how far one counter runs ahead of another, as a window does. A program keeps
// a window's size in a variable, and a gap in its run shows only how large a batch was. So
// of a program it finds only a counter that stands for the next of what another counts.
var gapKind = Kind{Name: "gap", OfTable: func(t *sample.Table) []Relation {
	var relations []Relation
	for _, terms := range t.Tuples()[2] {
		x, y := terms[0], terms[1]
		if !x.IsCounter() || !y.IsCounter() || !structure.SameClass(x, y) {
			continue
		}
		if x.Usage != nil {
			if isNextOf(t, x, y) {
				relations = append(relations, Relation{Expr: "x <= y + 1", Meaning: "{x} is at most one past {y}", Terms: terms, Form: Order, Premises: OnlyWithout})
			}
			continue
		}
		if ends, ok := widestGap(t, x, y); ok {
			r := Relation{
				Expr: "x <= y + c", Meaning: "{x} is at most {c} ahead of {y}", MeaningIfAlike: "are at most {c} apart in {v}",
				Terms: terms, Constants: []*lang.Expr{lang.Literal(ends[0].Value)}, Form: Range,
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

// isNextOf reports whether x is one past y, on one node, when each run ends.
func isNextOf(t *sample.Table, x, y *structure.Term) bool {
	ofOneNode := t.Pairing == nil || t.Pairing.Joined
	if !ofOneNode || t.OfEntries() || x.Local == nil || y.Local == nil {
		return false
	}
	if structure.TieOf(x, y) < structure.SameUnit {
		return false
	}
	next, rows := 0, t.Having([]*structure.Term{x, y})
	for i := range rows.All() {
		members := t.Rows[i].Members
		gap := lang.Subtract(members[x.Side()].Last(x.Local), members[y.Side()].Last(y.Local))
		next += btoi(value.Same(gap, value.OfInt(1)))
	}
	return 2*next > rows.Count()
}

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
