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
	relations := []Relation{{Expr: "prefix(x, y)", Meaning: "{x} is a prefix of {y}", MeaningIfAlike: "have the same {v}", Form: Inclusion}}
	if x.Sides != y.Sides {
		return relations
	}
	if precedes(x, y) {
		relations = append(relations, Relation{Expr: "x == reverse(y)", Meaning: "{x} is {y} reversed", Form: Equality, Premises: OnlyWithout})
	}
	if x.Elems.Is(lang.Numbers) && !x.Traits.DaikonForms {
		relations = append(relations, Relation{
			Expr: "x <= y", Meaning: "{x} is at most {y} in lexical order", Premises: OnlyWithout, Standard: ManyCloseCalls, Form: Shape,
		})
	}
	return relations
}}
