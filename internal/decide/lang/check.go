package lang

// This file refuses, as a line is parsed, what could never mean anything: a.term == "x",
// if term was always a number. It goes by kinds alone. misfit.go looks within collections.

import (
	"fmt"
	"slices"

	"github.com/cutmine/cutmine/internal/base/value"
)

// check finds an operation that could never mean anything. Such a one is false
// or nil in every state, which would let a mistaken invariant hold.
func (e *Expr) check(names []Binding) error {
	for n := range e.Walk() {
		for i, arg := range n.Args {
			if want := n.wants(i); arg.mayBe()&want == 0 {
				return fmt.Errorf("%s is %v, but %s needs %v", arg.Format(names), arg.mayBe(), n.Format(names), want)
			}
		}
		if err := n.checkComparison(names); err != nil {
			return err
		}
		if body, want := n.reduces(); body != nil && body.mayBe()&want == 0 {
			return fmt.Errorf("%s needs %v for each element, not %v", n.Format(names), want, body.mayBe())
		}
	}
	return nil
}

// checkComparison finds an element of a written list that is of the wrong kind,
// and a constant of one enumeration that is compared with a variable of another.
func (e *Expr) checkComparison(names []Binding) error {
	for x, y := range e.Equated() {
		if x.mayBe()&y.mayBe() == 0 {
			return fmt.Errorf("%s is %v, but %s is %v", x.Format(names), x.mayBe(), y.Format(names), y.mayBe())
		}
		isEnum, isNamed := x.of != nil && x.of.enum != nil, y.Op == Const && y.Name != ""
		if isEnum && isNamed && !slices.Contains(x.of.enum, y.Name) {
			return unknown(fmt.Sprintf("%s is no constant of the type of %s", y.Name, x.Format(names)), y.Name, slices.Clone(x.of.enum))
		}
	}
	return nil
}

// wants returns the kinds that make sense for argument i.
func (e *Expr) wants(i int) Kinds {
	switch e.Op {
	case "!", "&&", "||":
		return Booleans
	case "==", "!=", "<", "<=", ">", ">=":
		return e.Args[1-i].mayBe()
	case "-", "*", "/", "%", "**", Neg, "abs":
		return Numbers
	case "+":
		return e.Args[1-i].mayBe() & (Numbers | Strings)
	case "len":
		return Collections | Strings
	case "subset", "disjoint", "agree", "prefix", "acyclic", "keys", "values", "all", "any", "none", "one", "sum", "count":
		return Collections
	case "by":
		return []Kinds{Collections, Strings}[i]
	case "versioned", "matching":
		return []Kinds{Collections, Collections, Strings}[i]
	case "in":
		return []Kinds{anything, Collections}[i]
	case Index:
		if i == 1 && e.Args[0].held() == KindsOf(value.List) {
			return Numbers
		}
		return []Kinds{Collections, anything}[i]
	case "map":
		return []Kinds{Collections, anything}[i]
	case "filter":
		return []Kinds{Collections, Booleans}[i]
	}
	return anything
}

// reduces returns the expression for the elements that e adds up or tests, if
// it has one, and what they should be.
func (e *Expr) reduces() (*Expr, Kinds) {
	if !isReducer(e.Op) || e.Args[0].Op != Members && e.Args[0].Op != "map" {
		return nil, 0
	}
	body := e.Args[0].Args[len(e.Args[0].Args)-1]
	if e.Op == "sum" {
		return body, Numbers
	}
	return body, Booleans
}
