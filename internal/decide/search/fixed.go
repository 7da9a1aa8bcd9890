package search

// This file draws on the variables that hardly change, such as a member's group.
//
// A run may have hundreds of members in dozens of groups, and an invariant speaks of
// one group at a time. What a member's group ever is tells who can matter, before any
// state is looked at. That is used in two places:
//
//	a.group == b.group => …              the members are sorted into groups, and each is searched alone
//	count(raft, .group == a.group && …)  the members of other groups are left out of the count
//
// The first only saves time. The second also has a meaning, since a member that is left
// out need not have a value for the line to speak of a cut.

import (
	"slices"

	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/decide/lang"
	"github.com/cutmine/cutmine/trace"
)

// A variable hardly changes if each member gives it at most fewValues, as with one for each
// of its lives. An expression is tried with at most maxCombinations of its variables'.
const fewValues, maxCombinations = 4, 256

// values returns the different values that a member gives a variable, or nil if they are many.
func (x *Index) values(m *trace.Member, variable *term) []value.Value {
	return x.distinct.get(termKey{m, variable.text}, func() (values []value.Value) {
		for _, v := range x.column(m, variable, value.Value{}).Values {
			if !value.IsSet(v) || slices.ContainsFunc(values, func(w value.Value) bool { return value.Same(v, w) }) {
				continue
			}
			if len(values) == fewValues {
				return nil
			}
			values = append(values, v)
		}
		return values
	})
}

// isFixed reports whether no member of a role ever changes a variable from one value to
// another. It may lose its value, as in a restart, and then get another.
func (x *Index) isFixed(role *trace.Role, variable *term) bool {
	if variable.expr.Op == lang.At || variable.expr.Op == lang.Time {
		return false
	}
	return x.fixed.get(varKey{role, variable.text}, func() bool {
		for _, m := range role.Members {
			values := x.column(m, variable, value.Value{}).Values
			for i := 1; i < len(values); i++ {
				if value.IsSet(values[i-1]) && value.IsSet(values[i]) {
					return false
				}
			}
		}
		return true
	})
}

// A trial evaluates an expression with each combination of the values of its variables.
type trial struct {
	variables []*term
	members   []int // the number of each variable's
	eval      lang.Func
	env       lang.Env
}

func newTrial(e *lang.Expr) *trial {
	t, slots := &trial{}, map[string]int{}
	t.eval = lang.Compile(e.Replace(func(n *lang.Expr) *lang.Expr {
		if !n.IsState() {
			return nil
		}
		if _, ok := slots[n.String()]; !ok {
			slots[n.String()] = len(t.variables)
			t.variables, t.members = append(t.variables, newTerm(n)), append(t.members, n.N)
		}
		return &lang.Expr{Op: lang.Slot, N: slots[n.String()]}
	}))
	t.env.Slots = make([]value.Value, len(t.variables))
	return t
}

// results returns the different values that the expression may take for some members,
// by their numbers. It returns nil if a variable has no values, or too many.
func (t *trial) results(x *Index, member func(int) *trace.Member) (results []value.Value) {
	choices, combinations := make([][]value.Value, len(t.variables)), 1
	for i, v := range t.variables {
		choices[i] = x.values(member(t.members[i]), v)
		combinations *= len(choices[i])
		if combinations == 0 || combinations > maxCombinations {
			return nil
		}
	}
	for combination := range combinations {
		for i, values := range choices {
			t.env.Slots[i], combination = values[combination%len(values)], combination/len(values)
		}
		result := t.eval(&t.env)
		if !slices.ContainsFunc(results, func(v value.Value) bool { return value.Same(v, result) }) {
			results = append(results, result)
		}
	}
	return results
}

// rulesOut reports whether the fixed variables of some members make a condition false, whatever their state.
func (s *search) rulesOut(e *lang.Expr, bound map[int]*trace.Member) bool {
	isTrue, known := s.settles(e, bound)
	return known && !isTrue
}

// settles returns what a condition is for some members whatever their state, if their
// fixed variables tell.
func (s *search) settles(e *lang.Expr, bound map[int]*trace.Member) (isTrue, known bool) {
	atom := e
	switch e = e.AsWritten(); e.Op {
	case "!":
		isTrue, known = s.settles(e.Args[0], bound)
		return !isTrue, known
	case "&&", "||":
		decisive, allKnown := e.Op == "||", true
		for _, arg := range e.Args {
			isTrue, known = s.settles(arg, bound)
			if known && isTrue == decisive {
				return decisive, true
			}
			allKnown = allKnown && known
		}
		return !decisive, allKnown
	}
	t := s.fixedTrial(atom, bound)
	if t == nil {
		return false, false
	}
	results := t.results(s.Index, func(n int) *trace.Member { return bound[n] })
	if len(results) != 1 || results[0].Kind() != value.Bool {
		return false, false
	}
	return value.IsTrue(results[0]), true
}

// fixedTrial returns the trial of an atom whose variables are all fixed, or else nil.
func (s *search) fixedTrial(atom *lang.Expr, bound map[int]*trace.Member) *trial {
	t, known := s.trials[atom]
	if known || !atom.Closed() || atom.Contains(lang.Members) {
		return t
	}
	if s.trials == nil {
		s.trials = map[*lang.Expr]*trial{}
	}
	t = newTrial(atom)
	for i, v := range t.variables {
		if !s.isFixed(bound[t.members[i]].Role, v) {
			s.trials[atom] = nil
			return nil
		}
	}
	s.trials[atom] = t
	return t
}

// A class is the members, for each side, that may have one value in common.
type class struct {
	members [][]*trace.Member
	guards  conjunction // that they have it, if some also have others
}

// classes sorts the members by what an atom needs two sides to have in common. It
// reports false if the atom is of another form, or if that would save little.
func (s *search) classes(members [][]*trace.Member, atom *lang.Expr) ([]*class, bool) {
	c, ok := asComparison(atom)
	if !ok || c.outcomes != lang.Equal || len(atom.Members()) != 2 {
		return nil, false
	}
	if !isLocal(c.left) || !isLocal(c.right) {
		return nil, false
	}
	terms := []*lang.Expr{c.left, c.right}
	sides := []int{c.left.Members()[0], c.right.Members()[0]}
	var classes []*class
	byValue, lasting := map[uint64]*class{}, [2]map[*class]int{{}, {}}
	for i, side := range sides {
		t := newTrial(terms[i])
		for _, m := range members[side] {
			values := t.results(s.Index, func(int) *trace.Member { return m })
			if values == nil && !t.isSilent(s.Index, m) {
				return nil, false
			}
			for k, v := range values {
				into := byValue[value.Hash(v)]
				if into == nil {
					into = &class{members: slices.Clone(members)}
					into.members[sides[0]], into.members[sides[1]] = nil, nil
					byValue[value.Hash(v)], classes = into, append(classes, into)
				}
				into.members[side] = append(into.members[side], m)
				if len(values) > 1 && into.guards == nil {
					into.guards = conjunction{lang.New("==", c.left, lang.Literal(v)), lang.New("==", c.right, lang.Literal(v))}
				}
				lasting[i][into] += btoi(k == len(values)-1) // not a zero that it starts with
			}
		}
	}
	pairs := 0
	for _, c := range classes {
		pairs += lasting[0][c] * lasting[1][c]
	}
	lacksASide := func(c *class) bool { return c.members[sides[0]] == nil || c.members[sides[1]] == nil }
	return slices.DeleteFunc(classes, lacksASide), 2*pairs <= len(members[sides[0]])*len(members[sides[1]])
}

// isSilent reports whether a member never gives one of the variables a value.
func (t *trial) isSilent(x *Index, m *trace.Member) bool {
	return slices.ContainsFunc(t.variables, func(v *term) bool {
		return !slices.ContainsFunc(x.column(m, v, value.Value{}).Values, value.IsSet)
	})
}
