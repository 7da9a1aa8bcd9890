package infer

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
	*profile
	expr     *lang.Expr
	noun     string     // what a sentence calls it, without its owner
	variable *trace.Var // that it is or is a part of
	schema   *lang.Schema

	source  *formula // how it is computed, unless it is a variable
	defined *formula // where it has a value, unless that is everywhere
	heralds *Term    // a counter that takes the very same values, each a little later
	list    *Term    // that it is another view of, by a field of the elements
	leader  *Term    // an earlier term that always has the same value

	fleeting []value.Value // its modes that are too brief and rare to have met one another

	identity     bool    // it tells the members of its role apart
	refers       []*Term // the identities that its values are among
	indexed      bool    // it is a list's element at a variable's index
	holdsMembers bool    // it is a collection whose values are identities
	namedMode    bool    // it is a small integer with a name like "state"
	namesNodes   bool    // its values are the names of nodes
	incidental   bool    // a port, a time or an address
	setting      bool    // it changed only while the members started up, and became the same on all
	superseded   bool    // another term says the same in a better form
	cause        bool    // it is the function that a message led to, and so matters only to a receiver
	sampled      bool    // its states are samples, as Daikon's are

	local        *Term // in a view: the role's term that it is a copy of, if any
	sides        int   // in a view: a bit for each name that it is about
	exchangeable bool  // in a view: its names can be exchanged
	slot         int
	fields       []*Term // the variables that it is computed from, or itself
}

// String returns the term's name.
func (t *Term) String() string { return t.noun }

// Values returns the different values that the term took, or the first 256.
func (t *Term) Values() []trace.Value {
	values := make([]trace.Value, len(t.distinct))
	for i, d := range t.distinct {
		values[i] = d.value
	}
	return values
}

func (t *Term) constant(v value.Value) *lang.Expr {
	if t.expr.Op == "len" {
		return lang.Literal(v)
	}
	return t.schema.Constant(t.variable, v)
}

// obscurity is what a term costs a score. What lies deep in a structure is more
// often bookkeeping than protocol.
func (t *Term) obscurity() float64 {
	cost := 2 * float64(max(strings.Count(t.variable.Name, ".")-1, 0))
	switch {
	case t.sampled:
		return 4 * float64(btoi(t.source != nil))
	case t.indexed:
		cost += 16
	case t.expr.Op == "len":
		cost += 3
	case len(t.fields) == 2 && t.isEnumeration():
		cost += 2
	case len(t.fields) == 2:
		cost += 2 + float64(min(len(t.fields[0].elems.record), 8))
	}
	if t.heralds != nil {
		cost += 12
	}
	return cost
}

// isQuantity reports whether the term is a number whose size means something.
func (t *Term) isQuantity() bool {
	if !t.is(lang.Numbers) || t.incidental {
		return false
	}
	if t.expr.Op == "len" {
		return true
	}
	const largestCountingID = 1 << 16
	drawn := (t.identity || t.refers != nil) && lang.Compare(t.high[0].value, value.OfInt(largestCountingID), lang.Greater)
	return !t.variable.Opaque && !drawn && !t.isEnumeration()
}

var namesMode = pattern.OfNames(`(?i)(state|phase|mode|status|role|stage|kind|type|colou?r)$`)

// isEnumeration reports whether the term's numbers stand for names, by its type
// or, in a trace without types, by its own name.
func (t *Term) isEnumeration() bool {
	if t.expr.Op == "len" || t.is(lang.Collections) {
		return false
	}
	return t.variable.Constants != nil || t.namedMode
}

var namesEpoch = pattern.OfNames(`(?i)(term|epoch|view|round|ballot|generation|incarnation)$`)

// isEpoch reports whether the term numbers the periods of a protocol.
func (t *Term) isEpoch() bool {
	return t.isInteger() && t.rises > 0 && t.falls == 0 && !t.sampled && namesEpoch(t.noun)
}

// The most values that a mode may have.
const fewStrings, fewNumbers, fewPoints, fewCauses = 8, 5, 16, 64

// isMode reports whether the term takes a few values that each mean something.
func (t *Term) isMode() bool {
	n := len(t.distinct)
	switch {
	case n < 2 || t.many || t.identity || t.incidental || t.expr.Op == "len":
		return false
	case t.isEpoch():
		return false
	case t.cause:
		return n <= fewCauses
	case t.expr.Op == lang.At:
		return n <= fewPoints
	case t.is(lang.Booleans), t.isEnumeration():
		return true
	case t.is(lang.Strings):
		return n <= fewStrings && t.refers == nil && !t.namesNodes && !t.variable.Opaque
	}
	return t.isInteger() && n <= fewNumbers && (t.refers == nil || !namesMember(t.noun) && t.isQuantity()) && t.arrivals >= 3*n && !t.variable.Opaque
}

// none returns the value that says that the term has none, if it has such a one.
func (t *Term) none() (value.Value, bool) {
	const rareShare = 50
	if t.isMode() || t.isConstant() || t.identity {
		return value.Value{}, false
	}
	minusOne := value.OfInt(-1)
	if t.isInteger() && value.Same(t.low[0].value, minusOne) && t.low[0].arrivals*rareShare > t.arrivals {
		return minusOne, true
	}
	switch {
	case t.has(value.Null):
		return value.Nil, true
	case t.blanks == 0:
	case t.is(lang.Strings):
		return value.OfString(""), true
	case t.is(lang.Numbers) && (t.fixed || t.blankReturns > 1 && t.blanks*rareShare > t.arrivals):
		return value.OfInt(0), true
	}
	return value.Value{}, false
}

// meansNone reports whether a value of the term says that it has none. Zero does
// not where the term counts down to it.
func (t *Term) meansNone(v value.Value) bool {
	none, ok := t.none()
	return v.Kind() == value.Null || ok && value.Same(v, none) && (!t.is(lang.Numbers) || t.refers != nil || t.isReset())
}

// isAlike reports whether x and y are one term of two members, or one variable
// of two roles.
func isAlike(x, y *Term) bool { return x.sides != y.sides && x.noun == y.noun }

// sameClass reports whether the types of two terms' variables let them be related.
func sameClass(x, y *Term) bool {
	if x.expr.Op == "len" || y.expr.Op == "len" {
		return !x.isEnumeration() && !y.isEnumeration()
	}
	a, b := x.variable, y.variable
	return (a.Class == "" || b.Class == "" || a.Class == b.Class) &&
		x.isEnumeration() == y.isEnumeration() && (!x.isEnumeration() || a.Type == b.Type)
}

// matches reports whether x and y could be equal for a reason.
func matches(x, y *Term) bool {
	if x.kinds.Broad() != y.kinds.Broad() || !sameClass(x, y) || x.isConstant() && y.isConstant() {
		return false
	}
	if x.is(lang.Collections) {
		return x.isList() == y.isList() && x.elems.kinds.Broad()&y.elems.kinds.Broad() != 0
	}
	return x.sampled || x.many || y.many || slices.ContainsFunc(x.distinct, func(d tally) bool {
		_, shared := y.places[value.Hash(d.value)]
		return shared
	}) || x.isQuantity() && y.isQuantity()
}

// namesMembers reports whether the term is an identity, or plainly holds one.
func (t *Term) namesMembers() bool { return t.identity || t.refers != nil && !t.isMode() }

// refersTo reports whether t holds the identities that id is one of.
func (t *Term) refersTo(id *Term) bool { return slices.Contains(t.refers, id.local) }
