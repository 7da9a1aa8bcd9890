// Package typed answers small questions about types and type-checked syntax,
// in the recorder's terms: an atomic is the value that it holds, a lock is no
// data, and a type is the same in each test variant of its package.
package typed

import (
	"go/token"
	"go/types"
	"slices"
	"strings"

	"github.com/cutmine/cutmine/internal/record/logformat"
)

// StructOf returns the struct that t is, or nil.
func StructOf(t types.Type) *types.Struct {
	s, _ := t.Underlying().(*types.Struct)
	return s
}

// Pointee returns what t or the atomic t points to, or else t itself.
func Pointee(t types.Type) types.Type {
	if pointer, ok := UnwrapAtomic(t).Underlying().(*types.Pointer); ok {
		return UnwrapAtomic(pointer.Elem())
	}
	return t
}

// nameOf returns the package path and the name of a named type.
func nameOf(t types.Type) (pkg, name string) {
	if named, ok := types.Unalias(t).(*types.Named); ok && named.Obj().Pkg() != nil {
		return named.Obj().Pkg().Path(), named.Obj().Name()
	}
	return "", ""
}

// IsNamed reports whether t is the type of that name in the package of that path.
func IsNamed(t types.Type, pkg, name string) bool {
	p, n := nameOf(t)
	return p == pkg && n == name
}

// UnwrapAtomic returns the type of the value that t holds, if t is an atomic.
func UnwrapAtomic(t types.Type) types.Type {
	switch pkg, name := nameOf(t); {
	case pkg != "sync/atomic" || StructOf(t) == nil || !token.IsExported(name):
		return t
	case name == "Pointer":
		return types.NewPointer(types.Unalias(t).(*types.Named).TypeArgs().At(0))
	case name == "Value":
		return AtomicValue
	default:
		return types.Universe.Lookup(strings.ToLower(name)).Type()
	}
}

// AtomicValue is what an atomic.Value holds.
var AtomicValue = types.NewInterfaceType(nil, nil).Complete()

// IsData reports whether t is a scalar, a collection, or a pointer to one.
func IsData(t types.Type) bool {
	switch u := t.Underlying().(type) {
	case *types.Basic:
		return u.Info()&(types.IsBoolean|types.IsInteger|types.IsFloat|types.IsString) != 0
	case *types.Slice, *types.Map:
		return true
	case *types.Array:
		return u.Len() > 0
	case *types.Pointer:
		_, again := UnwrapAtomic(u.Elem()).Underlying().(*types.Pointer)
		return again || IsData(UnwrapAtomic(u.Elem()))
	}
	pkg, _ := nameOf(t)
	return t == AtomicValue || IsNamed(t, "sync", "Map") || IsNamed(t, "time", "Time") || pkg == "net/netip"
}

// IsRecord reports whether t is a struct whose data is all exported, as a message's is.
func IsRecord(t types.Type) bool {
	s := StructOf(t)
	if s == nil || HasLock(t) {
		return false
	}
	fields := DataFields(s)
	return len(fields) > 0 && !slices.ContainsFunc(fields, func(f *types.Var) bool { return !f.Exported() })
}

// DataFields returns a struct's fields, without its locks and caches.
func DataFields(s *types.Struct) []*types.Var {
	return slices.DeleteFunc(slices.Collect(s.Fields()), func(f *types.Var) bool { return !IsDataField(s, f) })
}

// IsDataField reports whether the field f of s is neither a lock nor a cache.
func IsDataField(s *types.Struct, f *types.Var) bool {
	_, first := nameOf(s.Field(0).Type())
	described := logformat.Field{Name: f.Name(), Package: f.Pkg().Path(), InProtobuf: logformat.BeginsProtobuf(s.Field(0).Name(), first)}
	described.TypePackage, described.TypeName = nameOf(Pointee(f.Type()))
	return !described.IsBookkeeping()
}

// IsNamedStruct reports whether t is a struct with a name.
func IsNamedStruct(t types.Type) bool {
	_, name := nameOf(t)
	return name != "" && StructOf(t) != nil
}

// IsEmptyInterface reports whether t is an interface without methods, or a type parameter.
func IsEmptyInterface(t types.Type) bool { return types.IsInterface(t) && !HasMethods(t) }

// HasMethods reports whether t is an interface with methods, and no type parameter.
func HasMethods(t types.Type) bool {
	_, isParameter := types.Unalias(t).(*types.TypeParam)
	u, ok := t.Underlying().(*types.Interface)
	return ok && !isParameter && u.NumMethods() > 0
}

// ElementOf returns what a pointer, slice, array or map leads to, or nil.
func ElementOf(t types.Type) types.Type {
	if _, isChannel := t.Underlying().(*types.Chan); isChannel {
		return nil
	}
	if u, ok := t.Underlying().(interface{ Elem() types.Type }); ok {
		return u.Elem()
	}
	return nil
}

// IsOpenStruct reports whether t is a struct that is recorded field by field.
// The recorder knows what to make of the others.
func IsOpenStruct(t types.Type) bool {
	pkg, _ := nameOf(t)
	return StructOf(t) != nil && pkg != "time" && pkg != "sync" && pkg != "net/netip"
}

// IsReference reports whether t is a pointer, a slice or a map.
func IsReference(t types.Type) bool {
	switch t.Underlying().(type) {
	case *types.Pointer, *types.Slice, *types.Map:
		return true
	}
	return false
}

func isMutex(t types.Type) bool { return logformat.IsLock(nameOf(Pointee(t))) }

// HasLock reports whether the struct t has a mutex among its fields.
func HasLock(t types.Type) bool {
	s := StructOf(t)
	if pkg, _ := nameOf(t); s == nil || pkg == "sync" {
		return false
	}
	for f := range s.Fields() {
		if isMutex(f.Type()) || HasLock(f.Type()) {
			return true
		}
	}
	return false
}

// Name returns t as a message would, with the names of packages for their paths.
func Name(t types.Type) string {
	return types.TypeString(t, (*types.Package).Name)
}

// Core returns the underlying type of t, or of the first term that constrains it.
func Core(t types.Type) types.Type {
	if t == nil {
		return types.Typ[types.Invalid]
	}
	if _, ok := types.Unalias(t).(*types.TypeParam); !ok {
		return t.Underlying()
	}
	for u := t.Underlying(); ; u = u.Underlying() {
		switch term := u.(type) {
		case *types.Union:
			if term.Len() > 1 {
				return t.Underlying()
			}
			u = term.Term(0).Type()
		case *types.Interface:
			if term.NumEmbeddeds() == 0 {
				return term
			}
			u = term.EmbeddedType(0)
		default:
			return u
		}
	}
}

// IsMap reports whether t is a map, or a type parameter that must be one.
func IsMap(t types.Type) bool {
	_, ok := Core(t).(*types.Map)
	return ok
}
