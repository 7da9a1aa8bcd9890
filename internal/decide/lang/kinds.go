package lang

import (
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
	if k&Numbers != 0 {
		k |= Numbers
	}
	if k&Collections != 0 {
		k |= Collections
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
	case At, Self, Node:
		kinds = Strings
	case "!", "&&", "||", "==", "!=", "<", "<=", ">", ">=", "in", "all", "any", "none", "one",
		"subset", "disjoint", "agree", "prefix", "acyclic", "versioned", "matching":
		kinds = Booleans
	case "-", "*", "/", "%", "**", Neg, "len", "abs", "sum", "count", Time, unixNano:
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

// isReducer reports whether op adds up or tests the elements of one collection.
func isReducer(op Op) bool {
	switch op {
	case "sum", "count", "all", "any", "none", "one":
		return true
	}
	return false
}

// IsOnly reports whether e is known to be of one kind wherever it is not nil.
func (e *Expr) IsOnly(kind value.Kind) bool {
	switch e.Op {
	case "by":
		return kind == value.Map
	case Slice:
		return e.Args[0].IsOnly(kind)
	case Index:
		h := e.past()
		return h != nil && h.marks.omitted == "" && h.kinds&^KindsOf(value.Null) == KindsOf(kind)
	}
	return e.held()&^KindsOf(value.Null) == KindsOf(kind)
}

// past returns the history of a variable or of a path into one, or nil.
func (e *Expr) past() *history {
	if e.of != nil {
		return e.of.history()
	}
	if e.Op != Index {
		return nil
	}
	switch outer, key := e.Args[0].past(), e.Args[1].Value; {
	case outer == nil:
		return nil
	case key.Kind() == value.String:
		return outer.field(value.Text(key))
	default:
		return outer.parts().entries
	}
}

// IsUnsigned reports whether e is a variable whose type keeps it from being negative.
func (e *Expr) IsUnsigned() bool { return e.of != nil && e.of.Unsigned && e.IsOnly(value.Int) }
