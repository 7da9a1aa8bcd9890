package search

// This file goes down into entries that are large collections themselves, as in
//
//	all(keys(a.m), let k = #; all(keys(a.m[k]), a.m[k][#] == b.m[k][#]))
//
// At one outer key, the inner "all" would go over the whole entry at each of its changes.
// So the key is pinned: it is written into the conjunction as a constant. Then a.m["x"] is a
// collection like any other, and is searched by key in its turn. A pinned constant is told
// from others, so that a term with one is computed from the changes at that key alone.

import (
	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/decide/lang"
	"github.com/cutmine/cutmine/trace"
)

// pin returns a conjunction with a constant for the key. The constant's N counts the pins so far.
func pin(c conjunction, key value.Value) conjunction {
	all, constant := lang.New(lang.List, c...), lang.Literal(key)
	constant.N = pins(all) + 1
	return all.Replace(func(n *lang.Expr) *lang.Expr {
		if n.Op == lang.Key {
			return constant
		}
		return nil
	}).Args
}

// pins returns the N of the latest pin in an expression, or 0.
func pins(e *lang.Expr) (latest int) {
	for n := range e.Walk() {
		if n.Op == lang.Const {
			latest = max(latest, n.N)
		}
	}
	return latest
}

// unpin undoes the latest pin of an expression that has one, and returns its key too.
func unpin(e *lang.Expr) (keyed *lang.Expr, key value.Value) {
	latest := pins(e)
	keyed = e.Replace(func(n *lang.Expr) *lang.Expr {
		if n.Op != lang.Const || n.N != latest {
			return nil
		}
		key = n.Value
		return theKey
	})
	return keyed, key
}

// innerCollection returns what a conjunction could be searched by once its key is
// pinned, with the members that have it, or nil. It is a term with the key.
func (s *search) innerCollection(members [][]*trace.Member, c conjunction) ([]*trace.Member, *term) {
	pinned := pin(c, value.Nil)
	latest := pins(lang.New(lang.List, pinned...))
	for _, atom := range pinned {
		domain, _ := byKey(atom)
		if domain != nil && domain.Op != "==" && pins(domain) == latest {
			collection, _ := unpin(keyedBase(domain))
			return members[collection.Members()[0]], newTerm(collection)
		}
	}
	return nil, nil
}
