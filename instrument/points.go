package instrument

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"path/filepath"
	"slices"
	"strconv"

	"golang.org/x/tools/go/packages"

	"github.com/cutmine/cutmine/instrument/internal/point"
	"github.com/cutmine/cutmine/internal/record/logformat"
)

// This file logs local variables: at //@dump and //@track comments, at the
// entries and exits of functions, and through package probe.

const probePath = "github.com/cutmine/cutmine/probe"

// A site is a place in a file that logs to a program point.
type site struct {
	point.Site
	role *logformat.Role
}

// findPoints fills p.sites and p.points. It looks in the packages that the user
// asked about, which are the main module's and those named by --watch.
func (p *plan) findPoints(ctx context.Context) error {
	p.sites = map[*ast.File][]site{}
	var errs []error
	seen := map[*ast.File]bool{}
	for _, pkg := range p.packages {
		if pkg.IllTyped || !p.isMain(pkg) && !p.asked[pkg.PkgPath] || pkg.PkgPath == probePath {
			continue
		}
		for _, file := range pkg.Syntax {
			test := isTestFile(p.fset, file)
			auto := p.cfg.Auto && !test && (p.asked[pkg.PkgPath] || len(p.asked) == 0)
			if seen[file] || !auto && !point.MayBeAnnotated(p.sources[file]) {
				continue
			}
			seen[file] = true
			sliced := func(token.Position) bool { return true } // tests are no part of a slice
			if !test {
				s, err := p.sliceOf(ctx, p.context(pkg))
				if err != nil {
					return err
				}
				sliced = s.Contains
			}
			found, err := point.Find(pkg, file, auto, sliced)
			if err != nil {
				errs = append(errs, err)
				continue
			}
			for _, s := range found {
				p.addSite(pkg, file, s)
			}
		}
	}
	return errors.Join(errs...)
}

func (p *plan) addSite(pkg *packages.Package, file *ast.File, s point.Site) {
	if len(s.Vars) == 0 {
		p.warnAt(s.Pos, "nothing is logged here: no variable in scope both meets the network and is safe to read")
		return
	}
	// Sites share a point by its name, unless two packages happen on one.
	name := cmp.Or(s.Point, logformat.Tracked)
	for n := 2; p.isTaken(name, pkg, s.Comment); n++ {
		name = fmt.Sprint(cmp.Or(s.Point, logformat.Tracked), n)
	}
	i := slices.IndexFunc(p.points, func(old *programPoint) bool { return old.Name == name })
	if i < 0 {
		i, p.points = len(p.points), append(p.points, &programPoint{logformat.Role{Name: name, Point: s.Point != ""}, pkg.PkgPath, s.Pos})
	}
	role := &p.points[i].Role
	for _, v := range s.Vars {
		if !slices.ContainsFunc(role.Vars, func(old logformat.Var) bool { return old.Name == v.Name }) {
			role.Vars = append(role.Vars, p.describe(v.Name, v.Type, types.NewLabel(token.NoPos, nil, v.Name)))
		}
	}
	p.sites[file] = append(p.sites[file], site{s, role})
}

// A programPoint is a role whose variables are logged at sites.
type programPoint struct {
	logformat.Role
	pkg   string
	first token.Pos
}

func (p *plan) isTaken(name string, pkg *packages.Package, byComment bool) bool {
	return slices.ContainsFunc(p.roles, func(r *role) bool { return r.name == name }) ||
		!byComment && slices.ContainsFunc(p.points, func(old *programPoint) bool { return old.Name == name && old.pkg != pkg.PkgPath })
}

// hasPoints reports whether hookPoints will change a file.
func (p *plan) hasPoints(pkg *packages.Package, file *ast.File) bool {
	return p.sites[file] != nil || pkg.PkgPath == probePath && filepath.Base(p.fset.File(file.Pos()).Name()) == "probe.go"
}

// usesProbe reports whether the program imports package probe.
func (p *plan) usesProbe() bool {
	return slices.ContainsFunc(p.packages, func(pkg *packages.Package) bool { return pkg.Imports[probePath] != nil })
}

// hookPoints comes before the other hooks, which may move the text it adds to.
func (r *rewriter) hookPoints() {
	if !r.plan.hasPoints(r.pkg, r.file) {
		return
	}
	if r.pkg.PkgPath == probePath {
		r.declare("func init() { record = %s.Probe }", r.recorder)
	}
	specs := map[*logformat.Role]string{}
	for _, s := range r.plan.sites[r.file] {
		if specs[s.role] == "" {
			specs[s.role] = fmt.Sprintf("%s_%s_%s", r.recorder, shortHash([]byte(filepath.Base(r.path)))[:8], s.role.Name)
			description, _ := json.Marshal(s.role) // it holds only strings and booleans
			r.declare("const %s = %q", specs[s.role], s.role.Name+"\n"+string(description))
		}
		args := []string{specs[s.role], r.place(&ast.BadStmt{From: s.Pos})}
		for _, v := range s.Vars {
			args = append(args, strconv.Quote(v.Name), v.Name)
		}
		hook := "Dump"
		if s.Point == "" {
			hook = "Track"
		}
		statement := fmt.Sprintf("if %s { %s }; ", r.call("On"), r.call(hook, args...))
		// It must stay outside whatever is later put around its neighbours.
		if s.Comment || r.source[s.Pos-r.base] == '}' {
			r.before(s.Pos, "; "+statement)
		} else {
			r.after(s.Pos, statement)
		}
	}
}
