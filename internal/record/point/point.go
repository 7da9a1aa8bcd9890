// Package point finds the places where a program logs its local variables, and
// the variables that each of them may safely read.
//
// A place is a //@dump or //@track comment or, on request, the entry to a
// function or an exit from it.
package point

import (
	"errors"
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/tools/go/ast/inspector"
	"golang.org/x/tools/go/packages"
)

// A Site is a place where a statement that logs variables can be inserted.
type Site struct {
	Pos     token.Pos
	Point   string // the name of its program point; "" if its values are tracked
	Comment bool   // a comment asked for it
	Vars    []Var
}

// A Var is a local variable or a field of one. Its name is an expression that
// reads it at the site.
type Var struct {
	Name string
	Type types.Type
}

// A finder finds the sites in one file.
type finder struct {
	pkg    *packages.Package
	root   inspector.Cursor
	sliced func(token.Position) bool
	uses   map[*types.Var][]inspector.Cursor
}

// Find returns the sites that a file's comments ask for and, if auto is set,
// those at the entries and exits of its functions. A site has those variables
// in scope whose declarations sliced accepts and that no other goroutine can
// write. It may have none only if a comment asked for it.
func Find(pkg *packages.Package, file *ast.File, auto bool, sliced func(token.Position) bool) ([]Site, error) {
	f := &finder{pkg: pkg, sliced: sliced, uses: make(map[*types.Var][]inspector.Cursor)}
	f.root, _ = inspector.New([]*ast.File{file}).Root().FirstChild()
	for c := range f.root.Preorder((*ast.Ident)(nil)) {
		if v, ok := pkg.TypesInfo.Uses[c.Node().(*ast.Ident)].(*types.Var); ok {
			f.uses[v] = append(f.uses[v], c)
		}
	}

	var sites []Site
	var errs []error
	for _, group := range file.Comments {
		for _, comment := range group.List {
			if verb, name := annotation(comment.Text); verb != "" {
				site, err := f.annotated(comment, verb, name)
				if err != nil {
					errs = append(errs, fmt.Errorf("%s: //@%s %w", pkg.Fset.Position(comment.Pos()), verb, err))
				}
				sites = append(sites, site)
			}
		}
	}
	if auto && !ast.IsGenerated(file) {
		sites = append(sites, f.entriesAndExits()...)
	}
	return sites, errors.Join(errs...)
}

// entriesAndExits returns the sites of each declared function. Its exits share
// one program point.
func (f *finder) entriesAndExits() []Site {
	var sites []Site
	add := func(at inspector.Cursor, pos token.Pos, suffix string) {
		if vars := f.variables(at, pos); len(vars) > 0 {
			sites = append(sites, Site{Pos: pos, Point: f.functionName(at) + suffix, Vars: vars})
		}
	}
	for fn := range f.root.Preorder((*ast.FuncDecl)(nil)) {
		decl := fn.Node().(*ast.FuncDecl)
		if decl.Body == nil || hasDirective(decl) {
			continue
		}
		add(fn, decl.Body.Lbrace+1, "_enter")
		for exit := range fn.Preorder((*ast.ReturnStmt)(nil)) {
			if function(exit) == fn {
				add(exit, exit.Node().Pos(), "_exit")
			}
		}
		if list := decl.Body.List; decl.Type.Results.NumFields() == 0 && (len(list) == 0 || !isReturn(list[len(list)-1])) {
			add(fn, decl.Body.Rbrace, "_exit")
		}
	}
	return sites
}

func isReturn(s ast.Stmt) bool {
	_, ok := s.(*ast.ReturnStmt)
	return ok
}

// hasDirective reports whether the compiler treats a function specially, as it
// does one that must not grow the stack.
func hasDirective(decl *ast.FuncDecl) bool {
	return decl.Doc != nil && slices.ContainsFunc(decl.Doc.List, func(c *ast.Comment) bool {
		return strings.HasPrefix(c.Text, "//go:nosplit") || strings.HasPrefix(c.Text, "//go:norace")
	})
}

// function returns the innermost function around c, or c itself if it is one.
func function(c inspector.Cursor) inspector.Cursor {
	for fn := range c.Enclosing((*ast.FuncDecl)(nil), (*ast.FuncLit)(nil)) {
		return fn
	}
	return inspector.Cursor{}
}

// functionName names the declaration around c, in one word.
func (f *finder) functionName(c inspector.Cursor) string {
	for fn := range c.Enclosing((*ast.FuncDecl)(nil)) {
		obj := f.pkg.TypesInfo.Defs[fn.Node().(*ast.FuncDecl).Name].(*types.Func)
		if recv := obj.Signature().Recv(); recv != nil {
			t := recv.Type()
			if pointer, ok := types.Unalias(t).(*types.Pointer); ok {
				t = pointer.Elem()
			}
			return types.Unalias(t).(*types.Named).Obj().Name() + "_" + obj.Name()
		}
		return f.pkg.Name + "_" + obj.Name()
	}
	return f.pkg.Name
}

func (f *finder) pointName(c inspector.Cursor, pos token.Pos) string {
	return f.functionName(c) + "_" + strconv.Itoa(f.pkg.Fset.Position(pos).Line)
}

// variables returns what can be logged at pos, which is in the function around at.
func (f *finder) variables(at inspector.Cursor, pos token.Pos) []Var {
	var locals []*types.Var
	innermost := f.pkg.TypesInfo.Scopes[f.root.Node()].Innermost(pos)
	if clause := f.pkg.TypesInfo.Scopes[at.Node()]; clause != nil && pos >= clause.End() {
		innermost = clause // the scope of a case ends before a comment at its end
	}
	for scope := innermost; scope != nil && scope.Parent() != f.pkg.Types.Scope(); scope = scope.Parent() {
		for _, name := range scope.Names() {
			_, visible := innermost.LookupParent(name, pos)
			v, ok := visible.(*types.Var)
			if ok && v.Parent() == scope && f.sliced(f.pkg.Fset.Position(v.Pos())) && f.isPrivate(v, function(at)) {
				locals = append(locals, v)
			}
		}
	}
	slices.SortFunc(locals, func(a, b *types.Var) int { return int(a.Pos() - b.Pos()) })

	var vars []Var
	for _, v := range locals {
		if isFlatCollection(v.Type()) {
			vars = append(vars, Var{v.Name(), v.Type()})
		} else {
			vars = f.appendScalars(vars, v.Name(), v.Type())
		}
	}
	return vars
}

// appendScalars adds the scalars that lie in the memory of a variable itself.
// What it only refers to may be shared.
func (f *finder) appendScalars(vars []Var, name string, t types.Type) []Var {
	if isScalar(t) {
		return append(vars, Var{name, t})
	}
	if s, ok := t.Underlying().(*types.Struct); ok && strings.Count(name, ".") < 2 {
		for field := range s.Fields() {
			if field.Name() != "_" && (field.Exported() || field.Pkg() == f.pkg.Types) {
				vars = f.appendScalars(vars, name+"."+field.Name(), field.Type())
			}
		}
	}
	return vars
}

func isScalar(t types.Type) bool {
	basic, ok := t.Underlying().(*types.Basic)
	return ok && basic.Info()&(types.IsBoolean|types.IsInteger|types.IsFloat|types.IsString) != 0
}

// isFlatCollection reports whether t is a map, or a slice that is no buffer,
// whose elements refer to nothing.
func isFlatCollection(t types.Type) bool {
	switch t := t.Underlying().(type) {
	case *types.Map:
		set, _ := t.Elem().Underlying().(*types.Struct)
		return isScalar(t.Key()) && (isScalar(t.Elem()) || set != nil && set.NumFields() == 0)
	case *types.Slice:
		return isScalar(t.Elem()) && !types.Identical(t.Elem(), types.Typ[types.Byte])
	}
	return false
}
