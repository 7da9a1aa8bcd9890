package lang

// This file looks keys up in collections that may hold marks. A key that is not found may
// yet be there: as its hash, among the fields that were not recorded, or in an embedded
// struct that was left out.

import (
	"github.com/cutmine/cutmine/internal/base/value"
)

// find is lookup. It returns the entry if it is known to be there.
func find(c, key value.Value) (value.Value, truth) {
	switch {
	case isOpaque(c) || value.IsHash(c):
		return value.Value{}, maybe
	case c.Len() == 0:
		return value.Value{}, no
	case holds(key, isOpaque):
		return value.Value{}, maybe
	}
	if entry := lookup(c, key); value.IsSet(entry) {
		return entry, yes
	}
	switch {
	case hidesFields(c):
		return value.Value{}, maybe
	case c.Kind() == value.List:
		return value.Value{}, no
	}
	return findAlike(c, key)
}

// findAlike looks in a map for a key that is equal to the given one, though not the Same.
func findAlike(m, key value.Value) (value.Value, truth) {
	if isPartial(m) {
		return value.Value{}, maybe
	}
	for other, entry := range m.All() {
		if found := equal(other, key); found != no {
			return entry, found
		}
	}
	return value.Value{}, no
}

// hidesFields reports whether a record may have fields that its log does not show.
func hidesFields(record value.Value) bool {
	if !value.IsRecord(record) {
		return false
	}
	for key, inner := range record.All() {
		if value.IsEmbedded(key) && (isOpaque(inner) || hidesFields(inner)) {
			return true
		}
	}
	return isPartial(record)
}

func carefulEntry(c, key value.Value) value.Value {
	switch entry, found := find(c, key); found {
	case yes:
		return entry
	case maybe:
		return undecided
	}
	return Entry(c, key) // which counts from a list's end
}

func carefulIn(x, c value.Value) truth {
	if c.Kind() != value.List {
		_, found := find(c, x)
		return found
	}
	found := no
	for elem := range value.Elems(c) {
		found = max(found, equal(x, elem))
		if found == yes {
			break
		}
	}
	return found
}
