package kinds

import (
	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/decide/lang"
	"github.com/cutmine/cutmine/internal/mine/structure"
)

// sortedKind finds lists whose elements are in order, or all the same.
var sortedKind = Kind{Name: "sorted", Arity: 1, Propose: func(terms ...*structure.Term) []Relation {
	x := terms[0]
	if !x.IsList() || x.IsConstant() {
		return nil
	}
	if len(x.Keys.Distinct) < 2 || x.Elems.IsConstant() { // it never had two different elements
		return nil
	}
	// No other version of a list that is always sorted is a close call, so each
	// that has two elements counts as a coin that came down right.
	long, nearly := 0, 0 // the second have neighbours that were nearly a repeat
	for _, d := range x.Distinct {
		long, nearly = long+btoi(d.Value.Len() > 1), nearly+btoi(hasCloseNeighbours(d.Value))
	}
	var relations []Relation
	add := func(op, meaning string, tests int) {
		relations = append(relations, Relation{
			Expr: "all(keys(x), # == 0 || x[# - 1] " + op + " x[#])", Meaning: meaning,
			Premises: OnlyWithout, Standard: Counted, Exercised: tests / 2, Form: Shape,
		})
	}
	add("==", "the elements of {x} are all the same", long)
	holdsAmounts := x.Elems.Is(lang.Numbers) && !x.Var.Opaque && !x.Elems.LooksIncidental()
	if holdsAmounts || x.Elems.Is(lang.Strings) {
		add("<", "{x} is sorted, without repeats", nearly)
		add(">", "{x} is sorted downwards, without repeats", nearly)
		add("<=", "{x} is sorted", long)
		add(">=", "{x} is sorted downwards", long)
	}
	return relations
}}

// hasCloseNeighbours reports whether two neighbours differ by one, or are strings.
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
