package units

// This file follows values into interfaces and bytes, and out of them. Values of every
// unit pass through those, so they keep their units only where the way is plain.

import (
	"go/types"
	"slices"
	"strings"

	"golang.org/x/tools/go/ssa"

	"github.com/cutmine/cutmine/internal/slicing/code"
)

// box follows a value into an interface only if it is kept there for its methods.
// An empty one is as often on its way to a logger.
func (f *frame) box(b *ssa.MakeInterface) value {
	t, v := b.X.Type(), f.of(b.X)
	if !code.IsEmptyInterface(b.Type()) && (code.ElementOf(t) != nil || f.isContainer(code.Deref(t))) {
		return v
	}
	if code.IsEmptyInterface(b.Type()) {
		return append(f.typeOf(b), v.loosened(derived)...)
	}
	return v.loosened(derived)
}

// typeOf returns the type in an interface as an origin, so that it is followed as values are.
func (f *frame) typeOf(b *ssa.MakeInterface) value {
	p := f.rootNamed(boxed, types.TypeString(b.X.Type(), nil))
	if f.boxes[p] == nil {
		f.boxes[p] = b.X.Type()
	}
	return valueAt(p)
}

// unbox follows a value out of an empty interface only if that is how a typed
// container of package sync gives it back. Others hold anything, as a parser's tokens do.
func (f *frame) unbox(assertion *ssa.TypeAssert) value {
	v, from := f.of(assertion.X), assertion.X
	if extract, ok := from.(*ssa.Extract); ok {
		from = extract.Tuple
	}
	typed := !code.IsEmptyInterface(assertion.X.Type())
	switch from := from.(type) {
	case *ssa.Call:
		callee := from.Call.StaticCallee()
		typed = typed || callee != nil && strings.HasPrefix(callee.String(), "(*sync")
	case *ssa.Parameter:
		typed = typed || from.Parent().Parent() != nil // as in the closure that is given to Range
	}
	if typed {
		return v
	}
	return append(f.unknown(assertion), v.loosened(derived)...)
}

// convert follows a string into bytes or out of them only if those are a field. Any
// others are as likely a buffer, through which the payloads of all messages pass.
func (f *frame) convert(c *ssa.Convert) value {
	v := f.of(c.X)
	switch {
	case code.IsBytes(c.X.Type()) && !isField(c.X):
		return f.computed(c, v, valueAt(f.theWire()))
	case code.IsBytes(c.Type()) && !isStoredInField(c):
		f.assign(valueAt(f.theWire()), v)
		return f.computed(c, v)
	}
	return v
}

func isField(v ssa.Value) bool {
	switch v := v.(type) {
	case *ssa.UnOp:
		return isField(v.X)
	case *ssa.Field, *ssa.FieldAddr:
		return true
	case *ssa.Call: // a getter
		return len(v.Call.Args) == 1 && v.Call.Signature().Recv() != nil
	}
	return false
}

func isStoredInField(v ssa.Value) bool {
	return slices.ContainsFunc(*v.Referrers(), func(use ssa.Instruction) bool {
		store, ok := use.(*ssa.Store)
		return ok && isField(store.Addr)
	})
}
