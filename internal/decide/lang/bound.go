package lang

// This file turns a condition that may be undecided into one that is true or false.
// It does so as deep within as it can, so that a search still finds the conjunctions,
// the keys and the counts that it has fast methods for.
//
// If p may be undecided:
//
//	condition          known to be true             not known to be false
//	p && q             p && q                       possibly(p) && q
//	!p                 !possibly(p)                 !p
//	count(x, p) < 2    count(x, possibly(p)) < 2    count(x, p) < 2
//
// In the last two columns the operations are plain, and take an undecided p for false.

// bound returns the condition that e is known to be true, or if lenient, that it is
// not known to be false.
func (x *examiner) bound(e *Expr, lenient bool) *Expr {
	if !x.unsure[e] {
		return e
	}
	if known, ok := x.timed[e]; ok && lenient {
		return known.lenient
	} else if ok {
		return known.strict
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
