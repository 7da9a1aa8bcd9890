package lifetime

// This file finds the variables that change once a program is serving, as
// opposed to those that are only given a first value.

import (
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/cutmine/cutmine/internal/slicing/depend"
	"github.com/cutmine/cutmine/internal/slicing/graph"
)

// findChanged finds the variables that are written while serving. What comes
// from the network counts in either phase, for a program that runs its
// protocol once from top to bottom.
func (l *Lifetimes) findChanged() {
	l.Changed = make(map[*types.Var]bool)
	l.Changes = make(map[ssa.Value][]ssa.Instruction)
	var indirect []graph.Node
	for _, w := range l.Writes {
		if l.initializes(w) || !l.serving(w.Instr) && !l.writesReceived(w) {
			continue
		}
		l.Changes[w.Target] = append(l.Changes[w.Target], w.Instr)
		if _, stores := w.Instr.(*ssa.Store); stores && l.VariableAt(w.Target) != nil {
			l.Changed[l.VariableAt(w.Target)] = true
		} else {
			indirect = append(indirect, depend.Through(l.Value(w.Target)))
		}
	}
	l.Walk(indirect, graph.Forward, graph.Aliases, func(n graph.Node) bool {
		at := l.Places[n]
		if at.Variable != nil {
			l.Changed[at.Variable] = true
		}
		return at.Through || at.Variable == nil
	})
}

// writesReceived reports whether w happens because of the network.
func (l *Lifetimes) writesReceived(w depend.Write) bool {
	return l.Received.Has(l.Effects[w.Instr.Block()]) || slices.ContainsFunc(w.Instr.Operands(nil), func(operand *ssa.Value) bool {
		n, ok := l.Values[*operand]
		return ok && *operand != w.Target && l.ReceivedData.Has(n)
	})
}

// initializes reports whether w fills in an object that its function has just made.
func (l *Lifetimes) initializes(w depend.Write) bool {
	made := origin(w.Target, 0)
	if loop := l.inLoop[w.Instr]; made != nil && loop != nil {
		return loop.Pos() <= made.Pos() && made.Pos() < loop.End()
	}
	return made != nil
}

// origin returns the instruction that made what ref leads into, if that is in
// ref's own function.
func origin(ref ssa.Value, depth int) ssa.Value {
	switch v := ref.(type) {
	case *ssa.FieldAddr:
		return origin(v.X, depth)
	case *ssa.IndexAddr:
		return origin(v.X, depth)
	case *ssa.Alloc, *ssa.MakeMap, *ssa.MakeSlice:
		return v
	case *ssa.Call:
		if isConstructor(v.Call.StaticCallee(), depth) {
			return v
		}
	case *ssa.Extract:
		if v.Index == 0 {
			return origin(v.Tuple, depth)
		}
	case *ssa.UnOp: // a local that a closure captures is kept in memory
		cell, ok := v.X.(*ssa.Alloc)
		if !ok {
			return nil
		}
		var stored []ssa.Value
		for _, instr := range *cell.Referrers() {
			if store, ok := instr.(*ssa.Store); ok && store.Addr == cell && !isConstant(store.Val) {
				stored = append(stored, store.Val)
			}
		}
		if len(stored) == 1 {
			switch stored[0].(type) {
			case *ssa.Alloc, *ssa.Call, *ssa.Extract:
				return origin(stored[0], depth)
			}
		}
	}
	return nil
}

// maxDelegation is how many constructors may call one another.
const maxDelegation = 3

// isConstructor reports whether fn's first result, unless it is nil, points to
// something that fn has just made.
func isConstructor(fn *ssa.Function, depth int) bool {
	if fn == nil || depth > maxDelegation || fn.Signature.Results().Len() == 0 {
		return false
	}
	makes := false
	for _, block := range fn.Blocks {
		exit, ok := block.Instrs[len(block.Instrs)-1].(*ssa.Return)
		if !ok || block == fn.Recover {
			continue
		}
		if _, isNil := exit.Results[0].(*ssa.Const); !isNil {
			if origin(exit.Results[0], depth+1) == nil {
				return false
			}
			makes = true
		}
	}
	return makes
}

func isConstant(v ssa.Value) bool {
	_, ok := v.(*ssa.Const)
	return ok
}
