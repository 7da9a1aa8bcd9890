// Package code turns packages into SSA functions and a call graph, and answers
// questions about their types.
//
// Only the packages being sliced get bodies, which is what keeps slicing fast. They
// are the program's "own". All others are known by their names and signatures.
package code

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

	"golang.org/x/tools/go/packages"
	"golang.org/x/tools/go/ssa"
)

// A Program is the code being sliced.
type Program struct {
	ssa              *ssa.Program
	Fset             *token.FileSet
	Loaded           []*packages.Package                     // the own packages as they were given, with their imports
	packages         []*ssa.Package                          // those with bodies, by path
	Own              map[*types.Package]bool                 // those too
	Library          map[*types.Package]bool                 // own, and no main package here imports it
	Testing          map[*token.File]bool                    // files that serve tests without being tests
	Named            []*types.Named                          // the types that own packages declare
	PackageVariables []*types.Var                            // those that they declare
	Functions        []*ssa.Function                         // those with bodies, in a fixed order
	Callees          map[ssa.CallInstruction][]*ssa.Function // those with bodies
	Callers          map[*ssa.Function]int                   // how many places call it

	implementations map[*types.Interface][]*types.Named
}

// Build returns the program made of pkgs, which need syntax and type information.
func Build(pkgs []*packages.Package) (*Program, error) {
	pkgs = withoutVariants(pkgs)
	if len(pkgs) == 0 {
		return nil, errors.New("there is no Go source to slice")
	}
	p := &Program{
		ssa:     ssa.NewProgram(pkgs[0].Fset, ssa.InstantiateGenerics|ssa.GlobalDebug),
		Fset:    pkgs[0].Fset,
		Own:     make(map[*types.Package]bool),
		Loaded:  pkgs,
		Testing: make(map[*token.File]bool),

		implementations: make(map[*types.Interface][]*types.Named),
	}
	for _, pkg := range pkgs {
		if len(pkg.Errors) > 0 {
			return nil, fmt.Errorf("cannot slice %s: %w", pkg.PkgPath, pkg.Errors[0])
		}
		if pkg.Types == nil || pkg.TypesInfo == nil {
			return nil, fmt.Errorf("cannot slice %s: it was loaded without type information", pkg.PkgPath)
		}
		p.Own[pkg.Types] = true
		for _, file := range pkg.Syntax {
			imports := slices.ContainsFunc(file.Imports, func(spec *ast.ImportSpec) bool { return spec.Path.Value == `"testing"` })
			p.Testing[p.Fset.File(file.Package)] = imports && !inTestFile(p.Fset, file.Package)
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

func (p *Program) findLibraries() {
	p.Library = maps.Clone(p.Own)
	var link func(*types.Package)
	link = func(pkg *types.Package) {
		if p.Library[pkg] {
			delete(p.Library, pkg)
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
