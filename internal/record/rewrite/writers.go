package rewrite

// This file finds the functions that can lead to a watched write. A step must not end
// between the two writes of
//
//	func (p *pair) move() { p.up(); p.down() }
//
// so move has to hold it open, though it writes nothing itself. The call graph is
// made from names alone, and errs towards more calls.

import (
	"go/ast"
	"go/token"
	"go/types"
	"maps"
	"slices"

	"golang.org/x/tools/go/ast/inspector"

	"github.com/cutmine/cutmine/internal/record/effect"
	"github.com/cutmine/cutmine/internal/record/typed"
)

// A function is a node of the call graph of the rewritten packages.
type function struct {
	writes  bool // itself
	leads   bool // itself, or through what it calls
	locks   bool
	callers []*function
}

// findWriters returns the functions of the files, by the positions of their
// bodies and of their names.
func findWriters(files []*rewriter) map[token.Pos]*function {
	bodies := map[token.Pos]*function{}
	declared := map[token.Pos]*function{}
	methods := map[string][]*function{} // an interface's method may be any of its name
	for _, r := range files {
		for c := range r.top.Preorder((*ast.FuncDecl)(nil), (*ast.FuncLit)(nil)) {
			body := bodyOf(c)
			if body == nil {
				continue
			}
			f := &function{writes: slices.ContainsFunc(r.writes, func(pos token.Pos) bool { return body.Pos() <= pos && pos < body.End() })}
			bodies[body.Pos()] = f
			if decl, ok := c.Node().(*ast.FuncDecl); ok {
				declared[decl.Name.Pos()] = f
				if decl.Recv != nil {
					methods[decl.Name.Name] = append(methods[decl.Name.Name], f)
				}
			}
		}
	}

	// A function that is only mentioned counts as called.
	for _, r := range files {
		for use := range r.top.Preorder((*ast.Ident)(nil)) {
			object, ok := r.info.Uses[use.Node().(*ast.Ident)].(*types.Func)
			if !ok {
				continue
			}
			var callees []*function
			if typed.IsInterfaceMethod(object) {
				callees = methods[object.Name()]
			} else if f := declared[object.Pos()]; f != nil {
				callees = append(callees, f)
			}
			for c := range use.Enclosing((*ast.FuncDecl)(nil), (*ast.FuncLit)(nil)) {
				if body := bodyOf(c); body != nil {
					caller := bodies[body.Pos()]
					caller.locks = caller.locks || effect.IsLock(object)
					for _, f := range callees {
						f.callers = append(f.callers, caller)
					}
				}
			}
		}
	}
	for _, f := range bodies {
		if f.writes {
			f.lead()
		}
	}
	maps.Copy(bodies, declared)
	return bodies
}

func (f *function) lead() {
	if !f.leads {
		f.leads = true
		for _, caller := range f.callers {
			caller.lead()
		}
	}
}

func bodyOf(c inspector.Cursor) *ast.BlockStmt {
	if decl, ok := c.Node().(*ast.FuncDecl); ok {
		return decl.Body
	}
	return c.Node().(*ast.FuncLit).Body
}
