package infer

import "github.com/cutmine/cutmine/internal/lang"

// copyKind says that a term always equals its leader, which stands for it in all
// other relations.
var copyKind = Kind{Name: "copy", ofTable: func(t *table) []Relation {
	var relations []Relation
	for _, x := range t.terms {
		switch {
		case x.leader == nil || len(t.roles) > 1 || t.scope != lang.Always || isEvident(x):
		case x.isConstant() && !x.is(lang.Collections):
			r := constantRelation(x)
			r.terms = []*Term{x}
			relations = append(relations, r)
		default:
			relations = append(relations, Relation{
				Expr: "x == y", Meaning: "{x} equals {y}", terms: []*Term{x, x.leader}, premises: onlyWithout, bonus: 4,
			})
		}
	}
	return relations
}}
