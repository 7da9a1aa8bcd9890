package imply

import (
	"fmt"
	"maps"
	"slices"

	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/decide/lang"
)

// To a theory, len(x) and prefix(x, y) are just names. This file tells it what the
// operators mean, with a few clauses for each term as it first appears:
//
//	len(x)           len(x) >= 0
//	prefix(x, y)     x == y => prefix(x, y);  prefix(x, y) => len(x) <= len(y);  ...
//
// They are chosen so that a table does not show both of two rows that a reader would
// take for one, and need not be true of every value: subset(x, y) makes x no longer
// than y only if x has no repeats.

func implies(premise, claim *lang.Expr) *lang.Expr { return lang.New("||", lang.Not(premise), claim) }

// axioms returns what is true of a term by the meaning of its operator.
func axioms(e *lang.Expr) []*lang.Expr {
	switch e.Op {
	case "len", "count":
		return []*lang.Expr{lang.New(">=", e, lang.Int(0))}
	case "+", "-":
		if k := e.Args[1]; k.Op == lang.Const && lang.Compare(k.Value, value.OfInt(0), lang.Greater) {
			return []*lang.Expr{lang.New(map[lang.Op]lang.Op{"+": ">", "-": "<"}[e.Op], e, e.Args[0])}
		}
	case "subset", "prefix", "agree":
		x, y := e.Args[0], e.Args[1]
		shorter := lang.New("<=", lang.New("len", x), lang.New("len", y))
		all := []*lang.Expr{implies(lang.New("==", x, y), e)}
		switch e.Op {
		case "subset":
			return append(all, implies(e, shorter), implies(lang.New("prefix", x, y), e))
		case "prefix":
			return append(all, implies(e, lang.New("<=", x, y)), implies(e, lang.New("agree", x, y)), implies(e, shorter))
		}
		return append(all, implies(lang.New("disjoint", x, y), e))
	case "matching":
		return []*lang.Expr{implies(lang.New("agree", e.Args[:2]...), e)}
	case "versioned":
		return []*lang.Expr{implies(lang.New("matching", e.Args...), e)}
	case "all":
		return append(perKeyAxioms(e), stricter(e)...)
	}
	return nil
}

// stricter returns that a test of all elements by <= or >= follows from one by <, > or ==.
func stricter(e *lang.Expr) []*lang.Expr {
	each := e.Args[0]
	if each.Op != "map" {
		return nil
	}
	last := each.Args[1]
	if last.Op == "||" {
		last = last.Args[len(last.Args)-1]
	}
	var all []*lang.Expr
	for _, op := range map[lang.Op][]lang.Op{"<=": {"<", "=="}, ">=": {">", "=="}}[last.Op] {
		all = append(all, implies(e.Replace(func(n *lang.Expr) *lang.Expr {
			if n == last {
				return lang.New(op, n.Args...)
			}
			return nil
		}), e))
	}
	return all
}

// perKeyAxioms returns the axioms of all(keys(x), x[#] <= y[#]) and its kin.
func perKeyAxioms(e *lang.Expr) []*lang.Expr {
	each := e.Args[0]
	if each.Op != "map" || each.Args[0].Op != "keys" {
		return nil
	}
	x, body := each.Args[0].Args[0], each.Args[1]
	var all []*lang.Expr
	sharedOnly := body.Op == "||"
	if sharedOnly {
		body = body.Args[len(body.Args)-1]
		strict := *each
		strict.Args = []*lang.Expr{each.Args[0], body}
		all = append(all, implies(lang.New("all", &strict), e))
	}
	for n := range body.Walk() {
		allowsEqual := lang.Comparisons[body.Op]&lang.Equal != 0
		isEntry := n.Op == lang.Index && n.Args[1].Op == lang.Elem
		if !allowsEqual || !isEntry || n.Args[0].String() == x.String() { // it looks for y[#]
			continue
		}
		y := n.Args[0]
		all = append(all, implies(lang.New("prefix", x, y), e))
		if sharedOnly {
			all = append(all, implies(lang.New("agree", x, y), e))
		} else {
			all = append(all, implies(e, lang.New("subset", x, y)))
		}
	}
	return all
}

// rearrangement adds that a comparison of sums says the same as the one with all
// its terms on the left, in order.
func (t *theory) rearrangement(l literal, e *lang.Expr) {
	isSum := func(e *lang.Expr) bool { return e.Op == "+" || e.Op == "-" }
	if !isSum(e.Args[0]) && !isSum(e.Args[1]) {
		return
	}
	factors, constant := map[string]int64{}, int64(0)
	var add func(factor int64, e *lang.Expr)
	add = func(factor int64, e *lang.Expr) {
		if k, ok := e.Value.Int(); ok {
			constant -= factor * k
		} else if isSum(e) {
			add(factor, e.Args[0])
			add(factor*map[lang.Op]int64{"+": 1, "-": -1}[e.Op], e.Args[1])
		} else {
			factors[e.String()] += factor
		}
	}
	add(1, lang.New("-", e.Args...))
	texts, outcomes := slices.Sorted(maps.Keys(factors)), l.outcomes
	if len(texts) > 0 && factors[texts[0]] < 0 {
		for _, text := range texts {
			factors[text] = -factors[text]
		}
		constant, outcomes = -constant, outcomes.Flip()
	}
	sum := &lang.Expr{Op: lang.Foreign, Name: fmt.Sprint(factors)}
	same := literal{t.term(sum), t.term(lang.Int(constant)), outcomes}
	t.add([]literal{l.not(), same})
	t.add([]literal{same.not(), l})
}

// congruence adds that the two sides of a comparison are equal if they are one
// function of equal variables.
func (t *theory) congruence(l literal, e *lang.Expr) {
	left, right := e.Args[0], e.Args[1]
	if left.Op != right.Op || len(left.Args) == 0 || left.Contains(lang.Members) {
		return
	}
	blank := func(e *lang.Expr) (shape string, variables []*lang.Expr) {
		shape = e.Replace(func(n *lang.Expr) *lang.Expr {
			if !n.IsState() {
				return nil
			}
			variables = append(variables, n)
			return lang.New(lang.Key)
		}).String()
		return shape, variables
	}
	leftShape, xs := blank(left)
	rightShape, ys := blank(right)
	if leftShape != rightShape {
		return
	}
	clause := []literal{{l.left, l.right, lang.Equal}}
	for i := range xs {
		clause = append(clause, literal{t.term(xs[i]), t.term(ys[i]), lang.Less | lang.Greater})
	}
	t.add(clause)
}
