package structure

import (
	"slices"

	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/decide/lang"
	"github.com/cutmine/cutmine/internal/read/model"
	"github.com/cutmine/cutmine/trace"
)

// A Term is a variable, or something simple that is computed from variables,
// such as a length or an entry.
type Term struct {
	*Profile
	Expr   *lang.Expr
	Noun   string       // what a sentence calls it, without its owner
	Var    *trace.Var   // that it is or is a part of
	Usage  *model.Usage // what the code says of it, or nil
	schema *lang.Schema

	Source  *Formula // how it is computed, unless it is a variable
	Defined *Formula // where it has a value, unless that is everywhere
	list    *Term    // that it is another view of, by a field of the elements
	record  *Term    // that it is a field of
	opened  bool     // its fields are variables too
	Leader  *Term    // another term that always has the same value, and stands for it

	// In a role of entries.
	Part   Part
	Within *Term // the owner's collection that it lies in, or the owner's term that it is
	Origin *Term // the term that it is in the role of whole members, or itself

	Via      *Pairing // of one that is borrowed from another role: what joins the owner to that role
	Controls *Profile // of the same field in more entries than this term stands for, or nil

	fleeting []value.Value // its modes that are too brief and rare to have met one another

	Identity     bool    // it tells a member from its peers
	Clashes      bool    // but for two peers that have the same
	Epoch        bool    // the code treats it as an epoch, and its role has no slower one
	Group        bool    // it is one of its role's Groups
	Refers       []*Term // the identities that its values are among
	Indexed      bool    // it is a list's element at a variable's index
	HoldsMembers bool    // it is a collection whose values are identities
	NamesKeys    bool    // it is a map whose keys are identities
	NamesNodes   bool    // its values are the names of nodes
	Incidental   bool    // a time or an address
	IsPlace      bool    // it is a field that holds its element's place in a list
	unheard      bool    // no message is seen to set anything of its role
	Counts       []*Term // the variables of which it counts the changes, as an applied index does those of a store

	hearsay    bool   // it is a collection of what messages speak of, and the code does not show whose
	unrivalled bool   // its role has no Epoch, and messages may set it
	observed   bool   // and the code branches on nothing of it either
	Ahead      bool   // it is a counter that another one follows closely
	Token      bool   // a string that a run makes up, and that nodes pass to one another
	Stamp      bool   // a time that nodes pass to one another, and so a version
	Early      bool   // it changed only just after each member was made, if at all
	Setting    bool   // it changed only while the members started up, and became the same on all
	Versioned  bool   // it is a collection whose entries have an Epoch
	Contested  bool   // it often gets its value in a fleeting mode
	Superseded bool   // another term says the same in a better form
	Cause      bool   // it is the function that a message led to, and so matters only to a receiver
	Traits     Traits // of its role

	Slot      int     // its place among the terms of its role, or of its view
	Variables []*Term // the variables that it is computed from, or itself

	// A view (see package sample) has a copy of the term for each of its one or two names.
	Local        *Term // the role's term that it is a copy of, if any
	Sides        int   // which names it is about: SideA, SideB or BothSides
	Exchangeable bool  // the view's names can be exchanged
	OfEnd        bool  // they are the two ends of a link
}

// The sets of a view's names. The first is a, the sender or the old state.
const (
	SideA     = 1 << 0
	SideB     = 1 << 1
	BothSides = SideA | SideB
)

// Side returns the number, 0 or 1, of the name that a term of one side is about.
func (t *Term) Side() int { return t.Sides >> 1 }

// IsLength reports whether the term is the size of a collection, or of a part of one.
func (t *Term) IsLength() bool { return t.Expr.Op == "len" || t.IsCount() }

// IsCount reports whether the term is the number of a collection's entries that are in some mode.
func (t *Term) IsCount() bool { return t.Expr.Op == "count" }

// Constant returns a value of the term as an expression, by its name if it has one.
func (t *Term) Constant(v value.Value) *lang.Expr {
	if t.IsLength() {
		return lang.Literal(v)
	}
	return t.schema.Constant(t.Var, v)
}

// IsCounter reports whether the term is a whole quantity that takes many values and mostly rises.
func (t *Term) IsCounter() bool {
	const manyValues = 16
	return t.IsQuantity() && t.IsInteger() && len(t.Distinct) >= manyValues && t.MostlyRises()
}

// IsLatch reports whether a variable of a program is set at some time in a member's life, and never again.
func (t *Term) IsLatch() bool {
	isSetOnce := t.Fixed || t.Is(lang.Booleans) && !t.cleared
	return t.Usage != nil && t.Part != Presence && t.Changes > 0 && isSetOnce
}

// IsQuantity reports whether the term is a number whose size means something.
func (t *Term) IsQuantity() bool {
	if !t.Is(lang.Numbers) || t.Incidental {
		return false
	}
	if t.IsLength() {
		return true
	}
	const largestCountingID = 1 << 16
	drawn := (t.Identity || t.Refers != nil) && lang.Compare(t.Max(), value.OfInt(largestCountingID), lang.Greater)
	return !t.Var.Opaque && !drawn && !t.IsEnumeration()
}

// HasOrder reports whether the term is a quantity, or a time that serves as a version.
func (t *Term) HasOrder() bool { return t.IsQuantity() || t.Stamp }

// IsEnumeration reports whether the term's values stand for names.
func (t *Term) IsEnumeration() bool {
	return !t.IsLength() && !t.Is(lang.Collections) && t.Var.Constants != nil
}

// MayBeEpoch reports whether the term may number the periods or versions of something.
// Where the code shows some that do, no other does.
func (t *Term) MayBeEpoch() bool {
	if !t.Traits.HasHistory || !t.HasOrder() || t.IsLength() || t.Part == Key {
		return false
	}
	if t.Usage == nil {
		return t.IsMonotone()
	}
	return t.isUsedAsEpoch() || t.unrivalled && t.OnlyRises() && !t.Fixed
}

// isUsedAsEpoch reports whether a program passes the term on, and holds what it is told against its own.
func (t *Term) isUsedAsEpoch() bool {
	isOfLog := t.Part == Field && t.Fixed && t.Refers == nil && t.Variables[0].Within.Keys.IsInteger() // each entry is written once
	rises := !t.Fixed && (t.OnlyRises() || t.MostlyRises() && t.Part != Field)
	return isCheckedOnArrival(t.Usage) && !t.Usage.Lowered && (rises || isOfLog)
}

// The most values that a mode may have.
const fewStrings, fewNumbers, fewPoints, fewCauses = 8, 5, 16, 64

// IsMode reports whether the term takes a few values that each mean something.
func (t *Term) IsMode() bool {
	n := len(t.Distinct)
	switch {
	case n < 2 || t.Many:
		return false
	case t.Identity, t.Group, t.Part == Key: // another run has others
		return false
	case t.Incidental, t.IsLength(), t.IsReference():
		return false
	case t.Cause:
		return n <= fewCauses
	case t.Expr.Op == lang.At:
		return n <= fewPoints
	case t.Is(lang.Booleans), t.IsEnumeration():
		return true
	case t.Var.Opaque:
		return false
	case t.Usage != nil && !t.looksLikeWords(): // the code names each value, but perhaps the one that it starts with
		return t.isTestedForEachValue() && !t.MayBeEpoch() && t.Refers == nil
	case t.Is(lang.Strings):
		isName := t.Refers != nil || t.NamesNodes
		return n <= fewStrings && !isName && (!t.Fixed || t.looksLikeWords())
	}
	// A plain integer is a mode if it keeps coming back to a few values, which one
	// that only rises does not. Small identities may have the same ones.
	const arrivalsPerValue, stages = 3, 3
	if !t.IsInteger() || n > fewNumbers || t.Arrivals < arrivalsPerValue*n {
		return false
	}
	if t.Traits.HasHistory && t.OnlyRises() && n > stages {
		return false
	}
	return t.Refers == nil || t.IsQuantity()
}

// none returns the value that says that the term has none, if it has such a one.
func (t *Term) none() (value.Value, bool) {
	const rareShare = 50 // a value with under one in so many arrivals is just an end of the range
	if t.IsMode() || t.IsConstant() || t.Identity || t.Part == Key {
		return value.Value{}, false
	}
	minusOne := value.OfInt(-1)
	if t.IsInteger() && value.Same(t.Min(), minusOne) && t.Low[0].Arrivals*rareShare > t.Arrivals {
		return minusOne, true
	}
	switch {
	case t.Has(value.Null): // a number in an entry is nil only for lying behind a pointer that is
		return value.Nil, t.Part != Field || !t.Is(lang.Numbers)
	case t.Blanks == 0:
	case t.Is(lang.Strings):
		return value.OfString(""), true
	case t.Is(lang.Numbers) && (t.Refers != nil || t.isTestedFor(value.OfInt(0)) && t.BlankReturns > 0):
		return value.OfInt(0), true
	case t.Is(lang.Numbers) && (t.Fixed || t.BlankReturns > 1 && t.Blanks*rareShare > t.Arrivals):
		return value.OfInt(0), true
	}
	return value.Value{}, false
}

// MeansNone reports whether a value of the term says that it has none. Zero does
// not where the term counts down to it.
func (t *Term) MeansNone(v value.Value) bool {
	if v.Kind() == value.Null {
		return true
	}
	if none, ok := t.none(); !ok || !value.Same(v, none) {
		return false
	}
	return !t.Is(lang.Numbers) || t.Refers != nil || t.isReset()
}

// NamesMembers reports whether the term is an identity, or plainly holds one.
func (t *Term) NamesMembers() bool { return t.Identity || t.Refers != nil && !t.IsMode() }

// RefersTo reports whether t holds the identities that id is one of.
func (t *Term) RefersTo(id *Term) bool { return slices.Contains(t.Refers, id.Origin) }
