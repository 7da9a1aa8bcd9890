// Package rewrite puts calls of the recorder, the hooks, into a program's files.
//
// The user's code stays as it is, on the lines where it was, and the hooks go
// beside it. Less their arguments that say where they are,
//
//	func (n *node) vote(from int) { n.votes[from] = true }
//
// becomes
//
//	func (n *node) vote(from int) { defer _cutmine.Leave(_cutmine.Enter()); n.votes[from] = true; _cutmine.Map(n.votes).Wrote(from) }
//
// Each file goes through a few passes: program points (point.go), writes and new
// instances (assign.go, call.go, create.go), package variables (register.go), and
// the ends of steps (step.go). The result is type-checked before it is used (verify.go).
package rewrite

import (
	"go/ast"
	"io"
	"maps"
	"path/filepath"
	"slices"

	"github.com/rogpeppe/go-internal/diff"
	"golang.org/x/tools/go/packages"

	"github.com/cutmine/cutmine/internal/record/load"
	"github.com/cutmine/cutmine/internal/record/watch"
)

// A rewriting is a plan that is being carried out.
type rewriting struct {
	*watch.Plan
	files map[string][]byte // rewritten, by the path of the original
}

// Files returns the files that differ from the program's, by their paths. It
// adds to the plan's warnings the writes that cannot be followed.
func Files(planned *watch.Plan) map[string][]byte {
	p := &rewriting{planned, map[string][]byte{}}
	files := p.rewriters()
	writing := map[string]bool{}
	for _, r := range files {
		r.guard(r.hookPoints)
		r.guard(r.hookWrites)
		r.guard(r.register)
		writing[r.pkg.PkgPath] = writing[r.pkg.PkgPath] || r.edited()
	}
	// A package that cannot name the state, a logger say, is called in the middle
	// of changes. Its locks and channels must not end a step.
	stepping := slices.DeleteFunc(slices.Clone(files), func(r *rewriter) bool {
		path := r.pkg.PkgPath
		return !p.Watched.SeenBy[path] || !writing[path] && !p.Watched.Homes[path]
	})
	writers := findWriters(files)
	for _, r := range stepping {
		r.guard(func() { r.hookSteps(writers) })
	}
	for _, r := range files {
		r.guard(r.skipLocks)
		r.guard(r.hookTeardown)
		r.guard(r.hookNodes)
		if r.edited() || p.isNode(r.pkg, r.file) {
			r.guard(func() { p.files[r.path] = r.result() })
		}
	}
	p.verify()
	return p.files
}

// rewriters returns one for each file that may need hooks, in the first variant of
// its package that has the file. A package that does not compile is left as it is.
func (p *rewriting) rewriters() []*rewriter {
	var files []*rewriter
	seen := map[*ast.File]bool{}
	for _, pkg := range p.Packages {
		if pkg.IllTyped && pkg.TypesInfo != nil && (p.IsMain(pkg) || p.Watched.SeenBy[pkg.PkgPath]) {
			p.WarnBroken(pkg)
			for _, f := range pkg.Syntax {
				seen[f] = true
			}
		}
		for _, f := range pkg.Syntax {
			if !seen[f] && (p.Watched.Homes[pkg.PkgPath] || p.Watched.SeenBy[pkg.PkgPath] || p.HasPoints(pkg, f)) {
				seen[f] = true
				files = append(files, newRewriter(p, pkg, f))
			}
		}
	}
	return files
}

// isNode reports whether file should link the recorder even if it has no hooks:
// a program without state, such as a client, still carries causality.
func (p *rewriting) isNode(pkg *packages.Package, file *ast.File) bool {
	return p.IsMain(pkg) && slices.ContainsFunc(file.Decls, func(decl ast.Decl) bool {
		f, ok := decl.(*ast.FuncDecl)
		if !ok || f.Recv != nil {
			return false
		}
		return pkg.Name == "main" && f.Name.Name == "main" || load.IsTestFile(p.Fset, file)
	})
}

// WriteDiff shows the rewrite of the program's files, as a unified diff. It
// leaves out the standard library, whose hooks are the same for every program.
func WriteDiff(w io.Writer, prog *load.Program, files map[string][]byte) error {
	for _, path := range slices.Sorted(maps.Keys(files)) {
		original, err := prog.ReadFile(path)
		if err != nil {
			return err
		}
		name := filepath.ToSlash(prog.ShortPath(path))
		if _, err := w.Write(diff.Diff("a/"+name, original, "b/"+name, files[path])); err != nil {
			return err
		}
	}
	return nil
}
