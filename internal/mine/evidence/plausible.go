package evidence

import (
	"slices"

	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/decide/lang"
	"github.com/cutmine/cutmine/internal/mine/kinds"
	"github.com/cutmine/cutmine/internal/mine/sample"
	"github.com/cutmine/cutmine/internal/mine/structure"
)

// Very many candidates may hold in a sample, too many to weigh. Most hold for a
// dull reason that their form or a pass over their rows gives away:
//
//	a.round == b.round => a.x == b.x         but they only ever shared round 0
//	a.phase == 2 => a.n <= a.total           but there n was always 3
//	a.done <= a.applied                      but the two were never apart, and either may lead
//
// This file drops those.

// IsPlausible is a quick test of what Weigh tests in full.
func (c *Candidate) IsPlausible() bool {
	if c.hasDullForm() {
		return false
	}
	t, r, rows := c.Table, c.Relation, c.rows(c.Premise)
	switch {
	case r.Form == kinds.Order && r.Standard < kinds.Counted && !c.showsDirection(rows):
		return false
	case c.Premise == nil:
		return !c.agreesOnOneValue(rows)
	case len(t.Roles) == 2 && !t.Step && c.turnsOnFleetingMode():
		return false
	case c.isOfBeginning(rows), c.isPinned(rows):
		return false
	case slices.ContainsFunc(c.Atoms(), func(a *structure.Atom) bool { return isMetByChance(t, a, rows) }):
		return false
	}
	tests, _ := c.need()
	return rows.Count() >= tests // each needs a row
}

// hasDullForm reports whether a candidate can be dropped without a look at its rows.
func (c *Candidate) hasDullForm() bool {
	t, r := c.Table, c.Relation
	x := r.Terms[0]
	switch {
	case !c.speaksOfAll(), t.OfEntries() && !c.speaksOfEntries(), c.restsOnTimeAlone():
		return true
	case c.IsUnhedged() && (t.OfEntries() || x.Versioned):
		return true // its thousands of entries are no evidence about the few that conflict
	case t.OfEntries() && c.exclusion() != nil && c.hasAtom(structure.Earlier):
		return true // the few entries that differed in their epochs had something else in common too
	case t.IsNarrow() && len(r.Terms) == 1:
		return !c.comesBack()
	case t.Symmetric() && slices.ContainsFunc(r.Terms, func(x *structure.Term) bool { return x.Contested }):
		return true
	case x.Usage != nil && (c.ShowsOnlyTheLayout() || c.strainsAnEpoch()), c.Scope == lang.Always && c.IsKeptInTwoSteps():
		return true
	case !r.IsAlike():
		return t.Scope == lang.Finally && len(r.Terms) == 2 && x.IsLength() // in a few last states, two sizes are often the same
	case t.OfEnds() && (x.Fixed || x.Early):
		return true // the two ends were set up alike
	case t.Symmetric() && x.HasLocalField() && (r.Form == kinds.Equality || r.Form == kinds.Dependence):
		return true // the fields that travel get rows of their own
	}
	return r.Form == kinds.Equality && !t.Step && c.agreesByDefault()
}

// ShowsOnlyTheLayout reports whether a candidate tells how a small cluster was laid out, or how a program's parts
// hand things on. Everyone is connected to everyone, so all have as many neighbours; what is in a queue is not yet in the table.
func (c *Candidate) ShowsOnlyTheLayout() bool {
	t, r := c.Table, c.Relation
	switch {
	case t.Symmetric() && r.Expr == "x in y":
		return r.Terms[0].Identity && c.Premise == nil
	case t.Symmetric() && r.Terms[0].IsLength():
		return c.PremiseBits() > 0
	case t.Symmetric() && c.Scope == lang.Always && r.Expr == "subset(x, y)" && r.IsAlike():
		return c.Premise == nil // two nodes cannot gain a key at once
	case t.Symmetric() && c.Scope == lang.Always && isAddressBook(r.Terms[0]):
		return r.Form == kinds.Equality || r.Form == kinds.Dependence
	}
	return r.Expr == "disjoint(x, y)" && t.Pairing != nil && t.Pairing.Joined
}

// isAddressBook reports whether a term is what never changes under a member's name, or a collection of only that.
func isAddressBook(x *structure.Term) bool {
	if x.Part >= structure.Entry {
		return x.Changes == 0 && x.Variables[0].Within.NamesKeys
	}
	return x.NamesKeys && x.Elems.Changes == 0
}

// strainsAnEpoch reports whether peers of a program are said to agree within an epoch only in some
// unusual mode, or in a variable that a member itself changes within one.
func (c *Candidate) strainsAnEpoch() bool {
	if !c.Table.Symmetric() || !c.Relation.IsAlike() || !c.isDependence() {
		return false
	}
	epoch := c.AtomOf(structure.SameEpoch).Terms()[0]
	isFlag := func(a *structure.Atom) bool { return a.Sort == structure.InMode && a.Terms()[0].Is(lang.Booleans) }
	if c.Relation.Terms[0].Refers != nil && slices.ContainsFunc(c.Atoms(), isFlag) {
		return true // peers that name different members, as voters do, are not brought to agree by a flag
	}
	return c.hasAtom(structure.InMode) && (c.PremiseBits() > 0 || !c.Role().Determines(epoch.Local, c.Relation.Terms[0].Local))
}

// agreesOnOneValue reports whether members agree only on what never varies, which does not show
// that they would. But each run has just one end, and they may well come to the same value in all.
func (c *Candidate) agreesOnOneValue(rows sample.Mask) bool {
	t, r := c.Table, c.Relation
	x := r.Terms[0]
	isAgreement := r.Expr == "x == y" && (r.IsAlike() || t.IsNarrow()) && !t.Step
	if !isAgreement || varies(t, x, rows) {
		return false
	}
	isFlag := x.Usage != nil && x.Is(lang.Booleans) // that each member ends with it set says more
	return t.Scope != lang.Finally || isFlag || isAlwaysBlank(t, x, rows)
}

// agreesByDefault reports whether two members converge in a field only because it is written once.
func (c *Candidate) agreesByDefault() bool {
	const seldom = 10
	x := c.Relation.Terms[0]
	isWrittenOnce := x.Part >= structure.Entry && seldom*x.Changes < x.Arrivals && !x.Is(lang.Collections)
	return c.Table.IsNarrow() && isWrittenOnce
}

// comesBack reports whether a claim about a mode, in a narrow scope, is of one that members
// keep coming back to. Between peers it must be that only one is in it.
func (c *Candidate) comesBack() bool {
	if c.Table.Symmetric() {
		return c.isExclusive() && !c.Table.OfEntries() && c.Role().Epoch == nil
	}
	x := c.Relation.Terms[0]
	if c.Scope == lang.Finally && x.Usage != nil && (x.Is(lang.Booleans) || x.IsEnumeration()) {
		return c.IsOutcome() // a mode that comes and goes ends where the workload leaves it
	}
	return !x.Fixed
}

// restsOnTimeAlone reports whether the premise says only how far two members have come, and the
// claim is no agreement. Any two things that rise go together.
func (c *Candidate) restsOnTimeAlone() bool {
	r := c.Relation
	atoms := slices.DeleteFunc(c.Atoms(), func(a *structure.Atom) bool { return a.Guards(r.Terms) })
	if len(atoms) != 1 || !isOfTime(atoms[0]) || c.Table.Step {
		return false
	}
	return atoms[0].Sort == structure.Earlier || !r.IsAlike() || r.Form == kinds.Order
}

// speaksOfAll reports whether the candidate says more of each member than who it is,
// or what epoch it is in.
func (c *Candidate) speaksOfAll() bool {
	t, r := c.Table, c.Relation
	if len(t.Roles) == 1 || t.Step {
		return true
	}
	// What a member holds of another is one entry. If that is all, the row is about its entries.
	isOfEntry := slices.ContainsFunc(c.Terms(), func(x *structure.Term) bool { return x.Sides == structure.BothSides })
	sides, isTied := 0, t.Pairing.Joined || t.OfEntries() || c.exclusion() != nil
	if !isOfEntry && !t.OfEntries() && (c.Premise == nil || r.Form != kinds.Inclusion) {
		sides = r.Sides
	}
	speaksOf := func(terms []*structure.Term) {
		for _, term := range terms {
			if x := term.Variables[0]; !x.Identity && x.Part != structure.Key && x.Part != structure.Borrowed {
				sides |= x.Sides
			}
		}
	}
	speaksOf(r.Terms)
	for _, a := range c.Atoms() {
		isTied = isTied || a.Sides == structure.BothSides && a.Halves == nil
		if !isOfTime(a) {
			speaksOf(a.Terms())
		}
	}
	// One member's mode bears on another's only if something ties the two together.
	return sides == t.AllSides() && (r.Sides == sides || isTied || t.Roles[0].Name != t.Roles[1].Name)
}

// speaksOfEntries reports whether the candidate is about some collection's entries, and
// says more than which keys it has. A relation of whole collections says that.
func (c *Candidate) speaksOfEntries() bool {
	if slices.ContainsFunc(c.Terms(), func(t *structure.Term) bool { return t.Part >= structure.Entry }) {
		return true
	}
	hasKey := slices.ContainsFunc(c.Relation.Terms, func(t *structure.Term) bool { return t.Part == structure.Key })
	return hasKey && c.Relation.Form == kinds.Order && slices.ContainsFunc(c.Atoms(), func(a *structure.Atom) bool { return a.Guards(c.Relation.Terms) })
}

// showsDirection reports whether an order is more than an equality in the rows, or
// the code says which of the two follows the other.
func (c *Candidate) showsDirection(rows sample.Mask) bool {
	t, r := c.Table, c.Relation
	if r.Expr != "x <= y" || t.Roles[0].Traits.DaikonForms {
		return true
	}
	x, y := r.Terms[0], r.Terms[1]
	if t.Symmetric() && r.IsAlike() && !slices.ContainsFunc(c.Atoms(), func(a *structure.Atom) bool { return !a.Symmetric }) {
		return false // it holds both ways
	}
	for i := range rows.All() {
		if cells := t.Rows[i].Cells; !value.Same(cells[x.Slot], cells[y.Slot]) {
			return true
		}
	}
	return x.IsFedBy(y) && x.IsCounter()
}

// turnsOnFleetingMode reports whether the claim or the premise is about a mode
// too brief to have met what the other member was doing.
func (c *Candidate) turnsOnFleetingMode() bool {
	claim := c.Relation.Claim
	if slices.ContainsFunc(c.Atoms(), c.isLatched) {
		return true
	}
	return claim.IsFleeting() || claim.DeniesFleeting() || slices.ContainsFunc(c.Atoms(), func(a *structure.Atom) bool { return a.Parts[0].IsFleeting() })
}

// isLatched reports whether an atom is about a mode that a program enters once and for good, such as having
// stopped. Which members did so, and when, is the workload's doing. If all do, the atom says only that the
// end is near. But peers that have both come to an end may be meant to agree, or not to be in opposite modes.
func (c *Candidate) isLatched(a *structure.Atom) bool {
	x, mode := a.Terms()[0], a.Parts[0].Mode()
	switch {
	case x.Usage == nil, a.Sort != structure.InMode, structure.IsBlank(mode):
		return false
	case x.Fixed && !x.Early:
		return true
	case x.Part != structure.Whole, c.exclusion() != nil, a.Halves != nil && c.Relation.IsAlike():
		return false
	}
	return x.Local != nil && c.Table.Roles[x.Side()].AllEndIn(x.Local, mode)
}

// isOfBeginning reports whether a candidate says only that a member of a program which
// has yet to set one variable up has not touched another either.
func (c *Candidate) isOfBeginning(rows sample.Mask) bool {
	a, x := c.Atoms()[0], c.Relation.Terms[0].Variables[0]
	first := a.Terms()[0]
	if !c.IsOfOneNode() || c.Table.Step || len(c.Relation.Terms) > 1 || first.Usage == nil {
		return false
	}
	isUnset := first.Fixed && structure.IsBlank(a.Parts[0].Mode()) && a.Sort != structure.IsSet && a.Sort != structure.OutOfMode
	isUnset = isUnset || first.IsLatch() && first.Is(lang.Booleans) && a.Sort == structure.OutOfMode
	return first.Changes > 0 && (isUnset || first.Early) && !varies(c.Table, x, rows)
}

// isMetByChance reports whether an atom that says the same of two members is met,
// in the rows, only where any two would meet it. Two that are both at zero have no epoch in common.
func isMetByChance(t *sample.Table, a *structure.Atom, rows sample.Mask) bool {
	x := a.Terms()[0]
	if !a.Symmetric || a.Halves != nil {
		return false
	}
	for i := range rows.All() {
		if x.Epoch && !structure.IsBlank(t.Rows[i].Cells[x.Slot]) {
			return false
		}
	}
	return !varies(t, x, rows)
}

// isPinned reports whether the premise keeps a term of the relation to one value
// in the rows, so that the relation is about that value and not the term.
func (c *Candidate) isPinned(rows sample.Mask) bool {
	t, r := c.Table, c.Relation
	x := r.Terms[0]
	// One value is in a collection by chance.
	if r.Expr == "x in y" && !x.Fixed && !x.Identity && !varies(t, x, rows) {
		return true
	}
	if t.Step {
		return false
	}
	// To agree on one value shows nothing, unless it is who somebody is.
	if r.Expr == "x == y" && !r.Terms[1].Identity && !c.IsChoiceOfAnEpoch() && !varies(t, x, rows) {
		return true
	}
	// Of two different variables, the value of the pinned one says more.
	return len(r.Terms) == 2 && !r.IsAlike() && slices.ContainsFunc(r.Terms, func(x *structure.Term) bool {
		return x.IsQuantity() && !x.Fixed && !x.Traits.DaikonForms && !varies(t, x, rows)
	})
}

func isAlwaysBlank(t *sample.Table, x *structure.Term, rows sample.Mask) bool {
	for i := range rows.All() {
		if x.IsEnumeration() && x.Is(lang.Numbers) || !holdsNothing(t.Rows[i].Cells[x.Slot]) {
			return false
		}
	}
	return true
}

// holdsNothing reports whether a value is blank, false, an empty map, or a list of such.
func holdsNothing(v value.Value) bool {
	if v.Kind() != value.List {
		return structure.IsBlank(v) || value.IsCollection(v) && v.Len() == 0 || value.Same(v, value.OfBool(false))
	}
	for _, elem := range v.All() {
		if !holdsNothing(elem) {
			return false
		}
	}
	return true
}

// varies reports whether a term has two values in the rows.
func varies(t *sample.Table, x *structure.Term, rows sample.Mask) bool {
	var first value.Value
	for i := range rows.All() {
		v := t.Rows[i].Cells[x.Slot]
		if !value.IsSet(first) {
			first = v
		} else if !value.Same(first, v) {
			return true
		}
	}
	return false
}
