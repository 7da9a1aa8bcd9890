package rank

import (
	"math"
	"math/bits"
	"slices"

	"github.com/cutmine/cutmine/internal/decide/check"
	"github.com/cutmine/cutmine/internal/decide/lang"
	"github.com/cutmine/cutmine/internal/mine/kinds"
	"github.com/cutmine/cutmine/internal/mine/structure"
)

// This file says how far the rows can be trusted.
//
// A million states of one run are one sample of what a workload does, so runs are what
// count. Hold out each in turn. A row that the others would have saved, and that this one
// refutes, is a false alarm that was just avoided:
//
//	                     run 1   run 2   run 3
//	a.applied < a.next   holds   FAILS   holds     without run 2 it would have been saved
//
// The share of runs that have such a row estimates the chance that the next run fails
// the file. See structure.Folds for what counts as one run of a suite, and for a single run.

// isDoubtful reports whether a candidate that holds may well fail in a fresh run.
func (c *chooser) isDoubtful(k *Contender) bool {
	switch {
	case k.isThin(), k.lacksCause(), k.FailsAtBirth(), k.HasSoftEdge():
		return true
	case !k.isNarrow():
		return false
	case k.Scope == lang.Finally && c.system.Folds.NumTests > 1 && !k.IsOfOneNode():
		return true // a test waits only for what it asserts
	case k.Role().Deferred && k.Scope != lang.Finally && k.waitsOnTimer(c.system):
		return true
	case k.Role().Deferred && k.Scope != lang.Finally && k.isOfPassingMode():
		return true
	}
	// A scope with next to no cuts has little but the end of each run.
	const fewValues = 2
	isOfEnds := k.Scope == lang.Finally || k.Table != nil && k.Values() <= fewValues*len(c.Indexes)
	if isOfEnds && k.endsInMotion() {
		among := k.AmongPeers()
		return k.Scope == lang.Finally || among == nil || slices.ContainsFunc(among, func(inv *lang.Invariant) bool { return !c.holds(inv) })
	}
	return k.Scope != lang.Finally && c.isLucky(k)
}

// isLikelyAccident reports whether a doubtful fact of a program is also far-fetched, as one with a
// premise of its own is. What spans epochs is excused: it has only as many tests as there were elections.
func (k *Contender) isLikelyAccident() bool {
	const manyRivals = 3.5 // bits
	const busy = 16        // changes for each member
	switch {
	case !k.doubtful || !k.Role().Deferred:
		return false
	case k.IsOfOneNode() && !k.IsOutcome(): // only what spans nodes is worth a doubtful row
		return true
	case k.Form() == kinds.Mode, k.Form() == kinds.Uniqueness && len(k.Premise) > 0:
		return true
	case k.Table == nil:
		return false
	case k.Scope == lang.Finally && k.Related()[0].Changes > busy*len(k.Role().Members) && k.endsInMotion():
		return true // the runs were cut off at a lucky moment
	case k.Table.Ordered && !k.Table.Step, k.isThin() && k.Rivals() >= manyRivals:
		return true
	}
	return k.PremiseBits() > 0 && !k.SpansEpochs()
}

// isOnePerEpoch reports whether the claim keeps peers of one epoch from being in the same mode. Where
// a program's leaders are elected so, an old one may linger, and with it each flag that follows from leading.
func (k *Contender) isOnePerEpoch() bool {
	return k.isExclusion() && k.AtomOf(structure.SameEpoch) != nil
}

// isOneAtATime reports whether the claim keeps peers from being in the same mode, whatever their epochs.
func (k *Contender) isOneAtATime() bool {
	return k.isExclusion() && k.Scope == lang.Always && k.Role().Epoch == nil
}

func (k *Contender) isExclusion() bool {
	if k.Claim != nil {
		return k.Claim.Exclusive != nil && k.Role().Deferred
	}
	return k.Form() == kinds.Uniqueness && len(k.Related()) == 1 && k.Role().Deferred
}

// waitsOnTimer reports whether a program may be idle though the claim is not yet true. It
// may leave work to a timer, and after a fault it catches up only when it tries again.
func (k *Contender) waitsOnTimer(sys *structure.System) bool {
	isOfLink := k.Table != nil && k.Table.OfEnds() // a fault ends a link, and does not leave it behind
	timesOut := k.IsOfOneNode() && slices.ContainsFunc(k.Related(), func(t *structure.Term) bool { return t.Epoch })
	retries := sys.Disturbed && !k.IsOfOneNode() && !isOfLink
	return k.Form() == kinds.Mode || timesOut || retries
}

// isOfPassingMode reports whether the claim is about a member that is idle in a mode which it is
// mostly out of. It is then waiting halfway through something, and where it waits is up to the schedule.
func (k *Contender) isOfPassingMode() bool {
	const seldom = 4
	return k.IsOfOneNode() && k.Premise != nil && seldom*k.Table.Meeting(k.Premise...).Count() < len(k.Table.Rows)
}

// isThin reports whether a candidate that has rivals has little more evidence than it needs.
func (k *Contender) isThin() bool {
	if k.Table == nil || k.Rivals() == 0 || !k.Role().Traits.HasHistory {
		return false
	}
	// A program's rare moments differ from one another more than its common ones.
	const plain, conditional = 2, 4
	if k.Role().Deferred && k.IsRarelyMet() {
		return k.Margin < conditional
	}
	return k.Margin < plain
}

// lacksCause reports whether nothing in a program's code is seen to keep a candidate true.
func (k *Contender) lacksCause() bool {
	terms := k.Related()
	if k.Table == nil || terms[0].Usage == nil {
		return false
	}
	x, y := terms[0], terms[len(terms)-1]
	switch {
	case k.outrunsMessages():
		return true
	case k.Table.Ordered && !k.Table.Step: // a program has traffic besides its protocol's
		return !k.IsCaused() || k.Form() != kinds.Equality
	case k.isNarrow() && k.Form() == kinds.Inclusion && x.Group && k.IsOfOneNode():
		return true // a member that is taken off the list lingers until the collector finds it
	case k.Form() == kinds.Monotony: // an entry may be made anew, and only a version would outlast that
		return x.Part != structure.Whole && x.StaysHome()
	case k.Table.OfEnds() && k.Form() == kinds.Equality && x.IsQuantity():
		return true // either end may drop what it holds or gets, and not tell
	case y.Part == structure.Key && k.Relation.Expr == "x < y":
		return true // a mark that is set from the keys may reach one
	case k.Form() != kinds.Order, k.Relation.IsAlike(), y.Fixed:
		return false
	case k.Table.Pairing != nil && k.excusesZero():
		return true
	}
	// Two counters may be in a race that one nearly always wins, unless one is set from the other.
	isChecked := k.Relation.Tie == structure.Direct && k.TermsMeet()
	keepsStep := k.Relation.Tie == structure.Possible && k.Margin >= ampleMargin // two tallies, neck and neck throughout
	return !isChecked && !keepsStep && !x.FlowsWith(y)
}

// excusesZero reports whether the premise leaves out the states in which an amount is zero.
// That is how members start, and they start in more ways than a few runs show.
func (k *Contender) excusesZero() bool {
	return slices.ContainsFunc(k.Atoms(), func(a *structure.Atom) bool { return a.Guards(k.Related()) && a.Terms()[0].IsAmount() })
}

// endsInMotion reports whether some run ended while a variable of the claim was still
// changing. Its last state is then one like any other, and not what the system came to.
func (k *Contender) endsInMotion() bool {
	for _, t := range k.Related() {
		for _, variable := range t.Variables {
			if k.Table.Roles[variable.Side()].EndsInMotion(variable.Local) {
				return true
			}
		}
	}
	return false
}

// isLucky reports whether a candidate may owe its narrow scope to chance. What a scope
// is there to hide happens again and again. What happened twice may as well happen in it.
func (c *chooser) isLucky(k *Contender) bool {
	wide := *k.Invariant()
	wide.Scope = lang.Always
	violating, err := c.Violating(&wide, kinds.EnoughTests)
	return err == nil && violating < kinds.EnoughTests && violating*nearSupport <= c.Support(&wide)
}

// holdOut returns the candidates that one run alone refutes, and that would have been
// saved without it, as they score at least so much.
func (c *chooser) holdOut(rows []family, least float64) []*Contender {
	const mostTrials = 48 // each costs a search of all the runs
	var trials []*Contender
	seen := map[string]bool{}
	for _, k := range c.near {
		if len(trials) == mostTrials || k.prior+perDoubling*math.Log2(ampleMargin) < least || c.Err() != nil {
			break
		}
		if k.Table != nil && !k.FailsNewRows() && k.witnesses == nil || bits.OnesCount64(k.Folds) > 1 {
			continue
		}
		if k.class == "" {
			k.findTopics()
		}
		if !k.Weighed && !k.Weigh() {
			continue
		}
		if k.Unproved || c.score(k)+repeats(k, rows) < least || seen[k.topic] {
			continue
		}
		if isWritable(k.Invariant()) && !check.IsDoubtful(k.Invariant()) {
			seen[k.topic], trials = true, append(trials, k)
		}
	}
	c.Stage("holding out", len(trials), func(i int) {
		k := trials[i]
		if len(c.Indexes) > 1 {
			c.findRefuters(k)
		}
		k.doubtful = k.IsRare() && c.isDoubtful(k)
	})
	return slices.DeleteFunc(trials, func(k *Contender) bool { return !k.IsRare() || k.doubtful })
}

// findRefuters finds, exactly, the folds and the tests that refute a candidate.
func (c *chooser) findRefuters(k *Contender) {
	k.Folds, k.Tests = 0, 0
	for _, run := range c.Refuting(k.Invariant()) {
		k.Folds |= 1 << c.system.Folds.OfRun(run)
		k.Tests |= 1 << c.system.Folds.TestOf(run)
	}
}

// estimateRisk returns the chance that a fresh run fails a row that is not doubtful.
func (c *chooser) estimateRisk(rows []family, least float64) float64 {
	if !slices.ContainsFunc(c.chosen, func(k *Contender) bool { return !k.doubtful && k.Role().Traits.HasHistory }) {
		return 0
	}
	var failed uint64
	for _, k := range c.holdOut(rows, least) {
		failed |= k.Folds
	}
	return (float64(bits.OnesCount64(failed)) + 0.25) / float64(c.system.Folds.Count+1)
}
