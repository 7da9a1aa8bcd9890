package instrument

import (
	"go/types"
	"slices"
)

// This file lists the types within a variable. The recorder follows them by
// reflection, as its own content.go says, and this errs towards more.

// A content is one type within a variable.
type content struct {
	typ   types.Type
	field *types.Var // that it is or is within; nil above the first
	guess bool       // an interface lies on the way, and may never hold it
}

type contentWalk struct {
	plan   *plan
	module string
	seen   map[contentKey]bool
	visit  func(content)
}

type contentKey struct {
	typ          string
	guess, inner bool
}

// walkContents visits the types within a variable of a role from the given module.
func (p *plan) walkContents(variable *part, module string, visit func(content)) {
	w := &contentWalk{p, module, map[contentKey]bool{}, visit}
	variable.walk(func(at *part, field *types.Var) {
		if at.whole {
			w.walk(content{typ: at.typ, field: field}, false)
		} else {
			visit(content{typ: at.typ, field: field})
		}
	})
}

// walk visits c and what it leads to. It is inner if it lies below a field of an entry.
func (w *contentWalk) walk(c content, inner bool) {
	c.typ = unwrapAtomic(c.typ)
	w.visit(c)
	key, seen := contentKey{typ: typeName(c.typ) + typeKey(c.typ), guess: c.guess, inner: inner}, w.seen
	if c.guess {
		key.typ, seen = w.module+key.typ, w.plan.guessed // they are alike for all variables, and many
	}
	if seen[key] && (c.guess || isNamedStruct(c.typ) || elementOf(c.typ) != nil && c.typ != c.typ.Underlying()) {
		return
	}
	seen[key] = true

	if isNamed(c.typ, "sync", "Map") {
		c.typ = atomicValue
	}
	switch u := c.typ.Underlying().(type) {
	case *types.Interface:
		for _, held := range w.plan.heldBy(c.typ, w.module) {
			w.walk(content{held, c.field, true}, inner)
		}
	case *types.Struct:
		for _, f := range w.fields(c, u) {
			w.walk(content{f.Type(), f, c.guess}, true)
		}
	case *types.Pointer:
		if !inner || !hasLock(u.Elem()) {
			w.walk(content{u.Elem(), c.field, c.guess}, inner)
		}
	case *types.Slice, *types.Array, *types.Map:
		w.walk(content{elementOf(u), c.field, c.guess}, inner)
	}
}

// fields returns those of a struct that are followed. Private ones take a rewrite
// of their package, which the standard library never gets, nor a library on a guess.
func (w *contentWalk) fields(c content, s *types.Struct) []*types.Var {
	fields := dataFields(s)
	closed := slices.ContainsFunc(fields, func(f *types.Var) bool {
		module := w.plan.moduleOf(f.Pkg())
		return !f.Exported() && (module == "" || c.guess && module != mainModule && module != w.module)
	})
	if closed {
		return nil
	}
	return fields
}
