package kinds

import (
	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/decide/lang"
	"github.com/cutmine/cutmine/internal/mine/structure"
)

// perKeyKind compares two maps, or two lists, entry by entry. What holds of the
// entries' fields is found in the roles of entries.
var perKeyKind = Kind{Name: "per key", Arity: 2, Propose: func(terms ...*structure.Term) []Relation {
	x, y := terms[0], terms[1]
	// Peers that each work out one large table, such as a ring of owners, should come to the same.
	isTable := structure.IsAlike(x, y) && bothConstant(x, y) && isPlainMap(x) && isPlainMap(y)
	if !isTable && (!areCollections(x, y) || !structure.Matches(x, y)) {
		return nil
	}
	if x.Keys.Kinds != y.Keys.Kinds || x.Elems.IsConstant() {
		return nil
	}
	var relations []Relation
	if precedes(x, y) {
		r := Relation{Expr: "agree(x, y)", Meaning: "{x} and {y} agree on the keys that they share", MeaningIfAlike: "have the same entry in {v} under each key that they share", Form: Equality}
		if x.Elems.Changes == 0 && structure.IsAlike(x, y) {
			const fewValues = 3
			r.Tests = sharedKeys
			if len(x.Elems.Distinct) <= fewValues {
				r.Tests = sharedRareKeys
			}
		}
		if x.IsList() {
			r.Meaning, r.MeaningIfAlike = "one of {x} and {y} is a prefix of the other", "agree in {v}, as far as the shorter goes"
		}
		relations = append(relations, r)
	}
	return append(relations, elementwise(x, y)...)
}}

func isPlainMap(x *structure.Term) bool { return x.IsMap() && x.Record == nil }

// lookedAt bounds how many entries of one collection count as tests.
const lookedAt = 64

// sharedKeys counts as a test each key at which both have an entry, and x's is not blank.
func sharedKeys(x, y value.Value, seen map[uint64]bool) {
	n := 0
	for key, v := range x.All() {
		if value.IsSet(y.Get(key)) && !structure.IsBlank(v) {
			seen[value.Hash(key)] = true
		}
		n++
		if n == lookedAt {
			return
		}
	}
}

// sharedRareKeys is sharedKeys for entries with few values, such as decisions to
// commit or abort. To agree on the commonest value shows nothing.
func sharedRareKeys(x, y value.Value, seen map[uint64]bool) {
	keys, commonest, n := map[uint64][]uint64{}, uint64(0), 0
	for key, v := range x.All() {
		if hash := value.Hash(v); value.IsSet(y.Get(key)) {
			keys[hash] = append(keys[hash], value.Hash(key))
			if len(keys[hash]) > len(keys[commonest]) {
				commonest = hash
			}
		}
		n++
		if n == 4*lookedAt {
			break
		}
	}
	delete(keys, commonest)
	for _, rare := range keys {
		for _, key := range rare {
			seen[key] = true
		}
	}
}

// elementwise returns the orders between two lists of numbers, place by place, for a
// role whose entries make no role of their own.
func elementwise(x, y *structure.Term) []Relation {
	if x.Traits.HasMembers || !x.Elems.Is(lang.Numbers) || x.Var.Opaque {
		return nil
	}
	return []Relation{
		{Expr: "all(keys(x), x[#] < y[#])", Meaning: "{x} is less than {y}, place by place", Form: Order},
		{Expr: "all(keys(x), x[#] <= y[#])", Meaning: "{x} is at most {y}, place by place", Form: Order},
	}
}
