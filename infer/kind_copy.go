package infer

import "github.com/cutmine/cutmine/internal/decide/lang"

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
			r := equality(x.leader, x)
			r.terms, r.premises = []*Term{x, x.leader}, onlyWithout
			relations = append(relations, r)
		}
	}
	return relations
}}
