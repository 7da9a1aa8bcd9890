package instrument

import (
	"context"
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"slices"

	"golang.org/x/tools/go/packages"

	"github.com/cutmine/cutmine/slice"
)

// A plan is the rewrite of one program.
type plan struct {
	*program
	shared
	roles    []*role
	choices  []slice.Choice // the variables that the slice chose
	slices   []*sliced
	asked    map[string]bool // the packages that --watch names
	points   []*programPoint
	sites    map[*ast.File][]site
	locks    map[token.Pos]bool // the calls in watched methods that lock or unlock, by their parenthesis
	watched  *footprint
	modules  map[string]string                  // by import path
	flows    map[string]*flow                   // by module; see flowOf
	boxed    map[*packages.Package][]types.Type // see boxedIn
	guessed  map[contentKey]bool                // see walkContents
	files    map[string][]byte                  // rewritten, by the path of the original
	warnings []string
}

func newPlan(prog *program) *plan {
	return &plan{
		program: prog, files: map[string][]byte{}, asked: map[string]bool{}, locks: map[token.Pos]bool{},
		flows: map[string]*flow{}, boxed: map[*packages.Package][]types.Type{}, guessed: map[contentKey]bool{},
	}
}

func (prog *program) plan(ctx context.Context) (*plan, error) {
	prog.typeCheck()
	// A script or "go test" may well get by without the packages that are broken.
	if len(prog.cfg.Patterns) > 0 && !prog.cfg.Tests {
		if err := prog.buildError(ctx); err != nil {
			return nil, err
		}
	}
	p := newPlan(prog)
	if err := p.resolveWatches(ctx); err != nil || len(p.roles) == 0 {
		if broken := prog.buildError(ctx); broken != nil {
			return nil, broken
		}
		if err != nil {
			return nil, err
		}
	}
	p.nameRoles()
	if err := p.findPoints(ctx); err != nil {
		return nil, err
	}
	if len(p.roles) == 0 && len(p.points) == 0 && !p.usesProbe() {
		p.warnStateless("found no state that the network reaches or is fed by; name some with --watch, or log locals with --auto")
	}
	p.watched = p.footprint()
	p.rewrite()
	return p, nil
}

func (p *plan) warn(format string, args ...any) {
	if warning := fmt.Sprintf(format, args...); !slices.Contains(p.warnings, warning) {
		p.warnings = append(p.warnings, warning)
	}
}

func (p *plan) warnAt(pos token.Pos, format string, args ...any) {
	p.warn("%s: %s", p.position(pos), fmt.Sprintf(format, args...))
}

// rewrite fills p.files.
func (p *plan) rewrite() {
	var files []*rewriter
	seen := map[*ast.File]bool{}
	for _, pkg := range p.packages {
		if pkg.IllTyped && pkg.TypesInfo != nil && (p.isMain(pkg) || p.watched.seenBy[pkg.PkgPath]) {
			p.warnBroken(pkg)
			for _, f := range pkg.Syntax {
				seen[f] = true
			}
		}
		for _, f := range pkg.Syntax {
			if !seen[f] && (p.watched.homes[pkg.PkgPath] || p.watched.seenBy[pkg.PkgPath] || p.hasPoints(pkg, f)) {
				seen[f] = true
				files = append(files, newRewriter(p, pkg, f))
			}
		}
	}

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
		return !p.watched.seenBy[path] || !writing[path] && !p.watched.homes[path]
	})
	writers := findWriters(files)
	for _, r := range stepping {
		r.guard(func() { r.hookSteps(writers) })
	}
	for _, r := range files {
		if r.guard(r.skipLocks); r.edited() || p.isNode(r.pkg, r.file) {
			r.guard(func() { p.files[r.path] = r.result() })
		}
	}
	p.verify()
}

// isNode reports whether file should link the recorder even if it has no hooks:
// a program without state, such as a client, still carries causality.
func (p *plan) isNode(pkg *packages.Package, file *ast.File) bool {
	return p.isMain(pkg) && slices.ContainsFunc(file.Decls, func(decl ast.Decl) bool {
		f, ok := decl.(*ast.FuncDecl)
		return ok && f.Recv == nil && (pkg.Name == "main" && f.Name.Name == "main" || isTestFile(p.fset, file))
	})
}
