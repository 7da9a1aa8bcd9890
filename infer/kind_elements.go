package infer

import (
	"strings"

	"github.com/cutmine/cutmine/internal/decide/lang"
)

// elementsKind compares every element of a list, or value of a map, with a
// constant or a number.
var elementsKind = Kind{Name: "elements", ofTable: func(t *table) []Relation {
	var relations []Relation
	tuples := t.tuples()
	for _, terms := range append(tuples[1], tuples[2]...) {
		x := terms[0]
		if !x.is(lang.Collections) || x.record != nil || x.elems.arrivals == 0 || x.elems.looksIncidental() && !x.sampled {
			continue
		}
		var each []Relation
		if len(terms) == 1 {
			each = elementValues(x)
		} else {
			each = elementOrders(x, terms[1])
		}
		for _, r := range each {
			over := "all(x, "
			if x.isMap() {
				over = "all(values(x), "
			}
			r.Expr, r.terms, r.premises, r.bonus = over+r.Expr+")", terms, onlyWithout, r.bonus-4
			relations = append(relations, r)
		}
	}
	return relations
}}

const everyElement = "every element of {x} is"

func elementValues(x *Term) []Relation {
	p := x.elems
	if x.isConstant() || p.is(lang.Collections) || p.is(lang.Booleans) && x.isMap() {
		return nil
	}
	if p.isConstant() {
		return []Relation{{Expr: "# == c", Meaning: everyElement + " {c}", constants: constants(x, p.distinct[0].value), standard: unproven}}
	}
	var relations []Relation
	if p.is(lang.Numbers) && !x.holdsMembers && !x.variable.Opaque {
		relations = bounds(p, "#", everyElement)
		relations[0].Meaning = strings.Replace(relations[0].Meaning, " is never ", " is not ", 1)
		if relations[1].Meaning = everyElement + " at most {c}"; x.variable.Unsigned && isBlank(p.low[0].value) {
			relations = relations[1:]
		}
		relations = notable(x, p, relations)
	}
	if r, ok := oneOf(x, p); ok {
		r.Expr, r.Meaning = "# in "+r.Expr, everyElement+" "+r.Meaning
		relations = append(relations, r)
	}
	if r, ok := neverZero(x, p); ok {
		r.Expr, r.Meaning = "# != c", "no element of {x} is {c}"
		relations = append(relations, r)
	}
	return relations
}

func elementOrders(x, y *Term) []Relation {
	if !x.elems.is(lang.Numbers) || x.variable.Opaque || !y.isQuantity() || y.identity || !sameClass(x, y) || x.isConstant() && y.isConstant() {
		return nil
	}
	var relations []Relation
	for _, op := range [][2]string{{"==", "equal to"}, {"<", "less than"}, {">", "greater than"}, {"<=", "at most"}, {">=", "at least"}} {
		relations = append(relations, Relation{Expr: "# " + op[0] + " y", Meaning: everyElement + " " + op[1] + " {y}", standard: manyCloseCalls})
	}
	if x.sampled && y.expr.Op == "len" {
		relations = append(relations, Relation{Expr: "# < y - 1", Meaning: everyElement + " less than {y} minus 1", standard: daikonOnly, bonus: 1})
	}
	return relations
}
