package rewrite

// This file tells whether an assignment may change its own operands. After
//
//	n.lease.holder.lease = nil
//
// the hook cannot say n.lease.holder again, since n may be that holder.

import (
	"go/ast"
	"go/types"
	"slices"

	"github.com/cutmine/cutmine/internal/record/typed"
)

// mayAlias reports whether an assignment to target may change what load reads, as
// far as their types tell. In n.lease.holder.lease = nil it does.
func (r *rewriter) mayAlias(target, load ast.Expr) bool {
	target = ast.Unparen(target)
	t, loaded := r.info.TypeOf(target), r.info.TypeOf(load)
	if t == nil || loaded == nil || !r.info.Types[load].IsValue() {
		return false // a blank, or the name of a type or a package
	}
	if !r.isMemory(target) || !r.isMemory(load) {
		return false
	}
	if holdsPart(t, loaded) {
		return true
	}
	if !typed.MayBeOne(typed.Key(typed.Core(t)), typed.Key(typed.Core(loaded))) {
		return false
	}
	_, toPointee := target.(*ast.StarExpr)
	_, ofPointee := load.(*ast.StarExpr)
	toElement, isElement := target.(*ast.IndexExpr)
	if ofElement, also := load.(*ast.IndexExpr); isElement && also {
		return typed.IsMap(r.info.TypeOf(toElement.X)) == typed.IsMap(r.info.TypeOf(ofElement.X))
	}
	if toPointee || ofPointee {
		return true // a pointer may lead to anything of its type
	}
	to, of := typed.ObjectOf(r.info, target), typed.ObjectOf(r.info, load)
	return to != nil && of != nil && to.Pos() == of.Pos() // the same field, perhaps of the same instance
}

// isMemory reports whether e names a place that a pointer could reach.
func (r *rewriter) isMemory(e ast.Expr) bool {
	switch e := e.(type) {
	case *ast.Ident:
		v, ok := r.info.Uses[e].(*types.Var)
		return ok && (!typed.IsLocal(v) || r.addressed[v] || typed.StructOf(v.Type()) != nil)
	case *ast.SelectorExpr, *ast.IndexExpr, *ast.StarExpr:
		return true
	}
	return false
}

// holdsPart reports whether a struct or an array has a value like part within it.
func holdsPart(whole, part types.Type) bool {
	holds := func(t types.Type) bool {
		return typed.MayBeOne(typed.Key(typed.Core(t)), typed.Key(typed.Core(part))) || holdsPart(t, part)
	}
	switch u := typed.Core(whole).(type) {
	case *types.Array:
		return holds(u.Elem())
	case *types.Struct:
		return slices.ContainsFunc(slices.Collect(u.Fields()), func(f *types.Var) bool { return holds(f.Type()) })
	}
	return false
}
