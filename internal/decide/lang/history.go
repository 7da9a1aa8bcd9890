package lang

import (
	"slices"
	"strconv"
	"sync"

	"github.com/cutmine/cutmine/internal/base/value"
)

// A history sums up all that one place ever held, on every member and in every run.
// A place is a variable, or the keys, the entries or one field of another place:
// a.log, its entries, and their field Term are three.
//
// The history of a part is made when a line first asks for it. Each version of a
// collection is kept with the one before, so that only their difference is visited.
type history struct {
	declared string // the variable's type in the source, if that is known
	nested   bool   // it is not the variable itself

	kinds   Kinds // of the values that were not left out
	marks   marks // of the values themselves, and not of their parts
	partial bool  // a record lacked some of its fields
	record  bool  // a map was known to be a struct
	empty   bool  // a map had no entries
	filled  bool  // a map had some
	missing bool  // it is a field, and some value had none
	refers  bool  // a string was a reference to a member
	zero    bool  // a number was 0
	longest int

	texts    []value.Value // its strings, with the hashes
	versions []version     // its collections

	parts  func() *parts
	deep   func() marks
	coded  func() *codes
	mu     sync.Mutex
	fields map[string]*history
}

type version struct{ old, new value.Value }

// The parts of a place's collections.
type parts struct {
	keys, entries *history
	embeds        bool // some key was an embedded struct
	varies        bool // a map gained or lost a key
}

// codes holds what may be equal though it looks different: the hashes at and below
// a place, and what its other strings would have been as hashes.
type codes struct{ hashes, digests map[uint64]bool }

func newHistory(declared string, nested bool) *history {
	h := &history{declared: declared, nested: nested}
	h.parts, h.deep, h.coded = sync.OnceValue(h.findParts), sync.OnceValue(h.findDeep), sync.OnceValue(h.findCodes)
	return h
}

func historyOf(v *Var) *history {
	h := newHistory(v.Type, false)
	for _, c := range v.columns {
		var old value.Value
		for _, x := range c.Values {
			h.add(old, x)
			old = x
		}
	}
	return h
}

// add takes in a value, which follows one that has been taken in or is unset.
func (h *history) add(old, v value.Value) {
	switch v.Kind() {
	case value.Unset:
		return
	case value.Int:
		h.zero = h.zero || value.Same(v, value.OfInt(0))
	case value.String:
		if what, ok := value.Omitted(v); ok {
			h.marks.omitted = what
			return
		}
		h.marks.hash = h.marks.hash || value.IsHash(v)
		h.refers = h.refers || value.IsReference(v)
		h.texts = append(h.texts, v)
	case value.Map:
		h.empty, h.filled = h.empty || v.Len() == 0, h.filled || v.Len() > 0
		h.record, h.partial = h.record || value.IsRecord(v), h.partial || isPartial(v)
		fallthrough
	case value.List:
		if old.Kind() != v.Kind() {
			old = value.Value{}
		}
		h.versions, h.longest = append(h.versions, version{old, v}), max(h.longest, v.Len())
	}
	h.kinds |= KindsOf(v.Kind())
}

// newPart returns a history within h, and the function that adds to it. That skips
// what it has met, since an element that moves along a list is a change at each index.
func (h *history) newPart() (*history, func(old, v value.Value)) {
	part, met := newHistory(h.declared, true), map[uint64]bool{}
	return part, func(old, v value.Value) {
		if v.Kind() >= value.String {
			if met[value.Hash(v)] {
				return
			}
			met[value.Hash(v)] = true
		}
		part.add(old, v)
	}
}

func (h *history) findParts() *parts {
	keys, addKey := h.newPart()
	entries, addEntry := h.newPart()
	p := &parts{keys: keys, entries: entries}
	for _, v := range h.versions {
		for d := range value.Diff(v.old, v.new) {
			if v.new.Kind() == value.Map && value.IsSet(d.Old) != value.IsSet(d.New) {
				p.varies = p.varies || value.IsSet(v.old)
				p.embeds = p.embeds || value.IsEmbedded(d.Key)
				addKey(value.Value{}, d.Key)
			}
			addEntry(d.Old, d.New)
		}
	}
	return p
}

func (h *history) findDeep() marks {
	if h.versions == nil {
		return h.marks
	}
	return h.marks.or(h.parts().keys.deep()).or(h.parts().entries.deep())
}

func (h *history) findCodes() *codes {
	c := &codes{map[uint64]bool{}, map[uint64]bool{}}
	for level := []*history{h}; len(level) > 0; level = level[1:] {
		for _, text := range level[0].texts {
			if value.IsHash(text) {
				c.hashes[value.Hash(text)] = true
			} else {
				c.digests[value.Hash(hashed(text))] = true
			}
		}
		if level[0].versions != nil {
			level = append(level, level[0].parts().keys, level[0].parts().entries)
		}
	}
	return c
}

// field returns the history of the entry at a string.
func (h *history) field(name string) *history {
	h.mu.Lock()
	defer h.mu.Unlock()
	if h.fields[name] == nil {
		key := value.OfString(name)
		field, add := h.newPart()
		for _, v := range h.versions {
			if entry := lookup(v.new, key); value.IsSet(entry) {
				add(lookup(v.old, key), entry)
			} else {
				field.missing = true
			}
		}
		if h.fields == nil {
			h.fields = map[string]*history{}
		}
		h.fields[name] = field
	}
	return h.fields[name]
}

// hides returns what may have had an entry that seems to be missing.
func (h *history) hides() (m marks) {
	if h.versions == nil {
		return m
	}
	if h.partial {
		m.omitted = someFields
	}
	if h.kinds&KindsOf(value.Map) == 0 {
		return m
	}
	m = m.or(h.parts().keys.deep())
	if h.parts().embeds {
		m = m.or(h.parts().entries.deep())
	}
	return m.butHashes()
}

// had reports whether the place ever held a string, or its hash.
func (h *history) had(text value.Value) bool {
	hash := hashed(text)
	return slices.ContainsFunc(h.texts, func(v value.Value) bool { return value.Same(v, text) || value.Same(v, hash) })
}

// spellsNumbers reports whether some string was the digits of an integer.
func (h *history) spellsNumbers() bool {
	return slices.ContainsFunc(h.texts, func(v value.Value) bool {
		_, signed := strconv.ParseInt(value.Text(v), 10, 64)
		_, unsigned := strconv.ParseUint(value.Text(v), 10, 64)
		return signed == nil || unsigned == nil
	})
}

// names returns the string keys that the place's maps had, with the promoted fields.
func (h *history) names() (names []string) {
	if h.versions == nil {
		return nil
	}
	for _, key := range h.parts().keys.texts {
		names = append(names, value.Text(key))
		if value.IsEmbedded(key) {
			names = append(names, h.field(value.Text(key)).names()...)
		}
	}
	return names
}
