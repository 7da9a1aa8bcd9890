package kinds

import (
	"github.com/cutmine/cutmine/internal/base/pattern"
	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/decide/lang"
	"github.com/cutmine/cutmine/internal/mine/sample"
)

var namesLimit = pattern.OfNames(`(?i)^max|(max|limit|bound|quota|capacity)$`)

// limitKind keeps a number within a setting that is named as a limit. A limit is
// meant not to be reached, so it is enough that the number often comes halfway.
var limitKind = Kind{Name: "limit", OfTable: func(t *sample.Table) []Relation {
	if len(t.Roles) > 1 || !t.Roles[0].Traits.GuessesMeaning {
		return nil
	}
	var relations []Relation
	for _, terms := range t.Tuples()[2] {
		x, limit := terms[0], terms[1]
		if !limit.Fixed || !limit.IsQuantity() || !namesLimit(limit.Noun) {
			continue
		}
		if !x.IsQuantity() || x.IsMonotone() || x.NamesMembers() { // a counter would pass any limit in a longer run
			continue
		}
		near := map[uint64]bool{}
		for i := range t.Having(terms).All() {
			if cells := t.Rows[i].Cells; lang.Compare(lang.Multiply(cells[x.Slot], value.OfInt(2)), cells[limit.Slot], lang.Greater|lang.Equal) {
				near[sample.Episode(&t.Rows[i], x.Variables)] = true
			}
		}
		relations = append(relations, Relation{
			Expr: "x <= y", Meaning: "{x} stays within {y}", Terms: terms, Premises: OnlyWithout, Standard: Counted, Exercised: len(near) / 2,
		})
	}
	return relations
}}
