package structure

import (
	"slices"
	"sync"

	"github.com/cutmine/cutmine/internal/base/pattern"
	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/cuts/blocks"
	"github.com/cutmine/cutmine/internal/decide/lang"
)

// This file lists the conditions on one member that may serve in a premise.
//
// Any comparison could be a premise, but those that designers mean are few: a
// member is in some mode, or has something set. So the conditions come from a
// term's profile:
//
//	state takes "follower" and "leader"     state == "follower", state == "leader"
//	lead is 0 or a member's id              lead != 0, lead == 0, lead == id
//
// Each has a cost, which is taken from the score of an invariant that uses it. It is
// the term's obscurity, and more for a form that is seldom meant. Package sample
// adds the atoms that relate two members.

// An Atom is a part of a premise.
type Atom struct {
	Parts   []Formula // two, if it says the same of both members
	Meaning string    // in plain words, with the placeholders of a part
	Sides   int       // which names it is about
	Cost    float64   // to a score

	Halves    []*Atom // what it says of each member, if it says it of both
	Symmetric bool    // it says the same with the names exchanged

	tests []lang.Func // by part
	named []*Term
}

// NewAtom returns the atom of a template, such as "x == c". It costs its first term's obscurity.
func NewAtom(source, meaning string, terms []*Term, constants ...*lang.Expr) *Atom {
	return AtomOf(meaning, newFormula(source, terms, constants...)).Costing(terms[0].Obscurity())
}

// AtomOf returns the atom that is true where all its parts are. It costs nothing.
func AtomOf(meaning string, parts ...Formula) *Atom {
	a := &Atom{Parts: parts, Meaning: meaning}
	for _, f := range parts {
		a.tests, a.named = append(a.tests, f.Compile()), slices.Concat(a.named, f.Terms)
		for _, t := range f.Terms {
			a.Sides |= t.Sides
		}
	}
	return a
}

// Costing adds to the atom's cost, and returns the atom.
func (a *Atom) Costing(cost float64) *Atom {
	a.Cost += cost
	return a
}

// Holds reports whether the atom is true of a row's cells.
func (a *Atom) Holds(env *lang.Env) bool {
	return !slices.ContainsFunc(a.tests, func(test lang.Func) bool { return !test.Holds(env) })
}

// IsSameEpoch reports whether the atom equates a counter of the two members.
func (a *Atom) IsSameEpoch() bool {
	return a.Symmetric && a.Halves == nil && a.Parts[0].Terms[0].IsMonotone()
}

// IsSameTerm is IsSameEpoch, for a counter that is named as one, such as Raft's term.
func (a *Atom) IsSameTerm() bool { return a.IsSameEpoch() && a.Parts[0].Terms[0].isEpoch() }

// PairsUp reports whether the atom picks the members that have to do with each
// other: one names the other, or they are in one epoch.
func (a *Atom) PairsUp() bool {
	f := a.Parts[0]
	equatesTheTwo := a.Sides == BothSides && f.Source == "x == y" && len(f.Terms) == 2
	return a.IsSameEpoch() || equatesTheTwo && f.Terms[0].RefersTo(f.Terms[1])
}

// Terms returns the terms of all the atom's parts.
func (a *Atom) Terms() []*Term { return a.named }

// What each form of atom costs, besides its term's obscurity.
const (
	falseCost   = 2 // !x
	blankCost   = 2 // x == "": a blank is where members are when nothing is going on
	countCost   = 3 // x == 3, where x is more likely a count than a mode
	unsetCost   = 4 // x == nil
	notCost     = 4 // x != c
	itselfCost  = 4 // x == id
	nonzeroCost = 6 // x != 0, where x is an amount
	zeroCost    = 8 // x == 0, likewise
)

// ModeAtoms returns the conditions that put a member in one mode or another.
func ModeAtoms(t *Term) []*Atom {
	if t.Leader != nil || t.Setting {
		return nil
	}
	if none, ok := t.none(); ok {
		return presenceAtoms(t, t.Constant(none))
	}
	x := []*Term{t}
	switch {
	case !t.IsMode():
		return nil
	case t.Is(lang.Booleans):
		return []*Atom{NewAtom("x", "{x} is true", x), NewAtom("!x", "{x} is false", x).Costing(falseCost)}
	}
	var atoms []*Atom
	for _, d := range t.Distinct {
		a := NewAtom("x == c", "{x} is {c}", x, t.Constant(d.Value))
		if IsBlank(d.Value) {
			a.Cost += blankCost
		}
		atoms = append(atoms, a)
	}
	if len(t.Distinct) > 2 && t.Expr.Op != lang.At { // of two values, "not one" is "the other"
		for _, d := range t.Distinct {
			a := NewAtom("x != c", "{x} is not {c}", x, t.Constant(d.Value))
			if meansSet := d.Value.Kind() == value.String && IsBlank(d.Value); !meansSet {
				a.Cost += notCost
			}
			atoms = append(atoms, a)
		}
	}
	const fewValues = 3
	stepsByOne := t.Traits.HasHistory && 2*t.byOne > t.Changes
	if t.IsQuantity() && len(t.Distinct) > fewValues && stepsByOne {
		for _, a := range atoms {
			a.Cost += countCost
		}
	}
	return atoms
}

// presenceAtoms returns the conditions that a term has something, and that it has none.
func presenceAtoms(t *Term, none *lang.Expr) []*Atom {
	x, some := []*Term{t}, "x != c"
	if t.IsLength() {
		some = "x > c"
	}
	if isAmount := t.IsQuantity() && t.Refers == nil && !t.Fixed; isAmount {
		return []*Atom{NewAtom(some, "{x} is not {c}", x, none).Costing(nonzeroCost), NewAtom("x == c", "{x} is {c}", x, none).Costing(zeroCost)}
	}
	return []*Atom{NewAtom(some, "{x} is set", x, none), NewAtom("x == c", "{x} is not set", x, none).Costing(unsetCost)}
}

// CauseAtoms returns the conditions that a message led to a write by some function.
func CauseAtoms(t *Term) (atoms []*Atom) {
	for _, d := range t.Distinct {
		if !IsBlank(d.Value) && t.IsMode() {
			atoms = append(atoms, NewAtom("x == c", "it led to a write by {c}", []*Term{t}, t.Constant(d.Value)))
		}
	}
	return atoms
}

// findModes gives a role the atoms about one member.
func (r *Role) findModes() {
	for _, t := range r.Terms {
		if t.Defined != nil || t.Cause || t.Superseded {
			continue
		}
		if r.Traits.ManyTerms && !t.IsMode() {
			continue
		}
		r.Modes = append(r.Modes, ModeAtoms(t)...)
		for _, id := range t.Refers {
			if slices.Contains(r.Terms, id) && t.Leader == nil && id.Leader == nil && !t.Fixed {
				r.Modes = append(r.Modes, NewAtom("x == y", "{x} is itself", []*Term{t, id}).Costing(itselfCost))
			}
		}
	}
	for _, a := range r.Modes {
		f := a.Parts[0]
		inMode := sync.OnceValue(func() [][]blocks.Span { return r.Where(f.Expr()) })
		r.InMode = append(r.InMode, inMode)
		if f.Source != "x == c" || !f.Terms[0].IsMode() || !r.Traits.HasHistory {
			continue
		}
		if mode := f.Constants[0]; namesTheEnd(mode.String()) || r.isFleeting(inMode()) {
			f.Terms[0].fleeting = append(f.Terms[0].fleeting, mode.Value)
		}
	}
}

// A run ends only once, and a test's members end together.
var namesTheEnd = pattern.OfNames(`(?i)shut(ting)?_?down|stopped|terminated`)

// isFleeting reports whether members would hardly have been in a mode together,
// were nothing keeping them apart. What held of the others while one was a
// candidate may only mean that no vote was split.
func (r *Role) isFleeting(inMode [][]blocks.Span) bool {
	// Share is how many members are in the mode on average. Each entry would meet about so many.
	const brief, meetings = 0.03, 2
	entries, share := 0, 0.0
	for i, spans := range inMode {
		m := r.Members[i]
		for _, s := range spans {
			entries, share = entries+1, share+float64(s.To-s.From+1)/float64(m.Index.Run.Nodes[m.Node].Len()*len(r.ByRun))
		}
	}
	return share < brief && float64(entries)*share < meetings
}

// IsFleeting reports whether a formula turns on a fleeting mode.
func (f Formula) IsFleeting() bool {
	return len(f.Terms) == 1 && len(f.Constants) == 1 &&
		slices.ContainsFunc(f.Terms[0].fleeting, func(v value.Value) bool { return value.Same(v, f.Constants[0].Value) })
}
