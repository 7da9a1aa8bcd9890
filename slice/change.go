package slice

// This file finds the variables that change once a program is serving, as
// opposed to those that are only given a first value.

import (
	"go/token"
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"
)

// findChanged finds the variables that are written while serving. What comes
// from the network counts in either phase, for a program that runs its
// protocol once from top to bottom.
func (l *lifetimes) findChanged() {
	l.changed = make(map[*types.Var]bool)
	l.assigned = make(map[*types.Var]bool)
	l.replaced = make(map[*types.Var]bool)
	var indirect, counted []node
	for _, w := range l.writes {
		store, _ := w.instr.(*ssa.Store)
		if l.initializes(w) || !l.serving(w.instr) && !l.writesReceived(w) {
			continue
		}
		switch v := l.variableAt(w.target); {
		case store != nil && v != nil:
			l.changed[v], l.replaced[v] = true, true
			l.assigned[v] = l.assigned[v] || !l.increments(store, v)
		case addsConstant(w.instr):
			counted = append(counted, through(l.value(w.target)))
		default:
			indirect = append(indirect, through(l.value(w.target)))
		}
	}
	mark := func(start []node, sets ...map[*types.Var]bool) {
		l.walk(start, forward, aliases, func(n node) bool {
			at := l.places[n]
			for _, set := range sets {
				if at.variable != nil {
					set[at.variable] = true
				}
			}
			return at.through || at.variable == nil
		})
	}
	mark(counted, l.changed)
	mark(indirect, l.changed, l.assigned)
}

// writesReceived reports whether w happens because of the network.
func (l *lifetimes) writesReceived(w write) bool {
	return l.received.has(l.effects[w.instr.Block()]) || slices.ContainsFunc(w.instr.Operands(nil), func(operand *ssa.Value) bool {
		n, ok := l.values[*operand]
		return ok && *operand != w.target && l.receivedData.has(n)
	})
}

// initializes reports whether w fills in an object that its function has just made.
func (l *lifetimes) initializes(w write) bool {
	made := origin(w.target)
	if loop := l.inLoop[w.instr]; made != nil && loop != nil {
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
		if callee := v.Call.StaticCallee(); callee != nil && firstWord(callee.Name()) == "new" {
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
func (l *lifetimes) increments(store *ssa.Store, v *types.Var) bool {
	sum, ok := store.Val.(*ssa.BinOp)
	if !ok || sum.Op != token.ADD {
		return false
	}
	load, ok := sum.X.(*ssa.UnOp)
	_, constant := sum.Y.(*ssa.Const)
	return ok && constant && l.variableAt(load.X) == v
}

// addsConstant reports whether instr is an atomic increment.
func addsConstant(instr ssa.Instruction) bool {
	call, ok := instr.(*ssa.Call)
	if !ok || call.Call.StaticCallee() == nil || len(call.Call.Args) != 2 {
		return false
	}
	_, constant := call.Call.Args[1].(*ssa.Const)
	return constant && firstWord(call.Call.StaticCallee().Name()) == "add"
}
