package watch

// This file lists the types within a variable. A variable such as a map[int]*peer is
// recorded with all that it leads to, so a write to a field of any peer must be
// hooked, wherever that peer came from.
//
// The recorder follows the values by reflection, as its own content.go says. This
// follows the types by the same rules, and errs towards more: behind an interface it
// guesses at every type that may be there.

import (
	"go/types"
	"slices"

	"github.com/cutmine/cutmine/internal/record/load"
	"github.com/cutmine/cutmine/internal/record/typed"
)

// A content is one type within a variable.
type content struct {
	typ   types.Type
	field *types.Var // that it is or is within; nil above the first
	guess bool       // an interface lies on the way, and may never hold it
	refer bool       // a pointer to a role's struct is not followed
}

type contentWalk struct {
	plan   *Plan
	module string
	seen   map[contentKey]bool
	visit  func(content)
}

type contentKey struct {
	typ                 string
	guess, inner, refer bool
}

// walkContents visits the types within a variable of a role from the given module.
func (p *Plan) walkContents(variable *part, module string, visit func(content)) {
	w := &contentWalk{p, module, map[contentKey]bool{}, visit}
	variable.walk(func(at *part, field *types.Var) {
		if at.whole && !at.twin {
			w.walk(content{typ: at.typ, field: field, refer: at.roles != ""}, false)
		} else {
			visit(content{typ: at.typ, field: field})
		}
	})
}

// walk visits c and what it leads to. It is inner if it lies below a field of an entry.
func (w *contentWalk) walk(c content, inner bool) {
	c.typ = typed.UnwrapAtomic(c.typ)
	w.visit(c)
	key, seen := contentKey{typ: typed.Identity(c.typ), guess: c.guess, inner: inner, refer: c.refer}, w.seen
	if c.guess {
		key.typ, seen = w.module+key.typ, w.plan.guessed // they are alike for all variables, and many
	}
	// Only a named struct or collection can lead back to itself. Any other type is walked
	// again, since it may be within another field this time.
	namedCollection := typed.ElementOf(c.typ) != nil && c.typ != c.typ.Underlying()
	if seen[key] && (c.guess || typed.IsNamedStruct(c.typ) || namedCollection) {
		return
	}
	seen[key] = true

	if typed.IsNamed(c.typ, "sync", "Map") {
		c.typ = typed.AtomicValue
	}
	switch u := c.typ.Underlying().(type) {
	case *types.Interface:
		for _, held := range w.plan.boxes.HeldBy(c.typ, w.module) {
			w.walk(content{held, c.field, true, c.refer}, inner)
		}
	case *types.Struct:
		for _, f := range w.fields(c, u) {
			w.walk(content{f.Type(), f, c.guess, false}, true)
		}
	case *types.Pointer:
		isCut := inner && typed.HasLock(u.Elem()) || c.refer && w.plan.pointsToRole(u)
		if !isCut {
			w.walk(content{u.Elem(), c.field, c.guess, c.refer}, inner)
		}
	case *types.Slice, *types.Array, *types.Map:
		w.walk(content{typed.ElementOf(u), c.field, c.guess, c.refer}, inner)
	}
}

// fields returns those of a struct that are followed. Private ones take a rewrite
// of their package, which the standard library never gets, nor a library on a guess.
func (w *contentWalk) fields(c content, s *types.Struct) []*types.Var {
	fields := typed.DataFields(s)
	closed := slices.ContainsFunc(fields, func(f *types.Var) bool {
		module := w.plan.ModuleOf(f.Pkg())
		isLibrary := module != load.MainModule && module != w.module
		return !f.Exported() && (module == "" || c.guess && isLibrary)
	})
	if closed {
		return nil
	}
	return fields
}
