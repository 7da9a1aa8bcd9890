package kinds

import (
	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/decide/lang"
	"github.com/cutmine/cutmine/internal/mine/structure"
)

// dividesKind finds one integer that divides another, or is its root.
var dividesKind = Kind{Name: "divides", Arity: 2, Propose: func(terms ...*structure.Term) []Relation {
	x, y := terms[0], terms[1]
	if x.Sides != y.Sides || x.IsConstant() || x.Usage != nil {
		return nil
	}
	if !x.IsQuantity() || !y.IsQuantity() || !structure.SameClass(x, y) {
		return nil
	}
	// From -1 to 1, a number's square and its multiples say nothing.
	one := value.OfInt(1)
	if lang.Compare(y.Max(), one, lang.Less|lang.Equal) && lang.Compare(y.Min(), value.OfInt(-1), lang.Greater|lang.Equal) {
		return nil
	}
	var relations []Relation
	if lang.Compare(x.Min(), value.OfInt(0), lang.Greater|lang.Equal) {
		relations = append(relations, Relation{Expr: "x == y * y", Meaning: "{x} is the square of {y}", Form: Arithmetic, Premises: OnlyWithout})
	}
	if x.IsInteger() && y.IsInteger() && y.Blanks == 0 {
		relations = append(relations, Relation{
			Expr: "x % y == 0", Meaning: "{x} is a multiple of {y}", Premises: OnlyWithout, Standard: ManyCloseCalls, Form: Shape,
		})
	}
	return relations
}}
