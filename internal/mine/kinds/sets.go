package kinds

import (
	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/decide/lang"
	"github.com/cutmine/cutmine/internal/mine/structure"
)

// setsKind compares lists, and the keys of maps, as sets.
var setsKind = Kind{Name: "sets", Arity: 2, Propose: func(terms ...*structure.Term) []Relation {
	x, y := terms[0], terms[1]
	if !areCollections(x, y) || x.Contents().Kinds.Broad()&y.Contents().Kinds.Broad() == 0 || x.Traits.DaikonForms {
		return nil
	}
	relations := []Relation{{Expr: "subset(x, y)", Meaning: "all that is in {x} is in {y}"}}
	if precedes(x, y) {
		r := Relation{Expr: "disjoint(x, y)", Meaning: "nothing is in both {x} and {y}", MeaningIfAlike: "nothing is in the {v} of both", Bonus: 2}
		if structure.IsAlike(x, y) && x.Local == y.Local && !x.Contents().IsSparse() {
			r.Tests = unshared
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

// isPlainCollection reports whether a term is a list, or a map that is no record.
func isPlainCollection(x *structure.Term) bool { return x.Is(lang.Collections) && x.Record == nil }

// bothConstant reports whether two terms never vary, so that their values say all there is.
func bothConstant(x, y *structure.Term) bool { return x.IsConstant() && y.IsConstant() }

// areCollections reports whether two terms are collections that are worth relating.
func areCollections(x, y *structure.Term) bool {
	return isPlainCollection(x) && isPlainCollection(y) && structure.SameClass(x, y) && !bothConstant(x, y)
}
