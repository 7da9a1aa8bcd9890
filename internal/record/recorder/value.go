package recorder

import (
	"encoding/binary"
	"math"
	"reflect"
	"sync"
	"time"
	"unsafe"

	"github.com/cutmine/cutmine/internal/record/logformat"
)

// What is larger than this is not copied or hashed, which would stall the
// target. A collection may still grow beyond it, an element at a time.
const (
	maxElements = 1 << 16
	maxBytes    = 1 << 20
	maxCopied   = 1 << 20 // the elements of all the collections in one write
)

const (
	tooLong  = "a collection that was too large to copy"
	tooDeep  = "what lies more than 16 references deep"
	metAgain = "a pointer to a struct that is recorded elsewhere in the member"
)

// elementsLeft is what the write in progress may still copy.
var elementsLeft int

// wroteTime says that the write in progress holds a time. It then gets a reading of the
// clock to itself, so that the log does not seem to have the time before it came.
var wroteTime bool

// mayCopy reports whether a collection of n elements is to be logged.
func mayCopy(n int) bool {
	if n > maxElements || n > elementsLeft {
		return false
	}
	elementsLeft -= n
	return true
}

func appendOmitted(b []byte, what string) []byte {
	return binary.AppendUvarint(append(b, logformat.Omitted), text(what))
}

func appendLink(b []byte, isNil bool) []byte {
	if isNil {
		return append(b, logformat.Nil)
	}
	return appendOmitted(b, "a pointer to other variables")
}

// appendValue encodes the value of shape s at p, which lies at a place in w,
// and starts a watch on whatever it refers to.
func appendValue(b []byte, w *watch, at place, s *shape, p unsafe.Pointer) []byte {
	switch s.kind {
	case stringKind:
		text := *(*string)(p)
		if len(text) > logformat.MaxString || s.secrecy != logformat.Public {
			return appendBytes(b, unsafe.Pointer(unsafe.StringData(text)), len(text))
		}
		return appendString(append(b, logformat.String), text)

	case timeKind:
		wroteTime = true
		return appendTime(b, *(*time.Time)(p))

	case addrKind:
		printed := reflect.NewAt(s.typ, p).Interface().(interface{ String() string }).String()
		return appendValue(b, nil, place{}, whole(reflect.TypeFor[string](), reach{secrecy: s.secrecy}), unsafe.Pointer(&printed))

	case omittedKind, identityKind:
		address := *(*uintptr)(p)
		if address == 0 {
			return append(b, logformat.Nil)
		} else if s.kind == identityKind {
			return binary.LittleEndian.AppendUint64(append(b, logformat.Identity), uint64(address))
		}
		return appendOmitted(b, s.omitted)

	case memberKind:
		return appendMember(b, s, *(*unsafe.Pointer)(p))

	case opaqueKind:
		return appendOmitted(b, s.omitted)

	case blobKind:
		return appendBytes(b, p, int(s.size))

	case interfaceKind:
		held, value := s.open(p)
		if held == nil {
			return append(b, logformat.Nil)
		}
		if held.shape.refers {
			w = w.hang(at, held.holder)
		}
		return appendValue(b, w, place{}, held.shape, value)

	case structKind:
		wroteTime = wroteTime || s.timestamp
		if s.size == 0 && s.extra == nil {
			return append(b, logformat.True) // so that a set reads as one
		}
		b = append(append(b, logformat.Map), s.extra...)
		for _, f := range s.fields {
			b = appendValue(append(b, f.key...), w, at.plus(f.offset), f.shape, unsafe.Add(p, f.offset))
		}
		return append(b, logformat.End)

	case arrayKind:
		b = appendNumbers(append(b, logformat.List), uint64(s.typ.Len()))
		for i := range uintptr(s.typ.Len()) {
			b = appendValue(b, w, at.plus(i*s.elem.size), s.elem, unsafe.Add(p, i*s.elem.size))
		}
		return b

	case syncMapKind:
		entries := w.hang(at, s)
		b = append(b, logformat.Map)
		for key, val := range (*sync.Map)(p).Range {
			b = appendEntry(b, entries, unsafe.Pointer(&key), unsafe.Pointer(&val))
		}
		return append(b, logformat.End)

	case pointerKind, sliceKind, bytesKind, mapKind:
		return appendReferent(b, w, at, s, p)
	}
	return appendScalar(b, s, p)
}

// appendMember encodes a pointer of shape s to a role's struct.
func appendMember(b []byte, s *shape, target unsafe.Pointer) []byte {
	if target == nil {
		return append(b, logformat.Nil)
	}
	a := allocation(uintptr(target))
	for w := *bucket(a); w != nil; w = w.next {
		isInstance := w.parent == nil && w.member != w.member.role.globals && w.shape.elem.typ == s.typ.Elem()
		if isInstance && w.start == uintptr(target) && w.covers(a) {
			return binary.AppendUvarint(append(b, logformat.Reference), w.member.id)
		}
	}
	return appendOmitted(b, s.omitted)
}

// appendTime encodes Unix nanoseconds, and 0 for the zero Time.
func appendTime(b []byte, t time.Time) []byte {
	const second = int64(time.Second)
	switch seconds := t.Unix(); {
	case t.IsZero():
		return append(b, logformat.Int, 0)
	case seconds <= math.MinInt64/second || seconds >= math.MaxInt64/second: // "never" is often the year 9999
		return binary.LittleEndian.AppendUint64(append(b, logformat.Float), math.Float64bits(float64(seconds)*1e9))
	}
	return binary.AppendVarint(append(b, logformat.Int), t.UnixNano())
}

func appendReferent(b []byte, w *watch, at place, s *shape, p unsafe.Pointer) []byte {
	switch target := *(*unsafe.Pointer)(p); {
	case s.kind == pointerKind && target == nil:
		return append(b, logformat.Nil)
	case s.kind == mapKind && target == nil:
		return append(b, logformat.Map, logformat.End)
	case target != nil && w.depth >= logformat.MaxDepth:
		return appendOmitted(b, tooDeep)
	case s.kind == pointerKind && w.hasMet(s.elem, target):
		return appendOmitted(b, metAgain)
	case s.kind == pointerKind:
		return appendValue(b, w.adopt(at, s, target, 1), place{}, s.elem, target)
	case s.kind == mapKind:
		return appendEntries(b, w.adopt(at, s, target, 0), target)
	}
	switch slice := *(*sliceHeader)(p); {
	case s.kind == bytesKind:
		if slice.len > 0 {
			w.adopt(at, s, slice.data, slice.len)
		}
		return appendBytes(b, slice.data, slice.len)
	case slice.len == 0:
		return append(b, logformat.List, 0)
	case !mayCopy(slice.len):
		return appendOmitted(b, tooLong)
	default:
		return appendElements(append(b, logformat.List), w.adopt(at, s, slice.data, slice.len), slice, 0)
	}
}

// appendElements encodes the count and the elements of w's slice, from an index on.
func appendElements(b []byte, w *watch, slice sliceHeader, from int) []byte {
	elem := w.shape.elem
	b = appendNumbers(b, uint64(slice.len-from))
	for i := from; i < slice.len; i++ {
		b = appendValue(b, w, place{slot: w.first + i}, elem, unsafe.Add(slice.data, uintptr(i)*elem.size))
	}
	return b
}

// appendEntries encodes w's map, which is m.
func appendEntries(b []byte, w *watch, m unsafe.Pointer) []byte {
	s := w.shape
	entries := reflect.NewAt(s.typ, hide(unsafe.Pointer(&m))).Elem()
	if !mayCopy(entries.Len()) {
		return appendOmitted(b, tooLong)
	}
	b = append(b, logformat.Map)
	if entries.Len() > 0 {
		key, val := reflect.New(s.typ.Key()), reflect.New(s.typ.Elem())
		for it := entries.MapRange(); it.Next(); {
			key.Elem().SetIterKey(it)
			val.Elem().SetIterValue(it)
			b = appendEntry(b, w, key.UnsafePointer(), val.UnsafePointer())
		}
	}
	return append(b, logformat.End)
}

// appendEntry encodes a key and a value of w's map.
func appendEntry(b []byte, w *watch, key, val unsafe.Pointer) []byte {
	s, length := w.shape, len(b)
	b = appendValue(b, nil, place{}, s.key, key)
	var at place
	if s.elem.refers {
		at.key = string(b[length:])
	}
	return appendValue(b, w, at, elemUnder(s.elem, s.key, key), val)
}

// elemUnder returns the shape of a map's value at a key. In a map of settings,
// a key names its value as a field would.
func elemUnder(elem, keyShape *shape, key unsafe.Pointer) *shape {
	if elem.kind != stringKind && elem.kind != interfaceKind {
		return elem
	}
	if keyShape.kind == interfaceKind {
		held, value := keyShape.open(key)
		if held == nil {
			return elem
		}
		keyShape, key = held.shape, value
	}
	if keyShape.kind != stringKind {
		return elem
	}
	if name := *(*string)(key); len(name) > logformat.MaxString || logformat.SecrecyOf(name) == logformat.Public {
		return elem
	}
	return whole(elem.typ, reach{max(elem.secrecy, logformat.SecretText), inField, false})
}

func appendScalar(b []byte, s *shape, p unsafe.Pointer) []byte {
	var word uint64
	switch s.size {
	case 1:
		word = uint64(*(*uint8)(p))
	case 2:
		word = uint64(*(*uint16)(p))
	case 4:
		word = uint64(*(*uint32)(p))
	default:
		word = *(*uint64)(p)
	}
	switch {
	case s.kind == boolKind:
		return append(b, logformat.False+byte(word&1))
	case s.secrecy == logformat.SecretTextAndNumbers:
		return appendBytes(b, p, int(s.size))
	case s.kind == uintKind:
		return binary.AppendUvarint(append(b, logformat.Uint), word)
	case s.kind == intKind:
		spare := 64 - 8*s.size
		return binary.AppendVarint(append(b, logformat.Int), int64(word)<<spare>>spare)
	case s.size == 4:
		word = math.Float64bits(float64(math.Float32frombits(uint32(word))))
	}
	return binary.LittleEndian.AppendUint64(append(b, logformat.Float), word)
}

// appendBytes encodes n bytes as their hash.
func appendBytes(b []byte, p unsafe.Pointer, n int) []byte {
	if n == 0 {
		return append(b, logformat.String, 0)
	}
	if n > maxBytes {
		return appendOmitted(b, "more than 1 MiB of bytes")
	}
	return binary.LittleEndian.AppendUint64(append(b, logformat.Hash), digest(p, n))
}

// digest hashes n bytes at p.
func digest(p unsafe.Pointer, n int) uint64 { return logformat.Digest(unsafe.Slice((*byte)(p), n)) }
