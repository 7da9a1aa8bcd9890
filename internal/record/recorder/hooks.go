package recorder

import (
	"reflect"
	"sync"
	"unsafe"
)

// The hooks in this file follow a write that the program has just made, at a
// site such as "bank/bank.go:41 in credit". Each reports whether the memory is watched.

// Calling comes before a call of a setter, and with no site after it.
//
//go:norace
func Calling(site string) {
	if on {
		current().caller = site
	}
}

// Caller returns the site that called a setter, or else the setter's own.
//
//go:norace
func Caller(own string) string {
	if on && current().caller != "" {
		return current().caller
	}
	return own
}

// Wrote follows a write to *p.
func Wrote[T any](p *T, site string) bool {
	return on && wrote(hide(unsafe.Pointer(p)), unsafe.Sizeof(*p), site)
}

// WroteAtomically follows an atomic operation on *p.
func WroteAtomically[T any](p *T, site string) bool {
	c := change{site: site, atomic: true}
	return c.memory(hide(unsafe.Pointer(p)), unsafe.Sizeof(*p))
}

// Lent follows a call that may have written through the pointer or into the map
// that arg returns. The call may also have broken the path that arg takes.
func Lent(arg func() any, site string) (watched bool) {
	if !on {
		return false
	}
	defer func() { _ = recover() }()
	v := arg()
	switch r := reflect.ValueOf(v); r.Kind() {
	case reflect.Pointer:
		return wrote(r.UnsafePointer(), r.Type().Elem().Size(), site)
	case reflect.Map:
		c := change{site: site}
		return c.entry(r.UnsafePointer(), nil, nil)
	}
	return false
}

// Unfollowed comes before a write to a variable that no hook can follow.
func Unfollowed(role, variable, site string) {
	if on {
		g := lock()
		lack(role, variable, "the write to "+variable+" at "+site+" cannot be followed", "put its operands in variables first")
		unlock(g)
	}
}

// Unhooked tells of a file that could not be rewritten.
func Unhooked(file string) {
	if on {
		g := lock()
		lack("", "", file+" could not be rewritten, so its writes are not recorded", "report the build's warning about it, which is a fault in cutmine")
		unlock(g)
	}
}

// Lost follows the passing of p to code whose writes are not seen.
func Lost[T any](p *T, site string) bool {
	c := change{site: site, lost: "its address was given to a library that writes to it later"}
	return c.memory(hide(unsafe.Pointer(p)), unsafe.Sizeof(*p))
}

// Resliced follows s = s[i:j], where added is 0, or s = append(s[:j], ...) of
// added elements. For s = append(s, ...), added is -1.
func Resliced[S any](s *S, added int, site string) bool {
	if on && added < 0 && quickAppend(hide(unsafe.Pointer(s)), site) {
		return true
	}
	c := change{site: site, resliced: true, added: added}
	return c.memory(hide(unsafe.Pointer(s)), unsafe.Sizeof(*s))
}

// Elements follows a write to any of the elements of s.
func Elements[S ~[]E, E any](s S, site string) bool {
	return on && len(s) > 0 && wrote(hide(unsafe.Pointer(&s[0])), uintptr(len(s))*unsafe.Sizeof(s[0]), site)
}

// Appended follows an append that returned s, whose last added elements may
// have overwritten those of a longer slice. If added is negative, any may have.
func Appended[S ~[]E, E any](s S, added int, site string) S {
	if added < 0 || added > len(s) {
		added = len(s)
	}
	Elements(s[len(s)-added:], site)
	return s
}

// Len is len, which a target may have given another meaning.
func Len[S ~[]E, E any](s S) int { return len(s) }

// Entries holds a map while its key is converted to the map's type.
type Entries[K comparable, V any] struct{ m map[K]V }

// Map begins a hook on a map.
func Map[M ~map[K]V, K comparable, V any](m M) Entries[K, V] { return Entries[K, V]{m} }

// Wrote follows an assignment to a key, or its deletion.
func (e Entries[K, V]) Wrote(key K, site string) bool { return on && e.log(key, false, 0, site) }

// Resliced is the function Resliced, for a slice in a map.
func (e Entries[K, V]) Resliced(key K, added int, site string) bool {
	return on && e.log(key, true, added, site)
}

func (e Entries[K, V]) log(key K, resliced bool, added int, site string) bool {
	m := hide(*(*unsafe.Pointer)(unsafe.Pointer(&e.m)))
	if _, ok := mayBeWatched(m); !ok {
		return false
	}
	val, ok := e.m[key]
	if ok && quickEntry(m, hide(unsafe.Pointer(&key)), hide(unsafe.Pointer(&val)), site) {
		return true
	}
	c := change{site: site, resliced: resliced, added: added}
	if ok {
		return c.entry(m, hide(unsafe.Pointer(&key)), hide(unsafe.Pointer(&val)))
	}
	return c.entry(m, hide(unsafe.Pointer(&key)), nil)
}

// Changed follows a write to any of the keys.
func (e Entries[K, V]) Changed(site string) bool {
	c := change{site: site}
	return c.entry(hide(*(*unsafe.Pointer)(unsafe.Pointer(&e.m))), nil, nil)
}

// Stored follows a write to one key of a sync.Map.
func Stored(m *sync.Map, key any, site string) bool {
	c := change{site: site, atomic: true, key: (*any)(hide(unsafe.Pointer(&key)))}
	return c.memory(hide(unsafe.Pointer(m)), unsafe.Sizeof(*m))
}

// Then passes on the result of a call, so that hooks can follow it within an
// expression.
func Then[A any](a A, _ ...bool) A { return a }

// Then2 is Then for a call with two results, which must be the only arguments.
func Then2[A, B any](a A, b B) Two[A, B] { return Two[A, B]{a, b} }

// Two holds two results.
type Two[A, B any] struct {
	a A
	b B
}

// After returns the results.
func (r Two[A, B]) After(...bool) (A, B) { return r.a, r.b }

// Then3 is Then2 for three results.
func Then3[A, B, C any](a A, b B, c C) Three[A, B, C] { return Three[A, B, C]{a, b, c} }

// Three holds three results.
type Three[A, B, C any] struct {
	a A
	b B
	c C
}

// After returns the results.
func (r Three[A, B, C]) After(...bool) (A, B, C) { return r.a, r.b, r.c }
