// Package load finds the program that a go command will compile, and type-checks it.
//
// It does so in two steps, since the second is slow and an unchanged program
// can do without. [List] asks the go command for the packages and their files.
// [Program.TypeCheck] reads those. The go command is asked in the target's own
// folder and environment, so tags, workspaces and the user's -overlay count as
// they will in the build.
package load

import (
	"context"
	"errors"
	"fmt"
	"go/ast"
	"go/token"
	"io"
	"slices"
	"strings"

	"golang.org/x/tools/go/packages"

	"github.com/cutmine/cutmine/internal/record/gocmd"
)

// A Program is the target's packages, with all that they import.
type Program struct {
	Build    Build
	Tool     *Toolchain
	Packages []*packages.Package // imports first; with tests, a package comes in several variants

	// UserOverlay is the user's own -overlay: the file to read for a path.
	UserOverlay map[string]string

	modules map[string]string // by import path; see ModuleOf

	// Set by TypeCheck. The variants of a package share their syntax, so the
	// position of a declaration identifies it in all of them.
	Fset    *token.FileSet
	Sources map[*ast.File][]byte // nil for the standard library
}

// List finds the program's files, and reads none.
func List(ctx context.Context, cfg Build) (*Program, error) {
	cfg, err := cfg.withDefaults()
	if err != nil {
		return nil, err
	}
	prog := &Program{Build: cfg}
	prog.Tool, err = findToolchain(ctx, cfg)
	if err != nil {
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
			prog.Packages = append(prog.Packages, pkg)
		}
	}
	if len(prog.Packages) == 0 && !cfg.Lenient {
		return nil, fmt.Errorf("%s has no Go packages to instrument", cfg.Dir)
	}
	return prog, nil
}

func (prog *Program) loadConfig(ctx context.Context, mode packages.LoadMode) *packages.Config {
	cfg := &packages.Config{
		Mode:    mode | packages.NeedName | packages.NeedFiles | packages.NeedModule,
		Context: ctx, Dir: prog.Build.Dir, Tests: prog.Build.Tests,
		Env:        append(slices.Clip(prog.Build.Env), "GOPACKAGESDRIVER=off"),
		BuildFlags: append(slices.Clip(prog.Build.BuildFlags), "-cover=false"),
	}
	// go/packages asks for Go's version with modules off, where GOFLAGS must not name a module file.
	if flags := gocmd.SplitWords(prog.Tool.GOFLAGS); gocmd.FlagValue(flags, "modfile") != "" {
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

// WriteInputs writes all that decides what the program is, for a cache to hash:
// how it is built, by which toolchain, and the text of its files.
func (prog *Program) WriteInputs(w io.Writer) {
	build, tool := prog.Build, *prog.Tool
	build.Env, tool.env = nil, []string{tool.Getenv("PATH")}
	if build.Lenient {
		build.Patterns = nil // all that they decide is the list of packages
	}
	fmt.Fprintf(w, "%#v %#v %q\n", build, tool, prog.UserOverlay)

	add := func(path string) {
		fmt.Fprintf(w, "%q", path)
		if !Within(path, tool.GOMODCACHE) && !Within(path, tool.GOROOT) { // those never change
			data, _ := prog.ReadFile(path) // the go command will say what is missing
			fmt.Fprintf(w, "%d %s", len(data), data)
		}
	}
	add(prog.ModuleFile())
	for _, pkg := range prog.Packages {
		fmt.Fprintln(w, pkg.ID, prog.Language(pkg), len(pkg.Errors))
		for _, path := range pkg.GoFiles {
			add(path)
		}
	}
}
