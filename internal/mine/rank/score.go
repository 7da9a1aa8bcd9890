package rank

import (
	"slices"

	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/decide/lang"
	"github.com/cutmine/cutmine/internal/mine/kinds"
	"github.com/cutmine/cutmine/internal/mine/structure"
)

// A score guesses how much a reader wants to see an invariant. It begins at a level
// for the sort of invariant, and each trait of its form moves it:
//
//	always forall a, b in node: a.term == b.term => a.leader == b.leader
//
//	100   across members       +4   an equality: the relation's bonus
//	 -6   one atom             +1   which is "the same term"
//	+22   regular, in all cuts and under a premise
//
// Evidence adds up to 8 later, and what is already shown takes some away: see
// chooser.score. The numbers are rules of thumb, not probabilities.

// Scores begin at one of these.
const (
	acrossRoles   = 104.0
	acrossMembers = 100.0
	withinMember  = 84.0
	overSteps     = 72.0
	overMessages  = 66.0
	overChains    = 54.0
	unproved      = -1000.0 // added to what the first screen leaves out
)

// scopeCost is what a scope with fewer cuts takes from a score.
var scopeCost = map[string]float64{lang.Drained: 3, lang.Settled: 5}

// What each trait of a form adds to a score, or takes from it. The reasons are where they are used.
const (
	ownScopeFactor = 7 // times scopeCost, within one member

	atomCost        = 6
	sameTermBonus   = 1
	looseAtomCost   = 8
	onlyAtStartCost = 48

	knownToBonus     = 8
	modeLimitBonus   = 16
	outcomesBonus    = 14
	aheadBonus       = 12
	eligibilityBonus = 14
	causedBonus      = 14
	heraldBonus      = 6

	regularBonus       = 16
	regularAlwaysBonus = 6
	alikeBonus         = 6
)

// partsOutcomes reports whether the candidate keeps two values of one variable
// apart across members, as commit and abort are. Its mirror image says the same.
func (k *Contender) partsOutcomes() bool {
	r := k.Relation
	if r.Expr != "x != c" || !k.Table.Symmetric() || k.Table.Scope != lang.Always {
		return false
	}
	return slices.ContainsFunc(k.Atoms(), func(a *structure.Atom) bool {
		f := a.Parts[0]
		return f.Source == "x == c" && a.Cost == 0 && structure.IsAlike(f.Terms[0], r.Terms[0]) && !value.Same(f.Constants[0].Value, r.Constants[0].Value)
	})
}

// singlesOut reports whether the premise puts the member that the relation has
// ahead in a plain mode, and says no more than that they share an epoch.
func (k *Contender) singlesOut() bool {
	modes := slices.DeleteFunc(k.Atoms(), (*structure.Atom).IsSameEpoch)
	return len(modes) == 1 && modes[0].Cost == 0 && modes[0].Sides == k.Relation.Terms[1].Sides && modes[0].Parts[0].Terms[0].IsMode()
}

// isTriedOnlyAtTheStart reports whether the relation is among settings, or keeps
// one below a counter that only moves away from it.
func isTriedOnlyAtTheStart(r *kinds.Proposal) bool {
	if r.Expr == "x <= y" || r.Expr == "x < y" {
		if x, y := r.Terms[0], r.Terms[1]; x.Setting && y.IsMonotone() && y.Rises > 0 {
			return true
		}
	}
	return slices.ContainsFunc(r.Terms, func(t *structure.Term) bool { return t.Setting }) &&
		!slices.ContainsFunc(r.Terms, func(t *structure.Term) bool { return !t.Setting && !t.Fixed })
}

// priorScore ranks a candidate by its form: across nodes before within one,
// short before long.
func (k *Contender) priorScore() float64 {
	return k.Relation.Bonus + k.baseScore() - k.complexity() + k.formBonus()
}

// baseScore returns the level for the contender's scope and number of members.
func (k *Contender) baseScore() float64 {
	t := k.Table
	cost := scopeCost[t.Scope]
	switch {
	case t.Step:
		return overSteps
	case t.Scope == lang.Chain:
		return overChains
	case t.Ordered:
		return overMessages
	case len(t.Roles) == 1: // what is in flight should not bear on one member's own state
		return withinMember - cost - ownScopeFactor*cost
	case len(k.Premise.Atoms) > 0: // a narrow scope and a premise are two excuses
		return acrossMembers - 2*cost
	}
	return acrossMembers - cost
}

// complexity returns what the contender's atoms and terms take from its score.
func (k *Contender) complexity() float64 {
	cost, atoms := 0.0, k.Atoms()
	for i, a := range atoms {
		cost += a.Cost + atomCost
		if a.IsSameTerm() {
			cost -= sameTermBonus
		}
		// Two atoms seldom belong together, unless one says which members are meant.
		if i > 0 && !k.IsRegular() && !slices.ContainsFunc(atoms, (*structure.Atom).PairsUp) {
			cost += looseAtomCost
		}
	}
	for _, term := range k.Relation.Terms {
		cost += term.Obscurity()
	}
	return cost
}

// formBonus returns what the contender gains by looking like a rule of a protocol.
func (k *Contender) formBonus() float64 {
	t, r, atoms := k.Table, k.Relation, k.Atoms()
	x, regular := r.Terms[0], k.IsRegular()
	bonus := 0.0

	// That a member is known to the one that it names is how two roles keep in step.
	ofTwoRoles := len(t.Roles) == 2 && !t.Symmetric()
	if ofTwoRoles && slices.ContainsFunc(atoms, (*structure.Atom).PairsUp) && slices.ContainsFunc(r.Terms, func(t *structure.Term) bool { return t.Identity }) {
		bonus += knownToBonus
	}
	// Within one epoch, the mode of one member limits that of another.
	if len(atoms) == 2 && slices.ContainsFunc(atoms, (*structure.Atom).IsSameEpoch) && len(r.Terms) == 1 && x.IsMode() {
		bonus += modeLimitBonus
		if k.partsOutcomes() {
			bonus += outcomesBonus
		}
	}
	// The member in a special mode is ahead of the others.
	comparesProgress := r.IsAlike() && !t.Ordered && x.IsQuantity() && x.MostlyRises()
	if !regular && comparesProgress && k.singlesOut() {
		bonus += aheadBonus
	}
	// Which members may enter a mode is a rule of the whole cluster.
	if k.IsEligibilityRule() {
		bonus += eligibilityBonus
	}
	// A run starts only once, which is little to go by.
	if isTriedOnlyAtTheStart(r) {
		bonus -= onlyAtStartCost
	}
	// What a message brings about is what the message is for.
	if k.IsCaused() {
		bonus += causedBonus
	}
	// The one thing worth saying of a herald is how it stands to what it heralds.
	if len(r.Terms) == 2 && x.Sides == r.Terms[1].Sides && r.Terms[1].Heralds == x.Local {
		bonus += heraldBonus
	}
	// Peers run the same code, so their rules tend to compare like with like.
	switch {
	case t.Step:
	case regular && t.Scope == lang.Always && len(atoms) > 0:
		bonus += regularBonus + regularAlwaysBonus
	case regular:
		bonus += regularBonus
	case r.IsAlike():
		bonus += alikeBonus
	}
	return bonus
}
