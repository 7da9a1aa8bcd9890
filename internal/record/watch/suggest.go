package watch

// This file offers the names that are nearest to a --watch which matches nothing.

import (
	"cmp"
	"maps"
	"path"
	"slices"
	"strings"
)

// maxOffered is how many names an error offers.
const maxOffered = 3

// nearest returns a clause that offers the names most like w.
func (p *Plan) nearest(w string) string {
	var names []string
	for _, pkg := range p.Packages {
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

// offer returns a clause with those of the names that are most like w, or "" if there are none.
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
	return "; the nearest names are " + strings.Join(names[:min(maxOffered, len(names))], ", ")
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
