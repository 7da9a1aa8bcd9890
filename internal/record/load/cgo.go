package load

import (
	"context"
	"go/ast"
	"slices"

	"golang.org/x/tools/go/packages"
)

// UsesCgo reports whether pkg imports "C". Its types are then incomplete.
func UsesCgo(pkg *packages.Package) bool {
	return slices.ContainsFunc(pkg.Syntax, func(f *ast.File) bool {
		return slices.ContainsFunc(f.Imports, func(spec *ast.ImportSpec) bool { return spec.Path.Value == `"C"` })
	})
}

// LoadThroughCgo loads pkgs again with the types of C, which slicing needs.
func (prog *Program) LoadThroughCgo(ctx context.Context, pkgs []*packages.Package) ([]*packages.Package, error) {
	var patterns []string
	for _, pkg := range pkgs {
		if pkg.ID == FilesPackage {
			patterns, _ = prog.Build.splitPatterns()
			break
		}
		if pkg.ID == pkg.PkgPath {
			patterns = append(patterns, pkg.PkgPath)
		}
	}
	cfg := prog.loadConfig(ctx, packages.LoadSyntax)
	cfg.Tests = false
	pkgs, err := packages.Load(cfg, patterns...)
	return slices.DeleteFunc(pkgs, func(pkg *packages.Package) bool { return pkg.IllTyped }), err
}
