package model

// This file puts together the usages that a run's files give.
//
// A file lists them flat, by place, since many variables reach the same fields. Nodes may
// be different programs, each with its own names for units. If one says that a place
// has the unit u and another that it has v, then u and v are one unit.

import (
	"maps"
	"slices"

	"github.com/cutmine/cutmine/internal/base/value"
)

type usageTable struct {
	places map[*Var]string
	usages map[string]*Usage            // by place, without Parts
	parts  map[string]map[string]string // by place and name: the part's place
	lesser map[string]string            // by unit: a lesser name for it
}

// PlaceVar says at which place a variable's usage is found.
func (b *Builder) PlaceVar(v *Var, place string) {
	if b.usages.places == nil {
		b.usages.places = map[*Var]string{}
	}
	b.usages.places[v] = place
}

// AddUsage adds to what is known of u.Place. Its parts are given by their places, and u.Parts is ignored.
func (b *Builder) AddUsage(u Usage, parts map[string]string) {
	t := &b.usages
	if t.usages == nil {
		t.usages, t.parts, t.lesser = map[string]*Usage{}, map[string]map[string]string{}, map[string]string{}
	}
	known := t.usages[u.Place]
	if known == nil {
		known = &Usage{Place: u.Place}
		t.usages[u.Place], t.parts[u.Place] = known, map[string]string{}
	}
	maps.Copy(t.parts[u.Place], parts)
	switch old, added := t.unit(known.Unit), t.unit(u.Unit); {
	case old == "":
		known.Unit = added
	case added != "" && added != old:
		t.lesser[max(old, added)] = min(old, added)
	}
	known.Branches = max(known.Branches, u.Branches)
	known.Sent, known.Received = known.Sent || u.Sent, known.Received || u.Received
	known.Lowered = known.Lowered || u.Lowered
	known.Compared = slices.Compact(slices.Sorted(slices.Values(append(known.Compared, u.Compared...))))
	known.Sources = slices.Compact(slices.Sorted(slices.Values(append(known.Sources, u.Sources...))))
	known.Tested = slices.CompactFunc(slices.SortedFunc(slices.Values(append(known.Tested, u.Tested...)), value.Compare), value.Same)
}

func (t *usageTable) unit(name string) string {
	for t.lesser[name] != "" {
		name = t.lesser[name]
	}
	return name
}

// link gives the variables their usages. A part that leads back to what it is
// within, as in a linked list, is left out, so that a walk over Parts ends.
func (t *usageTable) link(run *Run) {
	linked := map[string]*Usage{} // nil while its parts are being linked
	var link func(place string) *Usage
	link = func(place string) *Usage {
		if u, begun := linked[place]; begun || t.usages[place] == nil {
			return u
		}
		linked[place] = nil
		u := *t.usages[place]
		u.Unit, u.Parts = t.unit(u.Unit), map[string]*Usage{}
		for _, name := range slices.Sorted(maps.Keys(t.parts[place])) {
			if part := link(t.parts[place][name]); part != nil {
				u.Parts[name] = part
			}
		}
		linked[place] = &u
		return &u
	}
	for _, role := range run.Roles {
		for _, v := range role.Vars {
			if place, ok := t.places[v]; ok {
				v.usage = link(place)
			}
		}
	}
}
