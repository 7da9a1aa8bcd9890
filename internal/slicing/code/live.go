package code

// This file finds which of a library's types a program can make. A library offers
// several stores and transports, and a program picks one of each.
//
// It is rapid type analysis. What the library's users name is live. So is what a live
// function refers to, each type that it makes, and each method of a live type.

import (
	"go/types"

	"golang.org/x/tools/go/packages"
	"golang.org/x/tools/go/ssa"
)

// Unused returns the types that cannot be made by the users, which are other packages
// with type information. Without a user that names a library, all of it may be used.
func (p *Program) Unused(users []*packages.Package) map[*types.TypeName]bool {
	named := p.namedBy(users)
	if len(named) == 0 {
		return nil
	}
	l := &liveness{Program: p, functions: make(map[*ssa.Function]bool), types: make(map[*types.TypeName]bool)}
	for _, pkg := range p.packages {
		l.function(pkg.Func("init"))
		for name, member := range pkg.Members {
			if _, isVariable := member.(*ssa.Global); !isVariable && p.Library[pkg.Pkg] && !named[[2]string{pkg.Pkg.Path(), name}] {
				continue
			}
			if fn, ok := member.(*ssa.Function); ok {
				l.function(fn)
			} else {
				l.make(Deref(member.Type()))
			}
		}
	}
	unused := make(map[*types.TypeName]bool)
	for _, t := range p.Named {
		unused[t.Obj()] = !l.types[t.Obj()]
	}
	return unused
}

// namedBy returns the path and the name of each thing of the program's that users refer to.
func (p *Program) namedBy(users []*packages.Package) map[[2]string]bool {
	own := make(map[string]bool) // by path, since a package may have been loaded twice
	for _, pkg := range p.Loaded {
		own[pkg.PkgPath] = true
	}
	named := make(map[[2]string]bool)
	for _, user := range users {
		imports := false
		for path := range user.Imports {
			imports = imports || own[path]
		}
		if !imports || own[user.PkgPath] || user.TypesInfo == nil {
			continue
		}
		for _, obj := range user.TypesInfo.Uses {
			if obj.Pkg() != nil && own[obj.Pkg().Path()] && obj.Parent() == obj.Pkg().Scope() {
				named[[2]string{obj.Pkg().Path(), obj.Name()}] = true
			}
		}
	}
	return named
}

type liveness struct {
	*Program
	functions map[*ssa.Function]bool
	types     map[*types.TypeName]bool
}

func (l *liveness) function(fn *ssa.Function) {
	if fn == nil || l.functions[fn] {
		return
	}
	l.functions[fn] = true
	for instr := range Instructions(fn) {
		for _, operand := range instr.Operands(nil) {
			if callee, ok := (*operand).(*ssa.Function); ok {
				l.function(callee)
			}
		}
		switch instr := instr.(type) {
		case *ssa.Alloc:
			l.make(Deref(instr.Type()))
		case *ssa.MakeSlice:
			l.make(ElementOf(instr.Type()))
		case *ssa.MakeInterface:
			l.make(instr.X.Type())
		case *ssa.ChangeType:
			l.make(Deref(instr.Type()))
		}
	}
}

// make notes that a value of type t exists, with all that lies in its own memory.
func (l *liveness) make(t types.Type) {
	if named, ok := types.Unalias(t).(*types.Named); ok {
		if !l.Own[named.Obj().Pkg()] || l.types[named.Origin().Obj()] {
			return
		}
		l.types[named.Origin().Obj()] = true
		for method := range named.Origin().Methods() {
			l.function(l.ssa.FuncValue(method))
		}
	}
	switch u := t.Underlying().(type) {
	case *types.Array:
		l.make(u.Elem())
	case *types.Struct:
		for field := range u.Fields() {
			l.make(field.Type())
		}
	}
}
