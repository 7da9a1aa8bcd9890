package lang

// This file spells relations between collections out, so that they can be examined with
// the rules for simpler operations:
//
//	subset(a, b)    all(a, # in b)
//	agree(a, b)     all(keys(a), b has no entry at # || a[#] == b[#])

import "github.com/cutmine/cutmine/internal/base/value"

// spell returns a relation between collections as a condition on each key, or nil
// if e is none. The careful operations then need no rules for these relations.
func (x *examiner) spell(e *Expr) *Expr {
	if relations[e.Op] == nil {
		return nil
	}
	x.lastClosure--
	a, b, key := e.Args[0], e.Args[1], &Expr{Op: Elem, N: x.lastClosure}
	over := func(op Op, c, test *Expr) *Expr { return New(op, &Expr{Op: "map", N: key.N, Args: []*Expr{c, test}}) }
	inBoth, alike := New(Has, b, key), New("==", New(Index, a, key), New(Index, b, key))
	switch e.Op {
	case "subset":
		return over("all", a, New("in", key, b))
	case "disjoint":
		return over("none", a, New("in", key, b))
	case "prefix":
		return over("all", New("keys", a), And(inBoth, alike))
	case "agree":
		return over("all", New("keys", a), New("||", Not(inBoth), alike))
	}
	sameAt := func(key *Expr) *Expr {
		field := func(c *Expr) *Expr { return New(Index, New(Index, c, key), e.Args[2]) }
		return And(New("!=", field(a), Literal(value.Nil)), New("==", field(a), field(b)))
	}
	same := sameAt(key)
	if e.Op == "matching" {
		same = New("||", same, sameAt(New(Next, key)))
	}
	return over("all", New("keys", a), New("||", Not(inBoth), alike, Not(same)))
}

// examineSpelled examines a relation by its spelling, which takes its place only if
// there is a doubt.
func (x *examiner) examineSpelled(e, spelled *Expr) operand {
	args := x.operands(e) // so that a doubt within them is told in their own words
	outer := x.spelling
	defer func() { x.spelling = outer }()
	x.spelling, x.fieldless = e, false
	result := x.examine(spelled)
	if x.fieldless || !x.unsure[result.expr] {
		result.expr = withOperands(e, args)
	}
	if x.fieldless { // even entries that look alike say nothing of what the line is about
		distrust(&result, misfit)
		x.unsure[result.expr] = true
	}
	return result
}
