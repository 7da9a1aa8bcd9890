package lang

// This file has those of expr's functions that move a collection's elements about.
// In expr's own machine a record would forget which of its fields are embedded, and
// a missing entry would be an error.

import (
	"slices"

	"github.com/cutmine/cutmine/internal/base/value"
)

func flatten(v value.Value) value.Value {
	var flat []value.Value
	for elem := range value.Elems(v) {
		leaves(elem, func(leaf value.Value) bool { flat = append(flat, leaf); return true })
	}
	return value.OfList(flat, value.Value{})
}

// leaves yields v, or if it is a list, what it holds at any depth.
func leaves(v value.Value, yield func(value.Value) bool) bool {
	if v.Kind() != value.List {
		return yield(v)
	}
	return !some(v, func(elem value.Value) bool { return !leaves(elem, yield) })
}

// concat joins a list of lists.
func concat(lists value.Value) value.Value {
	var all []value.Value
	for list := range value.Elems(lists) {
		all = slices.AppendSeq(all, value.Elems(list))
	}
	return value.OfList(all, value.Value{})
}

func uniq(v value.Value) value.Value {
	var first []value.Value
	seen := map[uint64]bool{}
	for elem := range value.Elems(v) {
		if hash := value.Hash(elem); !seen[hash] {
			seen[hash], first = true, append(first, elem)
		}
	}
	return value.OfList(first, v)
}

func toPairs(v value.Value) value.Value {
	var pairs []value.Value
	for key, val := range v.All() {
		pairs = append(pairs, value.OfList([]value.Value{key, val}, value.Value{}))
	}
	return value.OfList(pairs, value.Value{})
}

// findIndex returns the index of the first element that is true, or nil.
func findIndex(tests value.Value) value.Value {
	for i, test := range tests.All() {
		if value.IsTrue(test) {
			return i
		}
	}
	return value.Nil
}

func findLastIndex(tests value.Value) value.Value {
	last := value.Nil
	for i, test := range tests.All() {
		if value.IsTrue(test) {
			last = i
		}
	}
	return last
}

// sortBy and groupBy are given each element in a pair with its key.
func elemOf(pair value.Value) value.Value { return Entry(pair, value.OfInt(0)) }
func keyOf(pair value.Value) value.Value  { return Entry(pair, value.OfInt(1)) }

func sortBy(pairs, order value.Value) value.Value {
	sign := 1
	if value.Text(order) == "desc" {
		sign = -1
	}
	elems := slices.Collect(value.Elems(pairs))
	slices.SortStableFunc(elems, func(a, b value.Value) int { return sign * value.Compare(keyOf(a), keyOf(b)) })
	for i, pair := range elems {
		elems[i] = elemOf(pair)
	}
	return value.OfList(elems, value.Value{})
}

func groupBy(pairs value.Value) value.Value {
	groups := value.EmptyMap
	for pair := range value.Elems(pairs) {
		groups = value.Put(groups, keyOf(pair), value.Append(groups.Get(keyOf(pair)), elemOf(pair)))
	}
	return groups
}
