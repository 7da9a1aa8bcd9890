package rewrite

// This file holds an expression against the footprint. "Is watched" means that it
// names a watched field or variable, and "may be" that its type allows it to be an alias of one.

import (
	"go/ast"
	"go/token"
	"go/types"

	"github.com/cutmine/cutmine/internal/record/typed"
	"github.com/cutmine/cutmine/internal/record/watch"
)

// mayBeWatched reports whether an assignment to e may write watched memory.
func (r *rewriter) mayBeWatched(e ast.Expr) bool {
	watched, t := r.plan.Watched, r.info.TypeOf(e)
	if t == nil || t == types.Typ[types.Invalid] {
		return false
	}
	if r.isWatched(e) {
		return true
	}
	switch e := ast.Unparen(e).(type) {
	case *ast.Ident:
		v := r.info.Uses[e]
		if v == nil {
			return false // the statement declares it
		}
		// A watched pointer may point to a variable whose address is taken.
		return watched.HoldsStruct(t) || r.atHome() && r.addressed[v] && watched.Pointees.Has(t)
	case *ast.IndexExpr:
		if m, ok := typed.Core(r.info.TypeOf(e.X)).(*types.Map); ok {
			return r.atHome() && watched.Maps.Has(m)
		}
		return watched.HoldsStruct(t) || r.atHome() && watched.Elements.Has(t)
	case *ast.StarExpr:
		return watched.HoldsStruct(t) || r.atHome() && watched.HoldsCell(t)
	}
	return watched.HoldsStruct(t)
}

// isWatched reports whether e names a watched field or variable, or an element of one.
func (r *rewriter) isWatched(e ast.Expr) bool {
	pos := r.declarationOf(e)
	return r.plan.Watched.Fields[pos] || r.plan.Watched.Roots[pos] != nil
}

// ownersOf returns the variables that such an e surely is a part of.
func (r *rewriter) ownersOf(e ast.Expr) []watch.Owner {
	return r.plan.Watched.Owners[r.declarationOf(e)]
}

// declarationOf returns where the field or variable is declared that e is, or is an element of.
func (r *rewriter) declarationOf(e ast.Expr) token.Pos {
	switch e := ast.Unparen(e).(type) {
	case *ast.IndexExpr:
		return r.declarationOf(e.X)
	case *ast.SliceExpr:
		return r.declarationOf(e.X)
	case *ast.StarExpr:
		return r.declarationOf(e.X)
	}
	if v, ok := typed.ObjectOf(r.info, e).(*types.Var); ok {
		return v.Pos()
	}
	return token.NoPos
}

// atHome reports whether writes through aliases are followed in this package.
func (r *rewriter) atHome() bool { return r.plan.Watched.Homes[r.pkg.PkgPath] }

func (r *rewriter) mayBeWatchedSlice(e ast.Expr) bool {
	s, ok := typed.Core(r.info.TypeOf(e)).(*types.Slice)
	return ok && (r.isWatched(e) || r.atHome() && r.plan.Watched.Elements.Has(s.Elem()))
}

func (r *rewriter) mayBeWatchedMap(e ast.Expr) bool {
	m, ok := typed.Core(r.info.TypeOf(e)).(*types.Map)
	return ok && (r.isWatched(e) || r.atHome() && r.plan.Watched.Maps.Has(m))
}
