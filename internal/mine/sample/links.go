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
//	# <= a.commit       an entry lies below a mark

// addAtoms gives a view its atoms.
func (v *View) addAtoms() {
	var own [2][]*structure.Atom
	for side, r := range v.Roles {
		for _, a := range r.Modes {
			if len(v.Roles) == 2 && len(a.Terms()[0].Variables) > 1 { // a member's entry for itself is its own affair
				continue
			}
			own[side] = append(own[side], structure.AtomOf(a.Sort, a.Meaning, *v.copyFormula(side, &a.Parts[0])))
		}
		if !v.Step {
			own[side] = append(own[side], v.keyAtoms(side)...)
		}
	}
	if len(v.Roles) == 2 {
		v.addLinks()
	}
	for i, a := range own[0] {
		if v.Symmetric() || v.Step && a.Sort == structure.InMode {
			both := structure.AtomOf(a.Sort, a.Meaning, a.Parts[0], own[1][i].Parts[0])
			both.Halves, both.Symmetric = []*structure.Atom{a, own[1][i]}, true
			v.Atoms = append(v.Atoms, both)
		}
	}
	if v.Step {
		return
	}
	for _, a := range slices.Concat(own[0], own[1]) {
		if a.Sort != structure.UpTo || !v.Symmetric() { // between peers, a mark counts only if both have passed it
			v.Atoms = append(v.Atoms, a)
		}
	}
	for _, t := range v.Terms {
		if t.Sides == structure.BothSides {
			v.Atoms = append(v.Atoms, structure.ModeAtoms(t)...)
		} else if t.Cause && !v.ignores(t) {
			v.Atoms = append(v.Atoms, structure.CauseAtoms(t)...)
		}
	}
}

// keyAtoms returns the conditions that hold an entry's key against a variable of its owner.
func (v *View) keyAtoms(side int) (atoms []*structure.Atom) {
	r := v.Roles[side]
	if r.Key == nil {
		return nil
	}
	key := v.Copies[side][r.Key.Slot]
	for _, t := range v.Copies[side] {
		terms := []*structure.Term{key, t}
		switch {
		case t.Part != structure.Borrowed, t.Via != nil && !v.Symmetric():
		case key.RefersTo(t):
			atoms = append(atoms, structure.NewAtom(structure.NotOwn, "x != y", "{x} is not {y}", terms))
		case t.IsCounter() && !t.Ahead && key.IsQuantity() && structure.TieOf(key, t) != structure.Unrelated:
			atoms = append(atoms, structure.NewAtom(structure.UpTo, "x <= y", "{x} is at most {y}", terms))
		}
	}
	return atoms
}

// addLinks adds the atoms that relate the two members.
func (v *View) addLinks() {
	leaders := slices.DeleteFunc(v.Leaders(), func(t *structure.Term) bool {
		isOwners := t.Part == structure.Key || t.Part == structure.Borrowed && !t.Identity
		isPartial := t.Source != nil && t.Defined != nil
		return isPartial || t.Setting || t.Group || isOwners
	})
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
	add := func(sort structure.Sort, source, meaning string) {
		v.Atoms = append(v.Atoms, structure.NewAtom(sort, source, meaning, []*structure.Term{x, y}))
	}
	alike := structure.IsAlike(x, y)
	switch {
	case v.Step:
		if alike && x.Sides == structure.SideA && x.MayBeEpoch() {
			add(structure.SameEpoch, "x == y", "{v} stays the same")
		}
	case v.Pairing.Joined: // the two are tied already
	case x.RefersTo(y):
		add(structure.Names, "x == y", "{x} is {y}")
	case y.Identity && x.Is(lang.Collections) && x.SizeVaries && x.Contents().Overlaps(y.Profile):
		add(structure.Names, "y in x", "{y} is in {x}")
	case !alike:
	case x.Identity:
		if x.IsQuantity() && x.IsDecisive() && !v.Ordered { // a place in a line, or a priority
			add(structure.Below, "x < y", "{x} is less than {y}")
		}
	case x.IsConstant(), x.Is(lang.Booleans), x.IsLength(), x.Is(lang.Collections): // to be the same in these ties nobody together
	case structure.Matches(x, y):
		v.addAlikeLinks(x, y)
	}
}

// addAlikeLinks adds the atoms that compare the two members in one term.
func (v *View) addAlikeLinks(x, y *structure.Term) {
	terms, isEpoch := []*structure.Term{x, y}, x.MayBeEpoch() || x.Counts != nil
	// To be the same in anything else means something only for what never changes, or where there is no code to ask.
	isGroup := x.Fixed && x.Part == structure.Whole && len(v.Pairing.Groups) == 0
	isLabel := isGroup && !x.StaysHome() || x.Usage == nil
	mayBeShared := isEpoch || isLabel && !x.Incidental
	if x.Sides == structure.SideA && !x.IsEnumeration() && mayBeShared {
		same := structure.NewAtom(structure.Same, "x == y", "they have the same {v}", terms)
		if isEpoch {
			same.Sort = structure.SameEpoch
		}
		same.Symmetric = true
		v.Atoms = append(v.Atoms, same)
	}
	ordersPeers := x.Epoch || isEpoch && x.Usage == nil
	if ordersPeers && !x.Has(value.Null) && !v.Ordered {
		v.Atoms = append(v.Atoms, structure.NewAtom(structure.Earlier, "x <= y", "{x} is at most {y}", terms))
	}
}
