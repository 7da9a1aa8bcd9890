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
			all = append(all, implies(e, shorter), implies(lang.New("prefix", x, y), e))
			if x.IsOnly(value.Map) && y.IsOnly(value.Map) {
				all = append(all, implies(lang.New("==", lang.New("keys", x), lang.New("keys", y)), e))
			}
			return all
		case "prefix":
			return append(all, implies(e, lang.New("<=", x, y)), implies(e, lang.New("agree", x, y)), implies(e, shorter))
		}
		return append(all, implies(lang.New("disjoint", x, y), e))
	case "matching":
		return []*lang.Expr{implies(lang.New("agree", e.Args[:2]...), e)}
	case "versioned":
		return []*lang.Expr{implies(lang.New("matching", e.Args...), e)}
	}
	return nil
}

// membersAxioms returns what an aggregate over a role says of the members that have names.
func membersAxioms(e *lang.Expr, names []lang.Binding) []*lang.Expr {
	if len(e.Args) != 1 || e.Args[0].Op != lang.Members {
		return nil
	}
	over := e.Args[0]
	var tests, all []*lang.Expr
	for i, n := range names {
		if n.Role == over.Name {
			tests = append(tests, over.Args[0].Rename(func(member int) int {
				if member == over.N {
					return i
				}
				return member
			}))
		}
	}
	for i, test := range tests {
		switch e.Op {
		case "all":
			all = append(all, implies(e, test))
		case "none":
			all = append(all, implies(e, lang.Not(test)))
		case "count":
			all = append(all, implies(test, lang.New(">=", e, lang.Int(1))))
			for _, other := range tests[:i] {
				all = append(all, implies(lang.And(test, other), lang.New(">=", e, lang.Int(2))))
			}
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

// sign adds that an unsigned variable is not negative. That is of use only beside a 0,
// and would otherwise tie all the numbers of a theory together.
func (t *theory) sign(e *lang.Expr) {
	for i, side := range e.Args {
		if other := e.Args[1-i]; side.IsUnsigned() && value.Same(other.Value, value.OfInt(0)) {
			t.add([]literal{{t.term(side), t.term(other), lang.Greater | lang.Equal}})
		}
	}
}

// sameNode adds that a member which refers to another is on its node.
func (t *theory) sameNode(l literal, e *lang.Expr) {
	for reference, member := range e.Equated() {
		if reference.Op == lang.Field && member.Op == lang.Self {
			together := lang.New("==", &lang.Expr{Op: lang.Node, N: reference.N}, &lang.Expr{Op: lang.Node, N: member.N})
			t.add([]literal{{l.left, l.right, lang.Less | lang.Greater}, t.literal(together)})
		}
	}
}

// congruence adds that the two sides of a comparison are equal if they are one
// operation on equal operands.
func (t *theory) congruence(l literal, e *lang.Expr) {
	left, right := e.Args[0], e.Args[1]
	if left.Op != right.Op || len(left.Args) == 0 || left.Contains(lang.Members) {
		return
	}
	xs, ys := left.Args, right.Args
	if left.Op != lang.Index { // of entries, each step of the path counts; of the rest, only the variables
		var leftShape, rightShape string
		leftShape, xs = shapeOf(left)
		rightShape, ys = shapeOf(right)
		if leftShape != rightShape {
			return
		}
	}
	either := []literal{{l.left, l.right, lang.Equal}}
	for i := range xs {
		switch {
		case xs[i].String() == ys[i].String():
		case xs[i].Op == lang.Const && ys[i].Op == lang.Const:
			return // they are different fields
		default:
			either = append(either, t.literal(lang.New("!=", xs[i], ys[i])))
		}
	}
	t.add(either)
}

// shapeOf returns a term's text with blanks for its variables, and those.
func shapeOf(e *lang.Expr) (shape string, variables []*lang.Expr) {
	shape = e.Replace(func(n *lang.Expr) *lang.Expr {
		if !n.IsState() {
			return nil
		}
		variables = append(variables, n)
		return lang.New(lang.Slot)
	}).String()
	return shape, variables
}
