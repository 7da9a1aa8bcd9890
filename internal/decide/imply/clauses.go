package imply

// This file turns a condition into clauses, so that it no longer matters how it was
// put: as one row or two, with this premise or its contrapositive.
//
//	(p || q) => r && s    gives    !p || r    !p || s    !q || r    !q || s
//
// A fact gives all its clauses, and a goal follows if each of its clauses does.

import (
	"slices"

	"github.com/cutmine/cutmine/internal/decide/lang"
)

// A clause is true if one of its conditions is.
type clause []*lang.Expr

const (
	mostClauses = 32 // of one disjunction, where they multiply; past that its parts stay whole
	mostChoices = 4  // of a list after "in" that is spelled out
)

// clausesOf returns clauses that together say what a condition says.
func clausesOf(e *lang.Expr) []clause {
	e = pushNot(spellOut(e))
	switch e.Op {
	case "&&":
		var all []clause
		for _, arg := range e.Args {
			all = append(all, clausesOf(arg)...)
		}
		return all
	case "||":
		all := []clause{nil}
		for _, arg := range e.Args {
			own := clausesOf(arg)
			if len(all)*len(own) > mostClauses {
				own = []clause{{arg}}
			}
			all = product(all, own)
		}
		return all
	}
	return []clause{{e}}
}

// product returns the clauses of the disjunction of two conjunctions.
func product(xs, ys []clause) []clause {
	all := make([]clause, 0, len(xs)*len(ys))
	for _, x := range xs {
		for _, y := range ys {
			all = append(all, slices.Concat(x, y))
		}
	}
	return all
}

var duals = map[lang.Op]lang.Op{"&&": "||", "||": "&&"}

// pushNot moves a negation inside "&&" and "||".
func pushNot(e *lang.Expr) *lang.Expr {
	if e.Op != "!" {
		return e
	}
	inner := spellOut(e.Args[0])
	switch inner.Op {
	case "!":
		return pushNot(spellOut(inner.Args[0]))
	case "&&", "||":
		dual := lang.New(duals[inner.Op])
		for _, arg := range inner.Args {
			dual.Args = append(dual.Args, lang.Not(arg))
		}
		return dual
	}
	return e
}

// spellOut writes with "&&" and "||" the equality of two conditions, and a test for
// one of a few values.
func spellOut(e *lang.Expr) *lang.Expr {
	switch e.Op {
	case "==", "!=":
		p, q := e.Args[0], e.Args[1]
		if !isCondition(p) || !isCondition(q) {
			return e
		}
		if e.Op == "!=" {
			q = lang.Not(q)
		}
		return lang.And(implies(p, q), implies(q, p))
	case "in":
		if choices := e.Args[1]; choices.Op != lang.List || len(choices.Args) == 0 || len(choices.Args) > mostChoices {
			return e
		}
		either := lang.New("||")
		for x, choice := range e.Equated() {
			either.Args = append(either.Args, lang.New("==", x, choice))
		}
		return either
	}
	return e
}

// isCondition reports whether e is surely true or false, and never nil.
func isCondition(e *lang.Expr) bool {
	_, compares := lang.Comparisons[e.Op]
	_, connects := duals[e.Op]
	return compares || connects || e.Op == "!" || slices.Contains(tests, e.Op)
}
