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
	names   []lang.Binding // of the members that are among those of an aggregate
	facts   int            // how many it has taken in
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

// addFact adds a condition, and what it says of the entries of collections.
func (t *theory) addFact(e *lang.Expr) {
	for _, c := range clausesOf(e) {
		t.addAtKeys(c, 0)
	}
}

// addAtKeys adds a clause that has so many keys, and its openings at the next.
func (t *theory) addAtKeys(c clause, keys int) {
	t.add(t.literals(c))
	for _, presence := range presences(c, isPresent) {
		t.add(t.literals(presence))
	}
	for _, inner := range slices.Concat(opened(c, keys+1)...) {
		t.addAtKeys(inner, keys+1)
	}
}

// proves reports whether each of some clauses follows, as it is or for one more key.
func (t *theory) proves(clauses []clause, keys int) bool {
	entails := func(c clause) bool { return t.entails(t.literals(c)) }
	provesInner := func(way []clause) bool { return t.proves(way, keys+1) }
	return every(clauses, func(c clause) bool {
		return entails(c) && every(presences(c, isPresentOrEqual), entails) || slices.ContainsFunc(opened(c, keys+1), provesInner)
	})
}

func every(clauses []clause, test func(clause) bool) bool {
	return !slices.ContainsFunc(clauses, func(c clause) bool { return !test(c) })
}

func (t *theory) literals(c clause) []literal {
	literals := make([]literal, len(c))
	for i, e := range c {
		literals[i] = t.literal(e)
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
		t.sign(e)
		t.sameNode(l, e)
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
var tests = []lang.Op{"in", lang.Has, "subset", "disjoint", "agree", "prefix", "versioned", "matching", "all", "any", "none"}

// term returns the number of an expression. A new one brings its axioms.
func (t *theory) term(e *lang.Expr) int {
	var text string
	if e.Op == lang.Const { // it may be a long list
		text = strconv.FormatUint(value.Hash(e.Value), 16)
	} else {
		e = canonical(e)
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
	for _, axiom := range append(axioms(e), membersAxioms(e, t.names)...) {
		for _, c := range clausesOf(axiom) {
			t.add(t.literals(c))
		}
	}
	if e.Op == "matching" { // it says of each entry what versioned does, and more
		t.addAtKeys(clause{lang.Not(e), lang.New("versioned", e.Args...)}, 0)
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

func (t *theory) add(either []literal) {
	t.unsettled = true
	if len(either) == 1 {
		t.assume(either[0])
	} else if !slices.ContainsFunc(t.clauses, func(c []literal) bool { return slices.Equal(c, either) }) {
		t.clauses = append(t.clauses, either)
	}
}

// entails reports whether denying a clause leads to a contradiction.
func (t *theory) entails(either []literal) bool {
	if t.unsettled {
		t.unsettled = false
		t.settle() // what the facts alone give is found once
	}
	t.trail = t.trail[:0]
	defer t.undo()
	for _, l := range either {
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
func (t *theory) propagate(either []literal) bool {
	var open *literal
	for i, l := range either {
		if t.between(l.left, l.right)&l.outcomes == 0 {
			continue
		} else if open != nil {
			return true
		}
		open = &either[i]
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
