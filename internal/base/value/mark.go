package value

// This file has the values that stand for something that a log does not hold
// whole. They are strings of a reserved form, so that every format can carry them.

import (
	"encoding/binary"
	"encoding/hex"
	"strings"
)

const (
	hashLength    = len("#") + 16
	omittedPrefix = "#omitted: "
	memberPrefix  = "#member: "
)

// OfHash returns what stands for a long string, bytes or a secret. It is equal to
// another if the contents were, but has neither their length nor their order.
func OfHash(hash uint64) Value {
	bytes := binary.BigEndian.AppendUint64(make([]byte, 0, 8), hash)
	return OfString(string(hex.AppendEncode(append(make([]byte, 0, hashLength), '#'), bytes)))
}

// IsHash reports whether v came from OfHash.
func IsHash(v Value) bool {
	text := Text(v)
	return len(text) == hashLength && text[0] == '#' && strings.Trim(text[1:], "0123456789abcdef") == ""
}

// OfOmitted returns what stands for a value that was left out, such as "a channel".
// It is known not to be nil. Two of them may be Same though the values were not,
// and may differ though the values were the same.
func OfOmitted(what string) Value { return OfString(omittedPrefix + what) }

// Omitted returns what was left out, if v came from OfOmitted.
func Omitted(v Value) (what string, ok bool) { return strings.CutPrefix(Text(v), omittedPrefix) }

// OfReference returns what stands for a pointer to a member, which has that name in its run.
func OfReference(member string) Value { return OfString(memberPrefix + member) }

// IsReference reports whether v came from OfReference.
func IsReference(v Value) bool { return strings.HasPrefix(Text(v), memberPrefix) }

// Referent returns the name of the member that a reference is to.
func Referent(reference Value) string { return strings.TrimPrefix(Text(reference), memberPrefix) }

// OtherFields is the key of the Omitted entry that a record has if only some of
// its fields were recorded.
var OtherFields = OfField("…", false)

// OfField returns the key of a struct's field. It is the Same as the string.
func OfField(name string, embedded bool) Value {
	v := OfString(name)
	v.ref.field, v.ref.embedded = true, embedded
	return v
}

// IsRecord reports whether v is known to be a struct, and not a map with keys.
// Only the logs of Go programs tell.
func IsRecord(v Value) bool {
	root := v.root()
	return v.Kind() == Map && root != nil && root.key.ref != nil && root.key.ref.field
}

// IsEmbedded reports whether a record's key is that of an embedded struct.
func IsEmbedded(key Value) bool { return key.ref != nil && key.ref.embedded }

// Promoted returns the field that a record has through an embedded struct, or no
// value. As in Go, the shallowest counts.
func Promoted(record, name Value) Value {
	if !IsRecord(record) {
		return Value{}
	}
	for level := []Value{record}; len(level) > 0; {
		var next []Value
		for _, outer := range level {
			for key, inner := range outer.All() {
				if !IsEmbedded(key) {
					continue
				}
				if field := inner.Get(name); IsSet(field) {
					return field
				}
				next = append(next, inner)
			}
		}
		level = next
	}
	return Value{}
}
