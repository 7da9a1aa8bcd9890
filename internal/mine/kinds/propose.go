package kinds

import (
	"fmt"
	"slices"

	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/decide/lang"
	"github.com/cutmine/cutmine/internal/mine/sample"
	"github.com/cutmine/cutmine/internal/mine/structure"
)

// This file asks each kind about one table, and compiles its answers.

// A Proposal is a Relation between the terms of a view, ready to evaluate on rows.
type Proposal struct {
	Relation
	Claim, Condition structure.Formula // of Expr and of Given
	Test, Guard      lang.Func         // those two, compiled; Guard is nil without a Given
	Sides            int               // which names it is about
}

// Applies reports whether a row meets the relation's own condition.
func (r *Proposal) Applies(env *lang.Env) bool { return r.Guard == nil || r.Guard.Holds(env) }

// Fails reports whether a row goes against the relation.
func (r *Proposal) Fails(env *lang.Env) bool { return !r.Test.Holds(env) && r.Applies(env) }

// IsAlike reports whether r compares two members in one variable.
func (r *Proposal) IsAlike() bool {
	return (len(r.Terms) == 2 || len(r.Terms) == 3 && r.Terms[2].Identity) && structure.IsAlike(r.Terms[0], r.Terms[1])
}

func newProposal(proposed Relation, terms []*structure.Term) (*Proposal, error) {
	r := &Proposal{Relation: proposed}
	if r.Terms == nil {
		r.Terms = terms
	}
	if (r.Expr == "x == y" || r.Expr == "x != y") && r.Terms[0].Identity { // it reads better last
		r.Terms = []*structure.Term{r.Terms[1], r.Terms[0]}
	}
	const tooObscure = 14 // for a relation to be worth a premise
	obscurity := 0.0
	for _, t := range r.Terms {
		r.Sides, obscurity = r.Sides|t.Sides, obscurity+t.Obscurity()
	}
	isSuspect := !r.IsAlike() && r.Terms[0].Traits.GuessesMeaning
	if obscurity >= tooObscure || isSuspect && obscurity >= tooObscure/2 {
		r.Premises = OnlyWithout
	}
	var err error
	r.Claim, r.Test, err = r.compile(r.Expr)
	if err == nil && r.Given != "" {
		r.Condition, r.Guard, err = r.compile(r.Given)
	}
	if r.OfChanges {
		r.Test = onDifferences(r.Test, r.Terms[0].Slot, r.Terms[1].Slot)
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

// compile parses a template, and checks that the relation fills all its placeholders.
func (r *Proposal) compile(source string) (structure.Formula, lang.Func, error) {
	e, err := structure.Template(source)
	if err != nil {
		return structure.Formula{}, nil, err
	}
	for n := range e.Walk() {
		isTerm := n.N < len(r.Terms)
		isConstant := structure.MaxTerms <= n.N && n.N < structure.MaxTerms+len(r.Constants)
		if n.Op == lang.Slot && !isTerm && !isConstant {
			return structure.Formula{}, nil, fmt.Errorf("the relation %q has no term %s", source, structure.Placeholders[n.N])
		}
	}
	f := structure.Formula{Source: source, Template: e, Terms: r.Terms, Constants: r.Constants}
	return f, f.Compile(), nil
}

// Propose returns the relations to try on a table.
func Propose(t *sample.Table, wanted []Kind) ([]*Proposal, error) {
	var relations []*Proposal
	add := func(k Kind, proposed []Relation, terms ...*structure.Term) error {
		for _, p := range proposed {
			r, err := newProposal(p, terms)
			if err != nil {
				return fmt.Errorf("the kind %s: %w", k.Name, err)
			}
			// A relation about one of two members needs a premise that brings in the other.
			if r.Sides == t.AllSides() || r.Premises != OnlyWithout {
				relations = append(relations, r)
			}
		}
		return nil
	}
	tuples := t.Tuples()
	for _, k := range wanted {
		if k.OfSteps != t.Step || k.OfRoles != nil {
			continue
		}
		if k.OfTable != nil {
			if err := add(k, k.OfTable(t)); err != nil {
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

// precedes reports whether a relation that is its own converse is proposed for
// the terms in this order, which it is for one order only.
func precedes(x, y *structure.Term) bool {
	switch {
	case !x.Exchangeable || y.Variables[0].Sides == structure.SideA:
		return x.Slot < y.Slot
	case x.Local != nil && y.Local != nil:
		return x.Local.Slot <= y.Local.Slot
	}
	return true
}
