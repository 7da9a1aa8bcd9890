package instrument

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
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"sync"

	"golang.org/x/tools/go/packages"

	"github.com/cutmine/cutmine/internal/record/gocmd"
)

// A program is the target's packages, with all that they import.
type program struct {
	cfg      Config
	tool     *toolchain
	packages []*packages.Package // imports first; with tests, a package comes in several variants

	// theirs is the user's own -overlay: the file to read for a path.
	theirs map[string]string

	// Set by typeCheck. The variants of a package share their syntax, so the
	// position of a declaration identifies it in all of them.
	fset    *token.FileSet
	sources map[*ast.File][]byte
}

// list finds the program's files, and reads none.
func list(ctx context.Context, cfg Config) (*program, error) {
	cfg, err := cfg.withDefaults()
	if err != nil {
		return nil, err
	}
	prog := &program{cfg: cfg}
	if prog.tool, err = findToolchain(ctx, cfg); err != nil {
		return nil, err
	}
	if err := prog.readTheirOverlay(); err != nil {
		return nil, err
	}
	roots, err := prog.listRoots(ctx)
	if err != nil {
		return nil, goListError(err)
	}
	for pkg := range packages.Postorder(roots) {
		if generatedMain := pkg.Name == "main" && strings.HasSuffix(pkg.ID, ".test"); !generatedMain {
			prog.packages = append(prog.packages, pkg)
		}
	}
	if len(prog.packages) == 0 && !cfg.Lenient {
		return nil, fmt.Errorf("%s has no Go packages to instrument", cfg.Dir)
	}
	return prog, nil
}

func (prog *program) loadConfig(ctx context.Context, mode packages.LoadMode) *packages.Config {
	cfg := &packages.Config{
		Mode:    mode | packages.NeedName | packages.NeedFiles | packages.NeedModule,
		Context: ctx, Dir: prog.cfg.Dir, Tests: prog.cfg.Tests,
		Env:        append(slices.Clip(prog.cfg.Env), "GOPACKAGESDRIVER=off"),
		BuildFlags: append(slices.Clip(prog.cfg.BuildFlags), "-cover=false"),
	}
	// go/packages asks for Go's version with modules off, where GOFLAGS must not name a module file.
	if flags := gocmd.SplitWords(prog.tool.GOFLAGS); gocmd.FlagValue(flags, "modfile") != "" {
		others := []string{"GOFLAGS="}
		for _, flag := range flags {
			if gocmd.FlagValue([]string{flag}, "modfile") == "" {
				others = append(others, gocmd.QuoteWord(flag))
			}
		}
		cfg.Env, cfg.BuildFlags = append(cfg.Env, strings.Join(others, " ")), append(cfg.BuildFlags, "-modfile="+prog.flag("modfile"))
	}
	return cfg
}

// goListError keeps the go command's words, without go/packages' wrapping.
func goListError(err error) error {
	if _, words, ok := strings.Cut(err.Error(), "stderr: "); ok {
		return errors.New(strings.TrimSpace(words))
	}
	return err
}

func (prog *program) readFile(path string) ([]byte, error) {
	return os.ReadFile(cmp.Or(prog.theirs[path], path))
}

func (prog *program) isStandard(pkg *packages.Package) bool {
	return pkg.Module == nil && within(pkg.Dir, filepath.Join(prog.tool.GOROOT, "src"))
}

// isMain reports whether pkg is in a main module, or was given as files.
func (prog *program) isMain(pkg *packages.Package) bool {
	if pkg.Module == nil {
		return !prog.isStandard(pkg)
	}
	return pkg.Module.Main
}

// typeCheck fills in the packages' syntax and types. go/packages would compile
// the program for its export data first, and would show cgo's output in place
// of the files that are to be rewritten.
func (prog *program) typeCheck() {
	prog.fset, prog.sources = token.NewFileSet(), map[*ast.File][]byte{}
	var mu sync.Mutex
	parsed := map[string]func() (*ast.File, error){}
	done := map[*packages.Package]chan struct{}{}
	for _, pkg := range prog.packages {
		done[pkg] = make(chan struct{})
		for _, path := range pkg.GoFiles {
			parsed[path] = sync.OnceValues(func() (*ast.File, error) {
				file, source, err := prog.parse(path, prog.isStandard(pkg))
				mu.Lock()
				defer mu.Unlock()
				prog.sources[file] = source
				return file, err
			})
		}
	}

	var wg sync.WaitGroup
	cpus := make(chan struct{}, runtime.GOMAXPROCS(0))
	for _, pkg := range prog.packages {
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

func (prog *program) parse(path string, standard bool) (*ast.File, []byte, error) {
	source, err := prog.readFile(path)
	if err != nil {
		return nil, nil, err
	}
	if standard {
		file, err := parser.ParseFile(prog.fset, path, source, parser.SkipObjectResolution)
		return file, nil, err
	}
	file, err := parser.ParseFile(prog.fset, path, source, parser.SkipObjectResolution|parser.ParseComments)
	return file, source, err
}

func (prog *program) check(pkg *packages.Package) {
	pkg.Fset, pkg.TypesSizes = prog.fset, types.SizesFor("gc", prog.tool.GOARCH)
	if pkg.PkgPath == "unsafe" {
		pkg.Types, pkg.Syntax = types.Unsafe, nil
		return
	}
	standard := prog.isStandard(pkg)
	conf := types.Config{
		Importer: importer(pkg.Imports), Sizes: pkg.TypesSizes, GoVersion: prog.language(pkg),
		IgnoreFuncBodies: standard, FakeImportC: true,
		Error: func(err error) {
			// What cgo declares is not known here, so its users' errors prove nothing.
			if !standard && !usesCgo(pkg) {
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
	_ = types.NewChecker(&conf, prog.fset, pkg.Types, pkg.TypesInfo).Files(pkg.Syntax) // conf.Error has seen it
	if pkg.IllTyped = len(pkg.Errors) > 0; standard {
		pkg.Syntax = nil
	}
}

// language returns the version of Go that pkg is written in, or "" for the latest.
func (prog *program) language(pkg *packages.Package) string {
	switch {
	case pkg.Module != nil:
		return "go" + cmp.Or(pkg.Module.GoVersion, "1.16")
	case prog.isStandard(pkg):
		return ""
	}
	_, v := goLine(prog.cfg.Dir)
	return v
}

func usesCgo(pkg *packages.Package) bool {
	return slices.ContainsFunc(pkg.Syntax, func(f *ast.File) bool {
		return slices.ContainsFunc(f.Imports, func(spec *ast.ImportSpec) bool { return spec.Path.Value == `"C"` })
	})
}

type importer map[string]*packages.Package

func (imports importer) Import(path string) (*types.Package, error) {
	if pkg := imports[path]; pkg != nil && pkg.Types != nil {
		return pkg.Types, nil
	}
	return nil, errors.New("no such package")
}

// buildError returns the go command's own complaint about the packages that do
// not type-check, if it has one.
func (prog *program) buildError(ctx context.Context) error {
	var broken []string
	for _, pkg := range prog.packages {
		if pkg.IllTyped {
			broken = append(broken, strings.TrimSuffix(pkg.PkgPath, "_test"))
		}
	}
	if len(broken) == 0 || prog.cfg.Lenient {
		return nil
	}
	if len(prog.cfg.Patterns) > 0 {
		broken = prog.cfg.Patterns
	}
	verb := []string{"build", "-o", os.DevNull}
	if prog.cfg.Tests {
		verb = []string{"test", "-c", "-vet=off", "-o", os.DevNull}
	}
	if _, err := prog.tool.run(ctx, slices.Concat(verb, prog.cfg.BuildFlags, broken)...); err != nil {
		return fmt.Errorf("the target does not build:\n%w", err)
	}
	return nil
}

// position returns a place as the user would name it.
func (prog *program) position(pos token.Pos) string {
	at := prog.fset.Position(pos)
	return fmt.Sprintf("%s:%d", prog.shortPath(at.Filename), at.Line)
}

func (prog *program) shortPath(path string) string {
	for _, dir := range []string{prog.cfg.Dir, prog.tool.GOMODCACHE} {
		if rel, err := filepath.Rel(dir, path); err == nil && filepath.IsLocal(rel) {
			return rel
		}
	}
	return path
}
