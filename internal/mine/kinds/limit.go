package kinds

import (
	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/decide/lang"
	"github.com/cutmine/cutmine/internal/mine/sample"
	"github.com/cutmine/cutmine/internal/mine/structure"
)

// limitKind keeps a number that comes and goes within one that is fixed, and that the
// code compares it with. A limit is meant not to be reached, so it is enough that
// the number often comes halfway.
var limitKind = Kind{Name: "limit", OfTable: func(t *sample.Table) []Relation {
	if len(t.Roles) > 1 || !t.Roles[0].Traits.GuessesMeaning {
		return nil
	}
	var relations []Relation
	for _, terms := range t.Tuples()[2] {
		x, limit := terms[0], terms[1]
		if !isLimitOf(limit, x) {
			continue
		}
		near := map[uint64]bool{}
		for i := range t.Having(terms).All() {
			if cells := t.Rows[i].Cells; lang.Compare(lang.Multiply(cells[x.Slot], value.OfInt(2)), cells[limit.Slot], lang.Greater|lang.Equal) {
				near[sample.Episode(&t.Rows[i], x.Variables)] = true
			}
		}
		relations = append(relations, Relation{
			Expr: "x <= y", Meaning: "{x} stays within {y}", Terms: terms, Form: Order, Premises: OnlyWithout, Standard: Counted, Exercised: len(near) / 2,
		})
	}
	return relations
}}

func isLimitOf(limit, x *structure.Term) bool {
	switch {
	case !limit.Fixed, !limit.IsQuantity(), limit.Refers != nil, limit.IsLength():
		return false
	case !x.IsQuantity(), x.Identity, x.IsCount():
		return false
	case x.IsMonotone() && (x.Usage == nil || !x.Usage.Lowered): // a counter would pass any limit in a longer run
		return false
	}
	tie := structure.TieOf(x, limit)
	return tie == structure.Direct || tie == structure.Possible && limit.IsConstant()
}
