// Package value holds the values that variables take: what JSON can say, with
// integers exact to 64 bits, and with collections that share structure so that
// a small change to a large one is cheap to keep and to find again.
//
// Package trace has an alias of [Value] and of [Kind], so their methods are public
// API. All else that can be done with a value is a function here.
package value

import (
	"encoding/binary"
	"math"

	"github.com/cespare/xxhash/v2"
)

// A Kind is the broad type of a Value.
type Kind uint8

// The kinds of value.
const (
	Unset Kind = iota // the variable has no value; not the same as Null
	Null
	Bool
	Int
	Float
	String
	List
	Map
)

// A Value is an immutable value of a variable. The zero Value is unset.
type Value struct {
	_    [0]func() // == would compare addresses; use Same
	bits uint64    // a scalar itself, or the hash of a string or collection
	ref  *object
}

type object struct {
	kind     Kind
	field    bool   // a string is the name of a struct's field
	embedded bool   // and that field is an embedded struct
	size     uint32 // of root, which is one more miss of the cache away
	text     string
	head     uint64 // the first bytes of text, which mostly order two strings without reading them
	root     *tree
	edit     *edit // or nil
}

// Scalars point at one of these, which costs no allocation.
var (
	nullRef  = &object{kind: Null}
	boolRef  = &object{kind: Bool}
	intRef   = &object{kind: Int}
	hugeRef  = &object{kind: Int} // above math.MaxInt64
	floatRef = &object{kind: Float}
)

// Nil is JSON's null and Go's nil.
var Nil = Value{ref: nullRef}

// OfBool returns b as a Value.
func OfBool(b bool) Value {
	if b {
		return Value{bits: 1, ref: boolRef}
	}
	return Value{ref: boolRef}
}

// OfInt returns i as a Value.
func OfInt(i int64) Value { return Value{bits: uint64(i), ref: intRef} }

// OfUint returns u as a Value.
func OfUint(u uint64) Value {
	if u > math.MaxInt64 {
		return Value{bits: u, ref: hugeRef}
	}
	return Value{bits: u, ref: intRef}
}

// OfFloat returns f as a Value. A whole number becomes an Int, so that each
// number has one form: JSON does not tell 2 from 2.0.
func OfFloat(f float64) Value {
	switch {
	case math.IsNaN(f):
		f = math.NaN()
	case f != math.Trunc(f):
	case f >= math.MinInt64 && f < 1<<63:
		return OfInt(int64(f))
	case f > 0 && f < 1<<64:
		return OfUint(uint64(f))
	}
	return Value{bits: math.Float64bits(f), ref: floatRef}
}

// OfString returns s as a Value.
func OfString(s string) Value {
	var head [8]byte
	copy(head[:], s)
	return Value{bits: xxhash.Sum64String(s), ref: &object{kind: String, text: s, head: binary.BigEndian.Uint64(head[:])}}
}

// Kind returns the kind of v.
func (v Value) Kind() Kind {
	if v.ref == nil {
		return Unset
	}
	return v.ref.kind
}

// Int returns v if it is an integer that fits an int64.
func (v Value) Int() (int64, bool) { return int64(v.bits), v.ref == intRef }

// Float returns the float64 nearest to v if it is a number.
func (v Value) Float() (float64, bool) {
	switch v.ref {
	case intRef:
		return float64(int64(v.bits)), true
	case hugeRef:
		return float64(v.bits), true
	case floatRef:
		return math.Float64frombits(v.bits), true
	}
	return 0, false
}

// IsSet reports whether v is a value at all.
func IsSet(v Value) bool { return v.ref != nil }

// IsTrue reports whether v is the boolean true.
func IsTrue(v Value) bool { return v.ref == boolRef && v.bits == 1 }

// IsNumber reports whether v is an integer or a float.
func IsNumber(v Value) bool { return v.ref == intRef || v.ref == hugeRef || v.ref == floatRef }

// IsCollection reports whether v is a list or a map.
func IsCollection(v Value) bool { return v.Kind() >= List }

// Text returns the content of a string, and "" for any other value.
func Text(v Value) string {
	if v.ref == nil {
		return ""
	}
	return v.ref.text
}

// Hash returns a hash of v that is the same in every process.
func Hash(v Value) uint64 {
	tag := uint64(v.Kind())
	if v.ref == hugeRef {
		tag = uint64(Map) + 1
	}
	return Mix(tag, v.bits)
}

// Mix combines two hashes, or a hash and a number. Their order matters.
func Mix(a, b uint64) uint64 { return scramble(scramble(a+goldenGamma) + b) }

// goldenGamma is the increment of SplitMix64. Without it 0 would scramble to 0.
const goldenGamma = 0x9e3779b97f4a7c15

// scramble is the finalizer of SplitMix64.
func scramble(x uint64) uint64 {
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}
