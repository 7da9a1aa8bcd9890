package lang

// This file has shapes, over which Examine evaluates a line once in the place of every state.
// A variable's shape is its history. A computed value's is made of its operands' (result.go).

import (
	"cmp"
	"slices"

	"github.com/cutmine/cutmine/internal/base/value"
)

// A shape is all that an expression may be in some runs. It may allow too much, and
// never too little. The zero shape allows only nil.
type shape struct {
	held []*history // what it takes from the runs or the line, as it is there

	// What it computes.
	made          Kinds
	keys, entries *shape
	fields        map[string]shape // of a written record or list, by key or index
	open          bool             // nothing is known of its parts
	undecided     bool

	// How it was reached.
	from   string // in this variable
	entry  bool   // as one of a collection's entries, and not as a field
	listed bool   // and the collection was a list
	keyOf  string // as a key of the map that this expression gives
}

var anyShape = shape{made: anything, open: true}

func shapeOf(v value.Value) shape {
	h := newHistory("", false)
	h.add(value.Value{}, v)
	return shape{held: []*history{h}}
}

func listOf(elements shape) shape { return shape{made: KindsOf(value.List), entries: &elements} }

func mapOf(keys, entries shape) shape {
	return shape{made: KindsOf(value.Map), keys: &keys, entries: &entries}
}

// or returns the shape of what has one of the two.
func (s shape) or(t shape) shape {
	either := func(a, b *shape) *shape {
		if a == nil || b == nil {
			return cmp.Or(a, b)
		}
		return new(a.or(*b))
	}
	u := shape{
		held: slices.Clone(s.held), made: s.made | t.made,
		keys: either(s.keys, t.keys), entries: either(s.entries, t.entries),
		open: s.open || t.open, undecided: s.undecided || t.undecided,
		from: cmp.Or(s.from, t.from), entry: s.entry || t.entry, listed: s.listed || t.listed,
	}
	for _, h := range t.held {
		if !slices.Contains(u.held, h) {
			u.held = append(u.held, h)
		}
	}
	// Two written records are known by their keys and entries alone.
	if s.entries == nil {
		u.fields = t.fields
	} else if t.entries == nil {
		u.fields = s.fields
	}
	return u
}

// kinds returns the kinds other than nil, with any number for one.
func (s shape) kinds() Kinds {
	kinds := s.made
	for _, h := range s.held {
		kinds |= h.kinds
	}
	if kinds&Numbers != 0 {
		kinds |= Numbers
	}
	return kinds & anything
}

func (s shape) mayBe(kind value.Kind) bool { return s.kinds()&KindsOf(kind) != 0 }

// ever reports whether one of the histories passes a test.
func (s shape) ever(test func(*history) bool) bool { return slices.ContainsFunc(s.held, test) }

// own returns the marks that the value itself may be.
func (s shape) own() marks {
	m := marks{undecided: s.undecided}
	for _, h := range s.held {
		m = m.or(h.marks)
	}
	return m
}

// outline returns the marks that may hide how many entries there are.
func (s shape) outline() marks {
	if s.ever(func(h *history) bool { return h.partial }) {
		return s.own().or(marks{omitted: someFields})
	}
	return s.own()
}

// deep returns the marks at any depth.
func (s shape) deep() marks {
	m := marks{undecided: s.undecided}
	for _, h := range s.held {
		m = m.or(h.deep())
	}
	for _, part := range []*shape{s.keys, s.entries} {
		if part != nil {
			m = m.or(part.deep())
		}
	}
	return m
}

// hides returns the marks that may hide an entry.
func (s shape) hides() (m marks) {
	for _, h := range s.held {
		m = m.or(h.hides())
	}
	if s.keys != nil {
		m = m.or(s.keys.deep().butHashes())
	}
	return m
}

// part returns the shape of some part of the collections.
func (s shape) part(made *shape, of func(*history) *history) (part shape) {
	if made != nil {
		part = *made
	}
	if s.open {
		part = part.or(anyShape)
	}
	for _, h := range s.held {
		if h.versions != nil {
			part = part.or(shape{held: []*history{of(h)}})
		}
	}
	part.from = cmp.Or(part.from, s.from)
	return part
}

// mapKeys returns the shape of the keys, of the collections that are maps.
func (s shape) mapKeys() shape {
	if !s.mayBe(value.Map) {
		return shape{from: s.from}
	}
	return s.part(s.keys, func(h *history) *history { return h.parts().keys })
}

// allKeys is mapKeys, with the indexes of lists.
func (s shape) allKeys() shape {
	if s.mayBe(value.List) {
		return s.mapKeys().or(shape{made: Numbers})
	}
	return s.mapKeys()
}

func (s shape) allEntries() shape {
	entries := s.part(s.entries, func(h *history) *history { return h.parts().entries })
	entries.entry, entries.listed = true, s.mayBe(value.List)
	return entries
}

// elements returns the shape of what "in" finds.
func (s shape) elements() shape {
	switch {
	case !s.mayBe(value.Map):
		return s.allEntries()
	case !s.mayBe(value.List):
		return s.mapKeys()
	}
	return s.mapKeys().or(s.allEntries())
}

// leaves returns the shape of what is left when lists are flattened.
func (s shape) leaves() shape {
	if !s.mayBe(value.List) || s.open {
		return s
	}
	if s.kinds() == KindsOf(value.List) && !s.own().any() {
		return s.allEntries().leaves()
	}
	return s.or(s.allEntries().leaves())
}

// field returns the shape of the entry at a string.
func (s shape) field(name string) shape {
	made := s.entries
	if s.fields != nil {
		made = new(s.fields[name])
	}
	return s.part(made, func(h *history) *history { return h.field(name) })
}

// mayEqual reports whether the value may be a given string.
func (s shape) mayEqual(text value.Value) bool {
	return s.made&Strings != 0 || s.ever(func(h *history) bool { return h.had(text) })
}

// mayHave reports whether the value may have an entry at a string.
func (s shape) mayHave(key value.Value) bool {
	if s.open || s.keys != nil && s.keys.mayEqual(key) {
		return true
	}
	return s.ever(func(h *history) bool {
		if h.versions == nil {
			return false
		}
		field := h.field(value.Text(key))
		return field.kinds != 0 || field.marks.any() || h.parts().keys.had(key)
	})
}

// mayBeTime reports whether the value may be a protocol buffer's time, which has an order.
func (s shape) mayBeTime() bool { return s.mayHave(value.Seconds) && s.mayHave(value.Nanos) }

// all returns the histories at and below s, and whether it computes strings there.
func (s shape) all() (held []*history, texts bool) {
	held, texts = slices.Clone(s.held), s.made&Strings != 0
	for _, part := range []*shape{s.keys, s.entries} {
		if part != nil {
			more, moreTexts := part.all()
			held, texts = append(held, more...), texts || moreTexts
		}
	}
	return held, texts
}

// mayHash reports whether a hash within s may be that of a string within t.
func (s shape) mayHash(t shape) bool {
	if !s.deep().hash {
		return false
	}
	hashing, _ := s.all()
	plain, computed := t.all()
	for _, h := range hashing {
		for _, p := range plain {
			for digest := range p.coded().digests {
				if h.coded().hashes[digest] {
					return true
				}
			}
		}
	}
	return computed
}

// variable returns the name of a variable that the value comes from, or "".
func (s shape) variable() string {
	if s.from == "" && s.entries != nil {
		return s.entries.variable()
	}
	return s.from
}

// longest returns the length of the longest collection that the runs gave it.
func (s shape) longest() (n int) {
	for _, h := range s.held {
		n = max(n, h.longest)
	}
	return n
}
