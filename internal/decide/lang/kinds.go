package lang

import (
	"fmt"
	"slices"
	"strings"

	"github.com/cutmine/cutmine/internal/base/value"
)

// Kinds is a set of kinds of value.
type Kinds uint8

// Sets of kinds that go together.
const (
	Booleans    = Kinds(1 << value.Bool)
	Numbers     = Kinds(1<<value.Int | 1<<value.Float)
	Strings     = Kinds(1 << value.String)
	Collections = Kinds(1<<value.List | 1<<value.Map)

	anything = Booleans | Numbers | Strings | Collections
)

// KindsOf returns the set of one kind.
func KindsOf(k value.Kind) Kinds { return 1 << k }

// Broad returns k without nil, and with any number or collection for one.
func (k Kinds) Broad() Kinds {
	for _, group := range []Kinds{Numbers, Collections} {
		if k&group != 0 {
			k |= group
		}
	}
	return k & anything
}

func (k Kinds) String() string {
	var names []string
	for i, group := range []Kinds{Booleans, Numbers, Strings, Collections} {
		if k&group != 0 {
			names = append(names, []string{"a boolean", "a number", "a string", "a collection"}[i])
		}
	}
	return strings.Join(names, " or ")
}

// held returns the kinds that a Field had in the runs, or 0 if they are not known.
func (e *Expr) held() Kinds {
	if e.of == nil {
		return 0
	}
	return e.of.kinds()
}

// mayBe returns the kinds that e may have, as far as is plain from the runs.
func (e *Expr) mayBe() Kinds {
	kinds := e.held()
	switch e.Op {
	case Const:
		kinds = KindsOf(e.Value.Kind())
	case At:
		kinds = Strings
	case "!", "&&", "||", "==", "!=", "<", "<=", ">", ">=", "in", "all", "any", "none", "one",
		"subset", "disjoint", "agree", "prefix", "acyclic", "versioned", "matching":
		kinds = Booleans
	case "-", "*", "/", "%", "**", Neg, "len", "abs", "sum", "count":
		kinds = Numbers
	case "+":
		kinds = Numbers | Strings
	case List, Record, Members, "map", "filter", "keys", "values", "reverse", "sort", "by":
		kinds = Collections
	}
	if kinds.Broad() == 0 {
		return anything
	}
	return kinds.Broad()
}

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
		if x.of != nil && x.of.enum != nil && y.Op == Const && y.Name != "" && !slices.Contains(x.of.enum, y.Name) {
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

func isReducer(op Op) bool {
	return op == "sum" || op == "count" || op == "all" || op == "any" || op == "none" || op == "one"
}
