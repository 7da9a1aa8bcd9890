package kinds

import (
	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/decide/lang"
	"github.com/cutmine/cutmine/internal/mine/structure"
)

// perKeyKind compares two maps, or two lists, entry by entry.
var perKeyKind = Kind{Name: "per key", Arity: 2, Propose: func(terms ...*structure.Term) []Relation {
	x, y := terms[0], terms[1]
	if !areCollections(x, y) || !structure.Matches(x, y) || x.Keys.Kinds != y.Keys.Kinds || x.Elems.IsConstant() {
		return nil
	}
	var relations []Relation
	if precedes(x, y) {
		r := Relation{Expr: "agree(x, y)", Meaning: "{x} and {y} agree on the keys that they share", MeaningIfAlike: "their {v} agree on the keys that they share", Bonus: 2}
		if x.Elems.Changes == 0 && structure.IsAlike(x, y) {
			const fewValues = 3
			r.Tests = sharedKeys
			if len(x.Elems.Distinct) <= fewValues {
				r.Tests = sharedRareKeys
			}
		}
		if x.IsList() {
			r.Meaning, r.MeaningIfAlike = "one of {x} and {y} is a prefix of the other", "one's {v} is a prefix of the other's"
		}
		relations = append(relations, r)
	}
	return append(relations, perKeyOrders(x, y, "{x} is at most {y}, key by key")...)
}}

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

// perKeyOrders returns the orders between the entries of x and y, or their fields.
func perKeyOrders(x, y *structure.Term, meaning string) []Relation {
	var relations []Relation
	const mostFieldCost = 8 // the more fields a record has, the less one of them matters
	add := func(field, words string, name ...*lang.Expr) {
		order := func(guard, op, but string, bonus float64) {
			expr := "all(keys(x), " + guard + "x[#]" + field + op + "y[#]" + field + ")"
			relations = append(relations, Relation{
				Expr: expr, Meaning: words + but, Constants: name, OfChanges: op == " <= ", Bonus: bonus - float64(min(len(x.Elems.Record), mostFieldCost)),
			})
		}
		order("", " <= ", "", 1)
		if y.IsMap() {
			order("# not in y || ", " <= ", ", where both have the key", -3)
		}
		if x.Sides == y.Sides {
			order("", " < ", ", and never equal", 2)
		}
	}
	ordered := func(p *structure.Profile) bool {
		if p == nil || !p.Is(lang.Numbers) || x.Var.Opaque {
			return false
		}
		// One member lags behind another only in what tends to rise.
		acrossMembers := x.Traits.HasHistory && x.Sides != y.Sides
		return (!acrossMembers || p.Rises > 2*p.Falls) && !p.LooksIncidental()
	}
	if ordered(x.Elems) {
		add("", meaning)
	}
	for _, f := range x.Elems.RecordFields() {
		oftenRises := 8*f.Rises > f.Arrivals
		if oftenRises && ordered(f.Profile) && ordered(y.Elems.FieldLike(f)) && !isEnumerated(x, f) {
			selector, names := f.Selector()
			add(selector, meaning+", in "+f.Name(), names...)
		}
	}
	return relations
}
