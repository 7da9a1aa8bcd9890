package imply

// This file gives one spelling to terms that differ only in how they are written, since
// a theory tells terms apart by their text:
//
//	count(raft, .term > 0 && .up)    count(raft, .up && 0 < .term)
//	x in keys(m)                     x in m

import (
	"slices"
	"strings"

	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/decide/lang"
)

var (
	// symmetric are the operations whose first two operands may change places.
	symmetric = []lang.Op{"==", "!=", "agree", "disjoint", "versioned", "matching"}

	mirrored = map[lang.Op]lang.Op{">": "<", ">=": "<="}
)

// firstBound numbers the closures and aggregates of a canonical term, apart from all others.
const firstBound = 1 << 28

func canonical(e *lang.Expr) *lang.Expr { return canonicalIn(e, nil) }

// canonicalIn is given the numbers of the closures and aggregates around e, outermost first.
func canonicalIn(e *lang.Expr, bound []int) *lang.Expr {
	if len(e.Args) == 0 {
		return renumbered(e, bound)
	}
	c := *e
	c.Args = make([]*lang.Expr, len(e.Args))
	for i, arg := range e.Args {
		within := bound
		if e.Op == lang.Members || isClosure(e) && i == 1 {
			within, c.N = append(slices.Clip(bound), e.N), firstBound+len(bound)
		}
		c.Args[i] = canonicalIn(arg, within)
	}
	return arranged(&c)
}

// renumbered numbers a bound element or member by how deep it is bound.
func renumbered(leaf *lang.Expr, bound []int) *lang.Expr {
	if leaf.Op == lang.Const {
		return lang.Literal(leaf.Value) // without its name
	}
	if !leaf.IsState() && !slices.Contains([]lang.Op{lang.Elem, lang.Place, lang.Acc}, leaf.Op) {
		return leaf
	}
	for depth, n := range slices.Backward(bound) {
		if n == leaf.N {
			c := *leaf
			c.N = firstBound + depth
			return &c
		}
	}
	return leaf
}

// arranged returns the usual form of an operation whose operands have theirs. It may change e.
func arranged(e *lang.Expr) *lang.Expr {
	byText := func(x, y *lang.Expr) int { return strings.Compare(x.String(), y.String()) }
	switch e.Op {
	case "&&", "||":
		var flat []*lang.Expr
		for _, arg := range e.Args {
			if arg.Op == e.Op {
				flat = append(flat, arg.Args...)
			} else {
				flat = append(flat, arg)
			}
		}
		e.Args = slices.SortedFunc(slices.Values(flat), byText)
	case ">", ">=":
		return lang.New(mirrored[e.Op], e.Args[1], e.Args[0])
	case "in":
		if c := withoutKeys(e.Args[1]); c.IsOnly(value.Map) {
			return lang.New(lang.Has, c, e.Args[0])
		} else if c.Op == "keys" {
			return lang.New(lang.Has, c.Args[0], e.Args[0])
		}
	case "len":
		if c := e.Args[0]; c.Op == "keys" || c.Op == "values" {
			return lang.New("len", c.Args[0])
		} else if c.Op == "filter" {
			return lang.New("count", &lang.Expr{Op: "map", N: c.N, Args: c.Args})
		}
	case "subset", "disjoint":
		e.Args[0], e.Args[1] = withoutKeys(e.Args[0]), withoutKeys(e.Args[1])
	}
	if slices.Contains(symmetric, e.Op) {
		slices.SortFunc(e.Args[:2], byText)
	}
	return e
}

// withoutKeys returns m for keys(m), where its elements are meant. A map's are its keys.
func withoutKeys(c *lang.Expr) *lang.Expr {
	if c.Op == "keys" && c.Args[0].IsOnly(value.Map) {
		return c.Args[0]
	}
	return c
}
