package imply

// This file proves a claim from some facts, by refuting its opposite.
//
// For each two terms it keeps which of <, = and > are still possible. Two steps
// narrow that until nothing changes. Order passes along: a < b and b <= c leave only
// a < c. And a clause of which all literals but one are ruled out makes that one true.
//
//	facts     applied <= commit      leader => commit <= last
//	opposite  leader && applied > last
//
// Here leader gives commit <= last, which gives applied <= last, and so nothing is
// possible between applied and last. It never splits into cases, so it is quick,
// and misses what would need that.

import (
	"slices"
	"strconv"

	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/decide/lang"
)

// A literal says how two terms compare. A condition is compared with true.
type literal struct {
	left, right int
	outcomes    lang.Outcomes
}

func (l literal) not() literal { return literal{l.left, l.right, l.outcomes ^ lang.AnyOutcome} }

// A theory holds what is known. It uses unit propagation and path consistency.
type theory struct {
	facts   int // how many it has taken in
	terms   map[string]int
	consts  []constant
	clauses [][]literal

	unsettled bool // clauses were added since they were last propagated

	excluded   [][]lang.Outcomes // by two terms, in both orders; what a row lacks is open
	neighbours [][]int
	trail      []literal // what was known before each change
}

type constant struct {
	term  int
	value value.Value
}

func newTheory() *theory { return &theory{terms: map[string]int{}} }

// clause returns the literals of a disjunction.
func (t *theory) clause(e *lang.Expr) []literal {
	var literals []literal
	switch {
	case e.Op == "||":
		for _, arg := range e.Args {
			literals = append(literals, t.clause(arg)...)
		}
	case e.Op == "!" && e.Args[0].Op == "&&":
		for _, arg := range e.Args[0].Args {
			literals = append(literals, t.clause(lang.Not(arg))...)
		}
	default:
		literals = append(literals, t.literal(e))
	}
	return literals
}

func (t *theory) literal(e *lang.Expr) literal {
	if e.Op == "!" {
		return t.literal(e.Args[0]).not()
	}
	if outcomes, ok := lang.Comparisons[e.Op]; ok {
		l := literal{t.term(e.Args[0]), t.term(e.Args[1]), outcomes}
		t.congruence(l, e)
		t.rearrangement(l, e)
		return l
	}
	if slices.Contains(tests, e.Op) {
		// With one "true" for all, every two tests that hold would be found equal,
		// which is of no use and takes cubic time.
		test := t.term(e)
		return literal{test, t.term(&lang.Expr{Op: lang.Foreign, Name: "true of " + strconv.Itoa(test)}), lang.Equal}
	}
	return literal{t.term(e), t.term(lang.Literal(value.OfBool(true))), lang.Equal}
}

// tests are the conditions that are not compared with one another, as boolean variables are.
var tests = []lang.Op{"in", "subset", "disjoint", "agree", "prefix", "versioned", "matching", "all"}

var symmetric = []lang.Op{"agree", "disjoint", "versioned", "matching"}

// term returns the number of an expression. A new one brings its axioms.
func (t *theory) term(e *lang.Expr) int {
	var text string
	switch {
	case e.Op == lang.Const: // it may be a long list
		text = strconv.FormatUint(value.Hash(e.Value), 16)
	case (e.Op == "subset" || e.Op == "disjoint") && e.Args[0].Op == "keys" && e.Args[1].Op == "keys":
		return t.term(lang.New(e.Op, e.Args[0].Args[0], e.Args[1].Args[0]))
	case slices.Contains(symmetric, e.Op) && e.Args[0].String() > e.Args[1].String():
		return t.term(lang.New(e.Op, append([]*lang.Expr{e.Args[1], e.Args[0]}, e.Args[2:]...)...))
	default:
		text = e.String()
	}
	if id, ok := t.terms[text]; ok {
		return id
	}
	id := len(t.terms)
	t.terms[text], t.neighbours, t.excluded = id, append(t.neighbours, nil), append(t.excluded, nil)
	if e.Op == lang.Const {
		t.placeConstant(constant{id, e.Value})
	}
	for _, axiom := range axioms(e) {
		t.add(t.clause(axiom))
	}
	return id
}

// placeConstant relates a new constant to all the others.
func (t *theory) placeConstant(c constant) {
	for _, other := range t.consts {
		l := literal{c.term, other.term, lang.Less | lang.Greater}
		if lang.Compare(c.value, other.value, lang.Less) {
			l.outcomes = lang.Less
		} else if lang.Compare(c.value, other.value, lang.Greater) {
			l.outcomes = lang.Greater
		}
		t.assume(l)
	}
	t.consts = append(t.consts, c)
}

func (t *theory) add(clause []literal) {
	t.unsettled = true
	if len(clause) == 1 {
		t.assume(clause[0])
	} else if !slices.ContainsFunc(t.clauses, func(c []literal) bool { return slices.Equal(c, clause) }) {
		t.clauses = append(t.clauses, clause)
	}
}

// entails reports whether denying a clause leads to a contradiction.
func (t *theory) entails(clause []literal) bool {
	if t.unsettled {
		t.unsettled = false
		t.settle() // what the facts alone give is found once
	}
	t.trail = t.trail[:0]
	defer t.undo()
	for _, l := range clause {
		if !t.assume(l.not()) {
			return true
		}
	}
	return !t.settle()
}

// settle propagates all the clauses, and reports whether they are consistent.
func (t *theory) settle() bool {
	for changes := -1; changes != len(t.trail); {
		changes = len(t.trail)
		for _, c := range t.clauses {
			if !t.propagate(c) {
				return false
			}
		}
	}
	return true
}

// propagate assumes the one literal of a clause that may still be true. It
// reports false if there is none.
func (t *theory) propagate(clause []literal) bool {
	var open *literal
	for i, l := range clause {
		if t.between(l.left, l.right)&l.outcomes == 0 {
			continue
		} else if open != nil {
			return true
		}
		open = &clause[i]
	}
	return open != nil && t.assume(*open)
}

// between returns how two terms may still compare.
func (t *theory) between(a, b int) lang.Outcomes {
	if a == b {
		return lang.Equal
	}
	if row := t.excluded[a]; b < len(row) {
		return lang.AnyOutcome &^ row[b]
	}
	return lang.AnyOutcome
}

func (t *theory) set(l literal) {
	for _, l := range [2]literal{l, {l.right, l.left, l.outcomes.Flip()}} {
		row := &t.excluded[l.left]
		if missing := l.right + 1 - len(*row); missing > 0 {
			*row = append(*row, make([]lang.Outcomes, missing)...)
		}
		(*row)[l.right] = lang.AnyOutcome &^ l.outcomes
	}
}

// assume adds a literal and what follows from it, and reports whether that is consistent.
func (t *theory) assume(l literal) bool {
	old := t.between(l.left, l.right)
	now := old & l.outcomes
	if now == old || now == 0 {
		return now != 0
	}
	t.trail = append(t.trail, literal{l.left, l.right, old})
	t.set(literal{l.left, l.right, now})
	if old == lang.AnyOutcome {
		t.neighbours[l.left] = append(t.neighbours[l.left], l.right)
		t.neighbours[l.right] = append(t.neighbours[l.right], l.left)
	}
	for _, end := range []literal{{l.left, l.right, now}, {l.right, l.left, now.Flip()}} {
		for _, next := range t.neighbours[end.right] {
			o := compose(end.outcomes, t.between(end.right, next))
			if o != lang.AnyOutcome && !t.assume(literal{end.left, next, o}) {
				return false
			}
		}
	}
	return true
}

// compose returns how a compares with c, given a with b and b with c.
func compose(p, q lang.Outcomes) lang.Outcomes {
	switch either := (p | q) &^ lang.Equal; {
	case p == lang.Equal:
		return q
	case q == lang.Equal:
		return p
	case either == lang.Less || either == lang.Greater:
		return either | p&q&lang.Equal
	}
	return lang.AnyOutcome
}

// undo takes back all that is on the trail.
func (t *theory) undo() {
	for _, l := range slices.Backward(t.trail) {
		t.set(l)
		if l.outcomes != lang.AnyOutcome { // the two were neighbours before
			continue
		}
		t.neighbours[l.left] = t.neighbours[l.left][:len(t.neighbours[l.left])-1]
		t.neighbours[l.right] = t.neighbours[l.right][:len(t.neighbours[l.right])-1]
	}
}
