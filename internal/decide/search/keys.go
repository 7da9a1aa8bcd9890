package search

// This file goes over the collections of members one key at a time.
//
// To compare two logs of n entries in each of n states is quadratic. But a relation
// between collections is false only if it is false at some key:
//
//	a.store == b.store    fails where    a.store[k] != b.store[k]    for some k
//
// For one k that is a relation between scalars, which a sweep decides, and a write
// is looked at under its own key only (entries.go). The whole then costs about as
// much as there were writes. That stays so where the relation also reads other variables
// (refine.go), and where the entries are collections themselves (nested.go). Most keys are
// ruled out by their values alone (sieve.go).

import (
	"slices"

	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/decide/lang"
	"github.com/cutmine/cutmine/trace"
)

// fewKeys is how many a collection may have, and be as quickly gone through whole.
const fewKeys = 16

// manyKeys returns how many an entry must exceed, to be worth a search to itself.
func (x *Index) manyKeys() int {
	if x.eager {
		return 1
	}
	return 4 * fewKeys
}

var theKey = lang.New(lang.Key)

// searchByKey searches for a conjunction one key at a time, if that suits it.
func (s *search) searchByKey(members [][]*trace.Member, c conjunction) bool {
	ofCuts := lang.OfCuts(s.inv.Scope)
	if !ofCuts && s.mode == counting { // each key would count the same pairs again
		return false
	}
	for _, several := range []bool{true, false} { // an atom about several members gains the most
		for i, atom := range c {
			domain, body := byKey(atom)
			if domain == nil || several != (len(atom.Members()) > 1) {
				continue
			}
			holders, has := members[domain.Members()[0]], newTerm(domain)
			mayGoWhole := !ofCuts || !several // nothing is enumerated then
			if mayGoWhole && !s.isLarge(holders, has) && !hasLoop(body) {
				continue
			}
			keys := s.keys(holders, has)
			for _, choice := range keyedDisjuncts(body) {
				keyed := slices.Concat(c[:i], c[i+1:], choice, conjunction{domain})
				s.searchKeys(members, keyed, s.sift(members, keyed, keys))
			}
			return true
		}
	}
	return false
}

// isLarge reports whether some member's collection ever has more than a few keys.
func (s *search) isLarge(members []*trace.Member, domain *term) bool {
	return s.eager || s.longest(members, domain.leaves[0], value.Value{}) > fewKeys
}

// longest returns the greatest length that a collection has on any of the members.
func (x *Index) longest(members []*trace.Member, collection *term, key value.Value) (n int) {
	for _, m := range members {
		for _, v := range x.column(m, collection, key).Values {
			n = max(n, v.Len())
		}
	}
	return n
}

func hasLoop(e *lang.Expr) bool { return e.Contains("map") }

// searchKeys searches for a conjunction that has the key in it, at each of the keys.
func (s *search) searchKeys(members [][]*trace.Member, c conjunction, keys []value.Value) {
	if len(keys) == 0 {
		return
	}
	solve := s.keySolver(members, c, len(keys))
	holders, inner := s.innerCollection(members, c)
	for _, key := range keys {
		switch {
		case s.done():
			return
		case inner != nil && s.longest(holders, inner, key) > s.manyKeys():
			s.searchConjunction(members, pin(c, key))
		default:
			solve(key)
		}
	}
}

// keySolver returns what searches for a conjunction at one of so many keys.
func (s *search) keySolver(members [][]*trace.Member, c conjunction, keys int) func(key value.Value) {
	if !lang.OfCuts(s.inv.Scope) {
		r, lists := s.newRefiner(members, c), s.pairLists()
		return func(key value.Value) {
			r.env.Key = key
			r.refinePairs(lists)
		}
	}
	p := s.newProblem(members, s.inv.Body(), c)
	if s.eager || keys*p.workPerKey() > p.workToRefine() {
		p = s.newProblem(members, theKey, ofEntries(c))
		p.refiner = s.newRefiner(members, c)
		return func(key value.Value) {
			p.env.Key, p.refiner.env.Key = key, key
			p.solve()
		}
	}
	relaxed := s.relax(members, c)
	return func(key value.Value) {
		if relaxed == nil || relaxed.mayHoldAt(key) {
			p.env.Key = key
			p.solve()
		}
	}
}

// ofEntries returns those atoms that depend on the key's entries alone.
func ofEntries(c conjunction) conjunction {
	return slices.DeleteFunc(slices.Clone(c), func(atom *lang.Expr) bool {
		return len(atom.Replace(func(n *lang.Expr) *lang.Expr {
			if keyedBase(n) != nil {
				return theKey
			}
			return nil
		}).Members()) > 0
	})
}

// relax returns the problem of those atoms, whatever else changes and whoever is idle,
// or nil if that is no easier. Most keys have no solution even to that, and cost only
// their own changes.
func (s *search) relax(members [][]*trace.Member, c conjunction) *problem {
	own := ofEntries(c)
	inv := *s.inv
	if inv.Scope == lang.Settled {
		inv.Scope = lang.Drained
	} else if len(own) == len(c) && s.mode != counting {
		return nil
	}
	easier := Query{Index: s.Index, Invariant: &inv, Limit: s.work}.newSearch(collecting, 1)
	easier.stopped = s.stopped
	return easier.newProblem(members, theKey, own)
}

func (p *problem) mayHoldAt(key value.Value) bool {
	p.env.Key, p.witnesses = key, p.witnesses[:0]
	p.solve()
	return p.done()
}

// workPerKey estimates what each key costs to solve, besides its own changes.
func (p *problem) workPerKey() (work int) {
	for _, side := range p.sides {
		for _, m := range side.members {
			for _, t := range side.guards {
				if t.keyed {
					work += p.otherChanges(m, t)
				} else {
					work += len(p.where(m, t))
				}
			}
			for _, t := range slices.Concat(side.terms, side.named[:len(side.named)*btoi(p.mode == counting)]) {
				work += p.otherChanges(m, t)
			}
			for _, variable := range side.named {
				work += len(p.column(m, variable, value.Value{}).Changing())
			}
			if p.inv.Scope == lang.Settled {
				work += len(p.Idle(m.Node))
			}
		}
	}
	return work
}

// otherChanges returns how often a term is computed, besides at the changes of its entries.
func (x *Index) otherChanges(m *trace.Member, t *term) (n int) {
	if !t.keyed {
		return len(x.column(m, t, value.Value{}).States)
	}
	if t.byKey {
		return 0
	}
	for _, leaf := range t.leaves {
		n += x.otherChanges(m, leaf)
	}
	return n
}

// workToRefine estimates what all the keys cost a refiner. It sets each change of a
// member's variables against each other member, which a sweep does not.
func (p *problem) workToRefine() (work int) {
	const perSpan = 4
	for i, side := range p.sides {
		others := len(p.sides[(i+1)%len(p.sides)].members)
		for _, m := range side.members {
			changes := 0
			for _, variable := range side.named {
				changes = max(changes, len(p.column(m, variable, value.Value{}).States))
			}
			work += perSpan * changes * others
		}
	}
	return work
}

// byKey returns two conditions that are both true at some key exactly when an
// atom is true, or nil. The first is about one member.
func byKey(atom *lang.Expr) (domain, body *lang.Expr) {
	e, negated := unnegate(atom)
	entry := func(i int) *lang.Expr { return lang.New(lang.Index, e.Args[i], theKey) }
	has := func(i int) *lang.Expr { return lang.New(lang.Has, e.Args[i], theKey) }
	in := func(c *lang.Expr) *lang.Expr { return lang.New("in", theKey, c) }
	switch {
	case negated && e.Op == "subset":
		domain, body = in(e.Args[0]), lang.Not(in(e.Args[1]))
	case negated && e.Op == "disjoint":
		domain, body = in(e.Args[0]), in(e.Args[1])
	case negated && e.Op == "agree":
		domain, body = has(0), lang.And(has(1), lang.New("!=", entry(0), entry(1)))
	case negated && (e.Op == "versioned" || e.Op == "matching") && e.Args[2].Op == lang.Const:
		same := sameField(e, theKey)
		if e.Op == "matching" {
			same = lang.New("||", same, sameField(e, lang.New(lang.Next, theKey)))
		}
		domain, body = has(0), lang.And(has(1), lang.New("!=", entry(0), entry(1)), same)
	case negated && e.Op == "prefix":
		domain, body = has(0), lang.New("||", lang.Not(has(1)), lang.New("!=", entry(0), entry(1)))
	case (e.Op == "any" && !negated || (e.Op == "all" || e.Op == "none") && negated) && e.Args[0].Op == "map":
		if reusesNumber(e.Args[0]) {
			return nil, nil
		}
		test := e.Args[0].Args[1]
		if e.Op == "all" {
			test = lang.Not(test)
		}
		domain, body = someElement(e.Args[0].Args[0], e.Args[0].N, test)
	default:
		domain, body = byLookup(atom)
	}
	if domain == nil || keyedBase(domain) == nil || !body.Closed() {
		return nil, nil
	}
	return domain, body
}

// someElement is byKey for the condition that an element of a list, as that of a closure, passes a test.
func someElement(list *lang.Expr, closure int, test *lang.Expr) (domain, body *lang.Expr) {
	with := func(elem *lang.Expr) *lang.Expr {
		return test.Replace(func(n *lang.Expr) *lang.Expr {
			if n.Op == lang.Elem && n.N == closure {
				return elem
			}
			return nil
		})
	}
	switch {
	case list.Op == "keys":
		return lang.New(lang.Has, list.Args[0], theKey), with(theKey)
	case list.Op == "values":
		return lang.New(lang.Has, list.Args[0], theKey), with(lang.New(lang.Index, list.Args[0], theKey))
	case !list.IsSequence() || list.Contains(lang.Place) || test.Contains(lang.Place) || reusesNumber(list):
	case list.Op == "map":
		return someElement(list.Args[0], list.N, with(list.Args[1]))
	case list.Op == "filter":
		return someElement(list.Args[0], list.N, lang.And(list.Args[1], with(&lang.Expr{Op: lang.Elem, N: list.N})))
	}
	return lang.New("in", theKey, list), with(theKey)
}

// sameField returns that the two collections of e have the same value in its field, at a key.
func sameField(e, key *lang.Expr) *lang.Expr {
	field := func(i int) *lang.Expr { return lang.New(lang.Index, lang.New(lang.Index, e.Args[i], key), e.Args[2]) }
	return lang.And(lang.New("!=", field(0), lang.Literal(value.Nil)), lang.New("==", field(0), field(1)))
}

// byLookup is byKey for an atom that looks one member's value up in another's collection.
func byLookup(atom *lang.Expr) (domain, body *lang.Expr) {
	for n := range atom.Walk() {
		if n.Op != "in" && n.Op != lang.Index || isLocal(n) || !isLocal(n.Args[0]) || !isLocal(n.Args[1]) {
			continue
		}
		key := n.Args[btoi(n.Op == lang.Index)]
		text := key.String()
		return lang.New("==", key, theKey), atom.Replace(func(n *lang.Expr) *lang.Expr {
			if n.Op == key.Op && n.String() == text {
				return theKey
			}
			return nil
		})
	}
	return nil, nil
}

// keyedBase returns x if e is one of x[key], has(x, key), key in x and x == key,
// where x is a term that does not depend on the key. The next key will do too, and
// so will a list that is made of x element by element, as in key in values(x).
func keyedBase(e *lang.Expr) *lang.Expr {
	if e.Op != lang.Index && e.Op != lang.Has && e.Op != "in" && e.Op != "==" {
		return nil
	}
	base, key := e.Args[btoi(e.Op == "in")], e.Args[btoi(e.Op != "in")]
	if key.Op == lang.Next {
		key = key.Args[0]
	}
	if key.Op != lang.Key || base.Contains(lang.Key) || !isLocal(base) {
		return nil
	}
	if e.Op == "in" {
		return sourceOf(base)
	}
	return base
}

// sourceOf returns the collection of whose entries each gives some of a list's elements, whatever
// the other entries are. That may be the list itself.
func sourceOf(list *lang.Expr) *lang.Expr {
	switch {
	case list.Op == "keys", list.Op == "values":
		return list.Args[0]
	case list.IsSequence() && list.Args[1].Members() == nil && !list.Args[1].Contains(lang.Place):
		return sourceOf(list.Args[0])
	}
	return list
}

// keys returns the keys at which a keyed term is ever true of some member. They must not be changed.
func (x *Index) keys(members []*trace.Member, t *term) (keys []value.Value) {
	if len(members) == 0 {
		return nil
	}
	first, seen := x.entriesOf(members[0], t), map[uint64]bool{}
	keys = slices.Clip(first.keys)
	for _, m := range members[1:] {
		for _, key := range x.entriesOf(m, t).keys {
			if hash := value.Hash(key); first.find(hash) == nil && !seen[hash] {
				seen[hash], keys = true, append(keys, key)
			}
		}
	}
	return keys
}
