package slice

// This file turns packages into SSA functions and a call graph. Only the
// packages being sliced get bodies, which is what keeps slicing fast.

import (
	"cmp"
	"errors"
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"maps"
	"slices"
	"strings"

	"golang.org/x/tools/go/callgraph"
	"golang.org/x/tools/go/callgraph/vta"
	"golang.org/x/tools/go/packages"
	"golang.org/x/tools/go/ssa"
)

// A program is the code being sliced.
type program struct {
	ssa       *ssa.Program
	fset      *token.FileSet
	packages  []*ssa.Package // those with bodies, by path
	own       map[*types.Package]bool
	library   map[*types.Package]bool // own, and no main package here imports it
	networked map[string]bool         // by path: others' packages whose module uses the network
	testing   map[*token.File]bool    // files that serve tests without being tests
	named     []*types.Named          // the types that own packages declare
	functions []*ssa.Function         // those with bodies, in a fixed order
	callees   map[ssa.CallInstruction][]*ssa.Function
	callers   map[*ssa.Function]int // how many places call it
}

func newProgram(pkgs []*packages.Package) (*program, error) {
	pkgs = withoutVariants(pkgs)
	if len(pkgs) == 0 {
		return nil, errors.New("there is no Go source to slice")
	}
	p := &program{
		ssa:       ssa.NewProgram(pkgs[0].Fset, ssa.InstantiateGenerics|ssa.GlobalDebug),
		fset:      pkgs[0].Fset,
		own:       make(map[*types.Package]bool),
		networked: networkedPackages(pkgs),
		testing:   make(map[*token.File]bool),
	}
	for _, pkg := range pkgs {
		if len(pkg.Errors) > 0 {
			return nil, fmt.Errorf("cannot slice %s: %w", pkg.PkgPath, pkg.Errors[0])
		}
		if pkg.Types == nil || pkg.TypesInfo == nil {
			return nil, fmt.Errorf("cannot slice %s: it was loaded without type information", pkg.PkgPath)
		}
		p.own[pkg.Types] = true
		for _, file := range pkg.Syntax {
			imports := slices.ContainsFunc(file.Imports, func(spec *ast.ImportSpec) bool { return spec.Path.Value == `"testing"` })
			p.testing[p.fset.File(file.Package)] = imports && !inTestFile(p.fset, file.Package)
		}
		p.packages = append(p.packages, p.ssa.CreatePackage(pkg.Types, pkg.Syntax, pkg.TypesInfo, true))
	}
	for _, pkg := range pkgs {
		for _, imported := range pkg.Types.Imports() {
			if p.ssa.Package(imported) == nil {
				p.ssa.CreatePackage(imported, nil, nil, true)
			}
		}
	}
	for _, pkg := range p.packages {
		pkg.Build()
	}
	p.findLibraries()
	p.findFunctions()
	p.findCallees()
	return p, nil
}

// withoutVariants keeps one package of each path, and none that only a test
// binary has. The choice of state is then the same in a build and in a test.
func withoutVariants(pkgs []*packages.Package) []*packages.Package {
	pkgs = slices.DeleteFunc(slices.Clone(pkgs), func(pkg *packages.Package) bool {
		empty := pkg.Types != nil && pkg.Types.Scope().Len() == 0 && len(pkg.Errors) == 0
		return len(pkg.Syntax) == 0 || empty || pkg.Name == "main" && strings.HasSuffix(pkg.PkgPath, ".test")
	})
	slices.SortFunc(pkgs, func(a, b *packages.Package) int {
		return cmp.Or(cmp.Compare(a.PkgPath, b.PkgPath), cmp.Compare(len(a.Syntax), len(b.Syntax)), cmp.Compare(a.ID, b.ID))
	})
	pkgs = slices.CompactFunc(pkgs, func(a, b *packages.Package) bool { return a.PkgPath == b.PkgPath })
	plain := slices.DeleteFunc(slices.Clone(pkgs), func(pkg *packages.Package) bool {
		for _, file := range pkg.Syntax {
			if !inTestFile(pkg.Fset, file.Package) {
				return false
			}
		}
		return true
	})
	if len(plain) == 0 {
		return pkgs // the tests are the whole program
	}
	return plain
}

func inTestFile(fset *token.FileSet, pos token.Pos) bool {
	file := fset.File(pos)
	return file != nil && strings.HasSuffix(file.Name(), "_test.go")
}

func (p *program) findLibraries() {
	p.library = maps.Clone(p.own)
	var link func(*types.Package)
	link = func(pkg *types.Package) {
		if p.library[pkg] {
			delete(p.library, pkg)
			for _, imported := range pkg.Imports() {
				link(imported)
			}
		}
	}
	for _, pkg := range p.packages {
		if pkg.Pkg.Name() == "main" {
			link(pkg.Pkg)
		}
	}
}

// findFunctions lists what the packages declare and all that this refers to:
// closures, instances of generic functions, and wrappers of methods.
func (p *program) findFunctions() {
	seen := make(map[*ssa.Function]bool)
	add := func(fn *ssa.Function) {
		if fn != nil && fn.Blocks != nil && !seen[fn] {
			seen[fn] = true
			p.functions = append(p.functions, fn)
		}
	}
	for _, pkg := range p.packages {
		members := slices.SortedFunc(maps.Values(pkg.Members), func(a, b ssa.Member) int {
			return cmp.Compare(a.Name(), b.Name())
		})
		// A package may come with its tests, when they are all that is built.
		if plain := slices.DeleteFunc(slices.Clone(members), p.isTest); len(plain) > 2 { // init and its guard
			members = plain
		}
		for _, member := range members {
			switch member := member.(type) {
			case *ssa.Function:
				add(member)
			case *ssa.Type:
				if named, ok := member.Type().(*types.Named); ok {
					p.named = append(p.named, named)
					for method := range named.Methods() {
						if inTestFile(p.fset, method.Pos()) == p.isTest(member) {
							add(p.ssa.FuncValue(method))
						}
					}
				}
			}
		}
	}
	var operands []*ssa.Value
	for done := 0; done != len(p.functions); done++ { // the list grows
		for instr := range instructions(p.functions[done]) {
			operands = instr.Operands(operands[:0])
			for _, operand := range operands {
				if fn, ok := (*operand).(*ssa.Function); ok {
					add(fn)
				}
			}
			if conversion, ok := instr.(*ssa.MakeInterface); ok {
				for _, method := range p.methods(conversion.X.Type()) {
					add(method)
				}
			}
		}
	}
}

func (p *program) isTest(m ssa.Member) bool { return inTestFile(p.fset, m.Pos()) }

// methods returns the method set of t, if the program declares t.
func (p *program) methods(t types.Type) []*ssa.Function {
	if named := namedOf(t); named == nil || !p.own[named.Obj().Pkg()] {
		return nil
	}
	var methods []*ssa.Function
	for selection := range p.ssa.MethodSets.MethodSet(t).Methods() {
		if fn := p.ssa.MethodValue(selection); fn != nil {
			methods = append(methods, fn)
		}
	}
	return methods
}

// findCallees resolves calls by variable type analysis. That finds nothing for
// a value that has been through code with no body, so there the types decide.
func (p *program) findCallees() {
	index := make(map[*ssa.Function]int)
	set := make(map[*ssa.Function]bool)
	byName := make(map[string][]*ssa.Function)
	for i, fn := range p.functions {
		index[fn], set[fn] = i, true
		if fn.Signature.Recv() != nil {
			byName[fn.Name()] = append(byName[fn.Name()], fn)
		}
	}
	p.callees = make(map[ssa.CallInstruction][]*ssa.Function)
	p.callers = make(map[*ssa.Function]int)
	link := func(site ssa.CallInstruction, callee *ssa.Function) {
		if set[callee] && !slices.Contains(p.callees[site], callee) {
			p.callees[site] = append(p.callees[site], callee)
			p.callers[callee]++
		}
	}
	calls := vta.CallGraph(set, nil)
	for _, fn := range p.functions {
		out := calls.Nodes[fn].Out
		slices.SortFunc(out, func(a, b *callgraph.Edge) int { return index[a.Callee.Func] - index[b.Callee.Func] })
		for _, e := range out {
			link(e.Site, e.Callee.Func)
		}
		for instr := range instructions(fn) {
			site, ok := instr.(ssa.CallInstruction)
			if !ok || !site.Common().IsInvoke() || p.callees[site] != nil || !p.own[site.Common().Method.Pkg()] {
				continue
			}
			for _, method := range byName[site.Common().Method.Name()] {
				if mayImplement(method.Signature.Recv().Type(), site.Common().Value.Type()) {
					link(site, method)
				}
			}
		}
	}
}

// mayImplement goes by the methods' names where type parameters hide their signatures.
func mayImplement(t, wanted types.Type) bool {
	iface, ok := wanted.Underlying().(*types.Interface)
	if named := namedOf(wanted); !ok || named == nil || named.TypeArgs().Len() == 0 {
		return ok && types.Implements(t, iface)
	}
	for method := range iface.Methods() {
		if found, _, _ := types.LookupFieldOrMethod(t, true, method.Pkg(), method.Name()); found == nil {
			return false
		}
	}
	return true
}

// instructions yields the instructions of fn.
func instructions(fn *ssa.Function) func(yield func(ssa.Instruction) bool) {
	return func(yield func(ssa.Instruction) bool) {
		for _, block := range fn.Blocks {
			for _, instr := range block.Instrs {
				if !yield(instr) {
					return
				}
			}
		}
	}
}

// isAPI reports whether fn is there for callers that the program lacks, such as
// a library's users or its tests.
func (p *program) isAPI(fn *ssa.Function) bool {
	obj := fn.Object()
	if obj == nil || fn.Synthetic != "" {
		return false
	}
	if p.library[obj.Pkg()] {
		return obj.Exported() || p.callers[fn] == 0
	}
	return obj.Exported() && p.callers[fn] == 0
}

// ownStruct returns the fields of t, if t is a struct type that the program
// declares. Such fields are variables to the slice; others' structs are opaque.
func (p *program) ownStruct(t types.Type) *types.Struct {
	s, ok := t.Underlying().(*types.Struct)
	if !ok || s.NumFields() == 0 || !p.own[s.Field(0).Pkg()] {
		return nil
	}
	return s
}

// deref returns what t points to, or else t.
func deref(t types.Type) types.Type {
	if pointer, ok := t.Underlying().(*types.Pointer); ok {
		return pointer.Elem()
	}
	return t
}

// namedOf returns the named type that t is or points to, or nil.
func namedOf(t types.Type) *types.Named {
	if named, ok := types.Unalias(t).(*types.Named); ok {
		return named
	}
	named, _ := types.Unalias(deref(t)).(*types.Named)
	return named
}

// nameOf returns the package path and the name of namedOf(t).
func nameOf(t types.Type) (path, name string) {
	named := namedOf(t)
	if named == nil {
		return "", ""
	}
	if pkg := named.Obj().Pkg(); pkg != nil {
		path = pkg.Path()
	}
	return path, named.Obj().Name()
}

// elementOf returns the element type of a collection or channel, or nil.
func elementOf(t types.Type) types.Type {
	switch t := t.Underlying().(type) {
	case *types.Slice:
		return t.Elem()
	case *types.Array:
		return t.Elem()
	case *types.Map:
		return t.Elem()
	case *types.Chan:
		return t.Elem()
	}
	return nil
}

// hasMethod reports whether t, or a pointer to it, has one of these methods.
func (p *program) hasMethod(t types.Type, names ...string) bool {
	if named, ok := types.Unalias(t).(*types.Named); ok && !types.IsInterface(named) {
		t = types.NewPointer(named)
	}
	methods := p.ssa.MethodSets.MethodSet(t)
	return methods.Len() > 0 && slices.ContainsFunc(names, func(name string) bool {
		return methods.Lookup(nil, name) != nil
	})
}
