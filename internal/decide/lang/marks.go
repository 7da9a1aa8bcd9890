package lang

// This file recognises marks, which a log has in the place of content: the hash of a long
// string or a secret, or a note that something was left out.

import (
	"cmp"

	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/record/logformat"
)

func isNil(v value.Value) bool { return v.Kind() == value.Null }

// isOpaque reports whether v was left out, or is undecided.
func isOpaque(v value.Value) bool {
	_, omitted := value.Omitted(v)
	return omitted
}

// isPartial reports whether v is a record of which only some fields were recorded.
func isPartial(v value.Value) bool {
	return v.Kind() == value.Map && isOpaque(v.Get(value.OtherFields))
}

// isSealed reports whether it is not known how many entries v has.
func isSealed(v value.Value) bool { return isOpaque(v) || value.IsHash(v) || isPartial(v) }

func holdsMark(v value.Value) bool { return holds(v, isSealed) }

// holds reports whether v, or a key or entry at any depth, passes a test.
func holds(v value.Value, test func(value.Value) bool) bool {
	for key, val := range v.All() {
		if holds(key, test) || holds(val, test) {
			return true
		}
	}
	return test(v)
}

// hashed returns what a log would hold for a string, had it been hashed.
func hashed(text value.Value) value.Value {
	return value.OfHash(logformat.Digest([]byte(value.Text(text))))
}

// marks says what some values may hold in the place of content.
type marks struct {
	hash      bool
	omitted   string // one of the things that were left out
	undecided bool   // the result of an operation that could not be carried out
}

const someFields = "some of a record's fields"

func (m marks) or(n marks) marks {
	return marks{m.hash || n.hash, cmp.Or(m.omitted, n.omitted), m.undecided || n.undecided}
}

// butHashes returns the marks that keep values from being tested for equality.
func (m marks) butHashes() marks {
	m.hash = false
	return m
}

func (m marks) any() bool { return m != marks{} }
