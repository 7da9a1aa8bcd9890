package instrument

import (
	"cmp"
	"context"
	"fmt"
	"go/types"
	"maps"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/tools/go/packages"
)

// resolveWatches turns the --watch arguments into roles.
func (p *plan) resolveWatches(ctx context.Context) error {
	if p.cfg.Lenient {
		p.dropBrokenTests()
	}
	if len(p.cfg.Watch) == 0 {
		main := slices.DeleteFunc(slices.Clone(p.packages), func(pkg *packages.Package) bool { return !p.isMain(pkg) })
		if _, err := p.choose(ctx, main, ""); err != nil {
			return err
		}
	}
	p.unmatched = map[string]string{}
	for _, w := range p.cfg.Watch {
		if err := p.resolve(ctx, w); err != nil && p.cfg.Lenient {
			p.unmatched[w] = err.Error()
		} else if err != nil {
			return fmt.Errorf("--watch %s: %w", w, err)
		}
	}
	p.watchAlso(ctx)
	return nil
}

// resolve adds what w names: a package, or pkg.Name and then fields or a method.
func (p *plan) resolve(ctx context.Context, w string) error {
	if named := p.packagesNamed(w); len(named) > 0 {
		found := false
		for _, pkg := range named {
			chose, err := p.choose(ctx, p.context(pkg), pkg.PkgPath)
			if err != nil {
				return err
			}
			found = found || chose
		}
		if !found && !p.cfg.Auto {
			return fmt.Errorf("found no state there that the network reaches or is fed by; name a type%s", p.nearest(w+"."))
		}
		return nil
	}

	var failure error
	for dot := len(w) - 1; dot > 0; dot-- { // an import path may have dots of its own
		if w[dot] != '.' {
			continue
		}
		names, found := strings.Split(w[dot+1:], "."), false
		for _, pkg := range p.packagesNamed(w[:dot]) {
			root := pkg.Types.Scope().Lookup(names[0])
			if root == nil {
				continue
			}
			if err := p.watchPath(root, names[1:], w[:dot+1]+names[0]); err != nil {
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
func (p *plan) packagesNamed(name string) []*packages.Package {
	tiers := [3]map[string]*packages.Package{{}, {}, {}}
	for _, pkg := range p.packages {
		tier := 2
		switch {
		case pkg.TypesInfo == nil:
			continue
		case pkg.PkgPath == name || p.isFolderOf(pkg, name):
			tier = 0
		case pkg.Name != name && !strings.HasSuffix("/"+pkg.PkgPath, "/"+name):
			continue
		case p.isMain(pkg):
			tier = 1
		}
		if old := tiers[tier][pkg.PkgPath]; old == nil || len(pkg.GoFiles) > len(old.GoFiles) {
			tiers[tier][pkg.PkgPath] = pkg
		}
	}
	var found []*packages.Package
	for i, tier := range tiers {
		if len(found) == 0 || i == 2 && len(tiers[0]) == 0 && !slices.ContainsFunc(found, func(pkg *packages.Package) bool { return pkg.Name == name }) {
			for _, path := range slices.Sorted(maps.Keys(tier)) {
				found = append(found, tier[path])
			}
		}
	}
	return found
}

// isFolderOf reports whether name is a path that leads to pkg, by any links.
func (p *plan) isFolderOf(pkg *packages.Package, name string) bool {
	if !strings.HasPrefix(name, ".") && !filepath.IsAbs(name) {
		return false
	}
	named, err := os.Stat(p.absolute(name))
	if err != nil {
		return false
	}
	own, err := os.Stat(pkg.Dir)
	return err == nil && os.SameFile(named, own)
}

// nearest returns a clause that offers the names most like w.
func (p *plan) nearest(w string) string {
	var names []string
	for _, pkg := range p.packages {
		if pkg.TypesInfo == nil {
			continue
		}
		prefix := pkg.Name
		if strings.Contains(w, "/") {
			prefix = pkg.PkgPath
		} else if base := path.Base(pkg.PkgPath); strings.HasPrefix(w, base+".") {
			prefix = base
		}
		if !strings.HasSuffix(w, ".") {
			names = append(names, prefix)
		}
		for _, name := range pkg.Types.Scope().Names() {
			if obj := pkg.Types.Scope().Lookup(name); canBeRoot(obj) {
				names = append(names, prefix+"."+name)
			}
		}
	}
	return offer(w, names)
}

func canBeRoot(obj types.Object) bool {
	switch obj.(type) {
	case *types.TypeName:
		return structOf(obj.Type()) != nil
	case *types.Var:
		return true
	}
	return false
}

func offer(w string, names []string) string {
	distances := map[string]int{}
	for _, name := range names {
		// The user may have left out the package, or gone on to a field.
		_, bare, _ := strings.Cut(path.Base(name), ".")
		parts := strings.SplitAfter(w, ".")
		head := strings.TrimSuffix(strings.Join(parts[:min(len(parts), strings.Count(name, ".")+1)], ""), ".")
		distances[name] = min(distance(w, name), distance(w, bare)+1)
		if bare != "" {
			distances[name] = min(distances[name], distance(head, name))
		}
	}
	names = slices.SortedFunc(maps.Keys(distances), func(a, b string) int {
		return cmp.Or(distances[a]-distances[b], strings.Compare(a, b))
	})
	if len(names) == 0 {
		return ""
	}
	return "; the nearest names are " + strings.Join(names[:min(3, len(names))], ", ")
}

// distance is Levenshtein's, without regard to case.
func distance(a, b string) int {
	a, b = strings.ToLower(a), strings.ToLower(b)
	row := make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range len(a) {
		diagonal := row[0]
		row[0]++
		for j := range len(b) {
			if a[i] != b[j] {
				diagonal++
			}
			diagonal, row[j+1] = row[j+1], min(diagonal, row[j]+1, row[j+1]+1)
		}
	}
	return row[len(b)]
}
