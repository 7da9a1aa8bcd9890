package value

import (
	"cmp"
	"math"
	"strings"
)

// Same reports whether a and b are one value. Unlike Go's ==, it holds of two
// NaNs. Collections are compared by size and 64-bit hash, in constant time.
func Same(a, b Value) bool {
	if a.bits != b.bits {
		return false
	}
	return a.ref == b.ref || sameObject(a.ref, b.ref)
}

// sameObject compares the different objects of two values with the same bits. Scalars of
// one form share their object, so only strings and collections can still be the same.
func sameObject(a, b *object) bool {
	if a == nil || b == nil {
		return false
	}
	return a.kind == b.kind && a.kind >= String && a.text == b.text && a.size == b.size
}

// Ordered reports whether a < b means anything: both are numbers other than
// NaN, both are strings, both are lists, or both are protocol buffers' times.
func Ordered(a, b Value) bool {
	if IsNumber(a) {
		return IsNumber(b) && !isNaN(a) && !isNaN(b)
	}
	if a.Kind() != b.Kind() {
		return false
	}
	return a.Kind() == String || a.Kind() == List || isTime(a) && isTime(b)
}

// The fields of a protocol buffer's Timestamp or Duration.
var (
	Seconds = OfString("Seconds")
	Nanos   = OfString("Nanos")
)

func isTime(v Value) bool {
	return v.Len() == 2 && v.Get(Seconds).Kind() == Int && v.Get(Nanos).Kind() == Int
}

// compareMaps puts times first and in their order, and the others in any.
func compareMaps(a, b Value) int {
	switch aIsTime, bIsTime := isTime(a), isTime(b); {
	case aIsTime && bIsTime:
		return cmp.Or(Compare(a.Get(Seconds), b.Get(Seconds)), Compare(a.Get(Nanos), b.Get(Nanos)))
	case aIsTime:
		return -1
	case bIsTime:
		return 1
	}
	return cmp.Compare(a.bits, b.bits)
}

func isNaN(v Value) bool { return v.ref == floatRef && math.IsNaN(math.Float64frombits(v.bits)) }

// Compare is a total order on values. Where they are Ordered it is the natural
// one, which for lists is lexical.
func Compare(a, b Value) int {
	if a.ref == intRef && b.ref == intRef {
		return cmp.Compare(int64(a.bits), int64(b.bits))
	}
	if a.Kind() == String && b.Kind() == String {
		if a.ref.head != b.ref.head {
			return cmp.Compare(a.ref.head, b.ref.head)
		}
		return strings.Compare(a.ref.text, b.ref.text)
	}
	if IsNumber(a) && IsNumber(b) {
		return compareNumbers(a, b)
	}
	if c := cmp.Compare(a.Kind(), b.Kind()); c != 0 {
		return c
	}
	switch a.Kind() {
	case List:
		return compareLists(a, b)
	case Map:
		return compareMaps(a, b)
	}
	return cmp.Compare(a.bits, b.bits)
}

func compareNumbers(a, b Value) int {
	if a.ref == hugeRef && b.ref == hugeRef {
		return cmp.Compare(a.bits, b.bits)
	}
	x, _ := a.Float()
	y, _ := b.Float()
	if c := cmp.Compare(x, y); c != 0 || a.ref == b.ref {
		return c
	}
	// Rounding made them equal, at 1<<63 or 1<<64, where the forms meet.
	if a.ref == intRef || b.ref == floatRef {
		return -1
	}
	return 1
}

func compareLists(a, b Value) int {
	for d := range Diff(a, b) {
		return Compare(d.Old, d.New) // a missing element is unset, which comes first
	}
	return 0
}
