package rewrite

import (
	"errors"
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"io/fs"
	"maps"
	"slices"

	"golang.org/x/tools/go/packages"

	"github.com/cutmine/cutmine/internal/record"
	"github.com/cutmine/cutmine/internal/record/load"
	"github.com/cutmine/cutmine/internal/record/stdlib"
)

// Go has corners that the rewriter does not know. This file keeps them from
// breaking a build: a file that cannot be rewritten is left as it is, with a
// warning, and a gap in the log.

const reportIt = "so its writes are not recorded and watched values may be stale; this is a fault in cutmine"

// guard runs one pass over a file.
func (r *rewriter) guard(pass func()) {
	defer func() {
		if cause := recover(); cause != nil {
			r.failed = true
			r.plan.WarnAt(r.file.Package, "the file could not be rewritten (%v), %s", cause, reportIt)
			r.plan.leaveUnhooked(r.file)
		}
	}()
	if !r.failed {
		pass()
	}
}

// leaveUnhooked restores a file, and adds only what tells the log that it lacks its hooks.
func (p *rewriting) leaveUnhooked(file *ast.File) {
	path := p.Fset.File(file.Pos()).Name()
	e := editor{source: p.Sources[file], base: file.FileStart}
	e.after(file.Name.End(), fmt.Sprintf("; import _cutmineGap %q", stdlib.RecorderPath))
	e.after(file.FileEnd, fmt.Sprintf("\nfunc init() { _cutmineGap.Unhooked(%q) }\n", p.ShortPath(path)))
	p.files[path] = []byte(e.render(file.FileStart, file.FileEnd, e.edits))
}

// verify type-checks the rewritten packages.
func (p *rewriting) verify() {
	recorder, rejected := p.recorderPackage(), map[string]bool{}
	for _, pkg := range p.Packages {
		if pkg.IllTyped || load.UsesCgo(pkg) || !slices.ContainsFunc(pkg.GoFiles, func(path string) bool { return p.files[path] != nil }) {
			continue
		}
		reject := func(pos token.Pos, cause any) {
			if path := p.Fset.File(pos).Name(); p.files[path] != nil && !rejected[path] {
				rejected[path] = true
				p.leaveUnhooked(pkg.Syntax[slices.IndexFunc(pkg.Syntax, func(f *ast.File) bool { return p.Fset.File(f.Pos()).Name() == path })])
				p.WarnAt(pos, "the rewritten file does not compile (%v), %s", cause, reportIt)
			}
		}
		files := slices.Clone(pkg.Syntax)
		for i, file := range files {
			path := p.Fset.File(file.Pos()).Name()
			if p.files[path] == nil {
				continue
			}
			if rewritten, err := parser.ParseFile(p.Fset, path, p.files[path], parser.SkipObjectResolution); err != nil {
				reject(file.Package, err)
			} else {
				files[i] = rewritten
			}
		}
		imports := load.Importer{stdlib.RecorderPath: recorder}
		maps.Copy(imports, pkg.Imports)
		conf := types.Config{Importer: imports, Sizes: pkg.TypesSizes, GoVersion: p.Language(pkg), Error: func(err error) {
			if e, ok := errors.AsType[types.Error](err); ok && e.Pos.IsValid() {
				reject(e.Pos, e.Msg)
			}
		}}
		_, _ = conf.Check(pkg.PkgPath, p.Fset, files, nil) // conf.Error has seen it
	}
}

// recorderPackage returns the recorder's signatures. Those that name packages
// which the program lacks are of no use to it.
func (p *rewriting) recorderPackage() *packages.Package {
	imports := load.Importer{"unsafe": {Types: types.Unsafe}}
	for _, pkg := range p.Packages {
		if p.IsStandard(pkg) {
			imports[pkg.PkgPath] = pkg
		}
	}
	var files []*ast.File
	paths, _ := fs.Glob(record.RecorderSource, "recorder/*.go")
	for _, path := range paths {
		source, _ := record.RecorderSource.ReadFile(path)
		if file, err := parser.ParseFile(p.Fset, path, source, parser.SkipObjectResolution); err == nil {
			files = append(files, file)
		}
	}
	conf := types.Config{Importer: imports, IgnoreFuncBodies: true, Error: func(error) {}}
	recorder, _ := conf.Check(stdlib.RecorderPath, p.Fset, files, nil)
	return &packages.Package{Types: recorder}
}
