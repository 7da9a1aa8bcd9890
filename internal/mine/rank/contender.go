// Package rank chooses the invariants to show, and decides them exactly.
//
// Each candidate gets a score from its form (score.go), and becomes a [Contender].
// [Choose] takes them best first, and weighs and decides only those that come to the
// top (choose.go, decide.go). Of those that failed, it reports the few that look like
// bugs (nearmiss.go).
package rank

import (
	"cmp"
	"context"
	"slices"

	"github.com/cutmine/cutmine/internal/base/parallel"
	"github.com/cutmine/cutmine/internal/decide/search"
	"github.com/cutmine/cutmine/internal/mine/evidence"
	"github.com/cutmine/cutmine/internal/mine/kinds"
	"github.com/cutmine/cutmine/internal/mine/sample"
)

// A Contender is a candidate, with its place in the ranking and what the runs say of it.
type Contender struct {
	evidence.Candidate

	prior    float64 // its score, short of evidence
	priority float64 // its score when it was last queued
	order    int     // settles ties

	decided   bool
	lucky     bool // it holds, but its scope may be an accident
	doubtful  bool // it rests on what was not recorded, or what it needs does not hold
	err       error
	witnesses []search.Witness
}

// weigh finds the evidence for a contender, and reports whether it is worth keeping.
func (k *Contender) weigh() bool {
	keep := k.Weigh()
	if k.Unproved {
		k.prior += unproved
	}
	return keep
}

// OfRoleClaims returns the contenders among some claims about whole roles.
func OfRoleClaims(claims []kinds.RoleClaim) []*Contender {
	var found []*Contender
	for _, claim := range claims {
		if c, ok := evidence.OfRoleClaim(claim); ok {
			found = append(found, &Contender{Candidate: c, prior: acrossRoles + claim.Bonus - scopeCost[c.Inv.Scope]})
		}
	}
	return found
}

// OfTable tries the relations on a table, and returns the contenders that they
// give. It returns only some if the context is done.
func OfTable(ctx context.Context, t *sample.Table, relations []*kinds.Proposal) []*Contender {
	// The relations are shared out among the cores, since there may be only the one table.
	const perShare = 1024
	shares := slices.Collect(slices.Chunk(relations, perShare))
	found := make([][]*Contender, len(shares))
	parallel.For(len(shares), func(i int) {
		scratch := make([]evidence.Trial, len(t.Premises))
		for _, r := range shares[i] {
			if ctx.Err() != nil {
				return
			}
			found[i] = append(found[i], ofRelation(t, r, scratch)...)
		}
	})
	return slices.Concat(found...)
}

// In a real system much changes together, and one fact holds under many premises.
// A relation is kept under its few best.
const mostHolding, mostNearlyHolding = 6, 3

// ofRelation returns what one relation gives on a table.
func ofRelation(t *sample.Table, r *kinds.Proposal, scratch []evidence.Trial) []*Contender {
	var found []*Contender
	for _, tr := range evidence.Try(t, r, scratch) {
		k := &Contender{Candidate: evidence.OfTrial(t, r, tr)}
		if k.IsPlausible() {
			k.prior = k.priorScore()
			found = append(found, k)
		}
	}
	slices.SortStableFunc(found, func(a, b *Contender) int { return cmp.Compare(b.prior, a.prior) })
	holding, nearlyHolding := 0, 0
	return slices.DeleteFunc(found, func(k *Contender) bool {
		if k.Failures > 0 {
			nearlyHolding++
			return nearlyHolding > mostNearlyHolding
		}
		holding++
		return holding > mostHolding
	})
}
