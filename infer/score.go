package infer

import (
	"math"
	"slices"

	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/decide/lang"
)

// Scores begin at one of these.
const (
	acrossRoles   = 104.0
	acrossMembers = 100.0
	withinMember  = 84.0
	overSteps     = 72.0
	overMessages  = 66.0
	overChains    = 54.0
	unproved      = -1000.0 // what the default table leaves out

	mostEvidence = 8.0
)

var scopeCost = map[string]float64{lang.Drained: 3, lang.Settled: 5}

// isRegular reports whether the candidate says the same of both members. Such
// invariants are few, and what designers of protocols tend to mean.
func (c *candidate) isRegular() bool {
	plain := !slices.ContainsFunc(c.atoms(), func(a *atom) bool { return a.cost > 2 })
	return c.table.symmetric() && c.premise.symmetric && c.relation.isAlike() && plain
}

// isExclusive reports whether the candidate says that a mode has one member in each term.
func (c *candidate) isExclusive() bool {
	modes, r := slices.DeleteFunc(c.atoms(), (*atom).isSameTerm), c.relation
	if len(c.premise.atoms) != 2 || len(modes) != 1 || r.Expr != "x != c" {
		return false
	}
	f := modes[0].parts[0]
	return f.source == "x == c" && isAlike(f.terms[0], r.terms[0]) && value.Same(f.constants[0].Value, r.constants[0].Value)
}

// partsOutcomes reports whether the candidate keeps two values of one variable
// apart across members, as commit and abort are. Its mirror image says the same.
func (c *candidate) partsOutcomes() bool {
	r := c.relation
	return r.Expr == "x != c" && c.table.symmetric() && c.table.scope == lang.Always && slices.ContainsFunc(c.atoms(), func(a *atom) bool {
		f := a.parts[0]
		return f.source == "x == c" && a.cost == 0 && isAlike(f.terms[0], r.terms[0]) && !value.Same(f.constants[0].Value, r.constants[0].Value)
	})
}

// isCaused reports whether the premise is what a message led its receiver to do.
func (c *candidate) isCaused() bool {
	return len(c.premise.atoms) == 1 && c.atoms()[0].terms()[0].cause
}

// singlesOut reports whether the premise puts the member that the relation has
// ahead in a plain mode, and says no more than that they share an epoch.
func (c *candidate) singlesOut() bool {
	modes := slices.DeleteFunc(c.atoms(), (*atom).isSameEpoch)
	return len(modes) == 1 && modes[0].cost == 0 && modes[0].sides == c.relation.terms[1].sides && modes[0].parts[0].terms[0].isMode()
}

// isTriedOnlyAtTheStart reports whether the relation is among settings, or keeps
// one below a counter that only moves away from it.
func (r *relation) isTriedOnlyAtTheStart() bool {
	if r.Expr == "x <= y" || r.Expr == "x < y" {
		if x, y := r.terms[0], r.terms[1]; x.setting && y.isMonotone() && y.rises > 0 {
			return true
		}
	}
	return slices.ContainsFunc(r.terms, func(t *Term) bool { return t.setting }) &&
		!slices.ContainsFunc(r.terms, func(t *Term) bool { return !t.setting && !t.fixed })
}

// priorScore ranks a candidate by its form: across nodes before within one,
// short before long.
func (c *candidate) priorScore() float64 {
	t, r := c.table, c.relation
	score := r.bonus - scopeCost[t.scope]
	switch {
	case t.step:
		score += overSteps
	case t.scope == lang.Chain:
		score += overChains
	case t.ordered:
		score += overMessages
	case len(t.roles) == 2:
		score += acrossMembers
	default:
		score += withinMember - 7*scopeCost[t.scope]
	}
	for i, a := range c.atoms() {
		score -= a.cost + 6
		if a.isSameTerm() {
			score++
		}
		if i > 0 && !c.isRegular() && !slices.ContainsFunc(c.atoms(), (*atom).pairsUp) {
			score -= 8
		}
	}
	// That a member is known to the one that it names is how two roles keep in step.
	if len(t.roles) == 2 && !t.symmetric() && slices.ContainsFunc(c.atoms(), (*atom).pairsUp) && slices.ContainsFunc(r.terms, func(t *Term) bool { return t.identity }) {
		score += 8
	}
	// Within one epoch, the mode of one member limits that of another.
	if atoms := c.atoms(); len(atoms) == 2 && slices.ContainsFunc(atoms, (*atom).isSameEpoch) && len(r.terms) == 1 && r.terms[0].isMode() {
		score += 16 + 14*float64(btoi(c.partsOutcomes()))
	}
	// The member in a special mode is ahead of the others.
	if !c.isRegular() && r.isAlike() && !t.ordered && r.terms[0].isQuantity() && r.terms[0].rises > 4*r.terms[0].falls && c.singlesOut() {
		score += 12
	}
	// Which members may enter a mode is a rule of the whole cluster.
	if c.eligibility() >= highBar.bits/2 {
		score += 14
	}
	// A run starts only once, which is little to go by.
	if r.isTriedOnlyAtTheStart() {
		score -= 48
	}
	// What a message brings about is what the message is for.
	if c.isCaused() {
		score += 14
	}
	for _, term := range r.terms {
		score -= term.obscurity()
	}
	if len(r.terms) == 2 && r.terms[0].sides == r.terms[1].sides && r.terms[1].heralds == r.terms[0].local {
		score += 6
	}
	if len(t.roles) == 2 && len(c.premise.atoms) > 0 {
		score -= scopeCost[t.scope]
	}
	switch {
	case t.step:
	case c.isRegular():
		score += 16 + 6*float64(btoi(t.scope == lang.Always && len(c.premise.atoms) > 0))
	case r.isAlike():
		score += 6
	}
	return score
}

// strength turns a count of evidence into part of a score.
func strength(have, need int) float64 {
	return min(2*math.Log2(float64(have)/float64(need)), mostEvidence)
}
