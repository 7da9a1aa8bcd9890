package code

// This file sorts types by what they are to a slice.

import (
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"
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

// IsOriginal reports whether t is a struct of the program's that declares its own fields,
// unlike the View in "type View Store".
func (p *Program) IsOriginal(t *types.Named) bool {
	s := p.OwnStruct(t)
	if s == nil {
		return false
	}
	first := s.Field(0).Pos()
	between := func(other *types.Named) bool {
		return other.Underlying() == s && t.Obj().Pos() < other.Obj().Pos() && other.Obj().Pos() < first
	}
	return t.Obj().Pos() < first && p.Fset.File(first) == p.Fset.File(t.Obj().Pos()) && !slices.ContainsFunc(p.Named, between)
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

// IsOpen reports whether all the fields of s are exported, as a message's are.
func IsOpen(s *types.Struct) bool {
	return !slices.ContainsFunc(slices.Collect(s.Fields()), func(field *types.Var) bool { return !field.Exported() })
}

// maxRecordFields is the most exported fields that a struct has and is not bulky.
const maxRecordFields = 8

// IsBulky reports whether t is a struct of many fields, most of them exported, and no lock.
// Settings and reports are like that. When one is assigned whole, most of it stays as it was.
func IsBulky(t types.Type) bool {
	s, ok := t.Underlying().(*types.Struct)
	return ok && s.NumFields() > maxRecordFields && IsMostlyOpen(s) && !HasLock(s)
}

// IsMostlyOpen reports whether most of the fields of s are exported.
func IsMostlyOpen(s *types.Struct) bool {
	exported := 0
	for field := range s.Fields() {
		if field.Exported() {
			exported++
		}
	}
	return 2*exported > s.NumFields()
}

// maxWrapping ends the search in a type such as map[string]Tree, whose entries are Trees.
const maxWrapping = 6

// Innermost returns what t leads to through pointers and collections.
func Innermost(t types.Type) types.Type {
	for range maxWrapping {
		t = Pointee(t)
		if _, isChan := t.Underlying().(*types.Chan); !isChan && ElementOf(t) != nil {
			t = ElementOf(t)
		}
	}
	return t
}

// Pointee is Deref that also looks into an atomic.Pointer.
func Pointee(t types.Type) types.Type {
	if path, name := NameOf(t); path == "sync/atomic" && name == "Pointer" {
		return NamedOf(t).TypeArgs().At(0)
	}
	return Deref(t)
}

// IsLogger reports whether t is an interface with a method like Printf, which takes
// any number of any values and returns nothing.
func IsLogger(t types.Type) bool {
	iface, ok := t.Underlying().(*types.Interface)
	return ok && slices.ContainsFunc(slices.Collect(iface.Methods()), func(method *types.Func) bool {
		s := method.Signature()
		return s.Variadic() && s.Results().Len() == 0 && IsEmptyInterface(ElementOf(s.Params().At(s.Params().Len()-1).Type()))
	})
}

// Implementations returns the program's structs that have the methods of the interface t.
func (p *Program) Implementations(t types.Type) []*types.Named {
	iface, ok := t.Underlying().(*types.Interface)
	if !ok || iface.NumMethods() == 0 || IsLogger(t) {
		return nil
	}
	list, known := p.implementations[iface]
	if !known {
		for _, named := range p.Named {
			if p.OwnStruct(named) != nil && named.TypeParams() == nil && mayImplement(types.NewPointer(named), t) {
				list = append(list, named)
			}
		}
		p.implementations[iface] = list
	}
	return list
}

// ReceiverOf returns the type that fn is a method of, or a closure in a method of, or nil.
func ReceiverOf(fn *ssa.Function) *types.Named {
	for fn.Parent() != nil {
		fn = fn.Parent()
	}
	if recv := fn.Signature.Recv(); recv != nil && NamedOf(recv.Type()) != nil {
		return NamedOf(recv.Type()).Origin()
	}
	return nil
}
