package watch

// This file asks the slice what to watch.

import (
	"context"
	"slices"
	"strings"

	"golang.org/x/tools/go/packages"

	"github.com/cutmine/cutmine/internal/record/load"
	"github.com/cutmine/cutmine/internal/slicing/choose"
)

// A sliced is the slice of some of the program's packages.
type sliced struct {
	*choose.Chooser
	packages []*packages.Package
	choices  []choose.Choice // those that are watched
}

// sliceOf returns the slice of those of pkgs that compile, or nil if none does.
func (p *Plan) sliceOf(ctx context.Context, pkgs []*packages.Package) (*sliced, error) {
	pkgs = slices.DeleteFunc(pkgs, func(pkg *packages.Package) bool { return pkg.IllTyped || len(pkg.Syntax) == 0 })
	if len(pkgs) == 0 {
		return nil, nil
	}
	if i := slices.IndexFunc(p.slices, func(s *sliced) bool { return slices.Equal(s.packages, pkgs) }); i >= 0 {
		return p.slices[i], nil
	}
	s := &sliced{packages: pkgs}
	var err error
	if slices.ContainsFunc(pkgs, load.UsesCgo) {
		pkgs, err = p.LoadThroughCgo(ctx, pkgs)
		if err != nil {
			return nil, err
		}
	}
	s.Chooser, err = choose.New(pkgs, p.Packages)
	if err != nil {
		return nil, err
	}
	p.slices = append(p.slices, s)
	return s, nil
}

// choose watches what the slice of pkgs finds, in one of them or else in all.
func (p *Plan) choose(ctx context.Context, pkgs []*packages.Package, only string) (found bool, err error) {
	s, err := p.sliceOf(ctx, pkgs)
	if s == nil {
		return false, err
	}
	if only != "" {
		p.asked[only] = true
	}
	var named []string
	for _, w := range p.request.Watch {
		for _, pkg := range p.packagesNamed(w) {
			named = append(named, pkg.PkgPath)
		}
	}
	for _, choice := range s.Choose(strings.Fields(only), named) {
		watched := false
		for _, w := range choice.Watches() {
			if err := p.resolve(ctx, w); err != nil {
				p.warn("%s is not recorded: %v", w, err)
			} else {
				watched = true
			}
		}
		if watched {
			p.choices, s.choices, found = append(p.choices, choice), append(s.choices, choice), true
		}
	}
	return found, nil
}

// context returns the packages to slice for the sake of pkg: the main module's,
// or those of its own module that a library imports.
func (p *Plan) context(pkg *packages.Package) (list []*packages.Package) {
	if p.IsMain(pkg) {
		return slices.DeleteFunc(slices.Clone(p.Packages), func(other *packages.Package) bool { return !p.IsMain(other) })
	}
	for other := range packages.Postorder([]*packages.Package{pkg}) {
		if other.Module != nil && other.Module.Path == pkg.Module.Path {
			list = append(list, other)
		}
	}
	return list
}
