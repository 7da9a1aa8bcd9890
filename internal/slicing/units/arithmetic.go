package units

// This file says which sums keep a unit. match+1 is an index, and so is offset+len(log).
// But commit-applied is no index, and nothing says what used+size is.

import (
	"go/constant"
	"go/token"
	"math"
	"slices"

	"golang.org/x/tools/go/ssa"
)

func (f *frame) binary(op *ssa.BinOp) value {
	x, y := f.of(op.X), f.of(op.Y)
	switch op.Op {
	case token.EQL, token.NEQ, token.LSS, token.LEQ, token.GTR, token.GEQ:
		f.relate(compared, x, y)
	case token.ADD, token.SUB:
		switch {
		case isText(op.Type()):
		case isConstant(op.Y):
			return x.loosened(shifted)
		case isConstant(op.X) && op.Op == token.ADD:
			return y.loosened(shifted)
		case isAmount(op.Y) && !isAmount(op.X):
			return slices.Concat(x.loosened(alike), y.loosened(derived))
		case isAmount(op.X) && !isAmount(op.Y) && op.Op == token.ADD:
			return slices.Concat(y.loosened(alike), x.loosened(derived))
		}
	}
	return f.computed(op, x, y)
}

// store notes an assignment such as x -= n, after which x is no counter.
func (f *frame) store(s *ssa.Store) {
	op, ok := s.Val.(*ssa.BinOp)
	if !ok || op.Op != token.SUB {
		return
	}
	variable := f.of(s.Addr)
	if slices.ContainsFunc(f.of(op.X), func(o origin) bool { return slices.Contains(variable, o) }) {
		f.lower(variable)
	}
}

func (f *frame) lower(variable value) { f.relate(lowered, variable, f.literal("0")) }

// isNegative reports whether v is written as a number below zero, or as the complement that stands for one.
func isNegative(v ssa.Value) bool {
	switch v := v.(type) {
	case *ssa.Convert:
		return isNegative(v.X)
	case *ssa.UnOp:
		return v.Op == token.SUB || v.Op == token.XOR
	case *ssa.Const:
		return v.Value != nil && v.Value.Kind() == constant.Int && (constant.Sign(v.Value) < 0 || v.Uint64() >= math.MaxUint32)
	}
	return false
}

func isConstant(v ssa.Value) bool {
	_, ok := v.(*ssa.Const)
	return ok
}

// isAmount reports whether v is plainly a number of things: a length, or a loop's count.
// To add one to a position, such as an offset in a log, gives another position.
func isAmount(v ssa.Value) bool {
	switch v := v.(type) {
	case *ssa.Convert:
		return isAmount(v.X)
	case *ssa.ChangeType:
		return isAmount(v.X)
	case *ssa.BinOp:
		return (v.Op == token.ADD || v.Op == token.SUB) && isConstant(v.Y) && isAmount(v.X)
	case *ssa.Phi:
		return isCounter(v)
	case *ssa.Call:
		builtin, ok := v.Call.Value.(*ssa.Builtin)
		return ok && builtin.Name() == "len"
	}
	return false
}

// isCounter reports whether a variable starts at a constant and moves by constants.
func isCounter(phi *ssa.Phi) bool {
	return slices.ContainsFunc(phi.Edges, isConstant) && slices.ContainsFunc(phi.Edges, func(edge ssa.Value) bool {
		step, ok := edge.(*ssa.BinOp)
		return ok && step.X == phi && isConstant(step.Y)
	})
}
