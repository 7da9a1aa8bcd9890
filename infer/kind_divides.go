package infer

import (
	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/decide/lang"
)

// dividesKind finds one integer that divides another, or is its root.
var dividesKind = Kind{Name: "divides", Arity: 2, Propose: func(terms ...*Term) []Relation {
	x, y := terms[0], terms[1]
	if !x.isQuantity() || !y.isQuantity() || !sameClass(x, y) || x.isConstant() || x.sides != y.sides {
		return nil
	}
	one := value.OfInt(1)
	if lang.Compare(y.high[0].value, one, lang.Less|lang.Equal) && lang.Compare(y.low[0].value, value.OfInt(-1), lang.Greater|lang.Equal) {
		return nil
	}
	var relations []Relation
	if lang.Compare(x.low[0].value, value.OfInt(0), lang.Greater|lang.Equal) {
		relations = append(relations, Relation{Expr: "x == y * y", Meaning: "{x} is the square of {y}", premises: onlyWithout})
	}
	if x.isInteger() && y.isInteger() && y.blanks == 0 {
		relations = append(relations, Relation{
			Expr: "x % y == 0", Meaning: "{x} is a multiple of {y}", premises: onlyWithout, standard: manyCloseCalls, bonus: -6,
		})
	}
	return relations
}}
