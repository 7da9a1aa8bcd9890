// Package lattice lists the global states that a run could have passed through.
//
// Their number grows exponentially with the nodes, so package infer never lists
// them. The iterators here are for small runs and for questions of one's own.
// They use memory in proportion to the run, and the time from one cut to the
// next is polynomial.
//
// They rest on internal/cuts/blocks, which holds the whole lattice in that much
// memory. Package infer decides invariants on the same structure, by the methods of
// internal/decide/search.
package lattice

import (
	"iter"
	"slices"

	"github.com/cutmine/cutmine/internal/cuts/blocks"
	"github.com/cutmine/cutmine/trace"
)

// A Cut is a global state. It holds, for each of the run's Nodes, the number of
// its events that have happened.
type Cut []int32

// Consistent yields, in lexical order, the cuts in which nothing is received
// that was not sent. The first is the empty cut.
func Consistent(run *trace.Run) iter.Seq[Cut] { return cuts(run, blocks.Rules{}) }

// StronglyConsistent yields those Consistent cuts in which no message is in flight.
func StronglyConsistent(run *trace.Run) iter.Seq[Cut] {
	return cuts(run, blocks.Rules{Drained: true})
}

func cuts(run *trace.Run, rules blocks.Rules) iter.Seq[Cut] {
	return func(yield func(Cut) bool) {
		l := blocks.New(run, rules)
		cut := make(Cut, len(run.Nodes))

		// States that share a cut pair by pair share one cut, so no choice
		// leads to a dead end.
		var choose func(node int32) bool
		choose = func(node int32) bool {
			if int(node) == len(cut) {
				return yield(slices.Clone(cut))
			}
			span := blocks.Span{To: int32(run.Nodes[node].Len())}
			for earlier, state := range cut[:node] {
				w := l.Window(int32(earlier), blocks.Span{From: state, To: state}, node)
				span = blocks.Span{From: max(span.From, w.From), To: min(span.To, w.To)}
			}
			for cut[node] = span.From; cut[node] <= span.To; cut[node]++ {
				if l.Has(node, cut[node]) && !choose(node+1) {
					return false
				}
			}
			return true
		}
		choose(0)
	}
}
