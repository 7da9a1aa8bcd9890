package structure

import (
	"slices"

	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/decide/lang"
	"github.com/cutmine/cutmine/trace"
)

// This file tells what a term is for, from its history on all members:
//
//	           n1          n2          n3
//	id         1           2           3          an identity (see group.go)
//	quorum     0 2         0 2         0 2        a setting: it settles early, alike on all
//	lead       0 2 0 3     0 2 3       0 2 0 3    it refers to id: its values are among id's
//	seen       9:01 9:04   9:02        9:03       incidental: a time that each node reads for itself
//	updated    9:01 9:04   9:01 9:04   9:01       a stamp: a time that they pass on
//
// Kinds use this to leave out what would be true by accident, such as lead <= quorum.

// interpret finds out what can be told of a new term from its own role.
func (r *Role) interpret(t *Term) {
	if r.Traits.GuessesMeaning {
		isTime := t.looksLikeTimes() || t.Var.Type == "time.Time" && !t.IsLength()
		t.Incidental = t.Incidental || isTime || t.looksLikeAddresses()
		t.Stamp = isTime && t.Is(lang.Numbers) && r.isPassedOn(t)
		const fewWords = 3
		t.Token = t.Is(lang.Strings) && len(t.Distinct) > fewWords && !t.looksLikeWords() && r.isPassedOn(t)
	}
	t.Setting, t.Early = r.isSetting(t), r.isEarly(t)
	if r.Traits.ManyTerms { // a copy is set aside at once, so that nothing is derived from it
		r.findLeader(t)
	}
}

// isPassedOn reports whether a good share of a term's values turn up on several nodes.
func (r *Role) isPassedOn(t *Term) bool {
	const looks, share = 256, 4
	nodes, shared := map[uint64]int32{}, map[uint64]bool{}
	for _, m := range r.Members {
		values := m.Columns[t.Slot].Values
		for _, v := range values[:min(len(values), looks)] {
			if !value.IsSet(v) || IsBlank(v) {
				continue
			}
			key := value.Mix(uint64(m.Run), value.Hash(v))
			if first, ok := nodes[key]; !ok {
				nodes[key] = m.Node
			} else if first != m.Node {
				shared[key] = true
			}
		}
	}
	return len(shared) > 0 && share*len(shared) >= len(nodes)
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
	if t.Usage != nil && t.Usage.Received {
		return false // the members agreed on it, as on their first leader, and may do so again
	}
	var common value.Value
	for _, m := range r.Members {
		c := m.Columns[t.Slot]
		i := lastSet(c)
		if i < 0 || c.States[i] > m.NumStates()/startup {
			return false
		}
		if value.IsSet(common) && !value.Same(common, c.Values[i]) {
			return false
		}
		common = c.Values[i]
	}
	return t.Changes > 0 && r.Traits.HasHistory
}

// isEarly reports whether a term changes only in the first moments of each member's life, if at all.
func (r *Role) isEarly(t *Term) bool {
	const firstMoments = 12 // the first one in so many of its node's events
	return !slices.ContainsFunc(r.Members, func(m *Member) bool {
		c, born := m.Columns[t.Slot], int32(0)
		for i, v := range c.Values {
			if i == 0 || !value.IsSet(c.Values[i-1]) {
				born = c.States[i]
			} else if value.IsSet(v) && c.States[i]-born > m.NumStates()/firstMoments {
				return true
			}
		}
		return false
	})
}

// EndsInMotion reports whether a variable changed in the last moments of some run.
func (r *Role) EndsInMotion(t *Term) bool {
	const lastMoments, lastEvents = 25, 4 // one in so many of a run's time, or if it has none, of a node's events
	return slices.ContainsFunc(r.Members, func(m *Member) bool {
		c := m.Columns[t.Slot]
		i := lastSet(c)
		if i < 0 {
			return false
		}
		times, end := m.Index.Run.Nodes[m.Node].Times, m.Index.Run.End()
		if len(times) > 1 && times[1] > 0 && times[c.States[i]] > 0 {
			return (end-times[c.States[i]])*lastMoments < end-times[1]
		}
		return int(m.NumStates()-c.States[i])*lastEvents < int(m.NumStates())
	})
}

// EndsIn reports whether a term comes to a value late in members' lives, and never leaves it.
func (r *Role) EndsIn(t *Term, mode value.Value) bool {
	return !t.Early && !slices.ContainsFunc(r.Members, func(m *Member) bool {
		values := m.Columns[t.Slot].Values
		for i := 1; i < len(values); i++ {
			if value.Same(values[i-1], mode) && value.IsSet(values[i]) {
				return true
			}
		}
		return false
	})
}

// AllEndIn reports whether nearly every member comes to a value of a term just once, late in its life, and ends with it.
func (r *Role) AllEndIn(t *Term, mode value.Value) bool {
	const few = 10
	others := 0
	for _, m := range r.Members {
		c := m.Columns[t.Slot]
		first := slices.IndexFunc(c.Values, func(v value.Value) bool { return value.Same(v, mode) })
		others += btoi(first <= 0 || first != lastSet(c))
	}
	return !t.Early && few*others < len(r.Members)
}

// findCopies gives each term that always equals another the one that stands for both.
func (r *Role) findCopies(terms []*Term) {
	for _, t := range terms {
		if !r.Traits.ManyTerms && t.Part != Borrowed && !t.Superseded {
			r.findLeader(t)
		}
	}
}

// findLeader looks for an earlier term with the same history. Two numbers or flags of a
// program may be equal by chance, and neither can stand for the other.
func (r *Role) findLeader(t *Term) {
	for _, earlier := range r.Terms[:t.Slot] {
		if earlier.Leader != nil || earlier.Superseded || earlier.Part == Borrowed {
			continue
		}
		mayBeCopy := earlier.Usage == nil || !t.Is(lang.Numbers) && !t.Is(lang.Booleans) || t.IsOneFieldWith(earlier)
		if earlier.Part == Key && t.Within != nil && t.Within.IsList() && r.repeatsKey(t) {
			earlier.Superseded, t.IsPlace = true, true // a ring's places go round, and its field does not
			return
		}
		if mayBeCopy && r.alwaysEqual(earlier, t) || earlier.Part == Key && r.repeatsKey(t) {
			t.Leader = earlier
			return
		}
	}
}

// repeatsKey reports whether a field of the entries always holds their key.
func (r *Role) repeatsKey(t *Term) bool {
	return t.Part == Field && !slices.ContainsFunc(r.Members, func(m *Member) bool {
		return slices.ContainsFunc(m.Columns[t.Slot].Values, func(v value.Value) bool { return value.IsSet(v) && !value.Same(v, m.Last(r.Key)) })
	})
}

// alwaysEqual reports whether two terms have the very same history on each member.
func (r *Role) alwaysEqual(x, y *Term) bool {
	if x.Arrivals != y.Arrivals || x.IsConstant() {
		return false
	}
	if x.Defined != nil || y.Defined != nil || !Matches(x, y) {
		return false
	}
	return !slices.ContainsFunc(r.Members, func(m *Member) bool {
		a, b := m.Columns[x.Slot], m.Columns[y.Slot]
		return !slices.Equal(a.States, b.States) || !slices.EqualFunc(a.Values, b.Values, value.Same)
	})
}

// findAliases sets aside a name for a member that only repeats another, as a leader's address does its id.
func (r *Role) findAliases() {
	for _, alias := range r.Terms {
		if alias.Superseded || !alias.NamesMembers() {
			continue
		}
		alias.Superseded = slices.ContainsFunc(r.Terms, func(name *Term) bool {
			if name.Incidental || name.Superseded || !name.NamesMembers() || name.Identity != alias.Identity {
				return false
			}
			isChoice := alias.Usage != nil && !alias.Fixed && alias.Is(lang.Strings)
			isSecond := isChoice && name.Slot > alias.Slot && name.Leader == nil
			return (alias.Incidental || isSecond) && len(alias.Distinct) == len(name.Distinct) && r.changeTogether(alias, name)
		})
	}
}

// changeTogether reports whether two terms change in the same events.
func (r *Role) changeTogether(x, y *Term) bool {
	return !slices.ContainsFunc(r.Members, func(m *Member) bool {
		return !slices.Equal(m.Columns[x.Slot].States, m.Columns[y.Slot].States)
	})
}

// link notes which of the role's terms name members.
func (r *Role) link(s *System) {
	for _, t := range r.Terms {
		t.NamesNodes = t.Is(lang.Strings) && t.Overlaps(s.nodeNames)
		t.Refers = nil
		for _, id := range s.identities {
			t.HoldsMembers = t.HoldsMembers || t.collects(id)
			t.NamesKeys = t.NamesKeys || t.IsMap() && t.Keys.Is(lang.Strings) && t.Keys.Overlaps(id.Profile)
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
	if t.Origin == id || t.IsLength() || t.IsEnumeration() {
		return false
	}
	if t.Kinds.Broad() != id.Kinds.Broad() || !t.Overlaps(id.Profile) {
		return false
	}
	return !t.Is(lang.Numbers) || t.mayName(id)
}

// mayName tells a number that names members from a mode or a count that has the same
// small values. The code may say. Otherwise it must take most of the identities, and
// not one after another.
func (t *Term) mayName(id *Term) bool {
	const largestSmall, manyIDs = 64, 8
	if lang.Compare(id.Min(), value.OfInt(largestSmall), lang.Greater) {
		return true
	}
	if tie := usageTie(t.Usage, id.Usage); tie != Possible {
		return tie >= SameUnit
	}
	if t.Fixed && !t.Identity {
		return true
	}
	taken := 0
	for _, d := range id.Distinct {
		taken += btoi(t.Took(d.Value))
	}
	takesMany := taken > 1 && 2*taken >= min(len(id.Distinct), manyIDs)
	jumpsAbout := !t.IsMonotone() && !t.mostlyByOne()
	return takesMany && jumpsAbout
}
