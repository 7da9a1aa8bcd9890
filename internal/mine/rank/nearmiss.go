package rank

import (
	"cmp"
	"slices"

	"github.com/cutmine/cutmine/internal/decide/check"
	"github.com/cutmine/cutmine/internal/decide/imply"
	"github.com/cutmine/cutmine/internal/decide/lang"
	"github.com/cutmine/cutmine/internal/mine/kinds"
	"github.com/cutmine/cutmine/internal/mine/structure"
)

// A bug makes a true invariant false in a few states, and the miner would then say
// nothing about it. This file looks among the contenders that failed for such a one.
//
// Very many relations nearly hold by chance, so a near miss must have a form that
// someone would mean, far more close calls than failures, and no known excuse: it does
// not hold in a narrower scope, and it does not fail only as the system starts or stops.
//
// In a suite, one test that sets up an odd state by hand takes a true invariant from all the
// others. So a rule that just one test refutes is a near miss too, however often and wherever it does.

const (
	maxNearMisses = 3
	maxNearTrials = 8  // each costs a count of all its violations
	nearSupport   = 20 // the states in which a near miss held, for each in which it did not
)

// findNearMisses reports the best of the candidates that failed in few states.
func (c *chooser) findNearMisses() {
	var tried imply.Facts
	var trials []*Contender
	for _, k := range c.near[:min(len(c.near), c.nearLooks())] {
		if len(trials) == maxNearTrials || k.prior < worthARow || c.Err() != nil {
			break
		}
		if !k.isStriking() || tried.Imply(k.Flat()) || c.explains(k) {
			continue
		}
		if k.isWellTested() && !check.IsDoubtful(k.Invariant()) {
			tried.Add(k.Flat())
			trials = append(trials, k)
		}
	}

	misses := make([]NearMiss, len(trials))
	c.Stage("near misses", len(trials), func(i int) { misses[i] = c.nearMiss(trials[i]) })
	var kept []NearMiss
	for i, n := range misses {
		sameCause := func(earlier NearMiss) bool {
			return earlier.First.Run == n.First.Run && slices.Equal(earlier.First.Cut, n.First.Cut)
		}
		if n.First == nil || isAtAnEnd(n.First) && !trials[i].isSpoiledByOneTest() {
			continue
		}
		if !slices.ContainsFunc(kept, sameCause) {
			kept = append(kept, n)
		}
	}
	slices.SortStableFunc(kept, func(a, b NearMiss) int { return cmp.Compare(a.Violating*b.Support, b.Violating*a.Support) })
	c.choice.NearMisses = kept[:min(len(kept), maxNearMisses)]
}

// nearLooks limits the search in a Daikon trace. Among its many numbers,
// thousands of pairs nearly keep an order.
func (c *chooser) nearLooks() int {
	const amongSamples = 500
	if len(c.system.Connected()) == 0 {
		return amongSamples
	}
	return len(c.near)
}

// isStriking reports whether a candidate has a form that someone would have
// meant. Among all forms, many nearly hold.
func (k *Contender) isStriking() bool {
	if k.Table == nil {
		return true
	}
	const mostBits, mostInPrograms = 3, 1.5
	r, atoms := k.Relation, k.Atoms()
	switch {
	case k.Scope == lang.Finally: // a run may just have ended early
		return false
	case r.Terms[0].Usage != nil: // its code tells which forms are meant
		return r.Form < kinds.Arithmetic && k.Rivals() <= mostInPrograms && !k.lacksCause()
	case r.Standard >= kinds.Counted, r.Form >= kinds.Range:
		return false
	case slices.ContainsFunc(k.Terms(), (*structure.Term).IsLength):
		return false
	case len(atoms) > 0 && k.Cost > mostBits || len(atoms) > 1 && k.Rivals() > mostBits:
		return false
	}
	// Two numbers are seldom equal in any case.
	return r.Expr != "x < y" && (r.Expr != "x != y" || len(atoms) > 0)
}

// isSpoiledByOneTest reports whether a single test of a suite refutes what looks like a rule of its protocol.
// Lesser rows are left out, since most things that a system can do are done in one test only.
func (k *Contender) isSpoiledByOneTest() bool {
	isRule := k.Scope == lang.Always && formWeights[k.Form()] >= formWeights[kinds.Uniqueness]
	return isRule && k.IsOfOneTest(k.Role().Folds)
}

// explains reports whether a candidate holds in a weaker scope, and so fails in its own for a
// known reason. If one test refutes it, that test may just be the one that shows the need for a premise.
func (c *chooser) explains(k *Contender) bool {
	if k.isSpoiledByOneTest() {
		k.findTopics()
		return c.topics[k.topic] > 0 || k.IsUnhedged()
	}
	if lang.OfCuts(k.Scope) {
		return c.known.shown.Imply(k.in(lang.Quiet))
	}
	return c.known.shown.Imply(k.Flat())
}

// isWellTested reports whether a candidate's close calls dwarf its failures.
func (k *Contender) isWellTested() bool {
	const closeCallsPerFailure, leastMargin = 4, 2
	if !k.Weighed && !k.Weigh() {
		return false
	}
	if k.Unproved || k.Margin < leastMargin {
		return false
	}
	need := closeCallsPerFailure * k.Failures
	if k.Table == nil || k.Table.Step || k.isSpoiledByOneTest() {
		return true
	}
	return k.CloseCalls(need) >= need
}

// isAtAnEnd reports whether a counterexample may be of a system's starting or stopping.
func isAtAnEnd(c *check.Counterexample) bool {
	states := func(r check.Reading) int { return c.Run.Nodes[r.Member.Node].Len() }
	started := func(r check.Reading) bool {
		const least, most, share = 2, 16, 100 // of a node's states, that count as its start
		return int(r.State) > min(least+states(r)/share, most)
	}
	ended := func(r check.Reading) bool { return int(r.State) == states(r) }
	if !slices.ContainsFunc(c.Readings, started) {
		return true
	}
	return slices.ContainsFunc(c.Readings, ended) && structure.TraitsOf(c.Run.Nodes[0]).HasHistory
}

// nearMiss returns a candidate as a near miss, which has no First if it is none.
func (c *chooser) nearMiss(k *Contender) NearMiss {
	k.shown, k.doubtful = k.Invariant(), false
	n := NearMiss{Row: c.row(family{k}), InSteps: k.Table == nil}
	tooMany := n.Support/nearSupport + 1
	if c.system.Folds.NumTests > 1 {
		c.findRefuters(k)
	}
	if k.isSpoiledByOneTest() {
		tooMany = n.Support + 1
	}
	var err error
	n.Violating, err = c.Violating(k.shown, tooMany)
	if err != nil || n.Violating >= tooMany {
		return n
	}
	if run, witnesses, _ := c.Refute(k.shown, 1); witnesses != nil {
		n.First = c.Explain(run, k.shown, witnesses[0])
	}
	return n
}
