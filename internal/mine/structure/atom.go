package structure

import (
	"slices"
	"sync"

	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/cuts/blocks"
	"github.com/cutmine/cutmine/internal/decide/lang"
)

// This file lists the conditions on one member that may serve in a premise.
//
// Any comparison could be a premise, but those that designers mean are few: a
// member is in some mode, or has something set. So the conditions come from a
// term's profile, and cost less if the code branches on it:
//
//	state takes "follower" and "leader"     state == "follower", state == "leader"
//	lead is 0 or a member's id              lead != 0, lead == 0, lead == id
//
// Package sample adds the atoms that relate two members.

// An Atom is a part of a premise.
type Atom struct {
	Parts   []Formula // two, if it says the same of both members
	Meaning string    // in plain words, with the placeholders of a part
	Sort    Sort
	Sides   int // which names it is about

	Halves    []*Atom // what it says of each member, if it says it of both
	Symmetric bool    // it says the same with the names exchanged

	tests   []lang.Func // by part
	named   []*Term
	pattern func() string
}

// A Sort is a form of atom.
type Sort uint8

// The sorts of atom.
const (
	InMode    Sort = iota // x == Leader, or x
	OutOfMode             // x != Leader, or !x
	IsSet                 // x != nil, "" or 0
	IsUnset               // x == nil, "" or 0
	Begun                 // x != 0, of a number that is 0 only at first; it serves only to guard x itself
	IsItself              // x == id
	Caused                // a message led to a write by some function

	Names     // a.lead == b.id, or b.id in a.voters
	SameEpoch // a.term == b.term, of a counter
	Earlier   // a.term <= b.term
	Same      // a.x == b.x, of anything else
	Below     // a.id < b.id
	UpTo      // # <= a.commit
	NotOwn    // # != a.id
)

// costs says how far-fetched each sort of atom is in a premise, in bits. A designer says
// "in one term" without thinking, and "while it is not a candidate" only when forced to.
var costs = [...]float64{
	InMode: 2, OutOfMode: 3, IsSet: 2.5, IsUnset: 4, Begun: 4, IsItself: 4, Caused: 2,
	Names: 2, SameEpoch: 1, Earlier: 1, Same: 4, Below: 4, UpTo: 2, NotOwn: 1,
}

// What else moves an atom's cost.
const (
	guardCost    = 0.5 // in all, if it says that a term of the claim itself is set
	unsureCost   = 1   // more, for a counter of a program that is not its role's Epoch
	idleCost     = 1   // more, for a variable that the code never branches on
	derivedCost  = 1   // more, for a length, an entry or a program point
	amountCost   = 2   // more, for whether an amount is zero
	fixedSavings = 2   // less, for having the same value of what never changes, which is a group of sorts
)

// CostBeside returns how far-fetched the atom is, in bits, in a premise of a claim about some terms.
func (a *Atom) CostBeside(claim []*Term) float64 {
	if a.Guards(claim) {
		return guardCost
	}
	x, cost := a.named[0], costs[a.Sort]
	switch {
	case (a.Sort == SameEpoch || a.Sort == Earlier) && x.Usage != nil && !x.Epoch:
		cost += unsureCost
	case a.Sort == Earlier && x.Usage == nil:
		cost += 2 * unsureCost
	case (a.Sort == IsSet || a.Sort == IsUnset) && x.IsAmount():
		cost += amountCost
	case a.Sort == Same && x.Fixed:
		cost -= fixedSavings
	}
	isOfOneTerm := len(a.Parts[0].Terms) == 1
	if isOfOneTerm && !x.IsDecisive() && !x.IsEnumeration() {
		cost += idleCost
	}
	if x.Source != nil || x.Expr.Op == lang.At && !x.Cause {
		cost += derivedCost
	}
	return cost
}

// Guards reports whether the atom only says that terms of a claim have something.
func (a *Atom) Guards(claim []*Term) bool {
	if a.named[0].Part == Presence && a.Sort == InMode {
		return slices.ContainsFunc(claim, func(t *Term) bool { return t.Part == Key })
	}
	return (a.Sort == IsSet || a.Sort == Begun) && !slices.ContainsFunc(a.named, func(t *Term) bool { return !slices.Contains(claim, t) })
}

// IsAmount reports whether a term's zero is a number like its others.
func (t *Term) IsAmount() bool { return t.IsQuantity() && t.Refers == nil && !t.Fixed }

// NewAtom returns the atom of a template, such as "x == c".
func NewAtom(sort Sort, source, meaning string, terms []*Term, constants ...*lang.Expr) *Atom {
	return AtomOf(sort, meaning, newFormula(source, terms, constants...))
}

// AtomOf returns the atom that is true where all its parts are.
func AtomOf(sort Sort, meaning string, parts ...Formula) *Atom {
	a := &Atom{Parts: parts, Meaning: meaning, Sort: sort}
	a.pattern = sync.OnceValue(func() string { return parts[0].Expr().Of(0).String() })
	for _, f := range parts {
		a.tests, a.named = append(a.tests, f.Compile()), slices.Concat(a.named, f.Terms)
		for _, t := range f.Terms {
			a.Sides |= t.Sides
		}
	}
	return a
}

// Holds reports whether the atom is true of a row's cells.
func (a *Atom) Holds(env *lang.Env) bool {
	return !slices.ContainsFunc(a.tests, func(test lang.Func) bool { return !test.Holds(env) })
}

// Pattern returns a text that two atoms share if their first parts say the same, of whichever members.
func (a *Atom) Pattern() string { return a.pattern() }

// Terms returns the terms of all the atom's parts.
func (a *Atom) Terms() []*Term { return a.named }

// ModeAtoms returns the conditions that put a member in one mode or another.
func ModeAtoms(t *Term) []*Atom {
	if t.Leader != nil || t.Setting || t.Group || t.IsCount() {
		return nil
	}
	x := []*Term{t}
	if none, ok := t.none(); ok {
		some, isSet, isUnset := "x != c", "{x} is set", "{x} is not set"
		if t.IsAmount() {
			isSet, isUnset = "{x} is not {c}", "{x} is {c}"
		}
		if t.IsLength() {
			some = "x > c"
		}
		return []*Atom{NewAtom(IsSet, some, isSet, x, t.Constant(none)), NewAtom(IsUnset, "x == c", isUnset, x, t.Constant(none))}
	}
	switch {
	case !t.IsMode():
		return nil
	case t.Part == Presence:
		return []*Atom{NewAtom(InMode, "x", "the key is in {x}", x), NewAtom(OutOfMode, "!x", "the key is not in {x}", x)}
	case t.Is(lang.Booleans):
		return []*Atom{NewAtom(InMode, "x", "{x} is true", x), NewAtom(OutOfMode, "!x", "{x} is false", x)}
	}
	var atoms []*Atom
	for _, d := range t.Distinct {
		is, isNot := InMode, OutOfMode
		if d.Value.Kind() != value.Int && IsBlank(d.Value) {
			is, isNot = IsUnset, IsSet
		}
		atoms = append(atoms, NewAtom(is, "x == c", "{x} is {c}", x, t.Constant(d.Value)))
		if len(t.Distinct) > 2 && t.Expr.Op != lang.At { // of two values, "not one" is "the other"
			atoms = append(atoms, NewAtom(isNot, "x != c", "{x} is not {c}", x, t.Constant(d.Value)))
		}
	}
	return atoms
}

// CauseAtoms returns the conditions that a message led to a write by some function.
func CauseAtoms(t *Term) (atoms []*Atom) {
	for _, d := range t.Distinct {
		if !IsBlank(d.Value) && t.IsMode() {
			atoms = append(atoms, NewAtom(Caused, "x == c", "it led to a write by {c}", []*Term{t}, t.Constant(d.Value)))
		}
	}
	return atoms
}

// findModes gives a role the atoms about one member.
func (r *Role) findModes() {
	for _, t := range r.Terms {
		if t.Cause || t.Superseded || r.Traits.ManyTerms && !t.IsMode() {
			continue
		}
		atoms := ModeAtoms(t)
		if atoms == nil && t.Usage != nil && t.IsCounter() && t.Blanks > 0 {
			atoms = append(atoms, NewAtom(Begun, "x != c", "{x} is not {c}", []*Term{t}, lang.Int(0)))
		}
		r.Modes = append(r.Modes, atoms...)
		for _, id := range r.Terms {
			if t.RefersTo(id) && t.Leader == nil && id.Leader == nil && !t.Fixed {
				r.Modes = append(r.Modes, NewAtom(IsItself, "x == y", "{x} is itself", []*Term{t, id}))
			}
		}
	}
	for _, a := range r.Modes {
		f := a.Parts[0]
		inMode := sync.OnceValue(func() [][]blocks.Span { return r.Where(f) })
		r.InMode = append(r.InMode, inMode)
		if a.Sort == InMode && r.Traits.HasHistory && r.isFleeting(inMode()) {
			f.Terms[0].fleeting = append(f.Terms[0].fleeting, f.Mode())
			r.findContested(inMode())
		} else if a.Sort == InMode && f.Terms[0].Usage != nil && r.isStage(inMode()) {
			f.Terms[0].fleeting = append(f.Terms[0].fleeting, f.Mode())
		}
	}
}

// Mode returns the value that a formula about one term holds it against.
func (f Formula) Mode() value.Value {
	if len(f.Constants) == 0 {
		return value.OfBool(true)
	}
	return f.Constants[0].Value
}

// isFleeting reports whether members would hardly have been in a mode together,
// were nothing keeping them apart. What held of the others while one was a
// candidate may only mean that no vote was split.
func (r *Role) isFleeting(inMode [][]blocks.Span) bool {
	// Each entry would meet about as many peers as are in the mode on average.
	const brief, meetings = 0.03, 2
	entries, share := r.Occupancy(inMode)
	return share < brief && float64(entries)*share < meetings
}

// Occupancy returns how often members entered a mode, and how many of a set of peers are in it on average.
func (r *Role) Occupancy(inMode [][]blocks.Span) (entries int, share float64) {
	classes := float64(r.numClasses())
	for i, spans := range inMode {
		m := r.Members[i]
		for _, s := range spans {
			entries, share = entries+1, share+float64(s.To-s.From+1)/float64(m.NumStates())/classes
		}
	}
	return entries, share
}

// isStage reports whether nearly all members pass through a mode once, near the start of their lives.
// Whether two are in it together depends only on how they are started.
func (r *Role) isStage(inMode [][]blocks.Span) bool {
	const few, firstHalf = 5, 2
	others := 0
	for i, spans := range inMode {
		others += btoi(len(spans) == 0 || firstHalf*spans[0].From > r.Members[i].NumStates() || spans[0].To == r.Members[i].NumStates())
		others += btoi(len(spans) > 2) // a restart makes a second
	}
	return r.Owner == nil && few*others < len(inMode)
}

// findContested marks the variables that often name a member while in a fleeting mode. Peers
// may agree on those only because two were never in that mode together.
func (r *Role) findContested(inMode [][]blocks.Span) {
	const share = 6
	for _, t := range r.Variables() {
		if t.Refers == nil || t.Changes == 0 {
			continue
		}
		within := 0
		for i, m := range r.Members {
			c := m.Columns[t.Slot]
			for k, v := range c.Values {
				within += btoi(value.IsSet(v) && !IsBlank(v) && IsIn(inMode[i], c.States[k]))
			}
		}
		t.Contested = t.Contested || share*within >= t.Arrivals-t.Blanks
	}
}

// numClasses returns how many sets of peers the role has, in all the runs.
func (r *Role) numClasses() int {
	classes := map[uint64]bool{}
	for _, m := range r.Members {
		class, owner := uint64(0), m
		for role := r; role.Owner != nil; role, owner = role.Owner, owner.Owner {
			class = value.Mix(class, value.Hash(owner.Last(role.Key)))
		}
		classes[value.Mix(class, classOf(owner, r.Root().Groups))] = true
	}
	return len(classes)
}

// IsFleeting reports whether a formula turns on a fleeting mode.
func (f Formula) IsFleeting() bool {
	return len(f.Terms) == 1 && slices.ContainsFunc(f.Terms[0].fleeting, func(v value.Value) bool { return value.Same(v, f.Mode()) })
}

// DeniesFleeting reports whether a formula gives a term one mode, and so rules out another that is fleeting.
func (f Formula) DeniesFleeting() bool {
	return len(f.Terms) == 1 && f.Source == "x == c" && len(f.Terms[0].fleeting) > 0
}
