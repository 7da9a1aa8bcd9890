package lang

// This file lets a path go through a reference.
//
// The runs have c.mset, which refers to a stream, and each stream's lseq. A member and
// those that it refers to are on one node, and so have one sequence of states. So
// c.mset.lseq can be made a variable of c, whose history is pieced together from theirs:
//
//	state          1   2   3   4
//	c.mset         s1  s1  s2  nil
//	s1.lseq        5   6   7   8
//	s2.lseq        0   0   0   1
//	c.mset.lseq    5   6   0   no value
//
// For the references within a collection, the new variable is a table from each of them
// to its lseq, and c.streams[k].lseq is table[c.streams[k]].

import (
	"fmt"
	"slices"
	"strings"

	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/read/model"
	"github.com/cutmine/cutmine/trace"
)

// A Source is a variable of a role, by their names.
type Source struct{ Role, Var string }

// IsFollowed reports whether e is a variable that lies beyond a reference.
func (e *Expr) IsFollowed() bool { return e.Op == Field && e.of != nil && e.of.sources != nil }

// Sources returns the variables beyond references that a Field is made of.
func (e *Expr) Sources() []Source {
	if !e.IsFollowed() {
		return nil
	}
	return e.of.sources
}

// selectPath selects each key in turn, within e or in the members that it refers to.
func (c *converter) selectPath(e *Expr, keys []*Expr) *Expr {
	for len(keys) > 0 && c.err == nil {
		used := 1
		if s := c.shapeOf(e); s.ever(func(h *history) bool { return h.refers }) || e.neverReferred() {
			e, used = c.follow(e, s, keys)
		} else {
			e = New(Index, e, keys[0])
		}
		keys = keys[used:]
	}
	return e
}

// neverReferred reports whether e is a variable that is declared as a reference, and was never anything but nil.
func (e *Expr) neverReferred() bool {
	if e.of == nil || !model.Refers(e.of.Var) || e.of.tabulates != "" {
		return false
	}
	h := e.of.history()
	return h.kinds&anything == 0 && !h.marks.any()
}

// shapeOf returns the shape of an expression within the closures that are being converted.
func (c *converter) shapeOf(e *Expr) shape {
	x := newExaminer(c.names)
	x.lastClosure = -c.closures
	for _, closure := range c.within {
		x.closures[closure.N] = &frame{elem: x.examine(closure.Args[0]).elements(), acc: anyShape}
	}
	return x.examine(e).shape
}

// follow returns the variable that the first few keys name in what e refers to, and how many those are.
func (c *converter) follow(e *Expr, s shape, keys []*Expr) (*Expr, int) {
	root := c.rootOf(e)
	if root == nil {
		return c.fail(fmt.Errorf("a path can go through a variable or its entries, but not through %s", e.Format(c.names))), 1
	}
	f := &follower{schema: c.schema, root: root.of, targets: map[string]*Var{}}
	used, err := f.findTargets(s, keys)
	onlyReferences := !s.mayBe(value.Map)
	if err != nil && onlyReferences {
		return c.fail(err), 1
	}
	name := pathOf(keys[:used])
	if e == root && onlyReferences {
		return &Expr{Op: Field, N: root.N, Name: root.Name + "." + name, short: root.short + "." + name, of: f.derive(f.pointee)}, used
	}
	table := &Expr{Op: Field, N: root.N, Name: root.Name + ".*." + name, short: root.short + ".*." + name, of: f.derive(f.table)}
	table.of.tabulates = name
	if onlyReferences {
		return New(Index, table, e), used
	}
	inRecord := e // which an interface may hold too
	for _, key := range keys[:used] {
		inRecord = New(Index, inRecord, key)
	}
	return New("??", New(Index, table, e), inRecord), used
}

func pathOf(keys []*Expr) string {
	names := make([]string, len(keys))
	for i, key := range keys {
		names[i] = value.Text(key.Value)
	}
	return strings.Join(names, ".")
}

// rootOf returns the variable that e is or is taken from, or nil if there is no one such.
func (c *converter) rootOf(e *Expr) *Expr {
	switch e.Op {
	case Field:
		return e
	case Elem:
		return c.rootOf(c.within[slices.IndexFunc(c.within, func(closure *Expr) bool { return closure.N == e.N })].Args[0])
	case Index, Slice, "values", "filter", "reverse", "uniq":
		return c.rootOf(e.Args[0])
	}
	return nil
}

// A follower makes a variable of what the references in another lead to.
type follower struct {
	schema  *Schema
	root    *Var
	targets map[string]*Var // by role
	sources []Source
}

// findTargets finds the variable that a path begins with, in each role that the references
// of a shape are to. It returns how many keys name it, and an error if no role has it.
func (f *follower) findTargets(s shape, keys []*Expr) (used int, err error) {
	held := map[uint64]bool{}
	for _, h := range s.held {
		for _, text := range h.texts {
			held[value.Hash(text)] = true
		}
	}
	roles := slices.DeleteFunc(slices.Clone(f.schema.Roles), func(r *Role) bool {
		return !slices.ContainsFunc(r.members, func(m *trace.Member) bool { return held[value.Hash(model.ReferenceTo(m))] })
	})
	f.sources = append([]Source{}, f.root.sources...)
	for used = len(keys); used > 0; used-- {
		for _, role := range roles {
			if vars := role.beginning(keys, used); len(vars) == 1 {
				f.targets[role.Name], f.sources = vars[0], append(f.sources, Source{role.Name, vars[0].Name})
			}
		}
		if len(f.targets) > 0 {
			return used, nil
		}
	}
	if len(held) == 0 {
		return len(keys), nil // whatever they name has no value
	}
	if len(roles) == 0 {
		return 1, fmt.Errorf("%s refers to no member that was recorded", f.root.Name)
	}
	return 1, roles[0].unknown(pathOf(keys))
}

// derive returns the variable whose column, for each member, is made of the root's.
func (f *follower) derive(column func(*trace.Member, *trace.Column) *trace.Column) *Var {
	v := newVar(&trace.Var{Name: f.root.Name})
	for _, role := range f.schema.Roles {
		if target := f.targets[role.Name]; target != nil {
			v.Var, v.enum = target.Var, target.enum
		}
	}
	v.members, v.sources = f.root.members, f.sources
	for i, m := range f.root.members {
		c := &trace.Column{} // for a schema of roles alone
		if f.schema.nodes[m] != nil {
			c = column(m, f.root.columns[i])
		}
		v.columns = append(v.columns, c)
	}
	return v
}

// target returns the history of the variable in the member that one of m's values refers to.
func (f *follower) target(m *trace.Member, reference value.Value) *trace.Column {
	constant := func(v value.Value) *trace.Column {
		return &trace.Column{States: []int32{0}, Values: []value.Value{v}}
	}
	if isOpaque(reference) {
		return constant(reference)
	}
	if !value.IsReference(reference) {
		return &trace.Column{}
	}
	for _, other := range f.schema.nodes[m].Members {
		v := f.targets[other.Role.Name]
		if v == nil || !value.Same(model.ReferenceTo(other), reference) {
			continue
		}
		if i := slices.Index(v.members, other); i >= 0 {
			return v.columns[i]
		}
	}
	return constant(value.OfOmitted("a variable of a member that lacks it, or is on another node"))
}

// pointee returns the history of the variable in whichever member a column refers to.
func (f *follower) pointee(m *trace.Member, references *trace.Column) *trace.Column {
	c, end := &trace.Column{}, int32(f.schema.nodes[m].Len())+1
	markChanging(c, references, 0, end)
	for i, from := range references.States {
		until := end
		if i+1 < len(references.States) {
			until = references.States[i+1]
		}
		target := f.target(m, references.Values[i])
		model.Set(c, from, target.At(from), new(references.Site(from)))
		for k := target.Index(from) + 1; k < len(target.States) && target.States[k] < until; k++ {
			model.Set(c, target.States[k], target.Values[k], new(target.Site(target.States[k])))
		}
		markChanging(c, target, from, until)
	}
	model.JoinChanging(c, end-1)
	return c
}

// table returns the history of a map from each reference that a column ever has to its variable.
func (f *follower) table(m *trace.Member, collections *trace.Column) *trace.Column {
	type write struct {
		state      int32
		key, value value.Value
		site       string
	}
	var writes []write
	c, end := &trace.Column{}, int32(f.schema.nodes[m].Len())+1
	for _, reference := range referencesIn(collections) {
		target := f.target(m, reference)
		for k, state := range target.States {
			writes = append(writes, write{state, reference, target.Values[k], target.Site(state)})
		}
		markChanging(c, target, 0, end)
	}
	slices.SortStableFunc(writes, func(a, b write) int { return int(a.state - b.state) })
	table := value.EmptyMap
	model.Set(c, 0, table, nil)
	for _, w := range writes {
		if value.IsSet(w.value) {
			table = value.Put(table, w.key, w.value)
		} else {
			table = value.Delete(table, w.key)
		}
		model.Set(c, w.state, table, &w.site)
	}
	model.JoinChanging(c, end-1)
	return c
}

// markChanging marks in c the states, from one until another, in which a source is changing.
func markChanging(c, source *trace.Column, from, until int32) {
	for _, stretch := range source.Changing() {
		model.MarkChanging(c, max(stretch[0], from), min(stretch[1]+1, until))
	}
}

// referencesIn returns the references that a column ever has, at any depth.
func referencesIn(c *trace.Column) (references []value.Value) {
	seen := map[uint64]bool{}
	var visit func(old, v value.Value)
	visit = func(old, v value.Value) {
		if value.IsReference(v) && !seen[value.Hash(v)] {
			seen[value.Hash(v)], references = true, append(references, v)
		}
		if !value.IsCollection(v) {
			return
		}
		for d := range value.Diff(old, v) {
			visit(d.Old, d.New)
		}
	}
	var old value.Value
	for _, v := range c.Values {
		visit(old, v)
		old = v
	}
	return references
}
