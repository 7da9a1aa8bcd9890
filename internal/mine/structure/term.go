package structure

import (
	"slices"
	"strings"

	"github.com/cutmine/cutmine/internal/base/pattern"
	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/decide/lang"
	"github.com/cutmine/cutmine/trace"
)

// A Term is a variable, or something simple that is computed from variables,
// such as a length or an entry.
type Term struct {
	*Profile
	Expr   *lang.Expr
	Noun   string     // what a sentence calls it, without its owner
	Var    *trace.Var // that it is or is a part of
	schema *lang.Schema

	Source  *Formula // how it is computed, unless it is a variable
	Defined *Formula // where it has a value, unless that is everywhere
	Heralds *Term    // a counter that takes the very same values, each a little later
	list    *Term    // that it is another view of, by a field of the elements
	Leader  *Term    // an earlier term that always has the same value

	fleeting []value.Value // its modes that are too brief and rare to have met one another

	Identity     bool    // it tells the members of its role apart
	Refers       []*Term // the identities that its values are among
	Indexed      bool    // it is a list's element at a variable's index
	HoldsMembers bool    // it is a collection whose values are identities
	namedMode    bool    // it is a small integer with a name like "state"
	NamesNodes   bool    // its values are the names of nodes
	Incidental   bool    // a port, a time or an address
	Setting      bool    // it changed only while the members started up, and became the same on all
	Superseded   bool    // another term says the same in a better form
	Cause        bool    // it is the function that a message led to, and so matters only to a receiver
	Traits       Traits  // of its role

	Slot      int     // its place among the terms of its role, or of its view
	Variables []*Term // the variables that it is computed from, or itself

	// A view (see package sample) has a copy of the term for each of its one or two names.
	Local        *Term // the role's term that it is a copy of, if any
	Sides        int   // which names it is about: SideA, SideB or BothSides
	Exchangeable bool  // the view's names can be exchanged
}

// The sets of a view's names. The first is a, the sender or the old state.
const (
	SideA     = 1 << 0
	SideB     = 1 << 1
	BothSides = SideA | SideB
)

// Side returns the number, 0 or 1, of the name that a term of one side is about.
func (t *Term) Side() int { return t.Sides >> 1 }

// IsLength reports whether the term is the size of a collection.
func (t *Term) IsLength() bool { return t.Expr.Op == "len" }

// Constant returns a value of the term as an expression, by its name if it has one.
func (t *Term) Constant(v value.Value) *lang.Expr {
	if t.IsLength() {
		return lang.Literal(v)
	}
	return t.schema.Constant(t.Var, v)
}

// What each sign of bookkeeping adds to a term's obscurity.
const (
	levelCost     = 2  // each dot in its name after the first
	derivedCost   = 4  // any derived term, where meaning is not guessed
	indexedCost   = 16 // list[i]
	lengthCost    = 3
	entryCost     = 2 // a collection's entry for a member
	mostFieldCost = 8 // that costs 1 more for each field of the entry, up to this
	heraldCost    = 12
)

// Obscurity is what a term costs a score. What lies deep in a structure is more
// often bookkeeping than protocol.
func (t *Term) Obscurity() float64 {
	cost := levelCost * float64(max(strings.Count(t.Var.Name, ".")-1, 0))
	isEntry := len(t.Variables) == 2
	switch {
	case !t.Traits.GuessesMeaning:
		return derivedCost * float64(btoi(t.Source != nil))
	case t.Indexed:
		cost += indexedCost
	case t.IsLength():
		cost += lengthCost
	case isEntry && t.IsEnumeration():
		cost += entryCost
	case isEntry:
		cost += entryCost + float64(min(len(t.Variables[0].Elems.Record), mostFieldCost))
	}
	if t.Heralds != nil {
		cost += heraldCost
	}
	return cost
}

// IsCounter reports whether the term is a whole quantity that takes many values and mostly rises.
func (t *Term) IsCounter() bool {
	const manyValues = 16
	return t.IsQuantity() && t.IsInteger() && len(t.Distinct) >= manyValues && t.MostlyRises()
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

var namesMode = pattern.OfNames(`(?i)(state|phase|mode|status|role|stage|kind|type|colou?r)$`)

// IsEnumeration reports whether the term's numbers stand for names, by its type
// or, in a trace without types, by its own name.
func (t *Term) IsEnumeration() bool {
	if t.IsLength() || t.Is(lang.Collections) {
		return false
	}
	return t.Var.Constants != nil || t.namedMode
}

var namesEpoch = pattern.OfNames(`(?i)(term|epoch|view|round|ballot|generation|incarnation)$`)

// isEpoch reports whether the term numbers the periods of a protocol.
func (t *Term) isEpoch() bool {
	onlyRises := t.Rises > 0 && t.Falls == 0
	return t.Traits.HasHistory && t.IsInteger() && onlyRises && namesEpoch(t.Noun)
}

// The most values that a mode may have.
const fewStrings, fewNumbers, fewPoints, fewCauses = 8, 5, 16, 64

// IsMode reports whether the term takes a few values that each mean something.
func (t *Term) IsMode() bool {
	n := len(t.Distinct)
	switch {
	case n < 2 || t.Many:
		return false
	case t.Identity, t.Incidental, t.IsLength(), t.isEpoch(): // few values by chance: a longer run has more
		return false
	case t.Cause:
		return n <= fewCauses
	case t.Expr.Op == lang.At:
		return n <= fewPoints
	case t.Is(lang.Booleans), t.IsEnumeration():
		return true
	case t.Var.Opaque:
		return false
	case t.Is(lang.Strings):
		return n <= fewStrings && t.Refers == nil && !t.NamesNodes
	}
	// A plain integer is a mode if it keeps coming back to a few values. Small
	// identities may have the same ones.
	const arrivalsPerValue = 3
	if !t.IsInteger() || n > fewNumbers || t.Arrivals < arrivalsPerValue*n {
		return false
	}
	return t.Refers == nil || !namesMember(t.Noun) && t.IsQuantity()
}

// none returns the value that says that the term has none, if it has such a one.
func (t *Term) none() (value.Value, bool) {
	const rareShare = 50 // a value with under one in so many arrivals is just an end of the range
	if t.IsMode() || t.IsConstant() || t.Identity {
		return value.Value{}, false
	}
	minusOne := value.OfInt(-1)
	if t.IsInteger() && value.Same(t.Min(), minusOne) && t.Low[0].Arrivals*rareShare > t.Arrivals {
		return minusOne, true
	}
	switch {
	case t.Has(value.Null):
		return value.Nil, true
	case t.Blanks == 0:
	case t.Is(lang.Strings):
		return value.OfString(""), true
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

// IsAlike reports whether x and y are one term of two members, or one variable
// of two roles.
func IsAlike(x, y *Term) bool { return x.Sides != y.Sides && x.Noun == y.Noun }

// SameClass reports whether the types of two terms' variables let them be related.
func SameClass(x, y *Term) bool {
	if x.IsLength() || y.IsLength() {
		return !x.IsEnumeration() && !y.IsEnumeration()
	}
	a, b := x.Var, y.Var
	if a.Class != "" && b.Class != "" && a.Class != b.Class {
		return false
	}
	if x.IsEnumeration() {
		return y.IsEnumeration() && a.Type == b.Type
	}
	return !y.IsEnumeration()
}

// Matches reports whether x and y could be equal for a reason.
func Matches(x, y *Term) bool {
	switch {
	case x.Kinds.Broad() != y.Kinds.Broad(), !SameClass(x, y):
		return false
	case x.IsConstant() && y.IsConstant(): // the two constants say it all
		return false
	case x.Is(lang.Collections):
		return x.IsList() == y.IsList() && x.Elems.Kinds.Broad()&y.Elems.Kinds.Broad() != 0
	case x.Traits.DaikonForms:
		return true
	case x.Many || y.Many: // their profiles cannot tell whether they share a value
		return true
	}
	shareAValue := slices.ContainsFunc(x.Distinct, func(d Tally) bool { return y.took(d.Value) })
	return shareAValue || x.IsQuantity() && y.IsQuantity()
}

// NamesMembers reports whether the term is an identity, or plainly holds one.
func (t *Term) NamesMembers() bool { return t.Identity || t.Refers != nil && !t.IsMode() }

// RefersTo reports whether t holds the identities that id is one of.
func (t *Term) RefersTo(id *Term) bool { return slices.Contains(t.Refers, id.Local) }
