// Package rank chooses the invariants to show, and decides them exactly.
//
// Each candidate gets a score from its form (score.go), and becomes a [Contender].
// [Choose] takes them best first, and weighs and decides only those that come to the
// top (choose.go, decide.go). It drops what the chosen imply (known.go), and joins rows
// of one pattern if the screen is full (screen.go). Those that failed tell how far the
// rest can be trusted (doubt.go), and a few look like bugs (nearmiss.go).
package rank

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/cutmine/cutmine/internal/base/parallel"
	"github.com/cutmine/cutmine/internal/decide/lang"
	"github.com/cutmine/cutmine/internal/decide/search"
	"github.com/cutmine/cutmine/internal/mine/evidence"
	"github.com/cutmine/cutmine/internal/mine/kinds"
	"github.com/cutmine/cutmine/internal/mine/sample"
)

// A Contender is a candidate, with its place in the ranking and what the runs say of it.
type Contender struct {
	evidence.Candidate

	prior        float64  // its score, short of evidence
	priority     float64  // its score when it was last queued
	order        int      // settles ties
	class, topic string   // what it is about, once it has come to the top
	variables    []string // their names, once it is accepted

	decided    bool
	shown      *lang.Invariant // as it was decided
	doubtful   bool            // it holds, but a fresh run may well refute it
	restated   bool            // it may join a row, but makes none
	unrecorded bool            // it rests on what was not recorded, or holds more widely than is credible
	err        error
	refutedIn  int // the run of the witnesses
	witnesses  []search.Witness
}

// findTopics notes what a contender is about: its class, which is its roles and its sort
// of scope, and its class with its variables. Rows that share one make each other less interesting.
func (k *Contender) findTopics() {
	var nouns []string
	for _, term := range k.Related() {
		if !term.Identity {
			nouns = append(nouns, term.Variables[0].Noun)
		}
	}
	slices.Sort(nouns)
	class := k.Subject() + " across"
	switch t := k.Table; {
	case k.Form() == kinds.Quorum:
		class = k.Subject() + " by majority"
	case t == nil:
	case t.Ordered:
		class = k.Subject() + " " + t.Scope
	case len(t.Roles) == 1:
		class = k.Subject()
	}
	k.class, k.topic = class, fmt.Sprint(class, slices.Compact(nouns), k.isNarrow())
}

// mayBearOn reports false if an accepted contender can be of no help in proving another, since
// they share no variable. That is far cheaper to tell than whether it implies the other.
func (k *Contender) mayBearOn(other *Contender) bool {
	return other.variables == nil || slices.ContainsFunc(other.variables, func(name string) bool { return slices.Contains(k.variables, name) })
}

// OfRoleClaims returns the contenders among some claims about whole roles.
func OfRoleClaims(claims []kinds.RoleClaim) []*Contender {
	var found []*Contender
	for i := range claims {
		if c, ok := evidence.OfRoleClaim(&claims[i]); ok {
			k := &Contender{Candidate: c}
			k.prior = k.priorScore()
			found = append(found, k)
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
		for _, r := range shares[i] {
			if ctx.Err() != nil {
				return
			}
			found[i] = append(found[i], ofRelation(t, r)...)
		}
	})
	return slices.Concat(found...)
}

// In a real system much changes together, and one fact holds under many premises.
// A relation is kept under its few best, and those with an epoch come first.
const mostHolding, mostNearlyHolding = 6, 3

// ofRelation returns what one relation gives on a table.
func ofRelation(t *sample.Table, r *kinds.Proposal) []*Contender {
	trials := evidence.Try(t, r)
	slices.SortStableFunc(trials, func(a, b evidence.Trial) int {
		return cmp.Or(btoi(b.Hedged)-btoi(a.Hedged), cmp.Compare(a.Cost, b.Cost))
	})
	var found []*Contender
	holding, nearlyHolding := 0, 0
	for _, tr := range trials {
		if tr.Failures == 0 && holding == mostHolding || tr.Failures > 0 && nearlyHolding == mostNearlyHolding {
			continue
		}
		k := &Contender{Candidate: evidence.OfTrial(t, r, tr)}
		if !k.IsPlausible() {
			continue
		}
		k.prior, found = k.priorScore(), append(found, k)
		if tr.Failures == 0 {
			holding++
		} else {
			nearlyHolding++
		}
	}
	return found
}
