package typed

// This file compares types where types.Identical cannot. The test variants of a
// package each have their own copy of a type, and generic code has a type
// parameter where the running program has some real type.
//
// So a type is spelled as a key. A named type goes by the position of its
// declaration, and a type parameter is "?". Keys are compared up to the first "?":
// []*T has the key "[]*?", which may be one with that of []*Peer, "[]*Peer@1234;".
// A wrong yes only hooks a write that the recorder then finds to be unwatched.

import (
	"fmt"
	"go/types"
	"slices"
	"strings"
)

// A Set holds types by a key that is the same in each test variant of a package.
type Set map[string]bool

// parameter stands in a key for a type parameter. A set has it if any of its keys has.
const parameter = "?"

// Add puts t into the set.
func (s Set) Add(t types.Type) {
	key := Key(t)
	s[key], s[parameter] = true, s[parameter] || strings.Contains(key, parameter)
}

// Has reports whether t may be one of the types in the set.
func (s Set) Has(t types.Type) bool {
	key := Key(t)
	if s[key] || !s[parameter] && !strings.Contains(key, parameter) {
		return s[key]
	}
	for other := range s {
		if other != parameter && MayBeOne(key, other) {
			return true
		}
	}
	return false
}

// MayBeOne compares two keys up to the first type parameter, which may stand for anything.
func MayBeOne(key, other string) bool {
	a, _, generic := strings.Cut(key, parameter)
	b, _, otherGeneric := strings.Cut(other, parameter)
	switch {
	case key == other:
		return true
	case generic && strings.HasPrefix(b, a):
		return true
	}
	return otherGeneric && strings.HasPrefix(a, b)
}

// Key spells t alike in each test variant of its package. Rare types may share a key.
func Key(t types.Type) string {
	switch t := types.Unalias(t).(type) {
	case *types.Named:
		return fmt.Sprint(t.Obj().Name(), "@", t.Obj().Pos(), ";")
	case *types.Basic:
		return fmt.Sprint(t.Kind(), ";")
	case *types.Pointer:
		return "*" + Key(t.Elem())
	case *types.Slice:
		return "[]" + Key(t.Elem())
	case *types.Array:
		return "[n]" + Key(t.Elem())
	case *types.Map:
		return "map" + Key(t.Key()) + Key(t.Elem())
	case *types.TypeParam:
		return parameter
	default: // too rare to tell apart
		return fmt.Sprintf("%T", t)
	}
}

// Identity is a key that two types share only if they hold the same. A search
// that skips what it has seen needs that: there a wrong yes would lose a write.
func Identity(t types.Type) string {
	switch t := types.Unalias(t).(type) {
	case *types.Named:
		var arguments []string
		for argument := range t.TypeArgs().Types() {
			arguments = append(arguments, Identity(argument))
		}
		return fmt.Sprint(Key(t), arguments)
	case *types.Pointer:
		return "*" + Identity(t.Elem())
	case *types.Slice:
		return "[]" + Identity(t.Elem())
	case *types.Array:
		return "[n]" + Identity(t.Elem())
	case *types.Map:
		return "map" + Identity(t.Key()) + Identity(t.Elem())
	case *types.Struct:
		var fields []string
		for f := range t.Fields() {
			fields = append(fields, fmt.Sprint(f.Pos(), " ", Identity(f.Type())))
		}
		return fmt.Sprint("struct", fields)
	case *types.TypeParam:
		return fmt.Sprint(parameter, t.Obj().Pos(), ";")
	default:
		return t.String() + ";"
	}
}

// Contains reports whether a type in list has t's key.
func Contains(list []types.Type, t types.Type) bool {
	return slices.ContainsFunc(list, func(other types.Type) bool { return Key(other) == Key(t) })
}
