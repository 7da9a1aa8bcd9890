package evidence

import (
	"math"
	"slices"

	"github.com/cutmine/cutmine/internal/decide/lang"
	"github.com/cutmine/cutmine/internal/mine/kinds"
	"github.com/cutmine/cutmine/internal/mine/structure"
)

// This file says how much evidence a candidate needs.
//
// That depends on how many candidates are like it, since each is a chance of an accident. Of
// "peers agree in x" there is one for each variable, and a few elections are enough. Of "in
// this mode, x is at most y" there are thousands.

// The most evidence that a candidate needs.
const (
	mostTests = kinds.EnoughTests
	mostBits  = 18 // of Fisher's test
)

// tieBits is about how many bits it takes to pick out a relation's second term, given its first.
var tieBits = [...]float64{structure.Alike: 0, structure.Direct: 1, structure.SameUnit: 4, structure.Possible: 8, structure.Unrelated: 10}

// modeBits is that for a claim that a member is in a mode.
const modeBits = 4

// Rivals returns about how many candidates are like this one for each variable, in bits.
func (c *Candidate) Rivals() float64 {
	r := c.Relation
	bits := tieBits[r.Tie]
	switch {
	case c.isExclusive():
		if c.Role().Deferred && c.Role().Epoch == nil { // any of its flags may be one that the workload sets in turns
			bits = 2 * tieBits[structure.Direct]
		}
	case r.Form == kinds.Conservation: // it was solved for, and not picked from many
		return 0
	case c.exclusion() != nil:
		bits = tieBits[structure.Direct]
	case c.isModeByMode(): // each of the role's modes could have been the premise
		return max(math.Log2(float64(len(c.Table.Atoms))), c.PremiseBits())
	case len(r.Terms) == 1:
		bits = modeBits
	}
	return bits + c.PremiseBits()
}

// isModeByMode reports whether the candidate says that one mode of a member of a program brings another with it.
func (c *Candidate) isModeByMode() bool {
	r := c.Relation
	isOfOne := len(c.Table.Roles) == 1 && c.Table.Scope == lang.Always
	return isOfOne && len(r.Terms) == 1 && len(c.Premise) == 1 && r.Terms[0].Usage != nil
}

// IsRarelyMet reports whether the evidence for a candidate is bounded by how often its premise was met.
func (c *Candidate) IsRarelyMet() bool { return c.PremiseBits() > 0 && !c.isModeByMode() }

// SpansEpochs reports whether the candidate is about a member in some mode, and all others of its epoch or an earlier one.
func (c *Candidate) SpansEpochs() bool {
	return c.hasAtom(structure.Earlier) && c.hasAtom(structure.InMode)
}

// PremiseBits returns how far-fetched the candidate's premise is.
func (c *Candidate) PremiseBits() (bits float64) {
	for _, a := range c.Atoms() {
		isRepeated := c.isExclusive() && a == c.exclusion() // by the claim
		if !c.goesWithoutSaying(a) && !isRepeated {
			bits += a.CostBeside(c.Relation.Terms)
		}
	}
	return bits
}

// goesWithoutSaying reports whether an atom is one that any designer would put in such a
// premise. One state that goes against the relation without it is reason enough.
func (c *Candidate) goesWithoutSaying(a *structure.Atom) bool {
	switch a.Sort {
	case structure.UpTo, structure.NotOwn:
		return true
	case structure.InMode: // a version fixes the content only of what is in order
		return a.Halves != nil && c.isDependence() && c.Role().Epoch != nil && c.isUsualMode(a)
	case structure.Names: // it says which member of the other role is meant, or is half of a symmetry
		return c.isMutual() || !c.Table.Symmetric() && !a.Terms()[0].Is(lang.Collections) && len(c.Table.Roles) == 2
	case structure.Earlier:
		return a.Terms()[0].Epoch
	case structure.SameEpoch:
		isLikeliest := c.Role().Epoch == nil && (c.exclusion() != nil || c.Relation.IsAlike())
		return a.Terms()[0].Epoch || isLikeliest && len(c.Premise) > 1
	}
	return a.Guards(c.Relation.Terms)
}

// isUsualMode reports whether no other mode of an atom's variable is met by as many rows.
func (c *Candidate) isUsualMode(mode *structure.Atom) bool {
	t := c.Table
	met := t.Truth[slices.Index(t.Atoms, mode)].Count()
	for i, a := range t.Atoms {
		isMode := a.Sort == mode.Sort || a.Terms()[0].Is(lang.Booleans)
		if isMode && slices.Equal(a.Terms(), mode.Terms()) && t.Truth[i].Count() > met {
			return false
		}
	}
	return true
}

// need returns how many tests the candidate needs, and how many bits for each atom.
func (c *Candidate) need() (tests int, bits float64) {
	const least, perRival = 4, 1.5
	const changesPerTest = 8 // what changes often and is seldom at risk was never near its match
	t, r := c.Table, c.Relation
	fewest, most := math.MaxInt, 0 // changes of a term
	for _, term := range c.Terms() {
		if term.Changes > 0 && !term.Identity {
			fewest, most = min(fewest, term.Changes), max(most, term.Changes)
		}
	}
	bits = least + perRival*c.Rivals()
	isInCode := r.Tie == structure.Direct && c.PremiseBits() == 0 && len(t.Roles) == 1 && r.Terms[0].Usage != nil
	if t.Scope != lang.Finally && c.exclusion() == nil && most > 0 && !isInCode {
		bits = max(bits, float64(fewest)/changesPerTest)
	}
	tests = min(int(bits), mostTests)

	const farMore, suspect = 32, kinds.Overwhelming
	switch {
	case c.IsUnhedged():
		return suspect, suspect
	case c.IsChoiceOfAnEpoch():
		tests = min(tests, 3) // one election among three
	case t.Scope == lang.Settled && t.Roles[0].Deferred && len(t.Roles) == 2 && !t.Pairing.Joined:
		// Two Go processes may be idle while a third is still busy with what they wait for.
		tests = suspect
	case t.Ordered && !t.Step && t.Roles[1].Deferred && !c.IsCaused():
		// A Go process has traffic besides its protocol's, such as probes, which
		// carries no state. It takes many messages to be sure that there is none.
		tests = suspect
	case c.Rivals() > 0 && c.Premise != nil && !t.Step && r.Terms[0].Changes/farMore > fewest:
		// What changes all the time may just have stood still in a mode that is rare.
		tests = suspect
	case r.Standard == kinds.ManyCloseCalls, r.Form == kinds.Conservation:
		tests = mostTests
	}
	return tests, min(bits, mostBits)
}

// IsUnhedged reports whether the candidate claims across epochs what is usually promised within one.
// It does not if it says how the members' epochs stand, or that an entry lies behind them both.
func (c *Candidate) IsUnhedged() bool {
	isOfEpochs := func(a *structure.Atom) bool { return isOfTime(a) || a.Sort == structure.UpTo && a.Halves != nil }
	return c.Table != nil && wantsEpoch(c.Table, c.Scope, c.Relation) && !slices.ContainsFunc(c.Atoms(), isOfEpochs)
}
