package depend

// This file computes control dependence from post-dominators, as in Ferrante,
// Ottenstein and Warren, "The Program Dependence Graph and Its Use in
// Optimization" (1987). No data flows from m to n.state in
//
//	if m.Term > n.term { n.state = Follower }
//	n.seen++
//
// and yet m decides it, as it does not decide n.seen. A block post-dominates a branch
// if every way from there to the exit passes it. The blocks that a branch decides are
// those from each of its successors up the tree of post-dominators, until the branch's
// own nearest one, where the ways meet again.

import (
	"slices"

	"golang.org/x/tools/go/ssa"
)

// controllers returns, for each block of fn, the blocks whose branch decides
// whether it runs.
func controllers(fn *ssa.Function) [][]*ssa.BasicBlock {
	succs := successors(fn)
	after := postDominators(succs)
	controllers := make([][]*ssa.BasicBlock, len(fn.Blocks))
	for _, branch := range fn.Blocks {
		if next := succs[branch.Index]; len(next) < 2 || next[1] == len(fn.Blocks) {
			continue // it has one way on, apart from a panic or an exit made up for it
		}
		for _, b := range succs[branch.Index] {
			for ; b != after[branch.Index] && b < len(fn.Blocks); b = after[b] {
				controllers[b] = append(controllers[b], branch)
			}
		}
	}
	return controllers
}

// successors returns fn's control flow graph with one more node, the exit.
// It leaves out the ways to a panic, or else all that follows an assertion
// would depend on it.
func successors(fn *ssa.Function) [][]int {
	exit := len(fn.Blocks)
	succs := make([][]int, exit+1)
	for _, b := range fn.Blocks {
		for _, s := range b.Succs {
			if _, panics := s.Instrs[len(s.Instrs)-1].(*ssa.Panic); !panics {
				succs[b.Index] = append(succs[b.Index], s.Index)
			}
		}
		if succs[b.Index] == nil {
			succs[b.Index] = []int{exit}
		}
	}

	// A loop that never ends is given a way out at its head.
	ends := make([]bool, exit+1)
	var mark func(*ssa.BasicBlock)
	mark = func(b *ssa.BasicBlock) {
		ends[b.Index] = true
		for _, pred := range b.Preds {
			if !ends[pred.Index] && slices.Contains(succs[pred.Index], b.Index) {
				mark(pred)
			}
		}
	}
	for _, b := range fn.Blocks {
		if succs[b.Index][0] == exit {
			mark(b)
		}
	}
	for _, headsOnly := range []bool{true, false} { // goto can make a loop with no head
		for _, b := range fn.Blocks {
			if !ends[b.Index] && (!headsOnly || slices.ContainsFunc(b.Preds, b.Dominates)) {
				succs[b.Index] = append(succs[b.Index], exit)
				mark(b)
			}
		}
	}
	return succs
}

// postDominators returns each node's immediate post-dominator, by the iteration
// of Cooper, Harvey and Kennedy. The last node is the exit, which all reach.
func postDominators(succs [][]int) []int {
	exit := len(succs) - 1
	preds := make([][]int, len(succs))
	for b, list := range succs {
		for _, s := range list {
			preds[s] = append(preds[s], b)
		}
	}
	var postorder []int
	rank := make([]int, len(succs))
	var number func(int)
	number = func(b int) {
		rank[b] = -1
		for _, pred := range preds[b] {
			if rank[pred] == 0 {
				number(pred)
			}
		}
		postorder = append(postorder, b)
		rank[b] = len(postorder)
	}
	number(exit)

	after := slices.Repeat([]int{-1}, len(succs))
	after[exit] = exit
	meet := func(a, b int) int {
		for a != b {
			if rank[a] < rank[b] {
				a = after[a]
			} else {
				b = after[b]
			}
		}
		return a
	}
	for changed := true; changed; {
		changed = false
		for _, b := range slices.Backward(postorder[:len(postorder)-1]) {
			nearest := -1
			for _, s := range succs[b] {
				switch {
				case after[s] < 0:
				case nearest < 0:
					nearest = s
				default:
					nearest = meet(nearest, s)
				}
			}
			if after[b] != nearest {
				after[b], changed = nearest, true
			}
		}
	}
	return after
}
