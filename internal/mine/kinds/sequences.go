package kinds

import (
	"github.com/cutmine/cutmine/internal/decide/lang"
	"github.com/cutmine/cutmine/internal/mine/structure"
)

// sequencesKind compares two lists in their order.
var sequencesKind = Kind{Name: "sequences", Arity: 2, Propose: func(terms ...*structure.Term) []Relation {
	x, y := terms[0], terms[1]
	if !areCollections(x, y) || !x.IsList() || !structure.Matches(x, y) {
		return nil
	}
	relations := []Relation{{Expr: "prefix(x, y)", Meaning: "{x} is a prefix of {y}", Bonus: 3}}
	if x.Sides != y.Sides {
		return relations
	}
	if precedes(x, y) {
		relations = append(relations, Relation{Expr: "x == reverse(y)", Meaning: "{x} is {y} reversed", Premises: OnlyWithout})
	}
	if x.Elems.Is(lang.Numbers) && !x.Traits.DaikonForms {
		relations = append(relations, Relation{
			Expr: "x <= y", Meaning: "{x} is at most {y} in lexical order", Premises: OnlyWithout, Standard: ManyCloseCalls, Bonus: -10,
		})
	}
	return relations
}}
