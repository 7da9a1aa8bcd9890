package imply

// This file reasons about the entries of collections, one key at a time.
//
// What is said of all entries is said of a key k, about which nothing else is known:
//
//	fact   agree(a.m, b.m)
//	       k not in a.m || k not in b.m || a.m[k] == b.m[k]
//
//	goal   all(keys(b.m), # not in a.m || b.m[#].n <= a.m[#].n)
//	       k not in b.m || k not in a.m || b.m[k].n <= a.m[k].n
//
// A fact is true of any key, and so of k. A goal that follows for k follows for every
// key. A collection within an entry gets a second key, and so on.

import (
	"slices"

	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/decide/lang"
)

// opened returns the ways to say a clause of one key, each as clauses. The key is the
// depth-th, and the clause does not have it yet.
//
// One way opens one condition. "All are odd or all are even" is not "each is odd or even".
func opened(c clause, depth int) [][]clause {
	var ways [][]clause
	for i, e := range c {
		for _, one := range atKey(e, &lang.Expr{Op: lang.Key, N: depth}) {
			rest := slices.Concat(c[:i], c[i+1:])
			ways = append(ways, product([]clause{rest}, clausesOf(one)))
		}
	}
	return ways
}

// atKey returns conditions that are each true of every key exactly if e is true.
func atKey(e, key *lang.Expr) []*lang.Expr {
	var collection *lang.Expr
	var test func(elem *lang.Expr) *lang.Expr
	switch {
	case e.Op == "!" && e.Args[0].Op == "any":
		return atKey(lang.New("none", e.Args[0].Args...), key)
	case e.Op == "all":
		collection, test = e.Args[0], func(elem *lang.Expr) *lang.Expr { return elem }
	case e.Op == "none":
		collection, test = e.Args[0], lang.Not
	case e.Op == "subset":
		collection, test = e.Args[0], func(elem *lang.Expr) *lang.Expr { return lang.New("in", elem, e.Args[1]) }
	case e.Op == "disjoint":
		collection, test = e.Args[0], func(elem *lang.Expr) *lang.Expr { return lang.Not(lang.New("in", elem, e.Args[1])) }
	default:
		return relationAt(e, key)
	}
	var ways []*lang.Expr
	for _, el := range elementsAt(collection, key) {
		ways = append(ways, implies(el.exists, test(el.value)))
	}
	return ways
}

// relationAt is atKey, of the relations that compare two collections' entries.
func relationAt(e, key *lang.Expr) []*lang.Expr {
	if e.Op != "agree" && e.Op != "prefix" && e.Op != "versioned" {
		return nil
	}
	x, y := lang.New(lang.Index, e.Args[0], key), lang.New(lang.Index, e.Args[1], key)
	inX, inY, alike := lang.New(lang.Has, e.Args[0], key), lang.New(lang.Has, e.Args[1], key), lang.New("==", x, y)
	switch e.Op {
	case "prefix":
		return []*lang.Expr{implies(inX, lang.And(inY, alike))}
	case "versioned": // this takes it that an entry has a version
		sameVersion := lang.New("==", lang.New(lang.Index, x, e.Args[2]), lang.New(lang.Index, y, e.Args[2]))
		return []*lang.Expr{implies(lang.And(inX, inY, sameVersion), alike)}
	}
	return []*lang.Expr{implies(lang.And(inX, inY), alike)}
}

// An element is what a collection yields for a key, if it exists.
type element struct{ exists, value *lang.Expr }

// elementsAt returns the ways to go over a collection by a key. A list has two: the
// key may be an element, or an element's index.
func elementsAt(c, key *lang.Expr) []element {
	switch c.Op {
	case lang.Members:
		return nil // see membersAxioms
	case "keys":
		return []element{{lang.New(lang.Has, c.Args[0], key), key}}
	case "values":
		return []element{{lang.New(lang.Has, c.Args[0], key), lang.New(lang.Index, c.Args[0], key)}}
	case "map", "filter":
		if c.Args[1].Contains(lang.Place) {
			return nil
		}
		elements := elementsAt(c.Args[0], key)
		for i, el := range elements {
			if body := substitute(c.Args[1], c.N, el.value); c.Op == "map" {
				elements[i].value = body
			} else {
				elements[i].exists = lang.And(el.exists, body)
			}
		}
		return elements
	}
	elements := []element{{lang.New("in", key, c), key}}
	if c.IsOnly(value.List) {
		elements = append(elements, elementsAt(lang.New("values", c), key)...)
	}
	return elements
}

// substitute puts a value in the place of a closure's element.
func substitute(body *lang.Expr, closure int, elem *lang.Expr) *lang.Expr {
	return body.Replace(func(n *lang.Expr) *lang.Expr {
		switch {
		case n.Op == lang.Elem && n.N == closure:
			return elem
		case isClosure(n) && n.N == closure: // an inner one of the same number hides it
			inner := *n
			inner.Args = slices.Clone(n.Args)
			inner.Args[0] = substitute(n.Args[0], closure, elem)
			return &inner
		}
		return nil
	})
}

func isClosure(e *lang.Expr) bool { return e.Op == "map" || e.Op == "filter" || e.Op == "reduce" }

// presences returns a clause once for each order of entries in it, with that order replaced
// by a test that the entries are there. An order with a missing entry is false, which a
// theory does not know: to it, any two terms are less, equal or greater. So a fact gives
// its presences too, and a goal needs them.
func presences(c clause, test func(x, y *lang.Expr) *lang.Expr) []clause {
	var all []clause
	for i, e := range c {
		_, compares := lang.Comparisons[e.Op]
		if compares && e.Op != "==" && e.Op != "!=" && e.Contains(lang.Key) {
			all = append(all, product([]clause{slices.Concat(c[:i], c[i+1:])}, clausesOf(test(e.Args[0], e.Args[1])))...)
		}
	}
	return all
}

func isPresent(x, y *lang.Expr) *lang.Expr { return lang.And(entriesExist(x), entriesExist(y)) }

// isPresentOrEqual also takes for present what equals something that is.
func isPresentOrEqual(x, y *lang.Expr) *lang.Expr {
	return lang.New("||", isPresent(x, y), lang.And(lang.New("==", x, y), lang.New("||", entriesExist(x), entriesExist(y))))
}

// entriesExist returns the condition that a path, or a sum of paths, meets no missing entry
// at a key. It is the empty conjunction if they have no key.
func entriesExist(e *lang.Expr) *lang.Expr {
	all := lang.New("&&")
	switch {
	case e.Op == "+" || e.Op == "-":
		all.Args = append(all.Args, entriesExist(e.Args[0]), entriesExist(e.Args[1]))
	case e.Op == lang.Index && e.Args[1].Op == lang.Key:
		all.Args = append(all.Args, entriesExist(e.Args[0]), lang.New(lang.Has, e.Args...))
	case e.Op == lang.Index:
		return entriesExist(e.Args[0])
	}
	return all
}
