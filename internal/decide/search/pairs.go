package search

import (
	"context"
	"iter"
	"slices"

	"github.com/cutmine/cutmine/internal/cuts/strategy"
	"github.com/cutmine/cutmine/lattice"
	"github.com/cutmine/cutmine/merge"
	"github.com/cutmine/cutmine/trace"
)

// MaxMerged is how many cuts are listed for a strategy of the user's own, and
// how many pairs of states are kept.
const MaxMerged = 2_000_000

// Pairs yields the ordered pairs of states that a scope speaks of, if it is
// neither one of cuts nor step. Those of a user's own strategy are listed once, by
// the first call. If its context ends that, later calls get the same error.
func (x *Index) Pairs(ctx context.Context, scope string) (iter.Seq2[trace.Event, trace.Event], error) {
	if s := strategy.OfScope(scope); s != nil {
		return s.Pairs(x.Lattices), nil
	}
	m := x.merged.get(scope, func() mergedPairs {
		return x.merge(ctx, x.strategies[slices.IndexFunc(x.strategies, func(s *merge.Strategy) bool { return s.Name == scope })])
	})
	return func(yield func(a, b trace.Event) bool) {
		for _, pair := range m.pairs {
			if !yield(pair[0], pair[1]) {
				return
			}
		}
	}, m.err
}

// Link returns what finds the pairs of the scope chain from one node to another.
func (x *Index) Link(from, to int32) *strategy.Link { return strategy.NewLink(x.Lattices, from, to) }

type mergedPairs struct {
	pairs [][2]trace.Event
	err   error
}

// merge lists the cuts, and asks a strategy of the user's own about each.
func (x *Index) merge(ctx context.Context, own *merge.Strategy) mergedPairs {
	var m mergedPairs
	seen, cuts := map[[2]trace.Event]bool{}, 0
	for cut := range lattice.StronglyConsistent(x.Run) {
		if err := ctx.Err(); err != nil {
			return mergedPairs{err: err}
		}
		cuts++
		if cuts > MaxMerged || len(m.pairs) > MaxMerged {
			return mergedPairs{err: ErrLimit}
		}
		for _, point := range own.Merge(x.Run, cut) {
			for i, a := range point {
				for _, b := range point[i+1:] {
					if pair := [2]trace.Event{a, b}; !seen[pair] {
						seen[pair], m.pairs = true, append(m.pairs, pair)
					}
				}
			}
		}
	}
	return m
}
