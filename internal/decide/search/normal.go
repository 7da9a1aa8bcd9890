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
	"math/bits"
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
	return multiplyOut(e, func(*lang.Expr) bool { return true })
}

// keyedDisjuncts is disjuncts, but takes apart what goes over a collection, so that it can be searched by key.
func keyedDisjuncts(e *lang.Expr) []conjunction {
	return multiplyOut(e, func(local *lang.Expr) bool { return !hasLoop(local) })
}

func multiplyOut(e *lang.Expr, staysWhole func(local *lang.Expr) bool) []conjunction {
	switch members := len(e.Members()); {
	case members == 0 && !e.Contains(lang.Key):
		if lang.Compile(e).Holds(&lang.Env{}) {
			return []conjunction{nil}
		}
		return nil
	case members <= 1 && e.Op != "&&" && staysWhole(e):
		return []conjunction{{e}}
	}
	switch e = connective(e); e.Op {
	case "||":
		var all []conjunction
		for _, arg := range e.Args {
			all = append(all, multiplyOut(arg, staysWhole)...)
		}
		return all
	case "&&":
		all := []conjunction{nil}
		for _, arg := range e.Args {
			choices := multiplyOut(arg, staysWhole)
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

// A summand is a multiple of a term or of a constant, which may be halved a few times.
type summand struct {
	factor   int64
	halvings int
	expr     *lang.Expr
}

// maxFactor keeps products of factors and values within 64 bits.
const maxFactor = 1 << 20

// A splitter takes sums apart, down to the parts that are simple.
type splitter struct {
	isSimple func(*lang.Expr) bool
	parts    []summand
}

// split adds the parts of a summand, and reports whether each is simple.
func (p *splitter) split(s summand) bool {
	e := s.expr
	part := func(factor int64, e *lang.Expr) bool { return p.split(summand{s.factor * factor, s.halvings, e}) }
	switch {
	case s.factor > maxFactor || s.factor < -maxFactor:
		return false
	case p.isSimple(e):
		p.parts = append(p.parts, s)
		return true
	case e.Op == "+":
		return part(1, e.Args[0]) && part(1, e.Args[1])
	case e.Op == "-":
		return part(1, e.Args[0]) && part(-1, e.Args[1])
	case e.Op == lang.Neg:
		return part(-1, e.Args[0])
	case e.Op == "*":
		for i, arg := range e.Args {
			if k, isFactor := asFactor(arg); isFactor {
				return part(k, e.Args[1-i])
			}
		}
	case e.Op == "/": // which is exact only by a power of two
		k, isFactor := asFactor(e.Args[1])
		isPower := isFactor && k > 1 && k&(k-1) == 0
		return isPower && p.split(summand{s.factor, s.halvings + bits.TrailingZeros64(uint64(k)), e.Args[0]})
	case isListSum(e):
		return !slices.ContainsFunc(listSummands(e), func(e *lang.Expr) bool { return !part(1, e) })
	}
	return false
}

// isListSum reports whether e is the sum or the count of a list that is written out.
func isListSum(e *lang.Expr) bool {
	return (e.Op == "sum" || e.Op == "count") && e.Args[0].Op == lang.List
}

// listSummands returns the numbers that such a one adds up.
func listSummands(e *lang.Expr) []*lang.Expr {
	numbers := slices.Clone(e.Args[0].Args)
	for i := range numbers {
		if e.Op == "count" {
			numbers[i] = lang.New(lang.If, numbers[i], lang.Int(1), lang.Int(0))
		}
	}
	return numbers
}

func asFactor(e *lang.Expr) (int64, bool) {
	if len(e.Members()) > 0 || e.Contains(lang.Key) || e.Contains(lang.Slot) {
		return 0, false
	}
	k, ok := lang.Compile(e)(&lang.Env{}).Int()
	return k, ok && -maxFactor <= k && k <= maxFactor
}

// difference returns the parts of left - right, and whether each is about one member at most.
func (c comparison) difference() ([]summand, bool) {
	return c.differenceOf(func(e *lang.Expr) bool { return len(e.Members()) <= 1 })
}

// differenceOf returns the parts of left - right, if they are all simple.
func (c comparison) differenceOf(isSimple func(*lang.Expr) bool) ([]summand, bool) {
	p := &splitter{isSimple: isSimple}
	if !p.split(summand{factor: 1, expr: lang.New("-", c.left, c.right)}) {
		return nil, false
	}
	return p.parts, true
}
