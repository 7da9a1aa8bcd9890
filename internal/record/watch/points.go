package watch

// This file finds where local variables are logged: at //@dump and //@track
// comments, at the entries and exits of functions, and through package probe.

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"path/filepath"
	"slices"

	"golang.org/x/tools/go/packages"

	"github.com/cutmine/cutmine/internal/record/load"
	"github.com/cutmine/cutmine/internal/record/logformat"
	"github.com/cutmine/cutmine/internal/record/point"
)

// ProbePath is the import path of the package through which a program logs by hand.
const ProbePath = "github.com/cutmine/cutmine/probe"

// A Site is a place in a file that logs to a program point.
type Site struct {
	point.Site
	Role *logformat.Role
}

// findPoints fills p.Sites and p.points. It looks in the packages that the user
// asked about, which are the main module's and those named by --watch.
func (p *Plan) findPoints(ctx context.Context) error {
	p.Sites = map[*ast.File][]Site{}
	var errs []error
	seen := map[*ast.File]bool{}
	for _, pkg := range p.Packages {
		if pkg.IllTyped || !p.IsMain(pkg) && !p.asked[pkg.PkgPath] || pkg.PkgPath == ProbePath {
			continue
		}
		for _, file := range pkg.Syntax {
			test := load.IsTestFile(p.Fset, file)
			auto := p.request.Auto && !test && (p.asked[pkg.PkgPath] || len(p.asked) == 0)
			if seen[file] || !auto && !point.MayBeAnnotated(p.Sources[file]) {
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

func (p *Plan) addSite(pkg *packages.Package, file *ast.File, s point.Site) {
	if len(s.Vars) == 0 {
		p.WarnAt(s.Pos, "nothing is logged here: no variable in scope both meets the network and is safe to read")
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
	p.Sites[file] = append(p.Sites[file], Site{s, role})
}

// A programPoint is a role whose variables are logged at sites.
type programPoint struct {
	logformat.Role
	pkg   string
	first token.Pos
}

func (p *Plan) isTaken(name string, pkg *packages.Package, byComment bool) bool {
	return slices.ContainsFunc(p.roles, func(r *Role) bool { return r.Name == name }) ||
		!byComment && slices.ContainsFunc(p.points, func(old *programPoint) bool { return old.Name == name && old.pkg != pkg.PkgPath })
}

// HasPoints reports whether a file needs hooks to log local variables.
func (p *Plan) HasPoints(pkg *packages.Package, file *ast.File) bool {
	return p.Sites[file] != nil || pkg.PkgPath == ProbePath && filepath.Base(p.Fset.File(file.Pos()).Name()) == "probe.go"
}

// usesProbe reports whether the program imports package probe.
func (p *Plan) usesProbe() bool {
	return slices.ContainsFunc(p.Packages, func(pkg *packages.Package) bool { return pkg.Imports[ProbePath] != nil })
}
