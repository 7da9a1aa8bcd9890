package load

// This file parses and type-checks the packages, each as soon as its imports are done.
//
// Under "go test" a package comes in several variants: alone, with its tests, and
// as other packages' tests import it. Each has types of its own, so raft.Node in
// one is not identical to raft.Node in another. But a file is parsed only once,
// and all variants share the tree. So the later stages know a type, a field or a
// function by the position of its declaration.

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"os"
	"runtime"
	"slices"
	"strings"
	"sync"

	"golang.org/x/tools/go/packages"
)

// TypeCheck fills in the packages' syntax and types. go/packages would compile
// the program for its export data first, and would show cgo's output in place
// of the files that are to be rewritten.
func (prog *Program) TypeCheck() {
	prog.Fset, prog.Sources = token.NewFileSet(), map[*ast.File][]byte{}
	var mu sync.Mutex
	parsed := map[string]func() (*ast.File, error){}
	done := map[*packages.Package]chan struct{}{}
	for _, pkg := range prog.Packages {
		done[pkg] = make(chan struct{})
		for _, path := range pkg.GoFiles {
			parsed[path] = sync.OnceValues(func() (*ast.File, error) {
				file, source, err := prog.parse(path, prog.IsStandard(pkg))
				mu.Lock()
				defer mu.Unlock()
				prog.Sources[file] = source
				return file, err
			})
		}
	}

	var wg sync.WaitGroup
	cpus := make(chan struct{}, runtime.GOMAXPROCS(0))
	for _, pkg := range prog.Packages {
		wg.Go(func() {
			defer close(done[pkg])
			for _, imported := range pkg.Imports {
				if imported != pkg && done[imported] != nil {
					<-done[imported]
				}
			}
			cpus <- struct{}{}
			defer func() { <-cpus }()
			for _, path := range pkg.GoFiles {
				if file, err := parsed[path](); err != nil {
					pkg.Errors = append(pkg.Errors, packages.Error{Msg: err.Error()})
				} else {
					pkg.Syntax = append(pkg.Syntax, file)
				}
			}
			prog.check(pkg)
		})
	}
	wg.Wait()
}

func (prog *Program) parse(path string, standard bool) (*ast.File, []byte, error) {
	source, err := prog.ReadFile(path)
	if err != nil {
		return nil, nil, err
	}
	if standard {
		file, err := parser.ParseFile(prog.Fset, path, source, parser.SkipObjectResolution)
		return file, nil, err
	}
	file, err := parser.ParseFile(prog.Fset, path, source, parser.SkipObjectResolution|parser.ParseComments)
	return file, source, err
}

func (prog *Program) check(pkg *packages.Package) {
	pkg.Fset, pkg.TypesSizes = prog.Fset, types.SizesFor("gc", prog.Tool.GOARCH)
	if pkg.PkgPath == "unsafe" {
		pkg.Types, pkg.Syntax = types.Unsafe, nil
		return
	}
	standard := prog.IsStandard(pkg)
	conf := types.Config{
		Importer: Importer(pkg.Imports), Sizes: pkg.TypesSizes, GoVersion: prog.Language(pkg),
		IgnoreFuncBodies: standard, FakeImportC: true,
		Error: func(err error) {
			// What cgo declares is not known here, so its users' errors prove nothing.
			if !standard && !UsesCgo(pkg) {
				pkg.Errors = append(pkg.Errors, packages.Error{Msg: err.Error()})
			}
		},
	}
	if !standard {
		pkg.TypesInfo = &types.Info{
			Types: map[ast.Expr]types.TypeAndValue{}, Instances: map[*ast.Ident]types.Instance{},
			Defs: map[*ast.Ident]types.Object{}, Uses: map[*ast.Ident]types.Object{},
			Implicits: map[ast.Node]types.Object{}, Selections: map[*ast.SelectorExpr]*types.Selection{},
			Scopes: map[ast.Node]*types.Scope{}, FileVersions: map[*ast.File]string{},
		}
	}
	pkg.Types = types.NewPackage(pkg.PkgPath, pkg.Name)
	_ = types.NewChecker(&conf, prog.Fset, pkg.Types, pkg.TypesInfo).Files(pkg.Syntax) // conf.Error has seen it
	pkg.IllTyped = len(pkg.Errors) > 0
	if standard {
		pkg.Syntax = nil
	}
}

// Language returns the version of Go that pkg is written in, or "" for the latest.
func (prog *Program) Language(pkg *packages.Package) string {
	switch {
	case pkg.Module != nil:
		return "go" + cmp.Or(pkg.Module.GoVersion, "1.16")
	case prog.IsStandard(pkg):
		return ""
	}
	_, v := goLine(prog.Build.Dir)
	return v
}

// An Importer gives the type checker packages that are already checked, by their import paths.
type Importer map[string]*packages.Package

// Import implements [types.Importer].
func (imports Importer) Import(path string) (*types.Package, error) {
	if pkg := imports[path]; pkg != nil && pkg.Types != nil {
		return pkg.Types, nil
	}
	return nil, errors.New("no such package")
}

// BuildError returns the go command's own complaint about the packages that do
// not type-check, if it has one.
func (prog *Program) BuildError(ctx context.Context) error {
	var broken []string
	for _, pkg := range prog.Packages {
		if pkg.IllTyped {
			broken = append(broken, strings.TrimSuffix(pkg.PkgPath, "_test"))
		}
	}
	if len(broken) == 0 || prog.Build.Lenient {
		return nil
	}
	if len(prog.Build.Patterns) > 0 {
		broken = prog.Build.Patterns
	}
	verb := []string{"build", "-o", os.DevNull}
	if prog.Build.Tests {
		verb = []string{"test", "-c", "-vet=off", "-o", os.DevNull}
	}
	if _, err := prog.Tool.run(ctx, slices.Concat(verb, prog.Build.BuildFlags, broken)...); err != nil {
		return fmt.Errorf("the target does not build:\n%w", err)
	}
	return nil
}
