package instrument

import (
	"go/token"
	"go/types"
	"slices"
	"strings"

	"github.com/cutmine/cutmine/internal/record/logformat"
)

// This file sorts types by how they are recorded.

func structOf(t types.Type) *types.Struct {
	s, _ := t.Underlying().(*types.Struct)
	return s
}

// pointee returns what t or the atomic t points to, or else t itself.
func pointee(t types.Type) types.Type {
	if pointer, ok := unwrapAtomic(t).Underlying().(*types.Pointer); ok {
		return unwrapAtomic(pointer.Elem())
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

func isNamed(t types.Type, pkg, name string) bool {
	p, n := nameOf(t)
	return p == pkg && n == name
}

// unwrapAtomic returns the type of the value that t holds, if t is an atomic.
func unwrapAtomic(t types.Type) types.Type {
	switch pkg, name := nameOf(t); {
	case pkg != "sync/atomic" || structOf(t) == nil || !token.IsExported(name):
		return t
	case name == "Pointer":
		return types.NewPointer(types.Unalias(t).(*types.Named).TypeArgs().At(0))
	case name == "Value":
		return atomicValue
	default:
		return types.Universe.Lookup(strings.ToLower(name)).Type()
	}
}

// atomicValue is what an atomic.Value holds.
var atomicValue = types.NewInterfaceType(nil, nil).Complete()

// isData reports whether t is a scalar, a collection, or a pointer to one.
func isData(t types.Type) bool {
	switch u := t.Underlying().(type) {
	case *types.Basic:
		return u.Info()&(types.IsBoolean|types.IsInteger|types.IsFloat|types.IsString) != 0
	case *types.Slice, *types.Map:
		return true
	case *types.Array:
		return u.Len() > 0
	case *types.Pointer:
		_, again := unwrapAtomic(u.Elem()).Underlying().(*types.Pointer)
		return again || isData(unwrapAtomic(u.Elem()))
	}
	pkg, _ := nameOf(t)
	return t == atomicValue || isNamed(t, "sync", "Map") || isNamed(t, "time", "Time") || pkg == "net/netip"
}

// isRecord reports whether t is a struct whose data is all exported, as a message's is.
func isRecord(t types.Type) bool {
	s := structOf(t)
	if s == nil || hasLock(t) {
		return false
	}
	fields := dataFields(s)
	return len(fields) > 0 && !slices.ContainsFunc(fields, func(f *types.Var) bool { return !f.Exported() })
}

// dataFields returns a struct's fields, without its locks and caches.
func dataFields(s *types.Struct) []*types.Var {
	return slices.DeleteFunc(slices.Collect(s.Fields()), func(f *types.Var) bool { return !isDataField(s, f) })
}

func isDataField(s *types.Struct, f *types.Var) bool {
	_, first := nameOf(s.Field(0).Type())
	pkg, name := nameOf(pointee(f.Type()))
	return !logformat.IsBookkeeping(f.Name(), pkg, name, logformat.BeginsProtobuf(s.Field(0).Name(), first))
}

func isNamedStruct(t types.Type) bool {
	_, name := nameOf(t)
	return name != "" && structOf(t) != nil
}

func isEmptyInterface(t types.Type) bool { return types.IsInterface(t) && !hasMethods(t) }

// hasMethods reports whether t is an interface with methods, and no type parameter.
func hasMethods(t types.Type) bool {
	_, isParameter := types.Unalias(t).(*types.TypeParam)
	u, ok := t.Underlying().(*types.Interface)
	return ok && !isParameter && u.NumMethods() > 0
}

// elementOf returns what a pointer, slice, array or map leads to, or nil.
func elementOf(t types.Type) types.Type {
	if _, isChannel := t.Underlying().(*types.Chan); isChannel {
		return nil
	}
	if u, ok := t.Underlying().(interface{ Elem() types.Type }); ok {
		return u.Elem()
	}
	return nil
}

// isOpenStruct reports whether t is a struct that is recorded field by field.
// The recorder knows what to make of the others.
func isOpenStruct(t types.Type) bool {
	pkg, _ := nameOf(t)
	return structOf(t) != nil && pkg != "time" && pkg != "sync" && pkg != "net/netip"
}

func isReference(t types.Type) bool {
	switch t.Underlying().(type) {
	case *types.Pointer, *types.Slice, *types.Map:
		return true
	}
	return false
}

func isMutex(t types.Type) bool { return logformat.IsLock(nameOf(pointee(t))) }

// hasLock reports whether the struct t has a mutex among its fields.
func hasLock(t types.Type) bool {
	s := structOf(t)
	if pkg, _ := nameOf(t); s == nil || pkg == "sync" {
		return false
	}
	for f := range s.Fields() {
		if isMutex(f.Type()) || hasLock(f.Type()) {
			return true
		}
	}
	return false
}

func containsType(list []types.Type, t types.Type) bool {
	return slices.ContainsFunc(list, func(other types.Type) bool { return typeKey(other) == typeKey(t) })
}

func typeName(t types.Type) string {
	return types.TypeString(t, (*types.Package).Name)
}

// core returns the underlying type of t, or of the first term that constrains it.
func core(t types.Type) types.Type {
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
