package recorder

import (
	"reflect"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/cutmine/cutmine/internal/logformat"
)

// A shape says which parts of a type are watched, and where they lie.
type shape struct {
	kind     kind
	size     uintptr
	typ      reflect.Type
	variable uint64 // the text of its name, if it is one
	secrecy  logformat.Secrecy
	atomic   bool
	refers   bool // some part of it refers to watched memory elsewhere

	fields    []field // by rising offset
	key, elem *shape
}

type field struct {
	name   uint64 // a text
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
	addressKind // a reference that is not followed
	blobKind    // logged as the hash of its memory
	interfaceKind
	structKind
	arrayKind
	syncMapKind

	// These refer to memory that has a watch of its own.
	pointerKind
	sliceKind
	bytesKind
	mapKind
)

// A shapeParser reads the outline that package instrument wrote for a type:
//
//	outline = [ '"' variable '"' ] part
//	part    = "."                        all of it, following no reference
//	        | "{" { index outline } "}"  these fields of a struct
//	        | ">" outline                the elements, or what is pointed to
type shapeParser struct{ rest string }

func (p *shapeParser) take(prefix string) (ok bool) {
	p.rest, ok = strings.CutPrefix(p.rest, prefix)
	return ok
}

func (p *shapeParser) parse(t reflect.Type, secrecy logformat.Secrecy) *shape {
	var name string
	if p.take(`"`) {
		name, p.rest, _ = strings.Cut(p.rest, `"`)
		secrecy = max(secrecy, logformat.SecrecyOf(name))
	}
	t, atomic := unwrapAtomic(t)
	var s *shape
	switch {
	case p.take("{"):
		s = &shape{kind: structKind}
		for !p.take("}") {
			rest := strings.TrimLeft(p.rest, "0123456789")
			index, _ := strconv.Atoi(p.rest[:len(p.rest)-len(rest)])
			p.rest = rest
			f := t.Field(index)
			s.addField(f, p.parse(f.Type, max(secrecy, logformat.SecrecyOf(f.Name))))
		}
	case p.take(">"):
		s = container(t, p.parse(t.Elem(), secrecy))
	default:
		p.take(".")
		s = plain(t, secrecy)
	}
	s.size, s.typ, s.secrecy, s.atomic = t.Size(), t, secrecy, s.atomic || atomic
	if name != "" {
		s.variable = text(name)
	}
	return s
}

func (s *shape) addField(f reflect.StructField, part *shape) {
	s.fields = append(s.fields, field{text(f.Name), f.Offset, part})
	s.refers = s.refers || part.refers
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

func container(t reflect.Type, elem *shape) *shape {
	s := &shape{elem: elem, refers: true}
	isBytes := t.Elem().Kind() == reflect.Uint8
	switch t.Kind() {
	case reflect.Pointer:
		s.kind = pointerKind
	case reflect.Map:
		s.kind, s.key = mapKind, plain(t.Key(), elem.secrecy)
	case reflect.Slice:
		if s.kind = sliceKind; isBytes {
			s.kind = bytesKind
		}
	default:
		if s.kind, s.refers = arrayKind, elem.refers; isBytes {
			s.kind = blobKind
		}
	}
	return s
}

// plain returns the shape of all that t holds in its own memory.
func plain(t reflect.Type, secrecy logformat.Secrecy) *shape {
	t, atomic := unwrapAtomic(t)
	s := &shape{kind: addressKind}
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
		s.kind = interfaceKind
	case k == reflect.Array:
		s = container(t, plain(t.Elem(), secrecy))
	case t == reflect.TypeFor[time.Time]():
		s.kind = timeKind
	case t == reflect.TypeFor[sync.Map]():
		s.kind, atomic = syncMapKind, true
		s.elem = plain(reflect.TypeFor[any](), secrecy)
	case k == reflect.Struct:
		s.kind = structKind
		for f := range t.Fields() {
			if f.Name != "_" {
				s.addField(f, plain(f.Type, max(secrecy, logformat.SecrecyOf(f.Name))))
			}
		}
	}
	s.size, s.typ, s.secrecy, s.atomic = t.Size(), t, secrecy, atomic
	return s
}

type dynamicType struct {
	typ     reflect.Type
	secrecy logformat.Secrecy
}

var dynamicShapes = map[dynamicType]*shape{}

// dynamic is plain for the types that turn up in interfaces.
func dynamic(t reflect.Type, secrecy logformat.Secrecy) *shape {
	s := dynamicShapes[dynamicType{t, secrecy}]
	if s == nil {
		s = plain(t, secrecy)
		dynamicShapes[dynamicType{t, secrecy}] = s
	}
	return s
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
