package search

// This file gives each scope its lattice.
//
// Those of always and drained follow from the messages alone. The other two are
// restrictions of them. For quiet, each state in which a node with members is at work is
// barred, so that a cut which reaches it moves on to the node's next idle one. For
// finally, each node is allowed only its last state.

import (
	"slices"

	"github.com/cutmine/cutmine/internal/cuts/blocks"
	"github.com/cutmine/cutmine/internal/decide/lang"
	"github.com/cutmine/cutmine/internal/read/model"
)

// Cuts returns the lattice of a scope of cuts. For settled it is that of drained,
// since which nodes must be idle depends on the invariant. For quiet it may be
// empty, and for finally it has one cut.
func (x *Index) Cuts(scope string) *blocks.Lattice { return x.cutsOf(scope, false) }

type scopeKey struct {
	scope    string
	recorded bool
}

// cutsOf is Cuts, or if recorded, those of its cuts that the run's Order passes through.
func (x *Index) cutsOf(scope string, recorded bool) *blocks.Lattice {
	all := x.Lattice(blocks.Rules{Drained: lang.IsDrained(scope), Recorded: recorded})
	switch scope {
	case lang.Quiet:
		return x.scopes.get(scopeKey{scope, recorded}, func() *blocks.Lattice { return all.Restrict(x.quietStates()) })
	case lang.Finally:
		return x.scopes.get(scopeKey{scope, recorded}, func() *blocks.Lattice { return all.Restrict(x.finalStates()) })
	}
	return all
}

// quietStates returns, for each node with members, the states in which it is idle
// or has not begun.
func (x *Index) quietStates() map[int32][]blocks.Span {
	states := map[int32][]blocks.Span{}
	for i, n := range x.Run.Nodes {
		if len(n.Members) == 0 {
			continue
		}
		spans := x.Idle(int32(i))
		if len(spans) == 0 || spans[0].From > 0 {
			spans = slices.Concat([]blocks.Span{{}}, spans)
		}
		states[int32(i)] = spans
	}
	return states
}

// finalStates returns each node's state in the greatest cut that holds nothing of
// the run's ending.
func (x *Index) finalStates() map[int32][]blocks.Span {
	states := map[int32][]blocks.Span{}
	for i, n := range x.Run.Nodes {
		if last := model.LastState(x.Run, n); last < x.last(int32(i)) {
			states[int32(i)] = []blocks.Span{{To: last}}
		}
	}
	before := x.Lattice(blocks.Rules{}).Restrict(states)
	for node, state := range before.Prefix(before.Blocks()) {
		states[int32(node)] = []blocks.Span{{From: state, To: state}}
	}
	return states
}
