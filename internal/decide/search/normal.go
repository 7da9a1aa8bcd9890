package search

// This file brings a condition into the forms that the searches know.
//
// A search wants a conjunction, so a condition is multiplied out:
//
//	a.up && (a.term < b.term || !b.up)
//
// is a.up && a.term < b.term, or else a.up && !b.up, and each is searched for alone.
// What speaks of one member stays whole, since it only selects that member's states.

import (
	"slices"

	"github.com/cutmine/cutmine/internal/decide/lang"
)

// maxConjunctions bounds the product of two disjunctions. Past it, the second
// stays one atom, which is as exact and only slower.
const maxConjunctions = 256

// A conjunction is true where all its atoms are.
type conjunction []*lang.Expr

// disjuncts returns conjunctions of which one is true exactly where e is. An
// expression about one member is an atom, whatever its form.
func disjuncts(e *lang.Expr) []conjunction {
	switch members := len(e.Members()); {
	case members == 0 && !e.Contains(lang.Key):
		if lang.Compile(e).Holds(&lang.Env{}) {
			return []conjunction{nil}
		}
		return nil
	case members <= 1 && e.Op != "&&":
		return []conjunction{{e}}
	}
	switch e = connective(e); e.Op {
	case "||":
		var all []conjunction
		for _, arg := range e.Args {
			all = append(all, disjuncts(arg)...)
		}
		return all
	case "&&":
		all := []conjunction{nil}
		for _, arg := range e.Args {
			choices := disjuncts(arg)
			if len(all) > 1 && len(all)*len(choices) > maxConjunctions {
				choices = []conjunction{{arg}}
			}
			var product []conjunction
			for _, c := range all {
				for _, choice := range choices {
					product = append(product, slices.Concat(c, choice))
				}
			}
			all = product
		}
		return all
	}
	return []conjunction{{e}}
}

// connective rewrites e as && or ||, if it is one in disguise.
func connective(e *lang.Expr) *lang.Expr {
	inner, negated := unnegate(e)
	op, args, each := inner.Op, inner.Args, negated
	if len(args) == 1 && args[0].Op == lang.List {
		switch args = args[0].Args; op {
		case "all":
			op = "&&"
		case "any":
			op = "||"
		case "none":
			op, each = "&&", !each
		case "one":
			count := lang.New("==", lang.New("count", inner.Args...), lang.Int(1))
			if negated {
				return lang.Not(count)
			}
			return count
		}
	}
	if op != "&&" && op != "||" {
		return e
	}
	if negated {
		op = map[lang.Op]lang.Op{"&&": "||", "||": "&&"}[op]
	}
	args = slices.Clone(args)
	for i := range args {
		if each {
			args[i] = lang.Not(args[i])
		}
	}
	return lang.New(op, args...)
}

func unnegate(e *lang.Expr) (inner *lang.Expr, negated bool) {
	for ; e.Op == "!"; e = e.Args[0] {
		negated = !negated
	}
	return e, negated
}

// A comparison is an atom that compares two expressions.
type comparison struct {
	left, right *lang.Expr
	outcomes    lang.Outcomes
	unordered   bool // it may also be true of values that have no order
}

func asComparison(atom *lang.Expr) (comparison, bool) {
	e, negated := unnegate(atom)
	outcomes, ok := lang.Comparisons[e.Op]
	if !ok {
		return comparison{}, false
	}
	if negated {
		outcomes ^= lang.AnyOutcome
	}
	return comparison{e.Args[0], e.Args[1], outcomes, negated}, true
}

func (c comparison) isEquality() bool {
	return c.outcomes == lang.Equal || c.outcomes == lang.Less|lang.Greater
}

// A summand is a multiple of a term or of a constant.
type summand struct {
	factor int64
	expr   *lang.Expr
}

// maxFactor keeps products of factors and values within 64 bits.
const maxFactor = 1 << 20

// summands appends the parts of factor * e, and reports whether each is about
// one member at most.
func summands(parts []summand, factor int64, e *lang.Expr) ([]summand, bool) {
	ok := true
	add := func(factor int64, e *lang.Expr) {
		if ok {
			parts, ok = summands(parts, factor, e)
		}
	}
	switch {
	case factor > maxFactor || factor < -maxFactor:
		return nil, false
	case len(e.Members()) <= 1:
		return append(parts, summand{factor, e}), true
	case e.Op == "+":
		add(factor, e.Args[0])
		add(factor, e.Args[1])
	case e.Op == "-":
		add(factor, e.Args[0])
		add(-factor, e.Args[1])
	case e.Op == lang.Neg:
		add(-factor, e.Args[0])
	case e.Op == "*":
		for i, arg := range e.Args {
			if k, isFactor := asFactor(arg); isFactor {
				return summands(parts, factor*k, e.Args[1-i])
			}
		}
		return nil, false
	case (e.Op == "sum" || e.Op == "count") && e.Args[0].Op == lang.List:
		for _, elem := range e.Args[0].Args {
			if e.Op == "count" {
				elem = lang.New(lang.If, elem, lang.Int(1), lang.Int(0))
			}
			add(factor, elem)
		}
	default:
		return nil, false
	}
	return parts, ok
}

func asFactor(e *lang.Expr) (int64, bool) {
	if len(e.Members()) > 0 || e.Contains(lang.Key) {
		return 0, false
	}
	k, ok := lang.Compile(e)(&lang.Env{}).Int()
	return k, ok && -maxFactor <= k && k <= maxFactor
}

// difference returns the parts of left - right.
func (c comparison) difference() ([]summand, bool) {
	return summands(nil, 1, lang.New("-", c.left, c.right))
}
