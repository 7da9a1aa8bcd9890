package rewrite

// This file makes members of a role's instances where they are created, so that
// even the fields that are never written have values:
//
//	n := _cutmine.New(&node{id: 1}, spec, …)
//
// A local of the struct type itself is harder, since most such are copies or drafts,
// and each would be one more member that the invariants must hold of. See hookLocal.

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/tools/go/ast/edge"
	"golang.org/x/tools/go/ast/inspector"

	"github.com/cutmine/cutmine/internal/record/typed"
)

// enrolment returns the text to put around a pointer to a new value of type t,
// which is none if that holds no instance of a role.
func (r *rewriter) enrolment(t types.Type, at ast.Node) (open, closing string) {
	var find func(t types.Type, indexes string)
	find = func(t types.Type, indexes string) {
		if root := r.plan.Watched.RootType(t); root != nil {
			open += r.recorder + ".New("
			closing += ", " + r.spec(root) + ", " + r.site(at) + indexes + ")"
		}
		for i, s := 0, typed.StructOf(t); s != nil && i < s.NumFields(); i++ {
			find(s.Field(i).Type(), indexes+", "+strconv.Itoa(i))
		}
	}
	if t != nil {
		find(t, "")
	}
	return open, closing
}

// hookCreation follows an expression that points to a new value of type t.
func (r *rewriter) hookCreation(c inspector.Cursor, t types.Type, prefix string) {
	// As in var _ Service = &server{}, which is for the compiler alone.
	if spec, ok := c.Parent().Node().(*ast.ValueSpec); ok && spec.Names[0].Name == "_" {
		return
	}
	open, closing := r.enrolment(t, c.Node())
	if t != nil && r.isServer(t) {
		open, closing = open+r.recorder+".Server(", ", "+strconv.FormatBool(r.plan.Watched.RootType(t) != nil)+")"+closing
	}
	if open != "" {
		r.wrap(c.Node(), open+prefix, closing)
	}
}

func (r *rewriter) hookLiteral(c inspector.Cursor, lit *ast.CompositeLit) {
	t := r.info.TypeOf(lit)
	if address, ok := c.Parent().Node().(*ast.UnaryExpr); ok && address.Op == token.AND {
		r.hookCreation(c.Parent(), t, "")
		return
	}
	if lit.Type != nil || t == nil || typed.Pointee(t) == t {
		return
	}
	// In []*T{{...}} the &T is left out, and must be put back.
	outer := c.Parent()
	if kind, _ := c.ParentEdge(); kind == edge.KeyValueExpr_Value {
		outer = outer.Parent()
	}
	var elem ast.Expr
	if outer, ok := outer.Node().(*ast.CompositeLit); ok {
		switch collection := outer.Type.(type) {
		case *ast.ArrayType:
			elem = collection.Elt
		case *ast.MapType:
			elem = collection.Value
		}
	}
	if pointer, ok := elem.(*ast.StarExpr); ok && !strings.Contains(r.original(pointer), "\n") {
		r.hookCreation(c, typed.Pointee(t), "&"+r.original(pointer.X))
	}
}

func (r *rewriter) hookDeclaration(stmt *ast.DeclStmt) {
	for _, spec := range stmt.Decl.(*ast.GenDecl).Specs {
		if spec, ok := spec.(*ast.ValueSpec); ok {
			for i, name := range spec.Names {
				var value ast.Expr
				if len(spec.Values) > 0 {
					value = spec.Values[min(i, len(spec.Values)-1)]
				}
				r.hookLocal(stmt, name, value)
			}
		}
	}
}

// hookLocal follows the declaration of a local that is an instance in its own
// right: neither a copy of one, nor a draft that is copied once it is filled in,
// nor scratch that is gone before the function has called or told anyone.
func (r *rewriter) hookLocal(stmt ast.Stmt, name *ast.Ident, value ast.Expr) {
	v, ok := r.info.Defs[name].(*types.Var)
	if !ok || name.Name == "_" || !r.plan.Watched.HoldsStruct(v.Type()) {
		return
	}
	switch ast.Unparen(value).(type) {
	case nil, *ast.CompositeLit, *ast.CallExpr:
	default:
		return
	}
	scope, _ := r.top.FindByPos(stmt.Pos(), stmt.End())
	for scope = range scope.Enclosing((*ast.BlockStmt)(nil)) {
		break
	}
	changes, alone := false, !r.talksWithin(scope)
	for use := range scope.Preorder((*ast.Ident)(nil)) {
		if r.info.Uses[use.Node().(*ast.Ident)] != v {
			continue
		}
		if r.isCopied(use) {
			return
		}
		changes = changes || r.mayChange(use)
	}
	if open, closing := r.enrolment(v.Type(), name); open != "" && changes && (!alone || r.addressed[v]) {
		r.after(stmt.End(), "; "+open+"&"+name.Name+closing)
	}
}

// talksWithin reports whether a block calls, communicates or makes a closure.
func (r *rewriter) talksWithin(block inspector.Cursor) bool {
	for c := range block.Preorder() {
		switch node := c.Node().(type) {
		case *ast.SendStmt, *ast.RangeStmt, *ast.FuncLit:
			return true
		case ast.Expr:
			if r.acts(node) {
				return true
			}
		}
	}
	return false
}

// mayChange reports whether the variable at c is written to there, or has its address taken.
func (r *rewriter) mayChange(c inspector.Cursor) bool {
	switch kind, _ := c.ParentEdge(); kind {
	case edge.SelectorExpr_X:
		if m, ok := r.info.Uses[c.Parent().Node().(*ast.SelectorExpr).Sel].(*types.Func); ok {
			return r.classify(m).HasPointerReceiver()
		}
		return r.mayChange(c.Parent())
	case edge.IndexExpr_X, edge.ParenExpr_X:
		return r.mayChange(c.Parent())
	case edge.UnaryExpr_X:
		return typed.Addressee(c.Parent().Node().(ast.Expr)) != nil
	default:
		return kind == edge.AssignStmt_Lhs || kind == edge.IncDecStmt_X
	}
}

// isCopied reports whether the value at c goes on to live somewhere else.
func (r *rewriter) isCopied(c inspector.Cursor) bool {
	kind, _ := c.ParentEdge()
	if call, ok := c.Parent().Node().(*ast.CallExpr); ok {
		return r.builtin(call) == "append" || r.builtin(call) == "new"
	}
	return slices.Contains([]edge.Kind{
		edge.ReturnStmt_Results, edge.AssignStmt_Rhs, edge.CompositeLit_Elts, edge.KeyValueExpr_Value, edge.SendStmt_Value,
	}, kind)
}
