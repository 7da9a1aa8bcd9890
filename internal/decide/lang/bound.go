package lang

import "github.com/cutmine/cutmine/internal/base/value"

// This file turns a condition that may be undecided into one that is true or false.
// It does so as deep within as it can, so that a search still finds the conjunctions,
// the keys and the counts that it has fast methods for.

// bound returns the condition that e is known to be true, or if lenient, that it is
// not known to be false.
func (x *examiner) bound(e *Expr, lenient bool) *Expr {
	if !x.unsure[e] {
		return e
	}
	switch e.plain {
	case "!":
		return New("!", x.bound(e.Args[0], !lenient))
	case "&&", "||":
		joined := New(e.plain)
		for _, arg := range e.Args {
			joined.Args = append(joined.Args, x.bound(arg, lenient))
		}
		return joined
	case "all", "any", "none":
		if each := x.boundEach(e, lenient != (e.plain == "none")); each != nil {
			return each
		}
	case "<", "<=", "==", ">=", ">":
		if compared := x.boundCount(e, lenient); compared != nil {
			return compared
		}
	}
	if lenient {
		return carefully(New(possibly, e))
	}
	return e // whoever tests it takes all but true for false
}

// boundEach bounds the predicate of a function such as all, if the elements that it
// goes over are known. Otherwise it returns nil.
func (x *examiner) boundEach(e *Expr, lenient bool) *Expr {
	each := *e.Args[0]
	if each.Op != "map" && each.Op != Members {
		return nil
	}
	last := len(each.Args) - 1
	each.Args = append(each.Args[:last:last], x.bound(each.Args[last], lenient))
	return New(e.plain, &each)
}

// boundCount bounds a comparison of a count with a number, or returns nil. The count
// lies between that of the elements known to pass and that of those that may.
func (x *examiner) boundCount(e *Expr, lenient bool) *Expr {
	count, limit, outcomes := e.Args[0], e.Args[1], Comparisons[e.plain]
	if limit.plain == "count" {
		count, limit, outcomes = limit, count, outcomes.Flip()
	}
	if count.plain != "count" || x.unsure[limit] || limit.mayBe() != Numbers {
		return nil
	}
	fewest, most := x.boundEach(count, false), x.boundEach(count, true)
	if fewest == nil {
		return nil
	}
	if !lenient {
		fewest, most = most, fewest
	}
	switch outcomes {
	case Less:
		return New("<", fewest, limit)
	case Less | Equal:
		return New("<=", fewest, limit)
	case Greater:
		return New(">", most, limit)
	case Greater | Equal:
		return New(">=", most, limit)
	}
	return And(New("<=", fewest, limit), New(">=", most, limit))
}

// spell returns a relation between collections as a condition on each key, or nil
// if e is none. The careful operations then need no rules for these relations.
func (x *examiner) spell(e *Expr) *Expr {
	if relations[e.Op] == nil && byField[e.Op] == nil || e.Op == "in" || e.Op == Has {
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
