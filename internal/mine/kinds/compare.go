package kinds

import (
	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/decide/lang"
	"github.com/cutmine/cutmine/internal/mine/structure"
)

// compareKind is the six comparisons. It is asked about both orders of two terms,
// so it needs no > or >=.
var compareKind = Kind{Name: "compare", Arity: 2, Propose: func(terms ...*structure.Term) []Relation {
	x, y := terms[0], terms[1]
	if !structure.Matches(x, y) || x.Identity && y.Identity || areModeAndAmount(x, y) {
		return nil
	}
	var relations []Relation
	if precedes(x, y) {
		relations = append(relations, equality(x, y))
		if differs, ok := inequality(x, y); ok {
			relations = append(relations, differs)
		}
	}
	return appendOrders(relations, x, y)
}}

// areModeAndAmount reports whether one of two integers takes a few values and the
// other very many, so that they meet only by chance.
func areModeAndAmount(x, y *structure.Term) bool {
	if !x.Traits.GuessesMeaning || !x.IsInteger() || x.IsConstant() || y.IsConstant() {
		return false
	}
	return x.IsMode() != y.IsMode() && (x.Many || y.Many)
}

// inequality returns x != y, unless that would be trite.
func inequality(x, y *structure.Term) (Relation, bool) {
	switch {
	case x.Is(lang.Booleans):
		if x.Sides != y.Sides { // it cannot hold of three members
			return Relation{}, false
		}
	case x.Traits.DaikonForms && !x.Is(lang.Strings):
		// Addresses differ as a rule, and an order says more than numbers that are far apart.
		if !x.IsQuantity() || !y.IsQuantity() || !structure.RangesMeet(x, y, 0) {
			return Relation{}, false
		}
	}
	differs := Relation{Expr: "x != y", Meaning: "{x} differs from {y}", MeaningIfAlike: "they differ in {v}"}
	alike := structure.IsAlike(x, y)
	if !alike {
		differs.Bonus = -12
	}
	// Most things differ. It is news only of one variable, or of a name and whom it names.
	related := alike || x.RefersTo(y) || y.RefersTo(x)
	if !related || x.Is(lang.Collections) {
		differs.Standard = DaikonOnly
	}
	return differs, true
}

// appendOrders appends x < y and x <= y, if the two have an order that means something.
func appendOrders(relations []Relation, x, y *structure.Term) []Relation {
	var order Relation
	daikon := x.Traits.DaikonForms
	arePlainLists := x.IsList() && !x.Var.Opaque && !y.Var.Opaque
	switch {
	case daikon && (x.Is(lang.Strings) || arePlainLists):
		order.Standard, order.Premises = DaikonOnly, OnlyWithout
	case areSortKeys(x, y):
		order.Standard, order.Premises = ManyCloseCalls, OnlyWithout
	case !x.IsQuantity() || !y.IsQuantity(), x.NamesMembers() != y.NamesMembers():
		return relations
	case daikon && !structure.RangesMeet(x, y, 0): // it was never at risk
		if value.Compare(x.Min(), y.Min()) > 0 {
			return relations
		}
		order.Standard, order.Premises = DaikonOnly, OnlyWithout
	case !structure.IsAlike(x, y):
		order.Standard = ManyCloseCalls
	}
	if daikon && y.IsLength() && x.IsInteger() { // y - 1 is the last index
		relations = append(relations,
			Relation{Expr: "x < y - 1", Meaning: "{x} is less than {y} minus 1", Premises: OnlyWithout, Standard: DaikonOnly, Bonus: 1})
		if structure.RangesMeet(x, y, 1) {
			relations = append(relations,
				Relation{Expr: "x != y - 1", Meaning: "{x} differs from {y} minus 1", Premises: OnlyWithout, Standard: DaikonOnly, Bonus: -13})
		}
	}
	less, atMost := order, order
	less.Expr, less.Meaning, less.Bonus = "x < y", "{x} is less than {y}", 0.5
	atMost.Expr, atMost.Meaning = "x <= y", "{x} is at most {y}"
	return append(relations, less, atMost)
}

// areSortKeys reports whether two terms are strings whose order may be meant, as
// that of the two ends of a range of keys is.
func areSortKeys(x, y *structure.Term) bool {
	if !x.Is(lang.Strings) || x.Incidental || x.Var.Opaque {
		return false
	}
	return x.Many && y.Many && x.Refers == nil && y.Refers == nil
}

func equality(x, y *structure.Term) Relation {
	r := Relation{Expr: "x == y", Meaning: "{x} equals {y}", MeaningIfAlike: "they have the same {v}", Bonus: 4}
	if x.Traits.DaikonForms && y.Var.Name == "orig("+x.Var.Name+")" {
		r.Bonus = -16 // a function leaves most things as they were
	}
	return r
}
