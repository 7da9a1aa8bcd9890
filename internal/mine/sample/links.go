package sample

import (
	"slices"

	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/decide/lang"
	"github.com/cutmine/cutmine/internal/mine/structure"
)

// This file gives a view its atoms. They are each member's modes, the same mode
// of both members, and the links that pick out pairs which have to do with each other:
//
//	a.lead == b.id      one names the other
//	b.id in a.voters    one counts the other in
//	a.term == b.term    they are in one epoch
//
// A table has room for only so many premises, and takes the cheapest atoms first.

// What each form of link costs, besides its first term's obscurity.
const (
	namesCost        = 1 // a.lead == b.id
	containsCost     = 2 // b.id in a.voters
	sameCost         = 4 // a.x == b.x, unless x is a counter
	sameModeCost     = 4 // and more, if x is a mode or a collection
	rankCost         = 5 // a.id < b.id
	earlierEpochCost = 9 // a.term <= b.term
)

// addAtoms gives a view its atoms, the likeliest to matter first.
func (v *View) addAtoms() {
	var modes [2][]*structure.Atom
	for side, r := range v.Roles {
		for _, a := range r.Modes {
			modes[side] = append(modes[side], structure.AtomOf(a.Meaning, *v.copyFormula(side, &a.Parts[0])).Costing(a.Cost))
		}
	}
	if len(v.Roles) == 2 {
		v.addLinks()
	}
	if v.Step {
		return
	}
	for i, a := range modes[0] {
		if v.Symmetric() {
			both := structure.AtomOf(a.Meaning, a.Parts[0], modes[1][i].Parts[0]).Costing(a.Cost)
			both.Halves, both.Symmetric = []*structure.Atom{a, modes[1][i]}, true
			v.Atoms = append(v.Atoms, both)
		}
	}
	v.Atoms = slices.Concat(v.Atoms, modes[0], modes[1])
	for _, t := range v.Terms {
		if t.Sides == structure.BothSides {
			v.Atoms = append(v.Atoms, structure.ModeAtoms(t)...)
		} else if t.Cause && !v.ignores(t) {
			v.Atoms = append(v.Atoms, structure.CauseAtoms(t)...)
		}
	}
	slices.SortStableFunc(v.Atoms, func(a, b *structure.Atom) int { return int(a.Cost - b.Cost) })
}

// addLinks adds the atoms that relate the two members.
func (v *View) addLinks() {
	leaders := slices.DeleteFunc(v.Leaders(), func(t *structure.Term) bool { return t.Defined != nil || t.Setting })
	for _, x := range leaders {
		for _, y := range leaders {
			if x.Sides^y.Sides == structure.BothSides { // one of each member
				v.addLink(x, y)
			}
		}
	}
}

// addLink adds what may tie a term of one member to a term of the other.
func (v *View) addLink(x, y *structure.Term) {
	add := func(source, meaning string, cost float64) {
		v.Atoms = append(v.Atoms, structure.NewAtom(source, meaning, []*structure.Term{x, y}).Costing(cost))
	}
	alike := structure.IsAlike(x, y)
	switch {
	case v.Step:
		if alike && x.Sides == structure.SideA && mayBeEpoch(x) {
			add("x == y", "{v} stays the same", 0)
		}
	case x.RefersTo(y):
		add("x == y", "{x} is {y}", namesCost)
	case y.Identity && x.Is(lang.Collections) && x.SizeVaries && x.Contents().Overlaps(y.Profile):
		add("y in x", "{y} is in {x}", containsCost)
	case !alike:
	case x.Identity:
		if x.IsQuantity() && !v.Ordered { // a place in a line, or a priority
			add("x < y", "{x} is less than {y}", rankCost)
		}
	case x.IsConstant(), x.Is(lang.Booleans), x.IsLength(): // to be the same in these ties nobody together
	case structure.Matches(x, y):
		v.addAlikeLinks(x, y)
	}
}

// mayBeEpoch reports whether a term is a variable that counts in one direction.
func mayBeEpoch(t *structure.Term) bool { return t.IsQuantity() && t.IsMonotone() && t.Source == nil }

// addAlikeLinks adds the atoms that compare the two members in one term.
func (v *View) addAlikeLinks(x, y *structure.Term) {
	terms := []*structure.Term{x, y}
	if x.Sides == structure.SideA && !x.IsEnumeration() {
		same := structure.NewAtom("x == y", "they have the same {v}", terms)
		same.Symmetric = true
		// What members have in common is mostly a term, a version or a round.
		if !x.IsMonotone() || x.Source != nil {
			same.Cost += sameCost
			if x.Is(lang.Collections) || x.IsMode() {
				same.Cost += sameModeCost
			}
		}
		v.Atoms = append(v.Atoms, same)
	}
	if mayBeEpoch(x) && !x.Has(value.Null) && !v.Ordered {
		v.Atoms = append(v.Atoms, structure.NewAtom("x <= y", "{x} is at most {y}", terms).Costing(earlierEpochCost))
	}
}
