package infer

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/decide/lang"
)

// A relation is a Relation between the terms of a view, ready to evaluate.
type relation struct {
	Relation
	claim, given formula
	test, guard  lang.Func
	sides        int
}

func (r *relation) applies(env *lang.Env) bool { return r.guard == nil || r.guard.Holds(env) }
func (r *relation) fails(env *lang.Env) bool   { return !r.test.Holds(env) && r.applies(env) }

// isAlike reports whether r compares two members in one variable.
func (r *relation) isAlike() bool {
	return (len(r.terms) == 2 || len(r.terms) == 3 && r.terms[2].identity) && isAlike(r.terms[0], r.terms[1])
}

func newRelation(proposed Relation, terms []*Term) (*relation, error) {
	r := &relation{Relation: proposed}
	if r.terms == nil {
		r.terms = terms
	}
	if (r.Expr == "x == y" || r.Expr == "x != y") && r.terms[0].identity { // it reads better last
		r.terms = []*Term{r.terms[1], r.terms[0]}
	}
	const tooObscure = 14 // for a relation to be worth a premise
	obscurity := 0.0
	for _, t := range r.terms {
		r.sides, obscurity = r.sides|t.sides, obscurity+t.obscurity()
	}
	if obscurity >= tooObscure || obscurity >= tooObscure/2 && !r.isAlike() && !r.terms[0].sampled {
		r.premises = onlyWithout
	}
	var err error
	if r.claim, r.test, err = r.compile(r.Expr); err == nil && r.Given != "" {
		r.given, r.guard, err = r.compile(r.Given)
	}
	if r.ofChanges {
		r.test = onDifferences(r.test, r.terms[0].slot, r.terms[1].slot)
	}
	return r, err
}

// onDifferences spares a test of each key of one collection those at which it
// equals another. It may pass what is false, as a sample may.
func onDifferences(test lang.Func, x, y int) lang.Func {
	return func(env *lang.Env) value.Value {
		if env.Slots[x].Len() <= lookedAt {
			return test(env)
		}
		differing := value.EmptyMap
		for d := range value.Diff(env.Slots[x], env.Slots[y]) {
			if value.IsSet(d.Old) {
				differing = value.Put(differing, d.Key, d.Old)
			}
			if differing.Len() == lookedAt {
				break
			}
		}
		narrowed := &lang.Env{Slots: slices.Clone(env.Slots)}
		narrowed.Slots[x] = differing
		return test(narrowed)
	}
}

func (r *relation) compile(source string) (formula, lang.Func, error) {
	e, err := template(source)
	if err != nil {
		return formula{}, nil, err
	}
	for n := range e.Walk() {
		if n.Op == lang.Slot && n.N >= len(r.terms) && (n.N < maxTerms || n.N-maxTerms >= len(r.constants)) {
			return formula{}, nil, fmt.Errorf("the relation %q has no term %s", source, placeholders[n.N])
		}
	}
	f := formula{source, e, r.terms, r.constants}
	return f, f.compile(), nil
}

// propose returns the relations to try on a table.
func (t *table) propose(kinds []Kind) ([]*relation, error) {
	var relations []*relation
	add := func(k Kind, proposed []Relation, terms ...*Term) error {
		for _, p := range proposed {
			r, err := newRelation(p, terms)
			if err != nil {
				return fmt.Errorf("the kind %s: %w", k.Name, err)
			}
			if r.sides == t.allSides() || r.premises != onlyWithout {
				relations = append(relations, r)
			}
		}
		return nil
	}
	tuples := t.tuples()
	for _, k := range kinds {
		if k.ofSteps != t.step || k.ofRoles != nil {
			continue
		}
		if k.ofTable != nil {
			if err := add(k, k.ofTable(t)); err != nil {
				return nil, err
			}
			continue
		}
		for _, terms := range tuples[k.Arity] {
			if err := add(k, k.Propose(terms...), terms...); err != nil {
				return nil, err
			}
		}
	}
	return relations, nil
}

// tuples returns the terms to propose relations for, by their number. Where the
// names can be exchanged, it leaves out what that would give.
func (t *table) tuples() (tuples [3][][]*Term) {
	leaders := slices.DeleteFunc(t.leaders(), func(x *Term) bool { return t.valid[x.slot].count() == 0 })
	for _, x := range leaders {
		if !t.symmetric() || x.sides != 1 {
			tuples[1] = append(tuples[1], []*Term{x})
		}
		for _, y := range leaders {
			switch {
			case x == y || x.sides|y.sides != t.allSides():
			case t.step && (x.local != y.local || x.sides != 1):
			case t.symmetric() && x.fields[0].sides != 1:
			default:
				tuples[2] = append(tuples[2], []*Term{x, y})
			}
		}
	}
	return tuples
}

// precedes reports whether a relation that is its own converse is proposed for
// the terms in this order, which it is for one order only.
func precedes(x, y *Term) bool {
	switch {
	case !x.exchangeable || y.fields[0].sides == 1:
		return x.slot < y.slot
	case x.local != nil && y.local != nil:
		return x.local.slot <= y.local.slot
	}
	return true
}

// allCandidates shares out the relations, since there may be only the one table.
func (t *table) allCandidates(relations []*relation) []*candidate {
	shares := slices.Collect(slices.Chunk(relations, 1024))
	found := make([][]*candidate, len(shares))
	parallel(len(shares), func(i int) {
		scratch := make([]trial, len(t.premises))
		for _, r := range shares[i] {
			found[i] = append(found[i], t.candidates(r, scratch)...)
		}
	})
	return slices.Concat(found...)
}

// candidates returns what a relation gives on the table.
func (t *table) candidates(r *relation, scratch []trial) []*candidate {
	var found []*candidate
	for _, tr := range t.try(r, scratch) {
		c := &candidate{table: t, relation: r, premise: t.premises[tr.premise], failures: tr.failures, deferred: t.roles[0].deferred, tested: len(t.rows)}
		if t.plausible(c) {
			c.prior = c.priorScore()
			found = append(found, c)
		}
	}
	// In a real system much changes together, and one fact holds under many premises.
	holding, missing := 6, 3
	slices.SortStableFunc(found, func(a, b *candidate) int { return cmp.Compare(b.prior, a.prior) })
	return slices.DeleteFunc(found, func(c *candidate) bool {
		room := &holding
		if c.failures > 0 {
			room = &missing
		}
		*room--
		return *room < 0
	})
}
