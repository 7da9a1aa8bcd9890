package kinds

import (
	"github.com/cutmine/cutmine/internal/decide/lang"
	"github.com/cutmine/cutmine/internal/mine/sample"
	"github.com/cutmine/cutmine/internal/mine/structure"
)

// ownerKind holds what a member thinks it has against a map of owners.
var ownerKind = Kind{Name: "owner", OfTable: func(t *sample.Table) []Relation {
	if t.Ordered {
		return nil
	}
	var relations []Relation
	for _, terms := range t.Tuples()[2] {
		x, owners := terms[0], terms[1]
		if x.Sides == structure.BothSides || !x.Is(lang.Collections) || !owners.HoldsMembers {
			continue
		}
		isMapOfOwners := x.HoldsMembers && x.IsMap() // perKeyKind compares two of those
		if isMapOfOwners || !x.Contents().Overlaps(owners.Keys) {
			continue
		}
		for _, id := range t.Copies[x.Side()] {
			if !id.Identity || !owners.Elems.Overlaps(id.Profile) {
				continue
			}
			add := func(expr, meaning string) {
				relations = append(relations, Relation{Expr: expr, Meaning: meaning, Terms: []*structure.Term{x, owners, id}, Premises: OnlyWithout, Form: Inclusion})
			}
			add("all(x, y[#] == z)", "{y} has {z} for all that is in {x}")
			add("all(keys(y), y[#] != z || # in x)", "wherever {y} has {z}, that is in {x}")
		}
	}
	return relations
}}
