package infer

import (
	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/decide/lang"
)

// compareKind is the six comparisons.
var compareKind = Kind{Name: "compare", Arity: 2, Propose: func(terms ...*Term) []Relation {
	x, y := terms[0], terms[1]
	if !matches(x, y) || x.identity && y.identity || x.isMode() != y.isMode() && x.isInteger() && !x.sampled && !x.isConstant() && !y.isConstant() && (x.many || y.many) {
		return nil
	}
	var relations []Relation
	if precedes(x, y) {
		relations = append(relations, equality(x, y))
		differs := Relation{Expr: "x != y", Meaning: "{x} differs from {y}", alike: "they differ in {v}"}
		if !isAlike(x, y) {
			differs.bonus = -12
		}
		if !isAlike(x, y) && !x.refersTo(y) && !y.refersTo(x) || x.is(lang.Collections) {
			differs.standard = daikonOnly
		}
		// Addresses differ as a rule, and an order says more than numbers that are far apart.
		trite := x.sampled && !x.is(lang.Strings) && !x.is(lang.Booleans) && (!x.isQuantity() || !y.isQuantity() || !rangesMeet(x, y, 0))
		if !trite && (!x.is(lang.Booleans) || x.sides == y.sides) {
			relations = append(relations, differs)
		}
	}

	order := Relation{}
	switch {
	case x.is(lang.Strings) && x.sampled, x.isList() && x.sampled && !x.variable.Opaque && !y.variable.Opaque:
		order.standard, order.premises = daikonOnly, onlyWithout
	case x.is(lang.Strings) && x.refers == nil && y.refers == nil && x.many && y.many && !x.incidental && !x.variable.Opaque:
		order.standard, order.premises = manyCloseCalls, onlyWithout
	case !x.isQuantity() || !y.isQuantity(), x.namesMembers() != y.namesMembers():
		return relations
	case x.sampled && !rangesMeet(x, y, 0): // it was never at risk
		if value.Compare(x.low[0].value, y.low[0].value) > 0 {
			return relations
		}
		order.standard, order.premises = daikonOnly, onlyWithout
	case !isAlike(x, y):
		order.standard = manyCloseCalls
	}
	less, atMost := order, order
	less.Expr, less.Meaning, less.bonus = "x < y", "{x} is less than {y}", 0.5
	atMost.Expr, atMost.Meaning = "x <= y", "{x} is at most {y}"
	if x.sampled && y.expr.Op == "len" && x.isInteger() {
		relations = append(relations,
			Relation{Expr: "x < y - 1", Meaning: "{x} is less than {y} minus 1", premises: onlyWithout, standard: daikonOnly, bonus: 1})
		if rangesMeet(x, y, 1) {
			relations = append(relations,
				Relation{Expr: "x != y - 1", Meaning: "{x} differs from {y} minus 1", premises: onlyWithout, standard: daikonOnly, bonus: -13})
		}
	}
	return append(relations, less, atMost)
}}

func equality(x, y *Term) Relation {
	r := Relation{Expr: "x == y", Meaning: "{x} equals {y}", alike: "they have the same {v}", bonus: 4}
	if x.sampled && y.variable.Name == "orig("+x.variable.Name+")" {
		r.bonus = -16 // a function leaves most things as they were
	}
	return r
}
