package lifetime

// This file finds the variables that change once a program is serving, as
// opposed to those that are only given a first value.

import (
	"go/token"
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/cutmine/cutmine/internal/slicing/depend"
	"github.com/cutmine/cutmine/internal/slicing/graph"
	"github.com/cutmine/cutmine/internal/slicing/words"
)

// findChanged finds the variables that are written while serving. What comes
// from the network counts in either phase, for a program that runs its
// protocol once from top to bottom.
func (l *Lifetimes) findChanged() {
	l.Changed = make(map[*types.Var]bool)
	l.Assigned = make(map[*types.Var]bool)
	l.Replaced = make(map[*types.Var]bool)
	var indirect, counted []graph.Node
	for _, w := range l.Writes {
		store, _ := w.Instr.(*ssa.Store)
		if l.initializes(w) || !l.serving(w.Instr) && !l.writesReceived(w) {
			continue
		}
		switch v := l.VariableAt(w.Target); {
		case store != nil && v != nil:
			l.Changed[v], l.Replaced[v] = true, true
			l.Assigned[v] = l.Assigned[v] || !l.increments(store, v)
		case addsConstant(w.Instr):
			counted = append(counted, depend.Through(l.Value(w.Target)))
		default:
			indirect = append(indirect, depend.Through(l.Value(w.Target)))
		}
	}
	mark := func(start []graph.Node, sets ...map[*types.Var]bool) {
		l.Walk(start, graph.Forward, graph.Aliases, func(n graph.Node) bool {
			at := l.Places[n]
			for _, set := range sets {
				if at.Variable != nil {
					set[at.Variable] = true
				}
			}
			return at.Through || at.Variable == nil
		})
	}
	mark(counted, l.Changed)
	mark(indirect, l.Changed, l.Assigned)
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
	made := origin(w.Target)
	if loop := l.inLoop[w.Instr]; made != nil && loop != nil {
		return loop.Pos() <= made.Pos() && made.Pos() < loop.End()
	}
	return made != nil
}

// origin returns the instruction that made what ref leads into, if that is in
// ref's own function.
func origin(ref ssa.Value) ssa.Value {
	switch v := ref.(type) {
	case *ssa.FieldAddr:
		return origin(v.X)
	case *ssa.IndexAddr:
		return origin(v.X)
	case *ssa.Alloc, *ssa.MakeMap, *ssa.MakeSlice:
		return v
	case *ssa.Call:
		if callee := v.Call.StaticCallee(); callee != nil && words.First(callee.Name()) == "new" {
			return v
		}
	case *ssa.UnOp: // a local that a closure captures is kept in memory
		cell, ok := v.X.(*ssa.Alloc)
		if !ok {
			return nil
		}
		var stored []ssa.Value
		for _, instr := range *cell.Referrers() {
			if store, ok := instr.(*ssa.Store); ok && store.Addr == cell {
				stored = append(stored, store.Val)
			}
		}
		if len(stored) == 1 {
			switch stored[0].(type) {
			case *ssa.Alloc, *ssa.Call:
				return origin(stored[0])
			}
		}
	}
	return nil
}

// increments reports whether store adds a constant to the variable v.
func (l *Lifetimes) increments(store *ssa.Store, v *types.Var) bool {
	sum, ok := store.Val.(*ssa.BinOp)
	if !ok || sum.Op != token.ADD {
		return false
	}
	load, ok := sum.X.(*ssa.UnOp)
	_, constant := sum.Y.(*ssa.Const)
	return ok && constant && l.VariableAt(load.X) == v
}

// addsConstant reports whether instr is an atomic increment.
func addsConstant(instr ssa.Instruction) bool {
	call, ok := instr.(*ssa.Call)
	if !ok || call.Call.StaticCallee() == nil || len(call.Call.Args) != 2 {
		return false
	}
	_, constant := call.Call.Args[1].(*ssa.Const)
	return constant && words.First(call.Call.StaticCallee().Name()) == "add"
}
