package infer

import (
	"cmp"
	"slices"

	"github.com/cutmine/cutmine/internal/imply"
	"github.com/cutmine/cutmine/internal/lang"
)

const (
	maxNearMisses = 5
	maxNearTrials = 12 // each costs a count of all its violations
	nearSupport   = 30 // the states in which a near miss held, for each in which it did not
)

// findNearMisses reports the best of the candidates that failed in few states.
func (c *chooser) findNearMisses() {
	slices.SortStableFunc(c.near, func(a, b *candidate) int { return cmp.Compare(b.prior, a.prior) })
	var tried imply.Facts
	var trials []*candidate
	for _, k := range c.near {
		if len(trials) == maxNearTrials || k.prior < overSteps-10 {
			break
		}
		if k.table != nil && (len(k.premise.atoms) > 1 && !k.isRegular() || k.relation.standard >= counted) {
			continue
		}
		// What holds in a weaker scope fails in this one for a known reason.
		inv := *k.invariant()
		if lang.OfCuts(inv.Scope) {
			inv.Scope = lang.Settled
		}
		if tried.Imply(&inv) || c.facts.Imply(&inv) || !k.weighed && !k.weigh() || k.prior < unproved/2 || k.evidence < 2 {
			continue
		}
		tried.Add(k.inv)
		trials = append(trials, k)
	}

	misses := make([]NearMiss, len(trials))
	c.stage("near misses", len(trials), func(i int) { misses[i] = c.nearMiss(trials[i]) })
	misses = slices.DeleteFunc(misses, func(n NearMiss) bool { return n.First == nil })
	c.report.NearMisses = misses[:min(len(misses), maxNearMisses)]
}

// nearMiss returns a candidate as a near miss, which has no First if it is none.
func (c *chooser) nearMiss(k *candidate) NearMiss {
	n := NearMiss{Invariant: c.row(k)}
	for run := range c.indexes {
		violating, err := c.query(run, k.inv).Violating()
		if n.Violating += violating; err != nil || n.Violating*nearSupport > n.Support {
			return n
		}
	}
	if run, witnesses, _ := c.refute(k.inv, 1); witnesses != nil {
		n.First = c.explain(run, k.inv, witnesses[0])
	}
	return n
}
