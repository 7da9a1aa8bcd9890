package structure

import (
	"slices"
	"strings"

	"github.com/cutmine/cutmine/internal/base/pattern"
	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/decide/lang"
	"github.com/cutmine/cutmine/trace"
)

// This file guesses what a term is for, since a trace does not say.
//
// The guesses come from the term's history on all members, and from its name:
//
//	           n1          n2          n3
//	id         1           2           3          an identity: fixed, and differs by member
//	quorum     0 2         0 2         0 2        a setting: it settles early, alike on all
//	lead       0 2 0 3     0 2 3       0 2 0 3    it refers to id: its values are among id's
//	port       40112       40388       39950      incidental: the next run has others
//
// Kinds use them to leave out what would be true by accident, such as lead <= quorum.

var incidentalName = pattern.OfNames(`(?i)(^|[^a-z])(port|pid|addr|address|timestamp)$|[a-z](?-i:Port|Addr|Address|Timestamp)$`)

// interpret makes the guesses about a new term that need only its own role.
func (r *Role) interpret(t *Term) {
	t.Incidental = r.Traits.GuessesMeaning && (t.Incidental || t.isNamedIncidental() || t.LooksIncidental())
	t.namedMode = r.Traits.GuessesMeaning && t.IsInteger() && len(t.Distinct) <= fewStrings && namesMode(t.Noun)
	t.Identity, t.Setting = r.tellsApart(t), r.isSetting(t)
	if k := slices.IndexFunc(r.Terms, func(earlier *Term) bool { return r.alwaysEqual(earlier, t) }); k >= 0 {
		t.Leader = r.Terms[k]
	}
}

// isNamedIncidental reports whether a variable's name or type is that of a time or an address.
func (t *Term) isNamedIncidental() bool {
	if t.Source != nil || t.Is(lang.Booleans) { // hasAddress is no address
		return false
	}
	return incidentalName(t.Var.Name) || t.Var.Type == "time.Time"
}

// tellsApart reports whether a term is an identity: each member keeps one value
// of it, which no other member of the same run has.
func (r *Role) tellsApart(t *Term) bool {
	isVariable := t.Source == nil && t.Expr.Op != lang.At
	switch {
	case !r.Traits.HasMembers, !isVariable, !t.Fixed:
		return false
	case !t.IsInteger() && !t.Is(lang.Strings):
		return false
	case t.IsEnumeration(), namesMode(t.Noun): // a chain of three has one head, one middle and one tail
		return false
	}
	for _, members := range r.ByRun {
		seen := map[uint64]bool{}
		for _, m := range members {
			c := m.Columns[t.Slot]
			i := lastSet(c)
			if i < 0 || seen[value.Hash(c.Values[i])] {
				return false
			}
			seen[value.Hash(c.Values[i])] = true
		}
	}
	// With one member, every fixed number passes that test, and only its name can tell.
	return r.HasPeers() || t.Is(lang.Strings) || strings.HasSuffix(strings.ToLower(t.Noun), "id")
}

// lastSet returns the index of a column's last value, or -1. A member that died has none after it.
func lastSet(c *trace.Column) int {
	i := len(c.Values) - 1
	for i >= 0 && !value.IsSet(c.Values[i]) {
		i--
	}
	return i
}

// isSetting reports whether a term changed only while the members started up, and
// became the same on all.
func (r *Role) isSetting(t *Term) bool {
	const startup = 50 // the first one in so many of a node's events
	var common value.Value
	for _, m := range r.Members {
		c := m.Columns[t.Slot]
		i := lastSet(c)
		if i < 0 || int(c.States[i])*startup > m.Index.Run.Nodes[m.Node].Len() {
			return false
		}
		if value.IsSet(common) && !value.Same(common, c.Values[i]) {
			return false
		}
		common = c.Values[i]
	}
	return t.Changes > 0 && r.Traits.HasHistory
}

// alwaysEqual reports whether two terms have the very same history on each member.
func (r *Role) alwaysEqual(x, y *Term) bool {
	if x.Arrivals != y.Arrivals || x.IsConstant() {
		return false
	}
	if x.Defined != nil || y.Defined != nil || !Matches(x, y) {
		return false
	}
	history := func(t *Term, m *Member) *trace.Column { // without the nil that a derived term starts with
		c := m.Columns[t.Slot]
		if t.Source != nil && c.Values[0].Kind() == value.Null {
			return &trace.Column{States: c.States[1:], Values: c.Values[1:]}
		}
		return c
	}
	return !slices.ContainsFunc(r.Members, func(m *Member) bool {
		a, b := history(x, m), history(y, m)
		return !slices.Equal(a.States, b.States) || !slices.EqualFunc(a.Values, b.Values, value.Same)
	})
}

// findAliases sets aside an address that only repeats a name, as a leader's
// address does its id.
func (r *Role) findAliases() {
	for _, address := range r.Terms {
		if address.Superseded || !address.Incidental || !address.NamesMembers() {
			continue
		}
		address.Superseded = slices.ContainsFunc(r.Terms, func(name *Term) bool {
			if name.Incidental || !name.NamesMembers() || name.Identity != address.Identity {
				return false
			}
			return len(address.Distinct) == len(name.Distinct) && r.changeTogether(address, name)
		})
	}
}

// changeTogether reports whether two terms change in the same events.
func (r *Role) changeTogether(x, y *Term) bool {
	return !slices.ContainsFunc(r.Members, func(m *Member) bool {
		return !slices.Equal(m.Columns[x.Slot].States, m.Columns[y.Slot].States)
	})
}

// findHeralds finds the counters that are only a stage on the way to another,
// such as "being applied" before "applied". What is true of one is mostly true
// of both, and is better said of the last.
func (r *Role) findHeralds() {
	if !r.Traits.HasHistory {
		return
	}
	counters := slices.DeleteFunc(slices.Clone(r.Terms), func(t *Term) bool { return t.Leader != nil || !t.IsCounter() })
	for _, x := range counters {
		for _, y := range counters {
			if x != y && r.goesBefore(x, y) {
				x.Heralds = y
			}
		}
	}
}

// goesBefore reports whether y takes the values of x in the same order, each no sooner.
func (r *Role) goesBefore(x, y *Term) bool {
	const unfinished, regularSteps = 2, 50 // values at the end; for each irregular one
	irregular := 0
	for _, m := range r.Members {
		a, b := m.Columns[x.Slot], m.Columns[y.Slot]
		if len(a.Values) < len(b.Values) || len(a.Values) > len(b.Values)+unfinished {
			return false
		}
		for i, v := range b.Values {
			if !value.Same(v, a.Values[i]) || a.States[i] > b.States[i] {
				return false
			}
			irregular += btoi(i > 1 && !value.Same(lang.Subtract(v, b.Values[i-1]), lang.Subtract(b.Values[i-1], b.Values[i-2])))
		}
	}
	return irregular*regularSteps > y.Changes // any two that count by ones take the same values
}

// link notes which of the role's terms name members.
func (r *Role) link(identities []*Term, nodeNames *Profile) {
	for _, t := range r.Terms {
		t.NamesNodes = t.Is(lang.Strings) && t.Overlaps(nodeNames) && !namesMode(t.Noun)
		t.Refers = nil
		for _, id := range identities {
			t.HoldsMembers = t.HoldsMembers || t.collects(id)
			if t.takesValuesOf(id) {
				t.Refers = append(t.Refers, id)
			}
		}
	}
}

// collects reports whether t is a collection of an identity's values, and at most one more.
func (t *Term) collects(id *Term) bool {
	return t.Is(lang.Collections) && t.Elems.Overlaps(id.Profile) && len(t.Elems.Distinct) <= len(id.Distinct)+1
}

// takesValuesOf reports whether t seems to name members by an identity.
func (t *Term) takesValuesOf(id *Term) bool {
	if t == id || t.IsLength() || t.IsEnumeration() {
		return false
	}
	if t.Kinds.Broad() != id.Kinds.Broad() || !t.Overlaps(id.Profile) {
		return false
	}
	return !t.Is(lang.Numbers) || t.mayName(id)
}

var namesMember = pattern.OfNames(`(?i)(id$|lead|owner|holder|parent|vote|primary|master|coordinator|next$|prev$|succ|pred|peer|server|writer)`)

// mayName tells a number that names members from a mode or a count that has the
// same small values: it takes most of the identities, and not one after another.
func (t *Term) mayName(id *Term) bool {
	const largestSmall, fewIDs, manyIDs = 64, 3, 8
	if lang.Compare(id.Min(), value.OfInt(largestSmall), lang.Greater) || t.Fixed && !t.Identity {
		return true
	}
	if namesMember(t.Noun) && !strings.HasSuffix(t.Noun, "s") { // "votes" is a count
		return !t.IsMonotone()
	}
	taken := 0
	for _, d := range id.Distinct {
		taken += btoi(t.took(d.Value))
	}
	takesMost := len(id.Distinct) > fewIDs && taken >= min(len(id.Distinct), manyIDs)
	jumpsAbout := !t.IsMonotone() && 5*t.byOne < 3*t.Changes // under three changes in five are by one
	return takesMost && jumpsAbout
}
