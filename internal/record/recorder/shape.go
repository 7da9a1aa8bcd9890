package recorder

import (
	"reflect"
	"strings"

	"github.com/cutmine/cutmine/internal/record/logformat"
)

// A shape says which parts of a type are watched, and where they lie. Down to
// the variables it comes from an outline, and within them from the type alone.
type shape struct {
	kind     kind
	size     uintptr
	typ      reflect.Type
	variable uint64 // the text of its name, if it is one
	link     uint64 // the same, if it is a pointer or interface on the way to variables
	secrecy  logformat.Secrecy
	atomic   bool
	refers   bool // some part of it refers to watched memory elsewhere

	timestamp  bool // it is a struct of that name, as a protocol buffer's time is
	inVariable bool // it is a variable, or lies within one
	holder     bool // it is that of a watch that covers no memory

	fields    []field // by rising offset
	key, elem *shape

	extra   []byte   // encoded fields of a struct that are not in its memory
	omitted string   // what is left out, for omittedKind and opaqueKind
	dynamic *dynamic // for an interface
}

type field struct {
	key    []byte // its name, encoded
	offset uintptr
	*shape
}

type kind uint8

const (
	boolKind kind = iota
	intKind
	uintKind
	floatKind
	stringKind
	timeKind
	addrKind     // the types of package netip, which are logged as they print
	omittedKind  // a reference that is not followed
	identityKind // the same in a map's key, where it tells entries apart
	memberKind   // a pointer to a role's struct, which is logged as the member
	opaqueKind   // a struct that is not entered
	blobKind     // logged as the hash of its memory
	structKind
	arrayKind

	// These refer to memory that has a watch of its own.
	interfaceKind
	syncMapKind
	pointerKind
	sliceKind
	bytesKind
	mapKind
)

func pointerTo(elem *shape) *shape { return &shape{kind: pointerKind, elem: elem, refers: true} }

func (s *shape) addField(f reflect.StructField, part *shape) {
	tag := byte(logformat.Name)
	if f.Anonymous {
		tag = logformat.Embedded
	}
	s.fields = append(s.fields, field{appendNumbers([]byte{tag}, text(f.Name)), f.Offset, part})
}

// unwrapAtomic returns the type that an atomic holds in its first bytes.
func unwrapAtomic(t reflect.Type) (_ reflect.Type, atomic bool) {
	switch {
	case t.Kind() != reflect.Struct || t.PkgPath() != "sync/atomic" || t.Size() == 0:
		return t, false
	case strings.HasPrefix(t.Name(), "Pointer["):
		return t.Field(0).Type.Elem(), true
	case t.Name() == "Bool":
		return reflect.TypeFor[bool](), true // the low byte of a uint32
	}
	return t.Field(t.NumField() - 1).Type, true
}

// contain makes s the shape of a pointer, a slice, an array or a map.
func (s *shape) contain(elem *shape) {
	s.elem = elem
	isBytes := s.typ.Elem().Kind() == reflect.Uint8
	switch k := s.typ.Kind(); {
	case k == reflect.Pointer:
		s.kind = pointerKind
	case k == reflect.Map:
		s.kind, s.key = mapKind, whole(s.typ.Key(), reach{s.secrecy, keyed, false})
	case k == reflect.Slice && isBytes:
		s.kind = bytesKind
	case k == reflect.Slice:
		s.kind = sliceKind
	case isBytes:
		s.kind = blobKind
	default:
		s.kind = arrayKind
	}
}

// fieldAfter returns the index of the first field that ends after offset.
func (s *shape) fieldAfter(offset uintptr) int {
	lo, hi := 0, len(s.fields)
	for lo < hi {
		if mid := (lo + hi) / 2; s.fields[mid].offset+s.fields[mid].size <= offset {
			lo = mid + 1
		} else {
			hi = mid
		}
	}
	return lo
}
