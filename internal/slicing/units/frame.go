package units

// This file turns what one function does into facts between places.
//
// No fact names a local, or a helper's local would join all its callers. A local holds
// its origins instead, whatever the order of the statements. In
//
//	func (n *node) peers() (ids []string) { for id := range n.next { ids = append(ids, id) }; return }
//
// the elements of ids hold node.next's keys, and so those flow to the result's elements.
// A local of unknown origin, such as a random number, takes after the first place that
// it meets. So two fields that are given the same random number share a unit.

import (
	"slices"

	"golang.org/x/tools/go/ssa"
)

// A fact relates two places.
type fact struct {
	relation relation
	a, b     *Place
	tie      tie
}

type relation uint8

const (
	assigned relation = iota // a is assigned from b
	compared                 // a is compared with b, which may be a literal
	decides                  // a is read by the condition b
	lowered                  // something is subtracted from a; b is a literal
)

// A frame is one function while it is being read.
type frame struct {
	*Analysis
	fn      *ssa.Function
	summary *summary
	stated  map[fact]bool // those in the summary

	values  map[slot]value
	locals  map[slot]*Place
	results []*Place
	changed bool // a value or a local has grown in this pass
}

// A slot is an SSA value, or one member of a tuple.
type slot struct {
	ssa.Value
	index int
}

// define adds origins to a slot. A constant counts only where it is written, or
// else a loop's first value would be what its limit is tested against.
func (f *frame) define(s slot, v value) {
	all, grew := f.values[s], false
	for _, o := range v {
		grew = !o.is(literal) && all.add(o) || grew
	}
	if grew {
		f.values[s], f.changed = all, true
	}
}

// local returns the local that belongs to a slot.
func (f *frame) local(s slot, k kind) value {
	if f.locals[s] == nil {
		f.locals[s] = newRoot(k, "")
	}
	return valueAt(f.locals[s])
}

// fresh makes a slot a local, and returns that.
func (f *frame) fresh(s slot) value {
	v := f.local(s, local)
	f.define(s, v)
	return v
}

func (f *frame) hold(p *Place, o origin) {
	if o.Place == p || o.is(literal) || !p.holds.add(o) {
		return
	}
	f.changed = true
	for ; p != nil; p = p.parent {
		p.filled = true
	}
}

// assign notes that from is stored in the places of to.
func (f *frame) assign(to, from value) {
	if len(from) == 0 {
		return
	}
	for _, target := range aliases(to) {
		for _, o := range from {
			if target.isLocal() {
				f.hold(target.Place, o)
			}
			if o.is(closure) && o.parent == nil && !target.is(result) { // its arguments come from whoever calls it there
				f.hold(o.Place, target)
			}
		}
		if !target.isLocal() {
			f.export(target.Place, from)
		}
	}
}

// aliases returns the places that a store to v writes: after m := n.votes, m's elements
// are those of n.votes. To assign m itself writes nothing else.
func aliases(v value) (all value) {
	for _, o := range v {
		if o.tie == exact && (o.root.kind < literal || o.is(wire)) {
			all.add(o)
		}
	}
	for i := 0; i != len(all); i++ { // the list grows
		for outer := all[i].parent; outer != nil; outer = outer.parent {
			for _, held := range outer.holds {
				if held.tie == exact {
					all.add(origin{all[i].moved(outer, held.Place), exact})
				}
			}
		}
	}
	return all
}

// export assigns to a place that is no local, part by part.
func (f *frame) export(to *Place, from value) {
	if to == nil {
		return
	}
	all := from.expanded()
	f.takeAfter(from, valueAt(to))
	var parts []string
	var locals value
	for _, o := range all {
		if !o.isLocal() {
			f.state(fact{assigned, to, o.Place, o.tie})
			continue
		}
		for _, c := range o.children {
			if c.filled && o.tie != derived {
				locals.add(o)
				parts = append(parts, c.name)
			}
		}
	}
	slices.Sort(parts)
	for _, name := range slices.Compact(parts) {
		f.export(to.child(name), locals.within(name).expanded())
	}
}

// takeAfter gives the locals of v the unit of other, if nothing else gives them one.
func (f *frame) takeAfter(v, other value) {
	hasUnit := func(o origin) bool { return o.tie != derived && (o.is(shared) || o.is(parameter)) }
	i := slices.IndexFunc(other, hasUnit)
	if i < 0 || slices.ContainsFunc(v.expanded(), hasUnit) {
		return
	}
	for _, o := range v {
		// Two elements of a list of unknown origin, as of a line's words, may be quite unlike.
		if o.is(local) && o.parent == nil && o.tie != derived {
			f.hold(o.Place, origin{other[i].Place, alike})
		}
	}
}

// relate notes that x is compared with y, or decides it.
func (f *frame) relate(r relation, x, y value) {
	if len(x) == 0 || len(y) == 0 {
		return
	}
	left, right := x.expanded(), y.expanded()
	f.takeAfter(x, right)
	f.takeAfter(y, left)
	for _, a := range left {
		for _, b := range right {
			if !a.isLocal() && !b.isLocal() {
				f.state(fact{r, a.Place, b.Place, max(a.tie, b.tie)})
			}
		}
	}
}

// state adds a fact to the function's summary, or to those of the program.
func (f *frame) state(x fact) {
	if x.relation == compared && x.a.is(literal) {
		x.a, x.b = x.b, x.a
	}
	if x.relation == decides {
		x.tie = exact
	}
	if !x.matters() {
		return
	}
	if !x.a.isOpen() && !x.b.isOpen() {
		f.facts[x] = true
		return
	}
	if !f.stated[x] {
		f.stated[x] = true
		f.summary.facts = append(f.summary.facts, x)
		// Whatever is passed, the places that one parameter meets share a unit.
		if x.joins() && (x.a.is(shared) || x.b.is(shared)) {
			f.facts[fact{compared, x.a, x.b, alike}] = true
		}
	}
}

// matters reports whether a unit or any evidence can come of a fact.
func (x fact) matters() bool {
	switch {
	case x.relation == decides, x.relation == lowered:
		return x.a.is(shared) || x.a.is(parameter)
	case x.relation == compared && x.b.is(literal):
		return x.tie == exact && (x.a.is(shared) || x.a.is(parameter))
	case x.relation == compared:
		return x.joins()
	case x.a == x.b || x.b.is(literal):
		return false
	}
	return !x.a.is(shared) || x.tie != derived || x.b.is(wire)
}

// joins reports whether a fact gives its places one unit.
func (x fact) joins() bool {
	return x.relation != decides && x.tie != derived && x.a.root.kind <= parameter && x.b.root.kind <= parameter
}
