package watch

// This file has what the builds of one system need to know of one another.

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"golang.org/x/tools/go/packages"

	"github.com/cutmine/cutmine/internal/record/load"
)

// A Summary is what a plan has found, in a form that can be kept in a file.
type Summary struct {
	Warnings []string // what will not be recorded, and where

	// Roles describes what will be recorded, each in the JSON of the logs. It is
	// nil if the program may name more as it runs.
	Roles []string

	Chosen  []Choice // what was watched without being named
	Modules []string // the paths of the modules that declare watched state

	// These are set only if the build is lenient.
	Stateless string            // a warning that there is nothing to record, or ""
	Unmatched map[string]string // by Request.Watch: why it matches nothing
	Broken    map[string]string // by the name that "go list" gives a package: a warning that it does not compile
}

// Summary returns what the plan has found. Rewriting adds to its warnings.
func (p *Plan) Summary() Summary {
	return Summary{
		Warnings: p.Warnings, Roles: p.describeRoles(), Chosen: p.chosen(), Modules: p.watchedModules(),
		Stateless: p.stateless, Unmatched: p.unmatched, Broken: p.broken,
	}
}

// shared is the part of a plan that only a lenient one fills.
type shared struct {
	unmatched map[string]string // see Summary
	broken    map[string]string
	stateless string
}

// dropBrokenTests forgets each test binary that does not compile, which may only
// want another tag or a generated mock. It shares its files with the packages
// that other builds need, and would keep those from being rewritten.
func (p *Plan) dropBrokenTests() {
	testOf := func(pkg *packages.Package) string {
		_, test, _ := strings.Cut(pkg.ID, " ") // as in "raft_test [raft.test]"
		return test
	}
	broken := map[string]bool{}
	for _, pkg := range p.Packages {
		if pkg.IllTyped && testOf(pkg) != "" {
			broken[testOf(pkg)] = true
			p.WarnBroken(pkg)
		}
	}
	p.Packages = slices.DeleteFunc(p.Packages, func(pkg *packages.Package) bool { return broken[testOf(pkg)] })
}

// watchAlso adds the choices of other builds, where this one has the variable.
func (p *Plan) watchAlso(ctx context.Context) {
	for _, choice := range p.request.Also {
		_ = p.resolve(ctx, choice.Watch) // other tags may give a type other fields
	}
}

// chosen returns the slice's choices. Those in a package that was given as files
// are left out, since the next such package has the same path.
func (p *Plan) chosen() (list []Choice) {
	for _, choice := range p.choices {
		for _, r := range p.roles {
			if r.pkg.Path() != load.FilesPackage && r.has(choice.Watch) {
				for _, w := range choice.Watches() {
					list = append(list, Choice{Watch: w, Package: r.pkg.Path(), Role: r.Name})
				}
			}
		}
	}
	return list
}

// has reports whether watch, with its whole import path, starts at one of r's roots.
func (r *Role) has(watch string) bool {
	return slices.ContainsFunc(r.roots, func(each *Root) bool {
		return strings.HasPrefix(watch+".", r.pkg.Path()+"."+each.object.Name()+".")
	})
}

func (p *Plan) watchedModules() (paths []string) {
	for _, pkg := range p.Packages {
		declares := slices.ContainsFunc(p.roles, func(r *Role) bool { return r.pkg.Path() == pkg.PkgPath })
		if declares && pkg.Module != nil && !slices.Contains(paths, pkg.Module.Path) {
			paths = append(paths, pkg.Module.Path)
		}
	}
	return paths
}

// warnStateless tells that nothing is watched. Of many builds, that matters only
// if it is so in all.
func (p *Plan) warnStateless(warning string) {
	if p.Build.Lenient {
		p.stateless = warning
	} else {
		p.warn("%s", warning)
	}
}

// WarnBroken tells that pkg does not compile. Of many builds, that concerns only
// those that need the package.
func (p *Plan) WarnBroken(pkg *packages.Package) {
	warning := fmt.Sprintf("%s does not compile, and is left as it is: %s", pkg.PkgPath, pkg.Errors[0].Msg)
	if !p.Build.Lenient {
		p.warn("%s", warning)
		return
	}
	if p.broken == nil {
		p.broken = map[string]string{}
	}
	p.broken[pkg.ID] = warning
}

// A Choice is a variable that the slice chose.
type Choice struct {
	Watch   string // as for Request.Watch
	Package string // the import path
	Role    string
}
