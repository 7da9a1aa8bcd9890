package structure

import (
	"cmp"
	"slices"

	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/decide/lang"
)

// This file tells a role's counters apart:
//
//	term       1 1 1 2 2 2       an epoch: peers hold it against their own, and it moves slowest
//	last       1 2 3 4 5 6       it is ahead, since commit follows it closely
//	commit     0 1 2 3 4 5
//	applied    0 1 2 3 4 5       a version of store, which never changes without it

// findEpoch marks the counter that numbers the role's periods, if the code has one. Of
// those that may, it is of the unit that moves slowest: a term, and not the index of a snapshot.
func (r *Role) findEpoch() {
	pace := func(t *Term) (changes int) {
		for _, other := range r.Terms {
			if other == t || other.Usage != nil && other.Usage.Unit != "" && other.Usage.Unit == t.Usage.Unit {
				changes = max(changes, other.Changes+len(other.Distinct))
			}
		}
		return changes
	}
	for _, t := range r.Variables() {
		if t.Usage == nil || !t.MayBeEpoch() || t.Part == Borrowed || t.Leader != nil {
			continue
		}
		if r.Epoch == nil || cmp.Or(pace(t)-pace(r.Epoch), r.Epoch.Usage.Branches-t.Usage.Branches) < 0 {
			r.Epoch = t
		}
	}
	if r.Epoch != nil {
		r.Epoch.Epoch = true
		return
	}
	for _, t := range r.Variables() {
		if t.Usage == nil || !t.IsQuantity() {
			continue
		}
		// An entry has many numbers that rise. Its version counts, and the code looks at it.
		mayBeVersion := t.Part == Whole || t.IsDecisive() && t.mostlyByOne()
		t.unrivalled = t.unheard || t.Usage.Received && mayBeVersion
	}
}

// findVersions finds the counters that peers pass on, and that move whenever some other variable does.
// Peers that have counted equally far should then have the same value of it.
func (r *Role) findVersions() {
	for _, counter := range r.Variables() {
		if counter.Usage == nil || counter.Part != Whole || counter.MayBeEpoch() {
			continue
		}
		countsByOne := counter.MostlyRises() && !counter.Fixed && counter.mostlyByOne()
		if !counter.IsQuantity() || !countsByOne || !counter.IsReceived() {
			continue
		}
		for _, t := range r.Variables() {
			isState := t.Is(lang.Collections) || t.Is(lang.Strings) || t.Falls > 0
			if isState && t != counter && 2*t.Changes > counter.Changes && r.changesOnlyWith(t, counter) {
				counter.Counts = append(counter.Counts, t)
			}
		}
	}
}

// changesOnlyWith reports whether each change of a term is in an event that changes another.
func (r *Role) changesOnlyWith(t, other *Term) bool {
	for _, m := range r.Members {
		others := m.Columns[other.Slot].States
		for i, state := range m.Columns[t.Slot].States {
			if _, found := slices.BinarySearch(others, state); i > 0 && !found {
				return false
			}
		}
	}
	return true
}

// findAhead marks the counters that another follows, at much the same pace. What lies
// below the last of such marks is the most surely settled.
func (r *Role) findAhead() {
	const batch = 8 // the one that follows may take so many steps at once
	counters := slices.DeleteFunc(slices.Clone(r.Variables()), func(t *Term) bool { return !t.IsCounter() || r.Owner != nil || !r.Traits.HasMembers })
	for _, x := range counters {
		x.Ahead = slices.ContainsFunc(counters, func(y *Term) bool {
			if x == y || batch*y.Changes < x.Changes || TieOf(x, y) < SameUnit {
				return false
			}
			follows, lags := true, false
			r.Together(x, y)(func(a, b value.Value) bool {
				follows, lags = !lang.Compare(a, b, lang.Less), lags || lang.Compare(a, b, lang.Greater)
				return follows
			})
			return follows && lags
		})
	}
}

// Determines reports whether no member had two values of a term, other than blank, under one value of a counter.
func (r *Role) Determines(counter, t *Term) bool {
	for _, m := range r.Members {
		var count, held value.Value
		counts, column := m.Columns[counter.Slot], m.Columns[t.Slot]
		for i, v := range column.Values {
			if !value.IsSet(v) || IsBlank(v) {
				continue
			}
			now := counts.At(column.States[i])
			if value.IsSet(held) && value.Same(now, count) && !value.Same(v, held) {
				return false
			}
			count, held = now, v
		}
	}
	return true
}
