package infer

import (
	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/decide/lang"
)

// perKeyKind compares two maps, or two lists, entry by entry.
var perKeyKind = Kind{Name: "per key", Arity: 2, Propose: func(terms ...*Term) []Relation {
	x, y := terms[0], terms[1]
	if !areCollections(x, y) || !matches(x, y) || x.keys.kinds != y.keys.kinds || x.elems.isConstant() {
		return nil
	}
	var relations []Relation
	if precedes(x, y) {
		r := Relation{Expr: "agree(x, y)", Meaning: "{x} and {y} agree on the keys that they share", alike: "their {v} agree on the keys that they share", bonus: 2}
		if x.elems.changes == 0 && isAlike(x, y) {
			if r.tests = sharedKeys; len(x.elems.distinct) < 4 {
				r.tests = sharedRareKeys
			}
		}
		if x.isList() {
			r.Meaning, r.alike = "one of {x} and {y} is a prefix of the other", "one's {v} is a prefix of the other's"
		}
		relations = append(relations, r)
	}
	return append(relations, perKeyOrders(x, y, "{x} is at most {y}, key by key")...)
}}

// lookedAt bounds how many entries of one collection count as tests.
const lookedAt = 64

func sharedKeys(x, y value.Value, seen map[uint64]bool) {
	n := 0
	for key, v := range x.All() {
		if value.IsSet(y.Get(key)) && !isBlank(v) {
			seen[value.Hash(key)] = true
		}
		if n++; n == lookedAt {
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
			if keys[hash] = append(keys[hash], value.Hash(key)); len(keys[hash]) > len(keys[commonest]) {
				commonest = hash
			}
		}
		if n++; n == 4*lookedAt {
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
func perKeyOrders(x, y *Term, meaning string) []Relation {
	var relations []Relation
	add := func(field, words string, name ...*lang.Expr) {
		order := func(guard, op, but string, bonus float64) {
			expr := "all(keys(x), " + guard + "x[#]" + field + op + "y[#]" + field + ")"
			relations = append(relations, Relation{
				Expr: expr, Meaning: words + but, constants: name, ofChanges: op == " <= ", bonus: bonus - float64(min(len(x.elems.record), 8)),
			})
		}
		order("", " <= ", "", 1)
		if y.isMap() {
			order("# not in y || ", " <= ", ", where both have the key", -3)
		}
		if x.sides == y.sides {
			order("", " < ", ", and never equal", 2)
		}
	}
	ordered := func(p *profile) bool {
		return p != nil && p.is(lang.Numbers) && (p.rises > 2*p.falls || x.sampled || x.sides == y.sides) && !x.variable.Opaque && !p.looksIncidental()
	}
	if ordered(x.elems) {
		add("", meaning)
	}
	for _, f := range x.elems.recordFields() {
		if 8*f.rises > f.arrivals && ordered(f.profile) && ordered(y.elems.recordField(f)) && partOf(x.variable, f.name()).Constants == nil {
			selector, names := f.selector()
			add(selector, meaning+", in "+f.name(), names...)
		}
	}
	return relations
}
