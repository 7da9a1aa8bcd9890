package lang

// This file tests values for equality when they may hold marks.
//
// Two values that look alike may differ in what was left out, and two that look different
// may be a string and its hash. So the answer is a truth, which may be maybe:
//
//	hash of "abc" == "abc"    yes
//	channel == nil            no, since what is left out is never nil
//	channel == channel        maybe

import (
	"github.com/cutmine/cutmine/internal/base/value"
)

// equal tells whether x and y were equal in the program.
func equal(x, y value.Value) truth {
	switch {
	case value.Same(x, undecided) || value.Same(y, undecided):
		return maybe
	case isNil(x) || isNil(y):
		return certainly(value.Same(x, y))
	case isOpaque(x) || isOpaque(y):
		return maybe
	case value.IsHash(x) && !value.IsHash(y):
		return isHashOf(x, y)
	case value.IsHash(y) && !value.IsHash(x):
		return isHashOf(y, x)
	case x.Kind() != y.Kind() || !value.IsCollection(x):
		return certainly(value.Same(x, y))
	}
	return equalCollections(x, y)
}

func isHashOf(hash, v value.Value) truth {
	if value.IsNumber(v) {
		return maybe // a secret number is hashed in the size of its type, which is not known
	}
	return certainly(v.Kind() == value.String && value.Same(hash, hashed(v)))
}

func equalCollections(x, y value.Value) truth {
	if x.Len() != y.Len() && !isPartial(x) && !isPartial(y) {
		return no
	}
	// Entries that look alike cannot be known to differ.
	all := yes
	for d := range value.Diff(x, y) {
		switch {
		case value.Same(d.Key, value.OtherFields) || holds(d.Key, isOpaque):
			all = maybe
		case !value.IsSet(d.Old):
			all = min(all, hasEqual(x, d.Key, d.New))
		case !value.IsSet(d.New):
			all = min(all, hasEqual(y, d.Key, d.Old))
		default:
			all = min(all, equal(d.Old, d.New))
		}
		if all == no {
			return no
		}
	}
	if all == yes && holds(x, isOpaque) {
		return maybe
	}
	return all
}

// hasEqual tells whether a map has an entry, at a key that it does not seem to have.
func hasEqual(m, key, entry value.Value) truth {
	own, found := findAlike(m, key)
	if found != yes {
		return found
	}
	return equal(own, entry)
}

// tellsApart reports whether the keys of a collection's entries are equal only if
// they are the Same: no part of one is left out, or is the hash of a part of another.
func tellsApart(c value.Value, key func(entry value.Value) value.Value) bool {
	hashes, digests := map[uint64]bool{}, map[uint64]bool{}
	confuses := func(v value.Value) bool {
		switch {
		case v.Kind() != value.String:
			return false
		case value.IsHash(v):
			hashes[value.Hash(v)] = true
			return digests[value.Hash(v)]
		}
		digest := value.Hash(hashed(v))
		digests[digest] = true
		return isOpaque(v) || hashes[digest]
	}
	for place, entry := range c.All() {
		if holds(place, confuses) || holds(key(entry), confuses) {
			return false
		}
	}
	return true
}
