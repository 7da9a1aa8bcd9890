package point

// This file decides which local variables a site may read. Reading what another
// goroutine writes is a data race, and iterating over such a map kills the
// program, so any doubt counts against a variable.

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"
	"strings"

	"golang.org/x/tools/go/ast/edge"
	"golang.org/x/tools/go/ast/inspector"
	"golang.org/x/tools/go/types/typeutil"
)

// An access is what one use of a variable may do to it.
type access int

const (
	reads access = iota
	writes
	shares // it lets other code write, at any time
)

// isPrivate reports whether v can be written only by the goroutine that runs
// the function fn, or by none.
func (f *finder) isPrivate(v *types.Var, fn inspector.Cursor) bool {
	declaration, ok := f.root.FindByPos(v.Pos(), v.Pos()+1)
	if !ok {
		return false
	}
	home := function(declaration)
	collection := isFlatCollection(v.Type())
	if collection && !f.isDeclaredFresh(declaration) {
		return false
	}
	// Return statements and loops write to their variables without naming them.
	implicit := v.Kind() == types.ResultVar || declaration.ParentEdgeKind() == edge.RangeStmt_Key ||
		declaration.ParentEdgeKind() == edge.RangeStmt_Value
	if implicit && fn != home {
		return false
	}
	for _, use := range f.uses[v] {
		a := f.access(use)
		if collection {
			a = f.collectionAccess(use, v)
		}
		// A closure may run in any goroutine, and in many at once.
		if a == shares || a == writes && (fn != home || function(use) != home) {
			return false
		}
	}
	return true
}

// access judges the use of the variable, field or element at c.
func (f *finder) access(c inspector.Cursor) access {
	info := f.pkg.TypesInfo
	if t := info.TypeOf(c.Node().(ast.Expr)); t == nil || t == types.Typ[types.Invalid] {
		return shares // it is one of cgo's
	}
	switch parent := c.Parent(); c.ParentEdgeKind() {
	case edge.AssignStmt_Lhs, edge.IncDecStmt_X, edge.RangeStmt_Key, edge.RangeStmt_Value:
		return writes
	case edge.ParenExpr_X:
		return f.access(parent)
	case edge.UnaryExpr_X:
		if parent.Node().(*ast.UnaryExpr).Op == token.AND {
			return f.lend(parent)
		}
	case edge.IndexExpr_X, edge.SliceExpr_X:
		if _, isArray := info.TypeOf(c.Node().(ast.Expr)).Underlying().(*types.Array); isArray {
			if c.ParentEdgeKind() == edge.SliceExpr_X {
				return shares
			}
			return f.access(parent)
		}
	case edge.SelectorExpr_X:
		if _, isPointer := info.TypeOf(c.Node().(ast.Expr)).Underlying().(*types.Pointer); isPointer {
			return reads
		}
		selection := info.Selections[parent.Node().(*ast.SelectorExpr)]
		if selection == nil {
			return shares
		}
		if selection.Kind() == types.FieldVal {
			return f.access(parent)
		}
		receiver := selection.Obj().(*types.Func).Signature().Recv()
		if _, byPointer := receiver.Type().Underlying().(*types.Pointer); byPointer {
			return shares
		}
	}
	return reads
}

// collectionAccess judges a use of the map or slice v. Any copy of it shares
// its elements.
func (f *finder) collectionAccess(c inspector.Cursor, v *types.Var) access {
	switch parent := c.Parent(); c.ParentEdgeKind() {
	case edge.RangeStmt_X:
		return reads
	case edge.IndexExpr_X:
		return f.access(parent)
	case edge.AssignStmt_Lhs:
		if value := assigned(c); f.isFresh(value) || f.isAppendTo(value, v) {
			return writes
		}
	case edge.CallExpr_Args:
		switch f.builtin(parent.Node().(ast.Expr)) {
		case "len", "cap":
			return reads
		case "delete", "clear":
			return writes
		case "append":
			if c.ParentEdgeIndex() > 0 {
				return reads
			}
			if statement, ok := parent.Parent().Node().(*ast.AssignStmt); ok && len(statement.Lhs) == 1 && f.names(statement.Lhs[0], v) {
				return writes
			}
		default:
			return f.lend(c)
		}
	}
	return shares
}

// lend judges the passing of the reference at c. The standard library's
// encoders, decoders and printers are done with it when they return.
func (f *finder) lend(c inspector.Cursor) access {
	if c.ParentEdgeKind() != edge.CallExpr_Args {
		return shares
	}
	if kind := c.Parent().ParentEdgeKind(); kind == edge.GoStmt_Call || kind == edge.DeferStmt_Call {
		return shares
	}
	callee := typeutil.StaticCallee(f.pkg.TypesInfo, c.Parent().Node().(*ast.CallExpr))
	if callee == nil || callee.Pkg() == nil {
		return shares
	}
	switch path := callee.Pkg().Path(); {
	case strings.HasPrefix(path, "encoding/") && slices.Contains([]string{"Decode", "Unmarshal", "Read"}, callee.Name()),
		path == "fmt" && strings.Contains(strings.ToLower(callee.Name()), "scan"),
		path == "net/rpc" && callee.Name() == "Call":
		// A type that decodes itself is given its own address.
		if !f.hasPointerMethods(c.Node().(ast.Expr)) {
			return writes
		}
	case strings.HasPrefix(path, "encoding/") && slices.Contains([]string{"Encode", "Marshal", "Write"}, callee.Name()),
		path == "fmt", path == "log":
		if !f.hasPointerMethods(c.Node().(ast.Expr)) {
			return reads
		}
	}
	return shares
}

// hasPointerMethods reports whether e is an address with methods that what it
// points to lacks.
func (f *finder) hasPointerMethods(e ast.Expr) bool {
	pointer, ok := f.pkg.TypesInfo.TypeOf(e).(*types.Pointer)
	return ok && types.NewMethodSet(pointer).Len() > types.NewMethodSet(pointer.Elem()).Len()
}

// isDeclaredFresh reports whether the variable declared at c starts out nil, or
// with elements that nothing else refers to.
func (f *finder) isDeclaredFresh(c inspector.Cursor) bool {
	switch parent := c.Parent().Node().(type) {
	case *ast.ValueSpec:
		return parent.Values == nil || len(parent.Values) == len(parent.Names) && f.isFresh(parent.Values[c.ParentEdgeIndex()])
	case *ast.AssignStmt:
		return f.isFresh(assigned(c))
	}
	return false
}

// assigned returns the value for the left-hand side at c, or nil if it has no
// expression of its own.
func assigned(c inspector.Cursor) ast.Expr {
	if statement := c.Parent().Node().(*ast.AssignStmt); len(statement.Lhs) == len(statement.Rhs) {
		return statement.Rhs[c.ParentEdgeIndex()]
	}
	return nil
}

func (f *finder) isFresh(e ast.Expr) bool {
	_, literal := e.(*ast.CompositeLit)
	return literal || f.builtin(e) == "make" || f.pkg.TypesInfo.Types[e].IsNil()
}

func (f *finder) isAppendTo(e ast.Expr, v *types.Var) bool {
	return f.builtin(e) == "append" && f.names(e.(*ast.CallExpr).Args[0], v)
}

func (f *finder) names(e ast.Expr, v *types.Var) bool {
	name, ok := e.(*ast.Ident)
	return ok && f.pkg.TypesInfo.Uses[name] == v
}

// builtin returns the name of the built-in function that e calls, or "".
func (f *finder) builtin(e ast.Expr) string {
	if call, ok := e.(*ast.CallExpr); ok {
		if builtin, ok := typeutil.Callee(f.pkg.TypesInfo, call).(*types.Builtin); ok {
			return builtin.Name()
		}
	}
	return ""
}
