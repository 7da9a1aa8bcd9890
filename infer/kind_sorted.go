package infer

import "github.com/cutmine/cutmine/internal/lang"

// sortedKind finds lists whose elements are in order, or all the same.
var sortedKind = Kind{Name: "sorted", Arity: 1, Propose: func(terms ...*Term) []Relation {
	x := terms[0]
	if !x.isList() || x.isConstant() || x.keys.arrivals == 0 || len(x.keys.distinct) < 2 || x.elems.isConstant() {
		return nil
	}
	// No other version of a list that is always sorted is a close call, so each
	// that has two elements counts as a coin that came down right.
	long := 0
	for _, d := range x.distinct {
		long += btoi(d.value.Len() > 1)
	}
	var relations []Relation
	add := func(expr, meaning string, bonus float64) {
		relations = append(relations, Relation{Expr: expr, Meaning: meaning, premises: onlyWithout, standard: counted, exercised: long / 2, bonus: bonus - 14})
	}
	neighbours := func(op string) string { return "all(keys(x), # == 0 || x[# - 1] " + op + " x[#])" }
	add(neighbours("=="), "the elements of {x} are all the same", 2)
	if x.elems.is(lang.Numbers) && !x.variable.Opaque && !x.elems.looksIncidental() || x.elems.is(lang.Strings) {
		add(neighbours("<"), "{x} is sorted, without repeats", 1)
		add(neighbours(">"), "{x} is sorted downwards, without repeats", 1)
		add(neighbours("<="), "{x} is sorted", 0)
		add(neighbours(">="), "{x} is sorted downwards", 0)
	}
	return relations
}}
