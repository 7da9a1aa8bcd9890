package evidence

import (
	"slices"

	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/decide/lang"
	"github.com/cutmine/cutmine/internal/mine/kinds"
	"github.com/cutmine/cutmine/internal/mine/sample"
	"github.com/cutmine/cutmine/internal/mine/structure"
)

// Hundreds of thousands of candidates may hold in a sample, too many to weigh. Most
// hold for a dull reason that their form or a pass over their rows gives away:
//
//	a.state == Idle => a.state != Busy       the premise says it already
//	a.round == b.round => a.x == b.x         but they only ever shared round 0
//	a.phase == 2 => a.n <= a.total           but there n was always 3
//
// This file drops those.

// IsPlausible is a quick test of what Weigh tests in full.
func (c *Candidate) IsPlausible() bool {
	t, r := c.Table, c.Relation
	if !c.suitsScope() {
		return false
	}
	if c.Premise.Atoms == nil {
		// Members that agree on what never varies do not show that they would.
		isAgreement := r.Expr == "x == y" && r.IsAlike() && !t.Step
		return !isAgreement || varies(t, r.Terms[0], t.Having(r.Terms))
	}
	if r.Standard >= kinds.Unproven { // what needs no evidence gets no premise
		return false
	}
	atoms := c.Atoms()
	if slices.ContainsFunc(atoms, func(a *structure.Atom) bool { return isMuddledBy(r, a) }) {
		return false
	}
	if len(t.Roles) == 2 && !t.Step && c.turnsOnFleetingMode() {
		return false
	}
	rows := slices.Clone(c.Premise.Rows).And(t.Having(r.Terms))
	if slices.ContainsFunc(atoms, func(a *structure.Atom) bool { return isMetByChance(t, a, rows) }) || c.isPinned(rows) {
		return false
	}
	// Each close call needs a row.
	return c.speaksOfAll() && rows.Count() >= c.bar().closeCalls
}

// turnsOnFleetingMode reports whether the claim or the premise is about a mode
// too brief to have met what the other member was doing.
func (c *Candidate) turnsOnFleetingMode() bool {
	return c.Relation.Claim.IsFleeting() || slices.ContainsFunc(c.Atoms(), func(a *structure.Atom) bool { return a.Parts[0].IsFleeting() })
}

// isMetByChance reports whether an atom that says the same of two members is met,
// in the rows, only where any two would meet it.
func isMetByChance(t *sample.Table, a *structure.Atom, rows sample.Mask) bool {
	if !a.Symmetric {
		return false
	}
	x := a.Parts[0].Terms[0]
	if a.Halves == nil && !varies(t, x, rows) { // two members that are both at zero have no epoch in common
		return true
	}
	const startAndEnd = 2 // at which any two members' collections may be the same
	return x.Is(lang.Collections) && !hasValues(t, x, rows, startAndEnd+2)
}

// isPinned reports whether the premise keeps a term of the relation to one value
// in the rows, so that the relation is about that value and not the term.
func (c *Candidate) isPinned(rows sample.Mask) bool {
	t, r := c.Table, c.Relation
	x := r.Terms[0]
	// One value is in a collection by chance.
	if r.Expr == "x in y" && !x.Fixed && !x.Identity && !varies(t, x, rows) {
		return true
	}
	if t.Step {
		return false
	}
	// To agree on one value shows nothing, unless it is who somebody is.
	if r.Expr == "x == y" && !r.Terms[1].Identity && !varies(t, x, rows) {
		return true
	}
	// Of two different variables, the value of the pinned one says more.
	return len(r.Terms) == 2 && !r.IsAlike() && slices.ContainsFunc(r.Terms, func(x *structure.Term) bool {
		return x.IsQuantity() && !x.Fixed && !x.Traits.DaikonForms && !varies(t, x, rows)
	})
}

// speaksOfAll reports whether the candidate says more of each member than who it is.
func (c *Candidate) speaksOfAll() bool {
	sides := c.Relation.Sides
	for _, term := range c.Terms() {
		if !term.Identity {
			sides |= term.Sides
		}
	}
	return sides == c.Table.AllSides()
}

// suitsScope reports whether a candidate has a form that its scope is good for.
// The narrow scopes see few states, in which much holds that does not hold in
// the next run. What they are for is agreement.
func (c *Candidate) suitsScope() bool {
	t, r := c.Table, c.Relation
	unconditional := len(c.Premise.Atoms) == 0
	bothAtMost := r.IsAlike() && r.Expr == "x <= y" && unconditional
	isBound := r.Standard == kinds.Counted && len(r.Terms) == 1
	orders := r.Expr == "x < y" || r.Expr == "x <= y" || r.Expr == "x != y" || isBound
	switch {
	case t.Symmetric() && bothAtMost:
		return false // it can only hold as an equality
	case t.Step || t.Scope == lang.Always:
		return true
	case c.IsCaused(): // what a message brings about is that its two ends agree
		ofBothEnds := r.IsAlike() && r.Terms[0].Sides^r.Terms[1].Sides == structure.BothSides
		return ofBothEnds && !orders && (r.Expr == "x == y" || r.Terms[0].Is(lang.Collections))
	case t.Scope == lang.Chain:
		return r.IsAlike() && unconditional && r.Expr != "x != y"
	case t.Ordered && unconditional:
		return r.Expr != "x != y"
	case t.Ordered:
		return len(c.Premise.Atoms) == 1 && c.Atoms()[0].Cost == 0 && r.Expr == "x == y"
	case len(t.Roles) == 1:
		return !orders && len(c.Premise.Atoms) < 2
	case t.Scope == lang.Settled:
		return !orders || bothAtMost
	}
	return !orders || r.IsAlike() || unconditional
}

// varies reports whether a term has two values in the rows.
func varies(t *sample.Table, x *structure.Term, rows sample.Mask) bool {
	return hasValues(t, x, rows, 2)
}

// hasValues reports whether a term has at least n values in the rows.
func hasValues(t *sample.Table, x *structure.Term, rows sample.Mask, n int) bool {
	seen := make([]uint64, 0, 4)
	for i := range rows.All() {
		if hash := value.Hash(t.Rows[i].Cells[x.Slot]); !slices.Contains(seen, hash) {
			seen = append(seen, hash)
			if len(seen) == n {
				return true
			}
		}
	}
	return false
}

// isMuddledBy reports whether a relation under an atom is a roundabout way to
// say something simpler, or true only because values seldom repeat.
func isMuddledBy(r *kinds.Proposal, a *structure.Atom) bool {
	f := a.Parts[0]
	isRelated := func(t *structure.Term) bool { return slices.Contains(r.Terms, t) }
	switch {
	case len(r.Terms) < 2: // one condition on a term, under another
		return len(f.Terms) == 1 && slices.Contains(a.Terms(), r.Terms[0])
	case len(f.Terms) == 1: // the premise gives a term's value, which could stand in its place
		pins := f.Source == "x == c" || f.Terms[0].IsMode()
		return pins && slices.ContainsFunc(a.Terms(), isRelated)
	case !a.Symmetric:
		return false
	case slices.ContainsFunc(f.Terms, isRelated): // one member's term could stand for the other's
		return true
	}
	// If what comes and goes is the same on two members, they are likely at the same moment.
	comesAndGoes := !f.Terms[0].Fixed && !f.Terms[0].IsMonotone()
	return comesAndGoes && r.Terms[0].IsMonotone()
}
