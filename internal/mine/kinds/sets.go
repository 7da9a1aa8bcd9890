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
	if x.Contents().Record != nil && x.Contents().Changes > 0 && x.Sides != y.Sides {
		return nil // records that change are no members of a set, and any two nodes' may differ
	}
	relations := []Relation{{Expr: "subset(x, y)", Meaning: "all that is in {x} is in {y}", MeaningIfAlike: "have the same keys in {v}", Form: Inclusion}}
	if structure.IsAlike(x, y) && x.IsMap() && x.Usage != nil {
		relations[0].Tests = sharedKeys
	}
	if structure.IsAlike(x, y) && x.Elems.IsReference() {
		relations[0].Form = Trite // a node hosts all that the others do only while the cluster is small
	}
	if x.IsList() {
		relations[0].MeaningIfAlike = "have the same elements in {v}"
	}
	if precedes(x, y) {
		r := Relation{Expr: "disjoint(x, y)", Meaning: "nothing is in both {x} and {y}", MeaningIfAlike: "have nothing in common in {v}", Form: Uniqueness}
		// Each could have had what the other did: they are one variable, or their contents meet at other times.
		isOneVariable := structure.IsAlike(x, y) && x.Local == y.Local
		if (isOneVariable || x.Sides == y.Sides && x.Contents().SharesAValue(y.Contents())) && couldCollide(x.Contents()) {
			r.Tests = unshared
		}
		relations = append(relations, r)
	}
	return relations
}}

// couldCollide reports whether two sets of such values would meet if nothing kept them apart.
func couldCollide(p *structure.Profile) bool {
	return !p.LooksIncidental() && (p.Is(lang.Strings) || p.IsInteger() && !p.IsSparse())
}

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
