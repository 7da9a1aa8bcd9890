package watch

// This file finds the root that a --watch begins with.
//
// Dots part both an import path and the fields after it, and a package may be given
// by its name, by the end of its path or by its folder. So the whole argument is
// first tried as a package, and then each dot from the right as the end of one:
// in go.etcd.io/raft/v3.raft.Term, the package go.etcd.io/raft/v3.raft is not
// found, and go.etcd.io/raft/v3 is, with the type raft and the path Term.

import (
	"context"
	"errors"
	"fmt"
	"go/types"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/tools/go/packages"

	"github.com/cutmine/cutmine/internal/record/typed"
	"github.com/cutmine/cutmine/internal/slicing/choose"
)

var errStateless = errors.New("found no state there that the network reaches or is fed by")

// resolveWatches turns the --watch arguments into roles.
func (p *Plan) resolveWatches(ctx context.Context) error {
	if p.Build.Lenient {
		p.dropBrokenTests()
	}
	if len(p.request.Watch) == 0 {
		main := slices.DeleteFunc(slices.Clone(p.Packages), func(pkg *packages.Package) bool { return !p.IsMain(pkg) })
		if _, err := p.choose(ctx, main, ""); err != nil {
			return err
		}
	}
	failures := make([]error, len(p.request.Watch))
	for i, w := range p.request.Watch {
		failures[i] = p.resolve(ctx, w)
	}
	p.unmatched = map[string]string{}
	for i, w := range p.request.Watch {
		switch err := failures[i]; {
		case err == nil:
		case errors.Is(err, errStateless) && len(p.roles) > 0: // the others are still worth recording
			p.warn("--watch %s: %v", w, err)
		case p.Build.Lenient:
			p.unmatched[w] = err.Error()
		default:
			return fmt.Errorf("--watch %s: %w", w, err)
		}
	}
	p.watchAlso(ctx)
	p.watchNeeds(ctx)
	return nil
}

// resolve adds what w names: a package, or pkg.Name and then fields or a method.
func (p *Plan) resolve(ctx context.Context, w string) error {
	if named := p.packagesNamed(w); len(named) > 0 {
		found := false
		for _, pkg := range named {
			chose, err := p.choose(ctx, p.context(pkg), pkg.PkgPath)
			if err != nil {
				return err
			}
			found = found || chose
		}
		if !found && !p.request.Auto {
			return fmt.Errorf("%w; name a type%s", errStateless, p.nearest(w+"."))
		}
		return nil
	}

	var failure error
	for dot := len(w) - 1; dot > 0; dot-- { // an import path may have dots of its own
		if w[dot] != '.' {
			continue
		}
		path, onlyNil := strings.CutSuffix(w[dot+1:], choose.OnlyNil)
		names, found, watch := strings.Split(path, "."), false, p.watchPath
		if onlyNil {
			watch = p.watchLink
		}
		for _, pkg := range p.packagesNamed(w[:dot]) {
			root := pkg.Types.Scope().Lookup(names[0])
			if root == nil {
				continue
			}
			if err := watch(root, names[1:], w[:dot+1]+names[0]); err != nil {
				failure = err
			} else {
				found = true
			}
		}
		if found {
			return nil
		}
	}
	if failure != nil {
		return failure
	}
	return fmt.Errorf("matches nothing in the program%s", p.nearest(w))
}

// packagesNamed returns the packages that name may stand for, each in its
// fullest variant. An import path counts before the main module's names, and
// those before a dependency's.
func (p *Plan) packagesNamed(name string) []*packages.Package {
	type byPath = map[string]*packages.Package
	exact, inMain, inDependency := byPath{}, byPath{}, byPath{}
	for _, pkg := range p.Packages {
		tier := inDependency
		switch {
		case pkg.TypesInfo == nil:
			continue
		case pkg.PkgPath == name || p.isFolderOf(pkg, name):
			tier = exact
		case pkg.Name != name && !strings.HasSuffix("/"+pkg.PkgPath, "/"+name):
			continue
		case p.IsMain(pkg):
			tier = inMain
		}
		if old := tier[pkg.PkgPath]; old == nil || len(pkg.GoFiles) > len(old.GoFiles) {
			tier[pkg.PkgPath] = pkg
		}
	}
	sorted := func(tier byPath) (list []*packages.Package) {
		for _, path := range slices.Sorted(maps.Keys(tier)) {
			list = append(list, tier[path])
		}
		return list
	}
	if len(exact) > 0 {
		return sorted(exact)
	}
	// A command in the folder raft does not hide the library raft that it imports.
	found := sorted(inMain)
	if slices.ContainsFunc(found, func(pkg *packages.Package) bool { return pkg.Name == name }) {
		return found
	}
	return append(found, sorted(inDependency)...)
}

// isFolderOf reports whether name is a path that leads to pkg, by any links.
func (p *Plan) isFolderOf(pkg *packages.Package, name string) bool {
	if !strings.HasPrefix(name, ".") && !filepath.IsAbs(name) {
		return false
	}
	named, err := os.Stat(p.Build.Abs(name))
	if err != nil {
		return false
	}
	own, err := os.Stat(pkg.Dir)
	return err == nil && os.SameFile(named, own)
}

func canBeRoot(obj types.Object) bool {
	switch obj.(type) {
	case *types.TypeName:
		return typed.StructOf(obj.Type()) != nil
	case *types.Var:
		return true
	}
	return false
}
