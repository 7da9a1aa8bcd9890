package value

import (
	"iter"
	"slices"
)

// EmptyList and EmptyMap have no entries.
var (
	EmptyList = collection(List, nil)
	EmptyMap  = collection(Map, nil)
)

// An Entry is one key of a map with its value. A list's keys are its indexes.
type Entry struct{ Key, Val Value }

func collection(kind Kind, root *tree) Value {
	return Value{bits: root.hash(), ref: &object{kind: kind, size: uint32(root.len()), root: root}}
}

// An edit is the one change by which a collection was made from another. Most versions of a
// variable are, and the analysis asks many times what changed from each to the next.
type edit struct {
	from uint64 // the other's hash
	Change
}

func edited(kind Kind, root *tree, from Value, c Change) Value {
	both := &struct { // in one allocation
		object
		made edit
	}{object{kind: kind, size: uint32(root.len()), root: root}, edit{from.root().hash(), c}}
	both.edit = &both.made
	return Value{bits: root.hash(), ref: &both.object}
}

func (v Value) root() *tree {
	if v.ref == nil {
		return nil
	}
	return v.ref.root
}

// OfList returns a list of elems. It shares memory with like, which may be any
// value, as far as they agree.
func OfList(elems []Value, like Value) Value {
	entries := make([]Entry, len(elems))
	for i, e := range elems {
		entries[i] = Entry{OfInt(int64(i)), e}
	}
	return collection(List, build(entries, like.root()))
}

// OfMap returns a map of entries, which it reorders. Of two entries with one
// key the later counts. It shares memory with like as OfList does.
func OfMap(entries []Entry, like Value) Value {
	slices.Reverse(entries)
	slices.SortStableFunc(entries, func(a, b Entry) int { return Compare(a.Key, b.Key) })
	entries = slices.CompactFunc(entries, func(a, b Entry) bool { return Same(a.Key, b.Key) })
	return collection(Map, build(entries, like.root()))
}

// Len returns the number of entries of a list or map, and 0 for other values.
func (v Value) Len() int {
	if v.ref == nil {
		return 0
	}
	return int(v.ref.size)
}

// Get returns the entry of a map at a key, or of a list at an index. It is
// unset if there is none.
func (v Value) Get(key Value) Value { return v.root().get(key) }

// All yields the entries of a list or map, in the order of their keys.
func (v Value) All() iter.Seq2[Value, Value] {
	return func(yield func(key, val Value) bool) { v.root().each(yield) }
}

// Put returns the collection c with val at key. If c is a list, key is an index
// from 0 to its length. Anything that is not a list counts as a map.
func Put(c, key, val Value) Value {
	kind := Map
	if c.Kind() == List {
		kind = List
	}
	change := Change{Key: key, New: val}
	root := c.root().put(key, val, &change.Old)
	if root == c.root() && kind == c.Kind() {
		return c
	}
	return edited(kind, root, c, change)
}

// Delete returns the map m without key.
func Delete(m, key Value) Value {
	change := Change{Key: key}
	root := m.root().remove(key, &change.Old)
	if root == m.root() && m.Kind() == Map {
		return m
	}
	return edited(Map, root, m, change)
}

// Append returns the list with elem added at its end.
func Append(list, elem Value) Value {
	change := Change{Key: OfInt(int64(list.Len())), New: elem}
	return edited(List, list.root().put(change.Key, elem, &change.Old), list, change)
}

// Slice returns list[from:to]. It takes logarithmic time if from is 0.
func Slice(list Value, from, to int) Value {
	if from == 0 && to == list.Len() && list.Kind() == List {
		return list
	}
	root, _, _ := list.root().split(OfInt(int64(to)))
	if from == 0 {
		return collection(List, root)
	}
	_, _, root = root.split(OfInt(int64(from - 1)))
	entries := make([]Entry, 0, root.len())
	root.each(func(_, val Value) bool {
		entries = append(entries, Entry{OfInt(int64(len(entries))), val})
		return true
	})
	return collection(List, build(entries, list.root()))
}

// Elems returns the elements of a list or the keys of a map: what "in" finds.
func Elems(c Value) iter.Seq[Value] {
	return func(yield func(Value) bool) {
		isList := c.Kind() == List
		c.root().each(func(key, val Value) bool {
			if isList {
				return yield(val)
			}
			return yield(key)
		})
	}
}

// Contains reports whether x is among the Elems of c.
func Contains(c, x Value) bool {
	if c.Kind() != List {
		return IsSet(c.Get(x))
	}
	return !c.root().each(func(_, val Value) bool { return !Same(val, x) })
}

// LastKey returns the greatest key of a collection, or no value.
func LastKey(c Value) (key Value) {
	for t := c.root(); t != nil; t = t.right {
		key = t.key
	}
	return key
}

// FirstKey returns the least key of a collection, or no value.
func FirstKey(c Value) (key Value) {
	for t := c.root(); t != nil; t = t.left {
		key = t.key
	}
	return key
}
