package infer

import (
	"cmp"
	"slices"

	"github.com/cutmine/cutmine/internal/decide/imply"
	"github.com/cutmine/cutmine/internal/decide/lang"
)

const (
	maxNearMisses = 3
	maxNearTrials = 8  // each costs a count of all its violations
	nearSupport   = 20 // the states in which a near miss held, for each in which it did not
)

// findNearMisses reports the best of the candidates that failed in few states.
func (c *chooser) findNearMisses() {
	slices.SortStableFunc(c.near, func(a, b *candidate) int { return cmp.Compare(b.prior, a.prior) })
	var tried imply.Facts
	var trials []*candidate
	for _, k := range c.near[:min(len(c.near), c.nearLooks())] {
		if len(trials) == maxNearTrials || k.prior < overSteps {
			break
		}
		if k.isStriking() && !tried.Imply(k.invariant()) && !c.explains(k) && k.isWellTested() && !isDoubtful(k.inv) {
			tried.Add(k.inv)
			trials = append(trials, k)
		}
	}

	misses := make([]NearMiss, len(trials))
	c.stage("near misses", len(trials), func(i int) { misses[i] = c.nearMiss(trials[i]) })
	var kept []NearMiss
	for _, n := range misses {
		sameCause := func(earlier NearMiss) bool { return slices.Equal(earlier.First.Cut, n.First.Cut) }
		if n.First != nil && !n.First.isAtAnEnd() && !slices.ContainsFunc(kept, sameCause) {
			kept = append(kept, n)
		}
	}
	slices.SortStableFunc(kept, func(a, b NearMiss) int { return cmp.Compare(a.Violating*b.Support, b.Violating*a.Support) })
	c.report.NearMisses = kept[:min(len(kept), maxNearMisses)]
}

// nearLooks limits the search in a Daikon trace. Among its many numbers,
// thousands of pairs nearly keep an order.
func (c *chooser) nearLooks() int {
	if len(c.connected()) == 0 {
		return 500
	}
	return len(c.near)
}

// isStriking reports whether a candidate has a form that someone would have
// meant. Among all forms, many nearly hold.
func (k *candidate) isStriking() bool {
	if k.table == nil {
		return true
	}
	r, atoms := k.relation, k.atoms()
	switch {
	case r.standard >= counted, r.bonus < -2, slices.ContainsFunc(k.terms(), func(t *Term) bool { return t.expr.Op == "len" }):
		return false
	case slices.ContainsFunc(atoms, func(a *atom) bool { return a.cost > 1 }), len(atoms) > 1 && !k.isRegular():
		return false
	}
	return r.Expr != "x < y" && (r.Expr != "x != y" || len(atoms) > 0)
}

// explains reports whether a candidate holds in a weaker scope, and so fails in
// its own for a known reason.
func (c *chooser) explains(k *candidate) bool {
	inv := *k.invariant()
	if lang.OfCuts(inv.Scope) {
		inv.Scope = lang.Settled
	}
	return c.facts.Imply(&inv)
}

// isWellTested reports whether a candidate's close calls dwarf its failures.
func (k *candidate) isWellTested() bool {
	const closeCallsPerFailure = 4
	if !k.weighed && !k.weigh() || k.prior < unproved/2 || k.evidence < 2 {
		return false
	}
	return k.table == nil || k.table.step || k.closeCalls(closeCallsPerFailure*k.failures) >= closeCallsPerFailure*k.failures
}

// isAtAnEnd reports whether a counterexample may be of a system's starting or stopping.
func (c *Counterexample) isAtAnEnd() bool {
	started := func(r Reading) bool { return int(r.State) > min(2+c.Run.Nodes[r.Member.Node].Len()/100, 16) }
	return !slices.ContainsFunc(c.Readings, started) ||
		slices.ContainsFunc(c.Readings, func(r Reading) bool { return int(r.State) == c.Run.Nodes[r.Member.Node].Len() }) && !c.Run.Nodes[0].Sampled
}

// nearMiss returns a candidate as a near miss, which has no First if it is none.
func (c *chooser) nearMiss(k *candidate) NearMiss {
	n := NearMiss{Invariant: c.row(k), InSteps: k.table == nil}
	tooMany := n.Support/nearSupport + 1
	var err error
	if n.Violating, err = c.violating(k.inv, tooMany); err != nil || n.Violating >= tooMany {
		return n
	}
	if run, witnesses, _ := c.refute(k.inv, 1); witnesses != nil {
		n.First = c.explain(run, k.inv, witnesses[0])
	}
	return n
}
