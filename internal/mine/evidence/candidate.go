// Package evidence tells a relation that held for a reason from one that held by chance.
//
// A relation goes through three tests, each dearer than the last:
//
//   - [Try] finds the weakest premises under which it holds in a table (trial.go,
//     premise.go). Each makes a [Candidate].
//   - [Candidate.IsPlausible] drops those whose form or rows show at a glance that
//     they are accidents (plausible.go).
//   - [Candidate.Weigh] counts how often it was at risk, and tests whether each atom
//     of its premise matters (evidence.go, need.go). Only those that near the top of the ranking are weighed.
package evidence

import (
	"slices"

	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/decide/lang"
	"github.com/cutmine/cutmine/internal/mine/kinds"
	"github.com/cutmine/cutmine/internal/mine/sample"
	"github.com/cutmine/cutmine/internal/mine/structure"
	"github.com/cutmine/cutmine/internal/mine/wording"
)

// A Candidate is an invariant that held in a sample, or nearly did.
type Candidate struct {
	// Of a relation between members.
	Table    *sample.Table
	Relation *kinds.Proposal
	Trial
	tested int // how many of the table's rows it has met

	// Or else of whole roles.
	Claim *kinds.RoleClaim

	Scope string
	flat  *lang.Invariant // made when first needed

	Margin   float64 // once weighed: how many times more evidence it has than it needs
	Weighed  bool
	Unproved bool // it was weighed, and chance may explain it
}

// OfTrial returns the candidate of a relation that came through a trial on a table.
func OfTrial(t *sample.Table, r *kinds.Proposal, tr Trial) Candidate {
	return Candidate{Table: t, Relation: r, Trial: tr, Scope: t.Scope, tested: len(t.Rows)}
}

// OfRoleClaim returns the candidate of a claim about whole roles, already weighed.
// It reports false if the claim was too seldom put to the test.
func OfRoleClaim(claim *kinds.RoleClaim) (Candidate, bool) {
	margin := float64(claim.Exercised) / kinds.EnoughTests
	return Candidate{Claim: claim, Scope: claim.Inv.Scope, flat: claim.Inv, Margin: margin, Weighed: true}, margin >= 1
}

// Role returns the role that the candidate is chiefly about.
func (c *Candidate) Role() *structure.Role {
	if c.Claim != nil {
		return c.Claim.Role
	}
	return c.Table.Roles[0]
}

// Subject returns the names of the roles that the candidate is about.
func (c *Candidate) Subject() string {
	if c.Claim != nil {
		return c.Claim.Role.Name
	}
	return c.Table.Subject()
}

// Form returns what sort of thing the candidate says.
func (c *Candidate) Form() kinds.Form {
	switch {
	case c.Claim != nil:
		return c.Claim.Form
	case c.isExclusive():
		return kinds.Uniqueness
	case c.isDependence():
		return kinds.Dependence
	case c.isMutual():
		return kinds.Symmetry
	case c.isCopy(), c.ordersStatistics():
		return kinds.Trite
	}
	return c.Relation.Form
}

// isDependence reports whether the candidate gives a variable one value in each epoch, across members or over time.
func (c *Candidate) isDependence() bool {
	r := c.Relation
	isOne := r.IsAlike() && (r.Expr == "x == y" || r.Expr == "y == x") || c.exclusion() != nil
	return isOne && c.hasAtom(structure.SameEpoch)
}

// IsChoiceOfAnEpoch reports whether the candidate says that a program's epoch has one leader, or that its peers
// name one. The code has the epoch for just that, so a single election in each run is enough to go by.
func (c *Candidate) IsChoiceOfAnEpoch() bool {
	if c.Table == nil || !c.Table.Symmetric() || c.Table.OfEntries() || c.Role().Epoch == nil {
		return false
	}
	return c.isDependence() && (c.isExclusive() || c.Relation.Terms[0].Refers != nil)
}

// isMutual reports whether the candidate says that a member that another counts in counts that one in too.
func (c *Candidate) isMutual() bool {
	r := c.Relation
	if r.Expr != "x in y" || len(c.Premise) != 1 || !c.Table.Symmetric() {
		return false
	}
	a := c.Atoms()[0]
	return a.Sort == structure.Names && structure.IsAlike(a.Terms()[0], r.Terms[1])
}

// IsOutcome reports whether the candidate says that all members come to a mode in the end, which none of them leaves.
func (c *Candidate) IsOutcome() bool {
	if c.Table == nil || c.Scope != lang.Finally || len(c.Table.Roles) > 1 || c.Premise != nil {
		return false
	}
	r := c.Relation
	x := r.Terms[0]
	isMode := r.Expr == "x" || r.Expr == "x == c" && x.IsEnumeration()
	return isMode && c.Role().HasPeers() && c.Role().EndsIn(x.Local, r.Claim.Mode())
}

// isCopy reports whether the candidate equates two variables of one member of a program. It
// keeps both because they can differ, so that they never did is the workload's doing.
func (c *Candidate) isCopy() bool {
	r := c.Relation
	isVariable := func(t *structure.Term) bool {
		isScalar := t.Is(lang.Numbers) || t.Is(lang.Booleans)
		return t.Usage != nil && t.Source == nil && isScalar && !t.Identity
	}
	if r.Expr != "x == y" || c.Premise != nil {
		return false
	}
	if len(c.Table.Roles) > 1 { // a part's count equals that of the whole while it is the only part
		isOfCounts := r.Tie == structure.Possible && c.Scope == lang.Always || c.isOfStatistics()
		return c.IsOfOneNode() && r.Terms[0].Usage != nil && isOfCounts && c.Table.Pairing.IsOneToOne()
	}
	catchesUp := c.Scope != lang.Always && r.Tie >= structure.SameUnit
	return !catchesUp && isVariable(r.Terms[0]) && isVariable(r.Terms[1])
}

// ordersStatistics reports whether the candidate puts two statistics of one node in order. Of a dozen, most pairs are.
func (c *Candidate) ordersStatistics() bool {
	r := c.Relation
	return r.Form == kinds.Order && c.IsOfOneNode() && r.Tie != structure.Direct && c.isOfStatistics()
}

func (c *Candidate) isOfStatistics() bool {
	return !slices.ContainsFunc(c.Relation.Terms, func(t *structure.Term) bool { return t.Fixed || !t.IsStatistic() })
}

// IsOfOneNode reports whether the candidate is about one member, or two parts of one node.
func (c *Candidate) IsOfOneNode() bool {
	return c.Table != nil && (c.Table.Pairing == nil || c.Table.Pairing.Joined)
}

// Related returns the terms of the candidate's claim.
func (c *Candidate) Related() []*structure.Term {
	if c.Claim != nil {
		return c.Claim.Terms
	}
	return c.Relation.Terms
}

// Atoms returns the atoms of the candidate's premise.
func (c *Candidate) Atoms() []*structure.Atom {
	atoms := make([]*structure.Atom, len(c.Premise))
	for i, a := range c.Premise {
		atoms[i] = c.Table.Atoms[a]
	}
	return atoms
}

// AtomOf returns the first atom of a sort in the candidate's premise, or nil.
func (c *Candidate) AtomOf(sort structure.Sort) *structure.Atom {
	for _, i := range c.Premise {
		if a := c.Table.Atoms[i]; a.Sort == sort {
			return a
		}
	}
	return nil
}

func (c *Candidate) hasAtom(sort structure.Sort) bool { return c.AtomOf(sort) != nil }

// Terms returns the terms of the premise and then of the claim.
func (c *Candidate) Terms() []*structure.Term {
	var terms []*structure.Term
	for _, a := range c.Atoms() {
		terms = append(terms, a.Terms()...)
	}
	return append(terms, c.Related()...)
}

// exclusion returns the atom that puts one member in a mode of some variable, if the
// claim limits a peer's mode of the same variable.
func (c *Candidate) exclusion() *structure.Atom {
	r := c.Relation
	if !c.Table.Symmetric() || r.Form != kinds.Mode || len(r.Terms) > 1 {
		return nil
	}
	for _, a := range c.Atoms() {
		isMode := a.Sort == structure.InMode || a.Sort == structure.IsSet && !a.Terms()[0].IsQuantity()
		if isMode && structure.IsAlike(a.Terms()[0], r.Terms[0]) {
			return a
		}
	}
	return nil
}

// ExcludesAMode reports whether the candidate says that two named modes of one variable never meet in two peers.
func (c *Candidate) ExcludesAMode() bool {
	return c.Table != nil && c.exclusion() != nil && c.Relation.Terms[0].IsEnumeration() && len(c.Premise) == 1
}

// isExclusive reports whether the candidate keeps two peers from being in one mode.
func (c *Candidate) isExclusive() bool {
	a, r := c.exclusion(), c.Relation
	if a == nil || len(r.Constants) == 0 {
		return a != nil && r.Expr == "!x"
	}
	if a.Sort == structure.IsSet {
		return r.Expr == "x == c" && value.Same(a.Parts[0].Constants[0].Value, r.Constants[0].Value)
	}
	isSameMode := value.Same(a.Parts[0].Constants[0].Value, r.Constants[0].Value)
	if r.Expr == "x == c" {
		return !isSameMode && len(r.Terms[0].Distinct) == 2
	}
	return isSameMode
}

// Words returns what a candidate means, as a sentence.
func (c *Candidate) Words() string {
	if c.Claim != nil {
		return wording.Sentence(c.Scope, c.Claim.Meaning)
	}
	r := c.Relation
	claim := wording.Claim{Formula: r.Claim, Meaning: r.Meaning, Exclusive: c.isExclusive()}
	if r.IsAlike() {
		claim.OfPeers = r.MeaningIfAlike
	}
	return wording.Sentence(c.Scope, wording.Clause(c.Table.View, c.Atoms(), claim))
}
