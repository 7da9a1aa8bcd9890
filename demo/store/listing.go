package main

import (
	"maps"
	"path"
	"slices"
)

// A listing is a tree as its users see it, by path. It resolves what concurrent
// operations did to one name: directories merge, and files get a suffix each.
type listing map[string]entry

type entry struct {
	inodes []inodeID // several, of merged directories
	dir    bool
	content
}

// clashMark sets off the suffix of a file whose name another has too. No user's
// name contains it.
const clashMark = "~"

func (t tree) list() listing {
	children := make(map[inodeID]map[string][]inodeID)
	for _, id := range slices.Sorted(maps.Keys(t.parents())) {
		for _, p := range t[id].places {
			if children[p.value.Parent] == nil {
				children[p.value.Parent] = make(map[string][]inodeID)
			}
			children[p.value.Parent][p.value.Name] = append(children[p.value.Parent][p.value.Name], id)
		}
	}

	l := listing{"/": {inodes: []inodeID{root}, dir: true}}
	var walk func(dir string, above []inodeID)
	walk = func(dir string, above []inodeID) {
		above = slices.Concat(above, l[dir].inodes)
		names := make(map[string][]inodeID)
		for _, parent := range l[dir].inodes {
			for name, ids := range children[parent] {
				names[name] = append(names[name], ids...)
			}
		}
		for name, ids := range names {
			// Without tokens, moves can put a directory below itself.
			ids = slices.DeleteFunc(ids, func(id inodeID) bool { return slices.Contains(above, id) })
			slices.Sort(ids)
			if p := path.Join(dir, name); l.enter(t, p, slices.Compact(ids)) {
				walk(p, above)
			}
		}
	}
	walk("/", nil)
	return l
}

// enter lists the inodes that have one path, and reports whether it is a directory's.
func (l listing) enter(t tree, p string, ids []inodeID) bool {
	for _, id := range ids {
		e := entry{[]inodeID{id}, t[id].dir, t[id].contents.get()}
		switch first := l[p]; {
		case first.dir && e.dir:
			first.inodes = append(first.inodes, id)
			l[p] = first
		case e.dir || len(ids) == 1:
			l[p] = e
		default:
			l[p+clashMark+string(id)] = e
		}
	}
	return l[p].dir
}

// children returns the paths in a directory, in order.
func (l listing) children(dir string) (paths []string) {
	for p := range l {
		if p != "/" && path.Dir(p) == dir {
			paths = append(paths, p)
		}
	}
	slices.Sort(paths)
	return paths
}

func (l listing) versions() map[string]version {
	versions := make(map[string]version, len(l))
	for p, e := range l {
		if p != "/" {
			versions[p] = e.Version
		}
	}
	return versions
}
