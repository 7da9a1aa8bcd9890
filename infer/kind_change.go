package infer

import (
	"strings"

	"github.com/cutmine/cutmine/internal/decide/lang"
)

// changeKind says how a variable changes from one state, x, to the next, y.
var changeKind = Kind{Name: "change", Arity: 2, ofSteps: true, Propose: func(terms ...*Term) []Relation {
	x, y := terms[0], terms[1]
	if x.changes == 0 || x.incidental || x.identity {
		return nil
	}
	var relations []Relation
	switch {
	case x.isQuantity() && (x.refers == nil || x.isMonotone()), x.isEnumeration() && x.is(lang.Numbers):
		relations = []Relation{{Expr: "y >= x", Meaning: "{x} never falls"}, {Expr: "y <= x", Meaning: "{x} never rises"}}
	case x.is(lang.Collections) && x.record == nil:
		relations = []Relation{
			{Expr: "agree(x, y)", Meaning: "no entry of {x} is ever overwritten", premises: onlyWithout, bonus: -2},
		}
		if x.sizeVaries {
			relations = append(relations, Relation{Expr: "subset(x, y)", Meaning: "nothing ever leaves {x}", premises: onlyWithout, bonus: -1})
		}
		if x.isList() {
			relations = append(relations, Relation{Expr: "prefix(x, y)", Meaning: "{x} is only ever appended to", premises: onlyWithout, bonus: 4})
		}
		for _, r := range perKeyOrders(x, y, "no entry of {x} ever falls") {
			r.Meaning, r.premises = strings.Replace(r.Meaning, ", where both have the key", " while it is there", 1), onlyWithout
			relations = append(relations, r)
		}
	}
	if x.isQuantity() && x.isMonotone() && !x.fixed { // its last value is only where the run ended
		return relations
	}
	for _, a := range modeAtoms(x) {
		f := a.parts[0]
		if x.expr.Op == "len" || strings.Contains(f.source, "==") && isBlank(f.constants[0].Value) || x.isMode() && f.source == "x != c" && a.cost > 0 {
			continue
		}
		relations = append(relations, Relation{
			Given: f.source, Expr: "y == x", Meaning: "once " + a.meaning + ", it never changes", constants: f.constants, bonus: 2,
		})
	}
	return relations
}}
