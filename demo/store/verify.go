package main

import (
	"errors"
	"fmt"
	"io"
	"maps"
	"path"
	"slices"
	"strings"
	"time"
)

// A fileSystem is the store's own operations as a design to search, on trees
// of at most size inodes below the root.
type fileSystem struct {
	semantics semantics
	size      int

	// unique adds to the invariant that nothing is duplicated. A design that
	// does duplicate is still safe, but its users will notice.
	unique bool
}

var searchedNames = []string{"u", "v"}

type snapshot struct {
	tree tree
	seen vector
}

type fileOperation struct {
	command
	effector effector
	tokens   []inodeID
}

func (o fileOperation) kind() string { return o.Verb }

func (fileSystem) initial() snapshot { return snapshot{tree{}, vector{}} }

func (f fileSystem) operations(s snapshot, replica int) (all []fileOperation) {
	l := s.tree.list()
	var paths []string
	for p, e := range l {
		if paths = append(paths, p); e.dir {
			for _, name := range searchedNames {
				paths = append(paths, path.Join(p, name))
			}
		}
	}
	slices.Sort(paths)
	paths = slices.Compact(paths)

	origin := fmt.Sprint("r", replica+1)
	for _, verb := range slices.Sorted(maps.Keys(operations)) {
		for _, p := range paths {
			destinations := []string{""}
			if _, exists := l[p]; exists && strings.HasPrefix(verb, "mv") {
				destinations = paths
			}
			for _, to := range destinations {
				c := command{Verb: verb, Path: p, To: to, Text: origin}
				if e, err := f.semantics.generate(s.tree, l, origin, s.seen, c); err == nil {
					all = append(all, fileOperation{c, e, f.semantics.tokens(s.tree, e)})
				}
			}
		}
	}
	return all
}

func (fileSystem) apply(s snapshot, o fileOperation) snapshot {
	s = snapshot{maps.Clone(s.tree), maps.Clone(s.seen)}
	s.tree.apply(o.effector)
	s.seen[o.effector.Dot.Origin]++
	return s
}

func (fileSystem) precondition(s snapshot, o fileOperation) error { return s.tree.admits(o.effector) }

func (fileSystem) conflict(a, b fileOperation) bool { return overlap(a.tokens, b.tokens) }

func (fileSystem) equal(a, b snapshot) bool {
	return maps.EqualFunc(a.tree, b.tree, func(m, n inode) bool {
		return m.dir == n.dir && slices.Equal(m.places, n.places) && slices.Equal(m.contents, n.contents) && slices.Equal(m.wanted, n.wanted)
	})
}

var (
	errTwoParents = errors.New("an inode has two parents")
	errCycle      = errors.New("a cycle is cut off from the root")
	errDuplicate  = errors.New("a file or directory is duplicated")
)

// invariant says that the inodes form a tree. A listing's names are unique by its making.
func (f fileSystem) invariant(s snapshot) error {
	parents := s.tree.parents()
	var versions []version
	for id := range parents {
		if len(s.tree[id].places) > 1 {
			return errTwoParents
		}
		if v := s.tree[id].contents.get().Version; f.unique && slices.Contains(versions, v) {
			return errDuplicate
		} else if f.unique {
			versions = append(versions, v)
		}
		for steps := 0; id != root; steps, id = steps+1, parents[id] {
			if steps > len(parents) {
				return errCycle
			}
		}
	}
	return nil
}

// describe shows a tree's shape, such as "u/{v} v/{}".
func (f fileSystem) describe(s snapshot) (string, bool) {
	parents := s.tree.parents()
	if len(parents) > f.size {
		return "", false
	}
	var shape func(dir inodeID) string
	shape = func(dir inodeID) string {
		var children []string
		for id, parent := range parents {
			if parent != dir {
				continue
			}
			text := s.tree[id].places.get().Name
			if s.tree[id].dir {
				text += "/" + shape(id)
			}
			children = append(children, text)
		}
		slices.Sort(children)
		return "{" + strings.Join(children, " ") + "}"
	}
	return "/" + shape(root), true
}

// verify searches each semantics, and prints what it finds.
func verify(w io.Writer, size int) {
	fmt.Fprintf(w, "Searching all trees of up to %d inodes below the root, named %s.\n", size, strings.Join(searchedNames, " or "))
	for _, s := range allSemantics {
		start := time.Now()
		v := search(fileSystem{s, size, true})
		outcome := "safe"
		if v.counterexamples != nil {
			outcome = "breaks the tree"
		}
		if anomalies := v.counterexamples; slices.ContainsFunc(anomalies, func(c counterexample) bool { return errors.Is(c.cause, errDuplicate) }) {
			if v = search(fileSystem{s, size, false}); v.counterexamples == nil {
				outcome, v.counterexamples = "safe, but duplicates", anomalies
			}
		}
		fmt.Fprintf(w, "\n%s: %s (%d trees, %d operations, %d concurrent pairs, %.2f s)\n", s, outcome, v.states, v.operations, v.pairs, time.Since(start).Seconds())
		for _, c := range v.counterexamples {
			fmt.Fprintf(w, "  %s: in %s, %s: %v\n", c.check, c.state, c.operations, c.cause)
		}
	}
}
