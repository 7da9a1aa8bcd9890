package rank

import (
	"math"
	"slices"

	"github.com/cutmine/cutmine/internal/decide/lang"
	"github.com/cutmine/cutmine/internal/mine/kinds"
	"github.com/cutmine/cutmine/internal/mine/structure"
)

// A score guesses how much a reader wants to see an invariant. It is the sum of a weight
// for each trait of the row, and this file has them all:
//
//	always forall a, b in node: a.term == b.term && a.lead != 0 && b.lead != 0 => a.lead == b.lead
//
//	reach    across members        40        premise      goes without saying     0
//	form     a dependence           8        importance   0.8, of lead            6.4
//	tie      alike                 10        evidence     4 times enough          2
//
// The weights are rules of thumb, not probabilities.

// The weights of a row's reach.
const (
	acrossMembers = 40 // what holds across nodes is what no unit test checks
	acrossJoined  = 28 // two parts of one node are written apart, and drift apart
	withinMember  = 30
	overSteps     = 27 // the code often shows it at a glance
	overMessages  = 14 // it holds only for a moment
	overChains    = 8  // and there nearly all that is copied holds
)

// formWeights favours what the specifications of protocols are made of.
var formWeights = [...]float64{
	kinds.Other:        0,
	kinds.Equality:     4,
	kinds.Dependence:   8,
	kinds.Uniqueness:   8,
	kinds.Inclusion:    4,
	kinds.Symmetry:     8,
	kinds.Order:        2,
	kinds.Monotony:     2,
	kinds.Permanence:   0,
	kinds.Conservation: 8,
	kinds.Quorum:       10,
	kinds.Mode:         0,
	kinds.Arithmetic:   0,
	kinds.Range:        -4, // a constant is as often the workload's as the program's
	kinds.Shape:        -14,
	kinds.Trite:        -40,
	kinds.Constant:     0,
}

// tieWeights favours terms that are known to belong together. Peers run the same
// code, so their rules tend to compare like with like.
var tieWeights = [...]float64{structure.Alike: 10, structure.Direct: 8, structure.SameUnit: 2}

// scopeWeights charges for each state that a row says nothing of.
var scopeWeights = map[string]float64{lang.Drained: -3, lang.Settled: -5, lang.Quiet: -6, lang.Finally: -7}

// The other weights.
const (
	perPremiseBit = -3   // a short premise is more likely the reason, and says more
	perAtomBit    = -0.2 // of two premises that both go without saying, the plainer
	perShareMet   = 2    // times the share of the sample that meets it
	withoutCode   = 8    // in place of what ties and importance would add
	perImportance = 8    // times the claim's terms' mean importance in the code, from -1 to 1
	perDerived    = -2   // a length or an entry is a step away from what the program keeps
	perDepth      = -3   // and so is each collection that a row looks into
	perIndexed    = -14  // list[i] is further
	perDoubling   = 1    // of the evidence beyond what it needs
	staysHome     = -24  // across nodes, of a term that no message carries
	onlyAtStart   = -30  // a run starts only once, which is little to go by
	crowded       = -24  // it is about one of very many program points
	doubted       = -4   // a fresh run may refute it
	unproved      = -1000
	perFolded     = 1 // a row that says several things is worth a little more than its best

	// Each row that is shown makes others less welcome.
	perSameVariables = -10 // of the same roles, and about the same variables
	perSameSort      = -2  // of the same form and reach, about anything
	perDoubtful      = -2  // if both are doubtful
	perSameSubject   = -2  // and more, if it is about the same roles too
)

// ampleMargin is the evidence beyond which more adds nothing. Else busy plumbing would outrank the rare rule.
const ampleMargin = 4

// The least scores on the first screen, which is better short than padded.
const (
	worthARow       = 20
	worthARowOfMany = 27 // where more holds than fits, more holds by chance too
)

// priorScore returns what a candidate is worth by its form.
func (k *Contender) priorScore() float64 {
	score := k.reach() + formWeights[k.Form()] + scopeWeights[k.Scope] + perPremiseBit*k.PremiseBits()
	score += perAtomBit*k.Cost + perShareMet*k.ShareMet() + perDepth*float64(k.Role().Depth())
	terms := k.Related()
	if k.Table != nil && len(terms) > 1 || k.Form() == kinds.Uniqueness || k.Form() == kinds.Dependence {
		score += tieWeights[k.tie()]
	}
	state := slices.DeleteFunc(slices.Clone(terms), func(t *structure.Term) bool { return t.Identity })
	for _, t := range state {
		importance := t.Importance()
		if k.isBalance() { // to balance is what statistics are good for
			importance = max(importance, 0)
		}
		score += perImportance * importance / float64(len(state))
		if t.Indexed {
			score += perIndexed
		} else if t.Source != nil {
			score += perDerived
		}
	}
	isFarFetched := k.tie() < structure.SameUnit && k.PremiseBits() > 0 && k.Role().Traits.HasHistory
	if terms[0].Usage == nil && !isFarFetched {
		score += withoutCode
	}
	if k.outrunsMessages() {
		score += staysHome
	}
	if k.isTriedOnlyAtTheStart() {
		score += onlyAtStart
	}
	if k.Role().Crowded {
		score += crowded
	}
	return score
}

// isBalance reports whether the claim is that tallies come out even.
func (k *Contender) isBalance() bool {
	terms := k.Related()
	areTallies := len(terms) > 1 && !slices.ContainsFunc(terms, func(t *structure.Term) bool { return !t.IsCounter() })
	isEven := k.Form() == kinds.Conservation || k.Form() == kinds.Equality && k.tie() != structure.Alike
	return k.isNarrow() && areTallies && isEven
}

func (k *Contender) tie() structure.Tie {
	if k.Table == nil {
		return structure.Alike
	}
	return k.Relation.Tie
}

func (k *Contender) reach() float64 {
	switch t := k.Table; {
	case t == nil, k.IsOutcome():
		return acrossMembers
	case t.Step:
		return overSteps
	case t.Scope == lang.Chain:
		return overChains
	case t.Ordered:
		return overMessages
	case len(t.Roles) == 1:
		return withinMember
	case t.Pairing.Joined:
		return acrossJoined
	}
	return acrossMembers
}

func (k *Contender) isOfPeers() bool {
	return k.Table == nil || k.Table.Roles[0].Name == k.Table.Roles[1].Name
}

// outrunsMessages reports whether the claim relates nodes in a way that their messages cannot
// bring about. For an order they must carry each term. For agreement, they must set one.
func (k *Contender) outrunsMessages() bool {
	t, terms := k.Table, k.Related()
	switch {
	case k.IsOfOneNode(), k.Form() == kinds.Uniqueness, k.Form() == kinds.Conservation, k.ExcludesAMode():
		return false
	case !k.isOfPeers(), t != nil && t.OfEnds(): // one role may count, or keep track of, what another sends
		return false
	case terms[0].Refers != nil, terms[0].IsEnumeration(): // a message may set these without carrying them
	case t != nil && k.Relation.IsAlike() && k.Form() != kinds.Order:
		return !slices.ContainsFunc(terms, (*structure.Term).IsReceived)
	}
	return slices.ContainsFunc(terms, (*structure.Term).StaysHome)
}

// isTriedOnlyAtTheStart reports whether the claim is among settings, or keeps
// one below a counter that only moves away from it.
func (k *Contender) isTriedOnlyAtTheStart() bool {
	terms := k.Related()
	isSetting := func(t *structure.Term) bool { return t.Setting && !t.Is(lang.Collections) }
	if k.Form() == kinds.Order && len(terms) == 2 && isSetting(terms[0]) && terms[1].OnlyRises() {
		return true
	}
	hasFewKeys := k.Role().Key != nil && len(k.Role().Key.Distinct) < kinds.EnoughTests
	varies := func(t *structure.Term) bool {
		if t.Part >= structure.Key { // what is known of each of a few keys from the start is a setting too
			return !t.Fixed || !hasFewKeys
		}
		isTable := t.IsMap() && t.First.Len() >= kinds.EnoughTests       // each entry is a test
		isSize := t.IsLength() && !t.Fixed && k.Form() == kinds.Equality // each step of its growth is a test
		isToken := t.Token && !t.Identity
		isFilledAlike := t.Usage != nil && (t.Is(lang.Collections) || t.Fixed) && len(t.Distinct) <= 2 // it is empty, and then always the same
		isSetUp := t.Early || isFilledAlike
		return !isSetUp || isTable || isSize || isToken
	}
	if k.Form() == kinds.Mode || k.IsChoiceOfAnEpoch() {
		return false
	}
	return k.Role().Traits.HasHistory && !slices.ContainsFunc(terms, varies)
}

// score returns the most that a candidate can be worth, given what is known of
// it and what is chosen. It only falls.
func (c *chooser) score(k *Contender) float64 {
	const mostRepeats = 4
	return k.merit() + perSameVariables*float64(min(c.topics[k.topic], mostRepeats))
}

// score returns what a row is worth below some others.
func (f family) score(above []family) float64 {
	return f[0].priority + perFolded*float64(len(f)-1) + repeats(f[0], above)
}

// repeats returns what some rows take from the score of another fact.
func repeats(k *Contender, rows []family) (score float64) {
	for _, row := range rows {
		other := row[0]
		if k.doubtful && other.doubtful {
			score += perDoubtful
		}
		if other.Form() != k.Form() || other.reach() != k.reach() || other.isNarrow() != k.isNarrow() {
			continue
		}
		score += perSameSort
		if other.Subject() == k.Subject() {
			score += perSameSubject
		}
	}
	return score
}

func (k *Contender) isNarrow() bool { return scopeWeights[k.Scope] != 0 }

// merit is the score of a candidate by itself.
func (k *Contender) merit() float64 {
	margin := float64(ampleMargin)
	if k.Weighed {
		margin = max(k.Margin, 1)
	}
	score := k.prior + perDoubling*math.Log2(min(margin, ampleMargin))
	if k.Unproved {
		score += unproved
	}
	if k.doubtful {
		score += doubted
	}
	return score
}
