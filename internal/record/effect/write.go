package effect

// This file tells the writes that outlast a function from those to its own scratch.
// The recorder calls a watched method behind the program's back, which is safe only
// if the method has none of the first kind.
//
// A write is followed from its target outwards, to the first reference on the way.
// It is the function's own if there is none and the target is a local, or if that
// reference is a local that only ever holds what the function made:
//
//	ids := slices.Clone(n.ids)
//	ids[0] = 0   // its own
//	n.ids[0] = 0 // shared

import (
	"cmp"
	"go/ast"
	"go/token"
	"go/types"
	"slices"

	"golang.org/x/tools/go/types/typeutil"

	"github.com/cutmine/cutmine/internal/record/load"
	"github.com/cutmine/cutmine/internal/record/typed"
)

// Written returns the reference through which a built-in function or the standard
// library writes in a call, or nil. The callee may be nil.
func Written(prog *load.Program, info *types.Info, call *ast.CallExpr, f *types.Func) ast.Expr {
	if IsBuiltin(info, call, "delete") || IsBuiltin(info, call, "clear") || IsBuiltin(info, call, "copy") {
		return call.Args[0]
	}
	if f == nil || f.Pkg() == nil || prog.ModuleOf(f.Pkg()) != "" {
		return nil // it is no function of the standard library
	}
	if IsLock(f) || IsUnlock(f) {
		return nil
	}
	c := Callee{Func: f, Pkg: f.Pkg().Path(), Name: f.Name(), Standard: true}
	sel, isSelected := ast.Unparen(call.Fun).(*ast.SelectorExpr)
	switch {
	case c.HasPointerReceiver() && isSelected && (c.changesReceiver() || c.Name == "Do"):
		if _, ok := typed.Core(info.TypeOf(sel.X)).(*types.Pointer); ok {
			return sel.X
		}
		return &ast.UnaryExpr{Op: token.AND, X: sel.X}
	case len(call.Args) == 0 || f.Signature().Recv() != nil:
		return nil
	case c.Fills(0) || c.Pkg == "sync/atomic" && !c.IsReader() || c.Pkg == "container/heap":
		return call.Args[0]
	}
	return nil
}

// IsBuiltin reports whether call calls the built-in function of that name.
func IsBuiltin(info *types.Info, call *ast.CallExpr, name string) bool {
	b, ok := typed.ObjectOf(info, call.Fun).(*types.Builtin)
	return ok && b.Name() == name
}

// IsShared reports whether a write to e may outlast the function that has the given body.
func IsShared(info *types.Info, body *ast.BlockStmt, e ast.Expr) bool {
	var outer ast.Expr
	switch e := ast.Unparen(e).(type) {
	case *ast.Ident:
		v, ok := info.Uses[e].(*types.Var)
		return ok && !typed.IsLocal(v)
	case *ast.StarExpr:
		if target := typed.Addressee(e.X); target != nil {
			return IsShared(info, body, target)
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
	if typed.IsReference(typed.Core(info.TypeOf(outer))) {
		return !isFresh(info, body, outer)
	}
	return IsShared(info, body, outer)
}

// isFresh reports whether e is a local that only ever refers to what the function made.
func isFresh(info *types.Info, body *ast.BlockStmt, e ast.Expr) bool {
	v, ok := typed.ObjectOf(info, e).(*types.Var)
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
			if IsBuiltin(info, call, "append") {
				return is(call.Args[0]) // it grows what it had
			}
			return IsBuiltin(info, call, "make") || IsBuiltin(info, call, "new") || IsFreshCopy(info, call)
		}
		_, isLiteral := cmp.Or(typed.Addressee(e), e).(*ast.CompositeLit)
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

// LastName returns the field or variable at the end of a write's target.
func LastName(e ast.Expr) ast.Expr {
	switch e := ast.Unparen(e).(type) {
	case *ast.SelectorExpr:
		return e.Sel
	case *ast.IndexExpr:
		return LastName(e.X)
	case *ast.StarExpr:
		return LastName(e.X)
	case *ast.UnaryExpr:
		return LastName(e.X)
	}
	return e
}

// IsFreshCopy reports whether e is a slice or map that nothing else can hold yet.
func IsFreshCopy(info *types.Info, e ast.Expr) bool {
	call, ok := ast.Unparen(e).(*ast.CallExpr)
	if !ok {
		return false
	}
	f := typeutil.StaticCallee(info, call)
	if f == nil || f.Pkg() == nil {
		return false
	}
	path := f.Pkg().Path()
	return (path == "slices" || path == "maps") && hasPrefix(f.Name(), "Clone Collect Concat Sorted")
}
