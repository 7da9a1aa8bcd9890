package kinds

import (
	"fmt"
	"slices"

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
	Tie              structure.Tie     // the loosest between its first term and another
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
	r.Tie = structure.Alike
	for i, t := range r.Terms {
		r.Sides |= t.Sides
		if i == 1 || i > 1 && !t.Identity {
			r.Tie = min(r.Tie, structure.TieOf(r.Terms[0], t))
		}
		if t.Indexed { // it is far-fetched enough
			r.Premises = OnlyWithout
		}
	}
	var err error
	r.Claim, r.Test, err = r.compile(r.Expr)
	if err == nil && r.Given != "" {
		r.Condition, r.Guard, err = r.compile(r.Given)
	}
	return r, err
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
			if r.suits(t) {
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

// suits reports whether a relation is worth trying on a table.
func (r *Proposal) suits(t *sample.Table) bool {
	switch {
	case r.Sides != t.AllSides() && r.Premises == OnlyWithout: // no premise can bring in the other member
		return false
	case t.OfEntries() && r.Claim.Template.Contains("map"): // the language has one # at a time
		return false
	case t.Symmetric() && r.IsAlike() && r.Expr == "x <= y" && t.Scope != lang.Always:
		return false
	case t.Step || t.Scope == lang.Always:
		return true
	case t.Ordered: // what a message brings about is that its two ends agree, or that the receiver is no longer behind
		return r.Sides == structure.BothSides && slices.Contains([]Form{Equality, Inclusion, Order, Other}, r.Form)
	}
	isOfTwoThings := len(r.Terms) > 1 && !r.IsAlike() && !r.IsOfSubject()
	isOfPeers := t.Symmetric() && !t.OfEnds()
	if r.Expr == "x != y" && t.Roles[0].Deferred || isOfPeers && isOfTwoThings {
		return false
	}
	// The narrow scopes see few states, in which much holds that does not hold in the
	// next run. What they are for is what has caught up, or run empty.
	isLimit := r.Form == Order && r.Standard == Counted
	return isLimit || r.Form != Order && r.Form < Range
}

// IsOfSubject reports whether the relation is about what one member holds of the other.
func (r *Proposal) IsOfSubject() bool {
	return slices.ContainsFunc(r.Terms, func(t *structure.Term) bool { return t.Sides == structure.BothSides || t.Identity })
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
