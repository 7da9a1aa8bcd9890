package infer

import (
	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/decide/lang"
)

// setsKind compares lists, and the keys of maps, as sets.
var setsKind = Kind{Name: "sets", Arity: 2, Propose: func(terms ...*Term) []Relation {
	x, y := terms[0], terms[1]
	if !areCollections(x, y) || x.members().kinds.Broad()&y.members().kinds.Broad() == 0 || x.sampled {
		return nil
	}
	relations := []Relation{{Expr: "subset(x, y)", Meaning: "all that is in {x} is in {y}"}}
	if precedes(x, y) {
		r := Relation{Expr: "disjoint(x, y)", Meaning: "nothing is in both {x} and {y}", alike: "nothing is in the {v} of both", bonus: 2}
		if isAlike(x, y) && x.local == y.local && !x.members().isSparse() {
			r.tests = unshared
		}
		relations = append(relations, r)
	}
	return relations
}}

// unshared counts some versions of the smaller of two collections as tests.
func unshared(x, y value.Value, seen map[uint64]bool) {
	const versionsPerTest = 4
	if y.Len() < x.Len() {
		x = y
	}
	if hash := value.Hash(x); x.Len() > 1 && hash%versionsPerTest == 0 {
		seen[hash] = true
	}
}

func areCollections(x, y *Term) bool {
	return x.is(lang.Collections) && y.is(lang.Collections) && x.record == nil && y.record == nil &&
		sameClass(x, y) && (!x.isConstant() || !y.isConstant())
}
