package kinds

import (
	"strings"

	"github.com/cutmine/cutmine/internal/decide/lang"
	"github.com/cutmine/cutmine/internal/mine/structure"
)

// changeKind says how a variable changes from one state, x, to the next, y.
var changeKind = Kind{Name: "change", Arity: 2, OfSteps: true, Propose: func(terms ...*structure.Term) []Relation {
	x, y := terms[0], terms[1]
	if x.Changes == 0 || x.Incidental || x.Identity {
		return nil
	}
	var relations []Relation
	isAmount := x.IsQuantity() && (x.Refers == nil || x.IsMonotone())
	isStage := x.IsEnumeration() && x.Is(lang.Numbers)
	switch {
	case isAmount, isStage:
		relations = []Relation{{Expr: "y >= x", Meaning: "{x} never falls"}, {Expr: "y <= x", Meaning: "{x} never rises"}}
	case x.Is(lang.Collections) && x.Record == nil:
		relations = []Relation{
			{Expr: "agree(x, y)", Meaning: "no entry of {x} is ever overwritten", Premises: OnlyWithout, Bonus: -2},
		}
		if x.SizeVaries {
			relations = append(relations, Relation{Expr: "subset(x, y)", Meaning: "nothing ever leaves {x}", Premises: OnlyWithout, Bonus: -1})
		}
		if x.IsList() {
			relations = append(relations, Relation{Expr: "prefix(x, y)", Meaning: "{x} is only ever appended to", Premises: OnlyWithout, Bonus: 4})
		}
		for _, r := range perKeyOrders(x, y, "no entry of {x} ever falls") {
			r.Meaning, r.Premises = strings.Replace(r.Meaning, ", where both have the key", " while it is there", 1), OnlyWithout
			relations = append(relations, r)
		}
	}
	if x.IsQuantity() && x.IsMonotone() && !x.Fixed { // its last value is only where the run ended
		return relations
	}
	for _, a := range structure.ModeAtoms(x) {
		f := a.Parts[0]
		isUnset := strings.Contains(f.Source, "==") && structure.IsBlank(f.Constants[0].Value)
		isAnyOtherMode := x.IsMode() && f.Source == "x != c" && a.Cost > 0
		if x.IsLength() || isUnset || isAnyOtherMode { // none of these is a decision, made once
			continue
		}
		relations = append(relations, Relation{
			Given: f.Source, Expr: "y == x", Meaning: "once " + a.Meaning + ", it never changes", Constants: f.Constants, Bonus: 2,
		})
	}
	return relations
}}
