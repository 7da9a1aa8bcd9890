package units

// This file finds the units, by union and find. When two collections are joined, so are
// their keys, their elements and their lengths, as in Steensgaard's analysis of pointers.

import (
	"go/types"
	"slices"

	"github.com/cutmine/cutmine/internal/slicing/code"
)

// A class is a set of places with one unit.
type class struct {
	leader *class // nil if it leads itself
	parts  map[string]*class
	joined bool
	name   string // the least of its recorded places
}

func newClass() *class { return &class{parts: map[string]*class{}} }

func (c *class) find() *class {
	if c.leader == nil {
		return c
	}
	c.leader = c.leader.find()
	return c.leader
}

func join(a, b *class) {
	a, b = a.find(), b.find()
	if a == b {
		return
	}
	b.leader, a.joined = a, true
	for name, part := range b.parts {
		// To make a part here would never end, if a place is joined with its own part.
		if known := a.find().parts[name]; known != nil {
			join(known, part)
		} else {
			a.find().parts[name] = part
		}
	}
}

func (c *class) part(name string) *class {
	c = c.find()
	if c.parts[name] == nil {
		c.parts[name] = newClass()
	}
	return c.parts[name].find()
}

// A partition is the classes of all places.
type partition struct {
	*Analysis
	classes map[*Place]*class // of roots
}

func (a *Analysis) findUnits() partition {
	u := partition{a, map[*Place]*class{}}
	for x := range a.facts {
		if x.joins() {
			join(u.classOf(x.a), u.classOf(x.b))
		}
	}
	for p := range a.recorded {
		if c, name := u.classOf(p), p.String(); c.name == "" || name < c.name {
			c.name = name
		}
	}
	return u
}

func (u partition) classOf(p *Place) *class {
	if p.parent != nil {
		return u.classOf(p.parent).part(p.name)
	}
	if u.classes[p] == nil {
		u.classes[p] = newClass()
	}
	return u.classes[p].find()
}

// of returns the unit of a recorded place. Two collections may be compared if what they
// hold may be, and two structs if they are of one type, though no code does so.
func (u partition) of(p *Place) string {
	r := u.recorded[p]
	element, key := u.recordedPart(p, elements), u.recordedPart(p, keys)
	switch {
	case key != nil && element != nil:
		return enclose("map[", u.of(key), enclose("]", u.of(element), ""))
	case key != nil:
		return enclose("map[", u.of(key), "]")
	case element != nil:
		return enclose("[]", u.of(element), "")
	case u.isRecord(r.typ) || u.isContainer(r.typ):
		return types.TypeString(r.typ, nil)
	}
	// Its values may come by ways that were not followed.
	if unseen := p.root.foreign || code.IsEmptyInterface(r.typ); unseen && !u.isJoined(p) {
		return ""
	}
	return u.classOf(p).name
}

func (u partition) recordedPart(p *Place, name string) *Place {
	if part := p.child(name); u.recorded[part] != nil {
		return part
	}
	return nil
}

// enclose spells the unit of a collection, which is not known if that of its contents is not.
func enclose(before, unit, after string) string {
	if unit == "" {
		return ""
	}
	return before + unit + after
}

func (u partition) isJoined(p *Place) bool {
	return p != nil && (u.classOf(p).joined || u.isJoined(p.parent))
}

// carriers returns the fields of messages that have each recorded unit.
func (u partition) carriers() map[string][]string {
	found := map[string][]string{}
	var visit func(p *Place)
	visit = func(p *Place) {
		if unit := u.classOf(p).name; unit != "" && u.recorded[p] == nil && p.name != length && len(p.children) <= 1 {
			found[unit] = append(found[unit], p.String())
		}
		for _, c := range p.children {
			visit(c)
		}
	}
	for _, p := range u.roots {
		if p.message {
			visit(p)
		}
	}
	for _, places := range found {
		slices.Sort(places)
	}
	return found
}
