package infer

import (
	"github.com/cutmine/cutmine/internal/base/pattern"

	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/decide/lang"
)

var namesLimit = pattern.OfNames(`(?i)^max|(max|limit|bound|quota|capacity)$`)

// limitKind keeps a number within a setting that is named as a limit. A limit is
// meant not to be reached, so it is enough that the number often comes halfway.
var limitKind = Kind{Name: "limit", ofTable: func(t *table) []Relation {
	var relations []Relation
	for _, terms := range t.tuples()[2] {
		x, limit := terms[0], terms[1]
		if len(t.roles) > 1 || x.sampled || !limit.fixed || !limit.isQuantity() || !namesLimit(limit.noun) ||
			!x.isQuantity() || x.isMonotone() || x.namesMembers() {
			continue
		}
		near := map[uint64]bool{}
		for i := range t.having(terms).rows() {
			if cells := t.rows[i].cells; lang.Compare(lang.Multiply(cells[x.slot], value.OfInt(2)), cells[limit.slot], lang.Greater|lang.Equal) {
				near[episode(&t.rows[i], x.fields)] = true
			}
		}
		relations = append(relations, Relation{
			Expr: "x <= y", Meaning: "{x} stays within {y}", terms: terms, premises: onlyWithout, standard: counted, exercised: len(near) / 2,
		})
	}
	return relations
}}
