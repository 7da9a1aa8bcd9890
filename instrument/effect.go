package instrument

import (
	"cmp"
	"go/ast"
	"go/token"
	"go/types"
	"slices"
)

// This file finds the writes that make a method unfit for the recorder to call.

// written returns the reference through which a built-in function or the standard
// library writes in a call, or nil. The callee may be nil.
func (u *methodUse) written(info *types.Info, call *ast.CallExpr, f *types.Func) ast.Expr {
	if isBuiltin(info, call, "delete") || isBuiltin(info, call, "clear") || isBuiltin(info, call, "copy") {
		return call.Args[0]
	}
	if f == nil || f.Pkg() == nil || u.plan.moduleOf(f.Pkg()) != "" || isLock(f) || isUnlock(f) {
		return nil
	}
	c := callee{object: f, pkg: f.Pkg().Path(), name: f.Name(), standard: true}
	sel, isSelected := ast.Unparen(call.Fun).(*ast.SelectorExpr)
	switch {
	case c.hasPointerReceiver() && isSelected && (c.changesReceiver() || c.name == "Do"):
		if _, ok := core(info.TypeOf(sel.X)).(*types.Pointer); ok {
			return sel.X
		}
		return &ast.UnaryExpr{Op: token.AND, X: sel.X}
	case len(call.Args) == 0 || f.Signature().Recv() != nil:
		return nil
	case c.fills(0) || c.pkg == "sync/atomic" && !c.isReader() || c.pkg == "container/heap":
		return call.Args[0]
	}
	return nil
}

func isBuiltin(info *types.Info, call *ast.CallExpr, name string) bool {
	b, ok := objectOf(info, call.Fun).(*types.Builtin)
	return ok && b.Name() == name
}

// isShared reports whether a write to e may outlast the function that has the given body.
func isShared(info *types.Info, body *ast.BlockStmt, e ast.Expr) bool {
	var outer ast.Expr
	switch e := ast.Unparen(e).(type) {
	case *ast.Ident:
		v, ok := info.Uses[e].(*types.Var)
		return ok && !isLocal(v)
	case *ast.StarExpr:
		if target := addressee(e.X); target != nil {
			return isShared(info, body, target)
		}
		return !isFresh(info, body, e.X)
	case *ast.SelectorExpr:
		if selection := info.Selections[e]; selection == nil || selection.Indirect() {
			return selection == nil || !isFresh(info, body, e.X)
		}
		outer = e.X
	case *ast.IndexExpr:
		outer = e.X
	default:
		return true
	}
	if isReference(core(info.TypeOf(outer))) {
		return !isFresh(info, body, outer)
	}
	return isShared(info, body, outer)
}

// isFresh reports whether e is a local that only ever refers to what the function made.
func isFresh(info *types.Info, body *ast.BlockStmt, e ast.Expr) bool {
	v, ok := objectOf(info, e).(*types.Var)
	if !ok || v.Kind() != types.LocalVar && v.Kind() != types.ResultVar {
		return false
	}
	is := func(e ast.Expr) bool {
		name, ok := e.(*ast.Ident)
		return ok && info.ObjectOf(name) == v
	}
	made := func(e ast.Expr) bool {
		call, isCall := ast.Unparen(e).(*ast.CallExpr)
		if isCall {
			return isBuiltin(info, call, "make") || isBuiltin(info, call, "new") || isFreshCopy(info, call) ||
				isBuiltin(info, call, "append") && is(call.Args[0])
		}
		_, isLiteral := cmp.Or(addressee(e), e).(*ast.CompositeLit)
		return isLiteral
	}
	for node := range ast.Preorder(body) {
		switch node := node.(type) {
		case *ast.RangeStmt:
			if is(node.Key) || is(node.Value) {
				return false
			}
		case *ast.AssignStmt:
			if i := slices.IndexFunc(node.Lhs, is); i >= 0 && !made(node.Rhs[min(i, len(node.Rhs)-1)]) {
				return false
			}
		case *ast.ValueSpec:
			i := slices.IndexFunc(node.Names, func(name *ast.Ident) bool { return is(name) })
			if i >= 0 && len(node.Values) > 0 && !made(node.Values[min(i, len(node.Values)-1)]) {
				return false
			}
		}
	}
	return true
}

// lastName returns the field or variable at the end of a write's target.
func lastName(e ast.Expr) ast.Expr {
	switch e := ast.Unparen(e).(type) {
	case *ast.SelectorExpr:
		return e.Sel
	case *ast.IndexExpr:
		return lastName(e.X)
	case *ast.StarExpr:
		return lastName(e.X)
	case *ast.UnaryExpr:
		return lastName(e.X)
	}
	return e
}
