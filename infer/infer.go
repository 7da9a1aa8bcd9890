// Package infer mines runs for invariants, and checks invariants against runs.
//
// [Mine] proposes relations and weighs them on a sample of states. Those that
// chance does not explain are then decided exactly, best first, on every cut of
// every run, so that the sample bears on what is found and never on whether it holds.
//
// [Check] decides invariants that are given as text, and explains each violation
// with a [Counterexample].
//
// A [Kind] teaches Mine a family of relations of one's own.
package infer

import (
	"context"

	"github.com/cutmine/cutmine/internal/decide/check"
	"github.com/cutmine/cutmine/merge"
	"github.com/cutmine/cutmine/trace"
)

// Options adjust Mine and Check. The zero value gives the defaults.
type Options struct {
	// All asks for every invariant, and not only the 25 best.
	All bool

	// Strategies are those to mine with: by default, the three of package merge.
	// One's own adds its Name to the scopes that Check knows.
	Strategies []*merge.Strategy

	// Kinds are tried as well as the built-in ones.
	Kinds []Kind

	// Baseline holds invariants known before. What they do not imply is New.
	Baseline []string

	// Limit is how many combinations of local states may be tried one by one for
	// an invariant that has no better method: by default, 50 million.
	Limit int

	// Progress, if set, is told how much of a stage is done, by one goroutine at a time.
	Progress func(stage string, done, total int)
}

func (o Options) corpus(ctx context.Context, runs []*trace.Run) *check.Corpus {
	return check.NewCorpus(ctx, runs, check.Options{Strategies: o.Strategies, Limit: o.Limit, Progress: o.Progress})
}

// convert maps a list, and keeps a nil one nil.
func convert[From, To any](list []From, f func(From) To) []To {
	if list == nil {
		return nil
	}
	converted := make([]To, len(list))
	for i, x := range list {
		converted[i] = f(x)
	}
	return converted
}
