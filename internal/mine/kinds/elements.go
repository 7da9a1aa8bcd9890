package kinds

import (
	"strings"

	"github.com/cutmine/cutmine/internal/decide/lang"
	"github.com/cutmine/cutmine/internal/mine/sample"
	"github.com/cutmine/cutmine/internal/mine/structure"
)

// elementsKind compares every element of a list, or value of a map, with a
// constant or a number. For a program, the roles of entries do that with what its code says.
var elementsKind = Kind{Name: "elements", OfTable: func(t *sample.Table) []Relation {
	var relations []Relation
	tuples := t.Tuples()
	for _, terms := range append(tuples[1], tuples[2]...) {
		x := terms[0]
		if !isPlainCollection(x) || x.Elems.Arrivals == 0 {
			continue
		}
		if x.Traits.GuessesMeaning && x.Elems.LooksIncidental() || x.Usage != nil {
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
			if x.IsMap() {
				over = "all(values(x), "
			}
			r.Expr, r.Terms, r.Premises = over+r.Expr+")", terms, OnlyWithout
			relations = append(relations, r)
		}
	}
	return relations
}}

const everyElement = "every element of {x} is"

// elementValues returns what may be true of each element, #, by itself.
func elementValues(x *structure.Term) []Relation {
	p := x.Elems
	if x.IsConstant() || p.Is(lang.Collections) || p.Is(lang.Booleans) && x.IsMap() {
		return nil
	}
	if p.IsConstant() {
		return []Relation{{Expr: "# == c", Meaning: everyElement + " {c}", Constants: constants(x, p.Distinct[0].Value), Standard: Unproven, Form: Order}}
	}
	var relations []Relation
	if p.Is(lang.Numbers) && !x.HoldsMembers && !x.Var.Opaque {
		relations = bounds(p, "#", everyElement)
		relations[0].Meaning = strings.Replace(relations[0].Meaning, " is never ", " is not ", 1)
		relations[1].Meaning = everyElement + " at most {c}"
		if x.Var.Unsigned && structure.IsBlank(p.Min()) { // its type gives the lower bound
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

// elementOrders returns the comparisons of each element, #, with the number y.
func elementOrders(x, y *structure.Term) []Relation {
	holdsAmounts := x.Elems.Is(lang.Numbers) && !x.Var.Opaque
	isAmount := y.IsQuantity() && !y.Identity
	if !holdsAmounts || !isAmount || !structure.SameClass(x, y) || bothConstant(x, y) {
		return nil
	}
	var relations []Relation
	for _, op := range [][2]string{{"==", "equal to"}, {"<", "less than"}, {">", "greater than"}, {"<=", "at most"}, {">=", "at least"}} {
		relations = append(relations, Relation{Expr: "# " + op[0] + " y", Meaning: everyElement + " " + op[1] + " {y}", Standard: ManyCloseCalls, Form: Arithmetic})
	}
	if x.Traits.DaikonForms && y.IsLength() {
		relations = append(relations, Relation{Expr: "# < y - 1", Meaning: everyElement + " less than {y} minus 1", Standard: DaikonOnly, Form: Arithmetic})
	}
	return relations
}
