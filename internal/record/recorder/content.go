package recorder

import (
	"net/netip"
	"reflect"
	"sync"
	"time"
	"unsafe"

	"github.com/cutmine/cutmine/internal/record/logformat"
)

// This file decides what is followed within a variable. The answer is everything,
// except what is no data or could change unseen, and that is logged as left out:
//
//   - channels and functions;
//   - a struct with private fields, from a package whose writes are not hooked;
//   - a struct with a lock of its own that a field points to. It is another
//     component, such as the server that an entry belongs to. One that is an
//     entry itself, as in map[string]*peer, is followed.
//
// Package watch makes the same choices, to know which writes to hook.

// followed has the packages whose private fields are hooked: the folder of each, by its path.
var followed = map[string]string{}

// roleTypes has the names of the structs that are roles.
var roleTypes = map[string]bool{}

// A reach says how a value is followed.
type reach struct {
	secrecy logformat.Secrecy
	manner  manner
	typed   bool // it is in an interface, where a struct's type is part of its value
}

type manner uint8

const (
	referring manner = iota // as direct, but a pointer to a role's struct is not followed
	direct                  // no struct lies between it and its variable
	inField                 // it is, or lies below, a field of an entry
	copied                  // no reference is followed
	keyed                   // the same, in a map's key
)

type shapeKey struct {
	typ reflect.Type
	reach
}

var shapes = map[shapeKey]*shape{}

// whole returns the shape of all that a type holds or leads to.
func whole(declared reflect.Type, r reach) *shape {
	if s := shapes[shapeKey{declared, r}]; s != nil {
		return s
	}
	t, atomic := unwrapAtomic(declared)
	s := &shape{size: t.Size(), typ: t, secrecy: r.secrecy, atomic: atomic, refers: r.manner < copied && refers(t), inVariable: true}
	shapes[shapeKey{declared, r}] = s // before its parts, which may lead back to it
	switch k := t.Kind(); {
	case k == reflect.Bool:
		s.kind = boolKind
	case k <= reflect.Int64:
		s.kind = intKind
	case k <= reflect.Uintptr:
		s.kind = uintKind
	case k <= reflect.Float64:
		s.kind = floatKind
	case k <= reflect.Complex128:
		s.kind = blobKind
	case k == reflect.String:
		s.kind = stringKind
	case k == reflect.Interface:
		r.typed = !atomic // an atomic.Value holds one type only
		s.kind, s.dynamic = interfaceKind, &dynamic{reach: r}
	case k == reflect.Array:
		s.contain(whole(t.Elem(), reach{r.secrecy, r.manner, false}))
	case k == reflect.Struct:
		s.fillStruct(r)
	default:
		s.fillReference(r)
	}
	return s
}

func (s *shape) fillReference(r reach) {
	k := s.typ.Kind()
	s.kind = omittedKind
	switch {
	case r.manner == keyed:
		s.kind = identityKind
	case r.manner == referring && k == reflect.Pointer && roleTypes[typeName(s.typ.Elem())]:
		s.kind, s.refers = memberKind, false
		s.omitted = "a " + s.typ.String() + " that is not one of the recorded instances"
	case k == reflect.Chan:
		s.omitted = "a channel"
	case k == reflect.Func:
		s.omitted = "a function"
	case k == reflect.UnsafePointer:
		s.omitted = "an unsafe.Pointer"
	case r.manner == copied:
		s.omitted = "a " + s.typ.String() + " within a local variable"
	case k == reflect.Pointer && r.manner == inField && hasLock(s.typ.Elem()):
		s.omitted = "a " + s.typ.String() + ", which has a lock of its own"
	default:
		r.typed = r.typed && k == reflect.Pointer
		s.contain(whole(s.typ.Elem(), r))
	}
}

func (s *shape) fillStruct(r reach) {
	t := s.typ
	switch {
	case t == reflect.TypeFor[time.Time]():
		s.kind = timeKind
	case t == reflect.TypeFor[netip.Addr]() || t == reflect.TypeFor[netip.AddrPort]() || t == reflect.TypeFor[netip.Prefix]():
		s.kind = addrKind
	case t == reflect.TypeFor[sync.Map]() && r.manner < copied:
		s.kind, s.atomic, s.holder = syncMapKind, true, true
		s.key = whole(reflect.TypeFor[any](), reach{r.secrecy, keyed, false})
		s.elem = whole(reflect.TypeFor[any](), r)
	case r.manner < copied && !isOpen(t):
		s.kind, s.omitted = opaqueKind, "a "+t.String()+", whose fields are private to a library"
	default:
		s.kind, s.timestamp = structKind, t.Name() == "Timestamp"
		if r.typed && t.Name() != "" {
			s.extra = appendNumbers([]byte{logformat.Name}, text(logformat.TypeField))
			s.extra = appendString(append(s.extra, logformat.String), t.String())
		}
		for _, f := range dataFields(t) {
			secrecy := max(r.secrecy, logformat.SecrecyOf(f.Name))
			s.addField(f, whole(f.Type, reach{secrecy, max(r.manner, inField), false}))
		}
	}
}

// dataFields returns a struct's fields, without its locks and caches.
func dataFields(t reflect.Type) (fields []reflect.StructField) {
	protobuf := t.NumField() > 0 && logformat.BeginsProtobuf(t.Field(0).Name, t.Field(0).Type.Name())
	for f := range t.Fields() {
		named := pointee(f.Type)
		described := logformat.Field{Name: f.Name, Package: f.PkgPath, TypePackage: named.PkgPath(), TypeName: named.Name(), InProtobuf: protobuf}
		if !described.IsBookkeeping() {
			fields = append(fields, f)
		}
	}
	return fields
}

// isOpen reports whether the writes to all of a struct's data are hooked.
func isOpen(t reflect.Type) bool {
	for _, f := range dataFields(t) {
		if _, hooked := followed[f.PkgPath]; !f.IsExported() && !hooked {
			return false
		}
	}
	return true
}

func hasLock(t reflect.Type) bool {
	if t.Kind() != reflect.Struct || t.PkgPath() == "sync" {
		return false
	}
	for f := range t.Fields() {
		if named := pointee(f.Type); logformat.IsLock(named.PkgPath(), named.Name()) || hasLock(f.Type) {
			return true
		}
	}
	return false
}

func pointee(t reflect.Type) reflect.Type {
	if t.Kind() == reflect.Pointer {
		return t.Elem()
	}
	return t
}

// refers reports whether a value of type t may lead to other memory.
func refers(t reflect.Type) bool {
	switch t.Kind() {
	case reflect.Pointer, reflect.UnsafePointer, reflect.Slice, reflect.Map, reflect.Interface:
		return true
	case reflect.Array:
		return refers(t.Elem())
	case reflect.Struct:
		for f := range t.Fields() {
			if refers(f.Type) {
				return true
			}
		}
	}
	return false
}

// A dynamic finds the shapes of what an interface holds.
type dynamic struct {
	reach
	held map[reflect.Type]*heldType

	onlyMembers bool // whatever else it holds is left out

	// If the interface is on the way to variables.
	cases     map[string]string // outlines, by the name of a struct type
	variables []uint64          // the texts of all that they name
}

// A heldType is a type that an interface was found to hold.
type heldType struct {
	typ    reflect.Type
	shape  *shape // nil if it is none of the cases
	holder *shape
	inWord bool // the interface has the value in its own second word, and no pointer to it
}

// open returns the type and the address of what the interface of shape s at p
// holds. Both are nil if it holds nothing.
func (s *shape) open(p unsafe.Pointer) (*heldType, unsafe.Pointer) {
	v := reflect.NewAt(s.typ, p).Elem()
	if v.IsNil() {
		return nil, nil
	}
	h, word := s.dynamic.typeOf(v.Elem().Type()), &(*[2]unsafe.Pointer)(p)[1]
	if h.inWord {
		return h, unsafe.Pointer(word)
	}
	return h, *word
}

func (d *dynamic) typeOf(t reflect.Type) *heldType {
	if h := d.held[t]; h != nil {
		return h
	}
	zero := reflect.Zero(t).Interface()
	h := &heldType{typ: t, inWord: (*[2]unsafe.Pointer)(unsafe.Pointer(&zero))[1] == nil}
	if d.cases != nil {
		h.shape = d.parseCase(t)
	} else {
		h.shape = whole(t, d.reach)
	}
	if d.onlyMembers && h.shape.kind != memberKind {
		h.shape = &shape{kind: opaqueKind, typ: t, size: t.Size(), omitted: "a " + t.String() + ", which is no member"}
	}
	h.holder = pointerTo(h.shape)
	h.holder.holder = true
	if d.held == nil {
		d.held = map[reflect.Type]*heldType{}
	}
	d.held[t] = h
	return h
}
