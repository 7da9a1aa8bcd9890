package rewrite

// This file marks the calls that a test defers, so that its last state is the one
// before they take its cluster down:
//
//	defer _cutmine.Unwound(); defer cluster.Close(); defer _cutmine.Unwinding()

import (
	"go/ast"
	"go/types"
	"slices"
	"strings"

	"golang.org/x/tools/go/ast/inspector"

	"github.com/cutmine/cutmine/internal/record/load"
	"github.com/cutmine/cutmine/internal/record/typed"
)

func (r *rewriter) hookTeardown() {
	if !load.IsTestFile(r.plan.Fset, r.file) {
		return
	}
	for c := range r.top.Preorder((*ast.DeferStmt)(nil)) {
		if stmt := c.Node(); !r.wasCut(stmt) && r.isGivenTest(c) {
			r.before(stmt.Pos(), "defer "+r.call("Unwound")+"; ")
			r.after(stmt.End(), "; defer "+r.call("Unwinding"))
		}
	}
}

// isGivenTest reports whether the function around c has a parameter from package
// testing, as a test or its helper has, or is the method of a suite, which has none.
func (r *rewriter) isGivenTest(c inspector.Cursor) bool {
	for f := range c.Enclosing((*ast.FuncDecl)(nil), (*ast.FuncLit)(nil)) {
		var signature *ast.FuncType
		switch f := f.Node().(type) {
		case *ast.FuncDecl:
			if f.Recv != nil && strings.HasPrefix(f.Name.Name, "Test") {
				return true
			}
			signature = f.Type
		case *ast.FuncLit:
			signature = f.Type
		}
		return slices.ContainsFunc(signature.Params.List, func(p *ast.Field) bool { return isOfTesting(r.info.TypeOf(p.Type)) })
	}
	return false
}

func isOfTesting(t types.Type) bool {
	if t == nil {
		return false
	}
	named, ok := types.Unalias(typed.Pointee(t)).(*types.Named)
	return ok && named.Obj().Pkg() != nil && named.Obj().Pkg().Path() == "testing"
}
