package modes

import (
	"slices"
	"strings"

	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/decide/lang"
)

// This file finds the condition and the action of a row.
//
// Both are proposed from the row's first change, and kept if true of all its changes.
// That is enough for an action, if the variable was mostly written. A condition must
// also tell these changes from what else happened in the same mode, or it would be any
// invariant of that mode:
//
//	                         old.votes == old.quorum
//	candidate -> leader      12 of 12
//	candidate -> follower     0 of 9
//
// Fisher's exact test gives the chance of such a split, which must be small even for
// the number of variables that were tried.

// several is how many changes it takes to trust a coincidence of values.
const several = 3

// facts proposes what may be said of the steps of one table.
type facts struct {
	*subject
	terms []term
}

// A term is another variable of the member.
type term struct {
	*lang.Var
	old, new *lang.Expr
	kind     value.Kind // of all its values, nil apart
	isMode   bool
	setting  bool // it never changes
	counter  bool // it never falls
	resting  bool // it is often zero
}

func (s *subject) newFacts() *facts {
	f := &facts{subject: s}
	for _, v := range s.role.Vars {
		field := s.role.Field(v)
		t := term{Var: v, old: field.Of(before), new: field.Of(after), setting: s.isSetting(v), counter: !v.Opaque}
		t.isMode = s.subject(s.role, v).actsAsMode()
		mixed, zeros, all := false, 0, 0
		for m := range s.members() {
			values := m.column(v.Name).Values
			all += len(values)
			for i, x := range values {
				if value.Same(x, value.OfInt(0)) && i > 0 {
					zeros++
				}
				if kind := x.Kind(); kind != value.Unset && kind != value.Null {
					t.kind, mixed = kind, mixed || t.kind != value.Unset && t.kind != kind
					t.counter = t.counter && kind == value.Int && (i == 0 || value.Compare(values[i-1], x) < 0)
				}
			}
		}
		const oftenZero = 8 // one in so many of its values
		t.resting = zeros >= max(all/oftenZero, several)
		if mixed {
			t.kind = value.Unset
		}
		if v != s.v {
			f.terms = append(f.terms, t)
		}
	}
	return f
}

// comparable reports whether two terms are alike enough for an equality to mean something.
func (t term) comparable(u term) bool {
	if t.Var == u.Var || t.isMode || u.isMode { // a mode is told by its value
		return false
	}
	sameType := t.kind == u.kind && t.Type == u.Type && t.Class == u.Class
	return sameType && (t.kind == value.Int || t.kind == value.String)
}

// readings returns what a variable's value x says without regard to its size: which
// mode it is, or whether it is zero, empty or nil. The variable is read as e.
func (f *facts) readings(t term, e *lang.Expr, x value.Value) (zero, other *lang.Expr) {
	switch {
	case x.Kind() == value.Null:
		zero = lang.New("==", e, lang.Literal(x))
	case x.Kind() == value.Bool && value.IsTrue(x):
		return e, nil
	case x.Kind() == value.Bool:
		return lang.Not(e), nil
	case t.isMode && value.IsSet(x):
		return lang.New("==", e, f.schema.Constant(t.Var.Var, x)), nil
	case value.IsNumber(x):
		zero = lang.New("==", e, lang.Int(0))
	case x.Kind() == value.String:
		zero = lang.New("==", e, lang.Literal(value.OfString("")))
	case value.IsCollection(x):
		zero = lang.New("==", lang.New("len", e), lang.Int(0))
	default:
		return nil, nil
	}
	return zero, lang.Not(zero)
}

// condition returns what held before each of some changes, and tells them from the
// changes that led elsewhere or from the steps that stayed. It returns "" if chance
// explains all that does.
func (f *facts) condition(changes, elsewhere, staying []step) string {
	const (
		level      = 0.01 // of the test, over all the terms
		rareShare  = 4    // it may be true of one in so many of the steps that stayed
		muchBetter = 10   // a later condition is less simple, and must be so much better
	)
	if len(changes) < several {
		return ""
	}
	some := sample(changes)
	candidates := slices.DeleteFunc(f.conditions(changes[0]), func(p *predicate) bool { return !p.holdsOfAll(some) })
	elsewhere = sample(elsewhere)
	best, bestChance := "", level/float64(len(f.terms)+1)
	for _, p := range candidates {
		chance := 1.0
		if alike := p.count(elsewhere); alike == 0 {
			chance = chanceOfAll(len(changes), 0, len(elsewhere))
		}
		if alike := p.count(staying); alike <= len(staying)/rareShare {
			chance = min(chance, chanceOfAll(len(changes), alike, len(staying)))
		}
		if chance < bestChance && p.holdsOfAll(changes) {
			best, bestChance = p.String(), chance/muchBetter
		}
	}
	return best
}

// conditions proposes what may have held before a change, the simpler first.
func (f *facts) conditions(change step) []*predicate {
	var exprs []*lang.Expr
	for _, t := range f.terms {
		if zero, other := f.readings(t, t.old, change.column(t.Name).At(change.state-1)); !t.setting {
			exprs = append(exprs, zero, other)
		}
	}
	for i, t := range f.terms {
		for _, u := range f.terms[i+1:] {
			if t.comparable(u) && (!t.setting || !u.setting) {
				exprs = append(exprs, lang.New("==", t.old, u.old), lang.New("!=", t.old, u.old))
			}
		}
	}
	return predicates(exprs)
}

func predicates(exprs []*lang.Expr) (list []*predicate) {
	for _, e := range exprs {
		if e != nil {
			list = append(list, newPredicate(e))
		}
	}
	return list
}

// count returns how many steps p is not known to be false of.
func (p *predicate) count(steps []step) (n int) {
	for _, s := range steps {
		if holds, known := p.decide(s); holds || !known {
			n++
		}
	}
	return n
}

// chanceOfAll is Fisher's exact test, for something that is true of all n steps of
// one kind and of so many alike among the others.
func chanceOfAll(n, alike, others int) float64 {
	chance := 1.0
	for i := 1; i <= n; i++ {
		chance *= float64(alike+i) / float64(others+i)
	}
	return chance
}

// action returns what all of some changes did besides.
func (f *facts) action(changes []step) string {
	var parts []string
	for _, t := range f.terms {
		written := 0
		for _, c := range changes {
			if column := c.column(t.Name); !value.Same(column.At(c.state-1), column.At(c.state)) {
				written++
			}
		}
		if 2*written < len(changes) {
			continue
		}
		effects := f.effects(t, changes)
		i := slices.IndexFunc(effects, func(p *predicate) bool { return p.holdsOfAll(changes) })
		if i >= 0 && !slices.Contains(parts, mirrored(effects[i].expr).Format(stepNames)) {
			parts = append(parts, effects[i].String())
		}
	}
	if !slices.ContainsFunc(changes, func(c step) bool { return !f.sent(c) }) {
		parts = append(parts, send)
	}
	return strings.Join(parts, "; ")
}

const send = "send"

// mirrored returns an equality with its sides exchanged, and anything else as it is.
func mirrored(e *lang.Expr) *lang.Expr {
	if e.Op == "==" {
		return lang.New("==", e.Args[1], e.Args[0])
	}
	return e
}

// effects proposes what some changes did to a term, the most telling first.
func (f *facts) effects(t term, changes []step) []*predicate {
	first := changes[0]
	zero, other := f.readings(t, t.new, first.column(t.Name).At(first.state))
	exprs := []*lang.Expr{zero}
	if t.kind == value.Int && !t.Opaque && (t.counter || len(changes) >= several) {
		exprs = append(exprs, lang.New("==", t.new, lang.New("+", t.old, lang.Int(1))), lang.New("==", t.new, lang.New("-", t.old, lang.Int(1))))
	}
	if t.counter { // that it rose says more than that it keeps up with another
		exprs = append(exprs, lang.New(">", t.new, t.old))
	}
	for _, settings := range []bool{true, false} {
		for _, u := range f.terms {
			// To be reset to a setting is believed at once, but a counter may just pass through it.
			believed := u.setting && !t.counter || len(changes) >= several
			if u.setting == settings && t.comparable(u) && believed {
				exprs = append(exprs, lang.New("==", t.new, u.new))
			}
		}
	}
	switch {
	case t.resting:
		exprs = append(exprs, other)
	case t.kind == value.List || t.kind == value.Map:
		newSize, oldSize := lang.New("len", t.new), lang.New("len", t.old)
		exprs = append(exprs, lang.New(">", newSize, oldSize), lang.New("<", newSize, oldSize))
	}
	exprs = append(exprs, lang.New("!=", t.new, t.old))
	if !t.counter && !value.IsCollection(first.column(t.Name).At(first.state)) {
		exprs = append(exprs, other)
	}
	return predicates(exprs)
}
