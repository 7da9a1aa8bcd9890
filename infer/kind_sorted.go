package infer

import (
	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/decide/lang"
)

// sortedKind finds lists whose elements are in order, or all the same.
var sortedKind = Kind{Name: "sorted", Arity: 1, Propose: func(terms ...*Term) []Relation {
	x := terms[0]
	if !x.isList() || x.isConstant() || x.keys.arrivals == 0 || len(x.keys.distinct) < 2 || x.elems.isConstant() {
		return nil
	}
	// No other version of a list that is always sorted is a close call, so each
	// that has two elements counts as a coin that came down right.
	long, nearly := 0, 0 // the second have neighbours that were nearly a repeat
	for _, d := range x.distinct {
		long, nearly = long+btoi(d.value.Len() > 1), nearly+btoi(hasCloseNeighbours(d.value))
	}
	var relations []Relation
	add := func(op, meaning string, tests int, bonus float64) {
		relations = append(relations, Relation{
			Expr: "all(keys(x), # == 0 || x[# - 1] " + op + " x[#])", Meaning: meaning,
			premises: onlyWithout, standard: counted, exercised: tests / 2, bonus: bonus - 14,
		})
	}
	add("==", "the elements of {x} are all the same", long, 2)
	if x.elems.is(lang.Numbers) && !x.variable.Opaque && !x.elems.looksIncidental() || x.elems.is(lang.Strings) {
		add("<", "{x} is sorted, without repeats", nearly, 1)
		add(">", "{x} is sorted downwards, without repeats", nearly, 1)
		add("<=", "{x} is sorted", long, 0)
		add(">=", "{x} is sorted downwards", long, 0)
	}
	return relations
}}

func hasCloseNeighbours(list value.Value) bool {
	var before value.Value
	for elem := range value.Elems(list) {
		step, isInt := lang.Subtract(elem, before).Int()
		if isInt && (step == 1 || step == -1) || before.Kind() == value.String {
			return true
		}
		before = elem
	}
	return false
}
