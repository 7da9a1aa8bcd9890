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
	if !structure.Matches(x, y) || areLabels(x, y) || areModeAndAmount(x, y) {
		return nil
	}
	if x.IsLength() && structure.IsAlike(x, y) && x.Usage != nil && x.Part == structure.Whole {
		return nil // that peers have the same keys says more, and as many different ones is the workload's doing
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

// areLabels reports whether each of two terms names its member or that one's group.
func areLabels(x, y *structure.Term) bool { return (x.Identity || x.Group) && (y.Identity || y.Group) }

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
	isNoise := x.Incidental && !x.NamesMembers()
	isOwnCount := x.IsQuantity() && !x.NamesMembers() && (x.Part >= structure.Entry || !x.IsReceived())
	switch {
	case x.Is(lang.Booleans):
		if x.Sides != y.Sides { // it cannot hold of three members
			return Relation{}, false
		}
	case x.Traits.HasHistory && (isNoise || x.IsMode() || x.IsLength()):
		return Relation{}, false // two clocks differ in any case, and a mode is better named
	case x.Usage != nil && isOwnCount:
		return Relation{}, false // nothing keeps apart what each node counts for itself
	case x.Traits.DaikonForms && !x.Is(lang.Strings):
		// Addresses differ as a rule, and an order says more than numbers that are far apart.
		if !x.IsQuantity() || !y.IsQuantity() || !structure.RangesMeet(x, y, 0) {
			return Relation{}, false
		}
	}
	differs := Relation{Expr: "x != y", Meaning: "{x} differs from {y}", MeaningIfAlike: "differ in {v}", Form: Uniqueness}
	alike := structure.IsAlike(x, y)
	if !alike {
		differs.Form = Trite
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
	order := Relation{Form: Order}
	daikon := x.Traits.DaikonForms
	arePlainLists := x.IsList() && !x.Var.Opaque && !y.Var.Opaque
	switch {
	case daikon && (x.Is(lang.Strings) || arePlainLists):
		order.Standard, order.Premises = DaikonOnly, OnlyWithout
	case areSortKeys(x, y):
		order.Standard, order.Premises = ManyCloseCalls, OnlyWithout
	case !x.HasOrder() || !y.HasOrder(), x.NamesMembers() != y.NamesMembers():
		return relations
	case x.IsCount(), y.IsCount(), x.Usage != nil && !mayBeOrdered(x, y):
		return relations
	case x.Usage != nil && (isLevel(x) || isLevel(y)): // limitKind's
		return relations
	case daikon && !structure.RangesMeet(x, y, 0): // it was never at risk
		if value.Compare(x.Min(), y.Min()) > 0 {
			return relations
		}
		order.Standard, order.Premises = DaikonOnly, OnlyWithout
	case structure.TieOf(x, y) < structure.SameUnit:
		order.Standard = ManyCloseCalls
	}
	if daikon && y.IsLength() && x.IsInteger() { // y - 1 is the last index
		relations = append(relations,
			Relation{Expr: "x < y - 1", Meaning: "{x} is less than {y} minus 1", Premises: OnlyWithout, Standard: DaikonOnly, Form: Order})
		if structure.RangesMeet(x, y, 1) {
			relations = append(relations,
				Relation{Expr: "x != y - 1", Meaning: "{x} differs from {y} minus 1", Premises: OnlyWithout, Standard: DaikonOnly, Form: Trite})
		}
	}
	less, atMost := order, order
	less.Expr, less.Meaning = "x < y", "{x} is less than {y}"
	atMost.Expr, atMost.Meaning = "x <= y", "{x} is at most {y}"
	return append(relations, less, atMost)
}

// mayBeOrdered reports whether a program gives any reason to put two terms in order. The code
// must relate them, unless they are counters, which may count the two ends of one thing.
func mayBeOrdered(x, y *structure.Term) bool {
	if x.IsLength() && y.IsLength() {
		return structure.TieOf(x, y) == structure.Direct
	}
	if y.IsLength() && x.OnlyRises() {
		return y.OnlyRises() && structure.TieOf(x, y) >= structure.SameUnit // or a longer run would see the counter pass it
	}
	if x.Source != nil || y.Source != nil || x.Exchangeable && !x.OfEnd {
		return structure.TieOf(x, y) >= structure.SameUnit
	}
	return structure.TieOf(x, y) >= structure.SameUnit || x.IsCounter() && y.IsCounter()
}

// isLevel reports whether a variable stays at one value, once it has one. An entry's field may have another under each key.
func isLevel(x *structure.Term) bool { return x.Part <= structure.Borrowed && (x.Fixed || x.Early) }

// areSortKeys reports whether two terms are strings whose order may be meant, as
// that of the two ends of a range of keys is.
func areSortKeys(x, y *structure.Term) bool {
	if !x.Is(lang.Strings) || x.Incidental || x.Var.Opaque {
		return false
	}
	if x.Usage != nil && structure.TieOf(x, y) != structure.Direct {
		return false
	}
	return x.Many && y.Many && x.Refers == nil && y.Refers == nil
}

func equality(x, y *structure.Term) Relation {
	r := Relation{Expr: "x == y", Meaning: "{x} equals {y}", MeaningIfAlike: "have the same {v}", Form: Equality}
	if x.Traits.DaikonForms && y.Var.Name == "orig("+x.Var.Name+")" {
		r.Form = Trite // a function leaves most things as they were
	}
	if x.IsEntry() && y.IsEntry() { // without a premise it is agree(x, y)
		r.Premises = OnlyWith
	}
	if x.Sides == y.Sides && x.Part >= structure.Entry && x.IsOneFieldWith(y) { // two collections share their records
		r.Form = Trite
	}
	return r
}
