package main

import (
	"fmt"
	"io/fs"
	"maps"
	"path"
	"strings"
)

// A command is an operation by name, with its arguments.
type command struct {
	Verb string
	Path string
	To   string `json:",omitzero"`
	Text string `json:",omitzero"`
}

func (c command) String() string { return strings.TrimSpace(c.Verb + " " + c.Path + " " + c.To) }

// operations are the generators of the seven operations. One runs at a single
// replica, tests its precondition there, and makes the effector for all.
var operations = map[string]func(*generator, command) error{
	"mkdir":  func(g *generator, c command) error { return g.create(c.Path, true, "") },
	"mkfile": func(g *generator, c command) error { return g.create(c.Path, false, c.Text) },
	"write":  func(g *generator, c command) error { return g.write(c.Path, c.Text) },
	"rmdir":  func(g *generator, c command) error { return g.remove(c.Path, true) },
	"rmfile": func(g *generator, c command) error { return g.remove(c.Path, false) },
	"mvdir":  func(g *generator, c command) error { return g.move(c.Path, c.To, true) },
	"mvfile": func(g *generator, c command) error { return g.move(c.Path, c.To, false) },
}

// spellOut turns a person's put, rm or mv into the operation that it means here.
func (l listing) spellOut(c command) command {
	target, exists := l[c.Path]
	switch {
	case c.Verb == "put" && exists:
		c.Verb = "write"
	case c.Verb == "put":
		c.Verb = "mkfile"
	case c.Verb == "rm" || c.Verb == "mv":
		if c.Verb == "mv" && l[c.To].dir {
			c.To = path.Join(c.To, path.Base(c.Path))
		}
		c.Verb += kindOf(target.dir)
	}
	return c
}

func kindOf(dir bool) string {
	if dir {
		return "dir"
	}
	return "file"
}

// A generator makes one effector, at its origin.
type generator struct {
	tree      tree
	listing   listing
	semantics semantics
	effector
}

// generate returns the effector of the next operation of a replica that knows
// the operations in seen. It leaves the tree as it is.
func (s semantics) generate(t tree, l listing, origin string, seen vector, c command) (effector, error) {
	operation, ok := operations[c.Verb]
	if !ok {
		return effector{}, fmt.Errorf("there is no operation %q", c.Verb)
	}
	g := &generator{t, l, s, effector{Dot: dot{origin, seen[origin] + 1}, After: maps.Clone(seen)}}
	if err := operation(g, c); err != nil {
		return effector{}, err
	}
	return g.effector, t.admits(g.effector)
}

func (g *generator) create(p string, dir bool, text string) error {
	at, err := g.vacancy(p)
	if err == nil {
		g.add(at, dir, content{version(g.Dot.String()), text})
	}
	return err
}

func (g *generator) write(p, text string) error {
	e, err := g.listing.find(p, false)
	if err == nil {
		g.Edits = append(g.Edits, edit{Inode: e.inodes[0], Content: content{version(g.Dot.String()), text}})
	}
	return err
}

func (g *generator) remove(p string, dir bool) error {
	e, err := g.take(p, dir)
	if err == nil && g.listing.children(p) != nil {
		return fmt.Errorf("%q is not empty", p)
	}
	g.drop(e)
	return err
}

func (g *generator) move(from, to string, dir bool) error {
	e, err := g.take(from, dir)
	if err != nil {
		return err
	}
	at, err := g.vacancy(to)
	switch {
	case err != nil:
		return err
	case strings.HasPrefix(to, from+"/"):
		return errInsideItself
	case g.semantics == fullyAsync:
		g.copyAndDelete(from, at)
	default:
		for _, id := range e.inodes {
			g.Edits = append(g.Edits, edit{Inode: id, Place: at})
		}
	}
	return nil
}

// copyAndDelete moves without giving any inode a second place, so no cycle can
// form. What a concurrent operation uses stays behind as a duplicate.
func (g *generator) copyAndDelete(p string, to place) {
	e := g.listing[p]
	copied := g.add(to, e.dir, e.content)
	for _, child := range g.listing.children(p) {
		name, _, _ := strings.Cut(path.Base(child), clashMark)
		g.copyAndDelete(child, place{copied, name})
	}
	g.drop(e)
}

func (g *generator) add(at place, dir bool, c content) inodeID {
	id := inodeID(g.Dot.String())
	if len(g.Edits) > 0 {
		id += inodeID(fmt.Sprint(".", len(g.Edits)))
	}
	g.Edits = append(g.Edits, edit{Inode: id, Dir: dir, Place: at, Content: c})
	return id
}

func (g *generator) drop(e entry) {
	for _, id := range e.inodes {
		g.Edits = append(g.Edits, edit{Inode: id, Remove: true})
	}
}

// take finds an entry that is to leave its directory. A directory that came back
// only for the entry's sake must not vanish with it.
func (g *generator) take(p string, dir bool) (entry, error) {
	if p == "/" {
		return entry{}, fmt.Errorf("%q is the root", p)
	}
	e, err := g.listing.find(p, dir)
	if err != nil {
		return entry{}, err
	}
	for _, parent := range g.listing[path.Dir(p)].inodes {
		if parent != root && len(g.tree[parent].wanted) == 0 {
			g.Edits = append(g.Edits, edit{Inode: parent})
		}
	}
	return e, nil
}

// vacancy returns the place of a path that is yet to be.
func (g *generator) vacancy(p string) (place, error) {
	rest, rooted := strings.CutPrefix(p, "/")
	if !rooted || !fs.ValidPath(rest) || rest == "." || strings.Contains(path.Base(p), clashMark) {
		return place{}, fmt.Errorf("%q is not a valid path", p)
	}
	parent, err := g.listing.find(path.Dir(p), true)
	if err != nil {
		return place{}, err
	}
	for taken := range g.listing {
		if name, _, _ := strings.Cut(taken, clashMark); name == p {
			return place{}, fmt.Errorf("%q exists", taken)
		}
	}
	return place{parent.inodes[0], path.Base(p)}, nil
}

func (l listing) find(p string, dir bool) (entry, error) {
	e, ok := l[p]
	if !ok || e.dir != dir {
		return entry{}, fmt.Errorf("there is no %s %q", kindOf(dir), p)
	}
	return e, nil
}
