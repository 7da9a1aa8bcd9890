package infer

import "github.com/cutmine/cutmine/internal/decide/lang"

// ownerKind holds what a member thinks it has against a map of owners.
var ownerKind = Kind{Name: "owner", ofTable: func(t *table) []Relation {
	var relations []Relation
	for _, terms := range t.tuples()[2] {
		x, owners := terms[0], terms[1]
		if t.ordered || x.sides == 3 || !x.is(lang.Collections) || !owners.holdsMembers || x.holdsMembers && x.isMap() || !x.members().overlaps(owners.keys) {
			continue
		}
		for _, id := range t.copies[x.sides>>1] {
			if !id.identity || !owners.elems.overlaps(id.profile) {
				continue
			}
			add := func(expr, meaning string, constants ...*lang.Expr) {
				relations = append(relations, Relation{Expr: expr, Meaning: meaning, terms: []*Term{x, owners, id}, constants: constants, premises: onlyWithout})
			}
			add("all(x, y[#] == z)", "{y} has {z} for all that is in {x}")
			add("all(keys(y), y[#] != z || # in x)", "wherever {y} has {z}, that is in {x}")
			for _, c := range x.elems.distinct[:len(x.elems.distinct)*btoi(hasModes(x))] {
				add("all(keys(x), x[#] != c || y[#] == z)", "wherever {x} has {c}, {y} has {z}", lang.Literal(c.value))
				add("all(keys(y), y[#] != z || x[#] == c)", "wherever {y} has {z}, {x} has {c}", lang.Literal(c.value))
			}
		}
	}
	return relations
}}
