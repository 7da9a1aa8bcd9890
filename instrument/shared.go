package instrument

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"golang.org/x/tools/go/packages"
)

// This file has what the builds of one system need to know of one another.

// shared is the part of a plan that only a lenient one fills.
type shared struct {
	unmatched map[string]string // see Overlay
	broken    map[string]string
	stateless string
}

// dropBrokenTests forgets each test binary that does not compile, which may only
// want another tag or a generated mock. It shares its files with the packages
// that other builds need, and would keep those from being rewritten.
func (p *plan) dropBrokenTests() {
	testOf := func(pkg *packages.Package) string {
		_, test, _ := strings.Cut(pkg.ID, " ") // as in "raft_test [raft.test]"
		return test
	}
	broken := map[string]bool{}
	for _, pkg := range p.packages {
		if pkg.IllTyped && testOf(pkg) != "" {
			broken[testOf(pkg)] = true
			p.warnBroken(pkg)
		}
	}
	p.packages = slices.DeleteFunc(p.packages, func(pkg *packages.Package) bool { return broken[testOf(pkg)] })
}

// watchAlso adds the choices of other builds, where this one has the variable.
func (p *plan) watchAlso(ctx context.Context) {
	for _, choice := range p.cfg.Also {
		_ = p.resolve(ctx, choice.Watch) // other tags may give a type other fields
	}
}

// chosen returns the slice's choices. Those in a package that was given as files
// are left out, since the next such package has the same path.
func (p *plan) chosen() (list []Choice) {
	for _, choice := range p.choices {
		for _, r := range p.roles {
			if r.pkg.Path() != filesPackage && r.has(choice.Watch) {
				list = append(list, Choice{Watch: choice.Watch, Package: r.pkg.Path(), Role: r.name})
			}
		}
	}
	return list
}

// has reports whether watch, with its whole import path, starts at one of r's roots.
func (r *role) has(watch string) bool {
	return slices.ContainsFunc(r.roots, func(each *root) bool {
		return strings.HasPrefix(watch+".", r.pkg.Path()+"."+each.object.Name()+".")
	})
}

func (p *plan) watchedModules() (paths []string) {
	for _, pkg := range p.packages {
		declares := slices.ContainsFunc(p.roles, func(r *role) bool { return r.pkg.Path() == pkg.PkgPath })
		if declares && pkg.Module != nil && !slices.Contains(paths, pkg.Module.Path) {
			paths = append(paths, pkg.Module.Path)
		}
	}
	return paths
}

// warnStateless tells that nothing is watched. Of many builds, that matters only
// if it is so in all.
func (p *plan) warnStateless(warning string) {
	if p.cfg.Lenient {
		p.stateless = warning
	} else {
		p.warn("%s", warning)
	}
}

// warnBroken tells that pkg does not compile. Of many builds, that concerns only
// those that need the package.
func (p *plan) warnBroken(pkg *packages.Package) {
	warning := fmt.Sprintf("%s does not compile, and is left as it is: %s", pkg.PkgPath, pkg.Errors[0].Msg)
	if !p.cfg.Lenient {
		p.warn("%s", warning)
		return
	}
	if p.broken == nil {
		p.broken = map[string]string{}
	}
	p.broken[pkg.ID] = warning
}
