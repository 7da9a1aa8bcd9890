package code

// This file sorts types by what they are to a slice.

import (
	"go/types"
	"slices"
)

// OwnStruct returns the fields of t, if t is a struct type that the program
// declares. Such fields are variables to the slice; others' structs are opaque.
func (p *Program) OwnStruct(t types.Type) *types.Struct {
	s, ok := t.Underlying().(*types.Struct)
	if !ok || s.NumFields() == 0 || !p.Own[s.Field(0).Pkg()] {
		return nil
	}
	return s
}

// Deref returns what t points to, or else t.
func Deref(t types.Type) types.Type {
	if pointer, ok := t.Underlying().(*types.Pointer); ok {
		return pointer.Elem()
	}
	return t
}

// NamedOf returns the named type that t is or points to, or nil.
func NamedOf(t types.Type) *types.Named {
	if named, ok := types.Unalias(t).(*types.Named); ok {
		return named
	}
	named, _ := types.Unalias(Deref(t)).(*types.Named)
	return named
}

// NameOf returns the package path and the name of NamedOf(t).
func NameOf(t types.Type) (path, name string) {
	named := NamedOf(t)
	if named == nil {
		return "", ""
	}
	if pkg := named.Obj().Pkg(); pkg != nil {
		path = pkg.Path()
	}
	return path, named.Obj().Name()
}

// ElementOf returns the element type of a collection or channel, or nil.
func ElementOf(t types.Type) types.Type {
	switch t := t.Underlying().(type) {
	case *types.Slice:
		return t.Elem()
	case *types.Array:
		return t.Elem()
	case *types.Map:
		return t.Elem()
	case *types.Chan:
		return t.Elem()
	}
	return nil
}

// HasMethod reports whether t, or a pointer to it, has one of these methods.
func (p *Program) HasMethod(t types.Type, names ...string) bool {
	if named, ok := types.Unalias(t).(*types.Named); ok && !types.IsInterface(named) {
		t = types.NewPointer(named)
	}
	methods := p.ssa.MethodSets.MethodSet(t)
	return methods.Len() > 0 && slices.ContainsFunc(names, func(name string) bool {
		return methods.Lookup(nil, name) != nil
	})
}

// IsStream reports whether t is a reader, a writer, an encoder or the like.
func (p *Program) IsStream(t types.Type) bool {
	return p.HasMethod(t, "Read", "Write", "Encode", "Decode", "Scan", "ReadLine", "ReadMessage", "WriteMessage", "ReadFrame")
}

// IsBytes reports whether t is a slice, an array or a channel of bytes.
func IsBytes(t types.Type) bool {
	if _, isMap := t.Underlying().(*types.Map); isMap || ElementOf(t) == nil {
		return false
	}
	basic, ok := types.Unalias(ElementOf(t)).(*types.Basic)
	return ok && basic.Kind() == types.Byte
}

// IsTime reports whether t is a type of package time, or points to one.
func IsTime(t types.Type) bool {
	path, _ := NameOf(t)
	return path == "time"
}

// IsEmptyInterface reports whether t may hold any value.
func IsEmptyInterface(t types.Type) bool {
	iface, ok := t.Underlying().(*types.Interface)
	return ok && iface.Empty()
}

// HasLock reports whether t is a struct with a mutex among its own fields.
func HasLock(t types.Type) bool {
	s, ok := t.Underlying().(*types.Struct)
	return ok && slices.ContainsFunc(slices.Collect(s.Fields()), func(field *types.Var) bool {
		path, name := NameOf(field.Type())
		return path == "sync" && (name == "Mutex" || name == "RWMutex")
	})
}
