package infer

import "github.com/cutmine/cutmine/internal/decide/lang"

// sequencesKind compares two lists in their order.
var sequencesKind = Kind{Name: "sequences", Arity: 2, Propose: func(terms ...*Term) []Relation {
	x, y := terms[0], terms[1]
	if !areCollections(x, y) || !x.isList() || !matches(x, y) {
		return nil
	}
	relations := []Relation{{Expr: "prefix(x, y)", Meaning: "{x} is a prefix of {y}", bonus: 3}}
	if x.sides != y.sides {
		return relations
	}
	if precedes(x, y) {
		relations = append(relations, Relation{Expr: "x == reverse(y)", Meaning: "{x} is {y} reversed", premises: onlyWithout})
	}
	if x.elems.is(lang.Numbers) && !x.sampled {
		relations = append(relations, Relation{
			Expr: "x <= y", Meaning: "{x} is at most {y} in lexical order", premises: onlyWithout, standard: manyCloseCalls, bonus: -10,
		})
	}
	return relations
}}
