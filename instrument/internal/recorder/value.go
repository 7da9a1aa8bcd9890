package recorder

import (
	"encoding/binary"
	"math"
	"reflect"
	"sync"
	"time"
	"unsafe"

	"github.com/cutmine/cutmine/internal/logformat"
)

// What is larger than this is not copied or hashed, which would stall the
// target. A collection may still grow beyond it, an element at a time.
const (
	maxElements = 1 << 16
	maxBytes    = 1 << 20
)

// An unreadable is a panic that says why a value cannot be logged.
type unreadable string

const tooLarge unreadable = "it is too large to copy"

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
		if t := *(*time.Time)(p); !t.IsZero() {
			return binary.AppendVarint(append(b, logformat.Int), t.UnixNano())
		}
		return append(b, logformat.Int, 0)

	case addressKind:
		if address := *(*uintptr)(p); address != 0 {
			return binary.LittleEndian.AppendUint64(append(b, logformat.Hash), uint64(address))
		}
		return append(b, logformat.Nil)

	case blobKind:
		return appendBytes(b, p, int(s.size))

	case interfaceKind:
		held := reflect.NewAt(s.typ, p).Elem().Elem()
		if !held.IsValid() {
			return append(b, logformat.Nil)
		}
		copied := reflect.New(held.Type())
		copied.Elem().Set(held)
		return appendValue(b, nil, place{}, dynamic(held.Type(), s.secrecy), copied.UnsafePointer())

	case structKind:
		if s.size == 0 {
			return append(b, logformat.True) // so that a set reads as one
		}
		b = append(b, logformat.Map)
		for _, f := range s.fields {
			b = binary.AppendUvarint(append(b, logformat.Name), f.name)
			b = appendValue(b, w, at.plus(f.offset), f.shape, unsafe.Add(p, f.offset))
		}
		return append(b, logformat.End)

	case arrayKind:
		b = appendCount(append(b, logformat.List), s.typ.Len())
		for i := range uintptr(s.typ.Len()) {
			b = appendValue(b, w, at.plus(i*s.elem.size), s.elem, unsafe.Add(p, i*s.elem.size))
		}
		return b

	case syncMapKind:
		b = append(b, logformat.Map)
		for key, val := range (*sync.Map)(p).Range {
			b = appendValue(b, nil, place{}, s.elem, unsafe.Pointer(&key))
			b = appendValue(b, nil, place{}, s.elem, unsafe.Pointer(&val))
		}
		return append(b, logformat.End)

	case pointerKind, sliceKind, bytesKind, mapKind:
		return appendReferent(b, w, at, s, p)
	}
	return appendScalar(b, s, p)
}

func appendReferent(b []byte, w *watch, at place, s *shape, p unsafe.Pointer) []byte {
	switch target := *(*unsafe.Pointer)(p); {
	case s.kind == pointerKind && target == nil:
		return append(b, logformat.Nil)
	case s.kind == pointerKind:
		return appendValue(b, w.adopt(at, s, target, 1), place{}, s.elem, target)
	case s.kind == mapKind && target == nil:
		return append(b, logformat.Map, logformat.End)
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
	default:
		return appendElements(append(b, logformat.List), w.adopt(at, s, slice.data, slice.len), slice, 0)
	}
}

// appendElements encodes the count and the elements of w's slice, from an index on.
func appendElements(b []byte, w *watch, slice sliceHeader, from int) []byte {
	elem := w.shape.elem
	b = appendCount(b, slice.len-from)
	for i := from; i < slice.len; i++ {
		b = appendValue(b, w, place{slot: w.first + i}, elem, unsafe.Add(slice.data, uintptr(i)*elem.size))
	}
	return b
}

func appendCount(b []byte, n int) []byte {
	if n > maxElements {
		panic(tooLarge)
	}
	return binary.AppendUvarint(b, uint64(n))
}

// appendEntries encodes w's map, which is m.
func appendEntries(b []byte, w *watch, m unsafe.Pointer) []byte {
	s := w.shape
	entries := reflect.NewAt(s.typ, hide(unsafe.Pointer(&m))).Elem()
	if entries.Len() > maxElements {
		panic(tooLarge)
	}
	b = append(b, logformat.Map)
	if entries.Len() > 0 {
		key, val := reflect.New(s.typ.Key()), reflect.New(s.typ.Elem())
		for it := entries.MapRange(); it.Next(); {
			key.Elem().SetIterKey(it)
			val.Elem().SetIterValue(it)
			length := len(b)
			b = appendValue(b, nil, place{}, s.key, key.UnsafePointer())
			var at place
			if s.elem.refers {
				at.key = string(b[length:])
			}
			b = appendValue(b, w, at, elemUnder(s.elem, s.key, key.UnsafePointer()), val.UnsafePointer())
		}
	}
	return append(b, logformat.End)
}

// elemUnder returns the shape of a map's value at a key. In a map of settings,
// a key names its value as a field would.
func elemUnder(elem, keyShape *shape, key unsafe.Pointer) *shape {
	if keyShape.kind == stringKind && (elem.kind == stringKind || elem.kind == interfaceKind) {
		if name := *(*string)(key); len(name) <= logformat.MaxString && logformat.SecrecyOf(name) != logformat.Public {
			return dynamic(elem.typ, logformat.SecretText)
		}
	}
	return elem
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
		panic(tooLarge)
	}
	return binary.LittleEndian.AppendUint64(append(b, logformat.Hash), digest(p, n))
}

// digest hashes n bytes at p.
func digest(p unsafe.Pointer, n int) uint64 { return logformat.Digest(unsafe.Slice((*byte)(p), n)) }
