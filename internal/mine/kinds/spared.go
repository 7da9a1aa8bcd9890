package kinds

import (
	"github.com/cutmine/cutmine/internal/decide/lang"
	"github.com/cutmine/cutmine/internal/mine/structure"
)

// That a field never has some value says little by itself. It says much if the same field
// often has that value in other entries, since those are its controls:
//
//	members[#].status        alive, suspect, dead, alive, suspect, ...
//	members[a.id].status     alive                                       a node never suspects itself
//	failed[#].status         dead                                        that list has only the dead
//
// The evidence is how often the controls came to the values that this term was spared.

// sparedKind finds the modes that some entries never have, though others of their sort do.
var sparedKind = Kind{Name: "spared", Arity: 1, Propose: func(terms ...*structure.Term) []Relation {
	x := terms[0]
	if x.Controls == nil || !x.IsEnumeration() {
		return nil
	}
	var relations []Relation
	spared := 0
	for _, d := range x.Controls.Distinct {
		if !x.Took(d.Value) {
			spared += d.Arrivals
			relations = append(relations, Relation{
				Expr: "x != c", Meaning: "{x} is never {c}", Constants: constants(x, d.Value),
				Form: Mode, Premises: OnlyWithout, Standard: Counted, Exercised: d.Arrivals,
			})
		}
	}
	if !x.IsConstant() || spared == 0 {
		return relations
	}
	return []Relation{{
		Expr: "x == c", Meaning: "{x} is always {c}", Constants: []*lang.Expr{x.Constant(x.Distinct[0].Value)},
		Form: Mode, Premises: OnlyWithout, Standard: Counted, Exercised: spared,
	}}
}}
