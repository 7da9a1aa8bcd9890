package kinds

import (
	"github.com/cutmine/cutmine/internal/decide/lang"
	"github.com/cutmine/cutmine/internal/mine/structure"
)

// changeKind says how a variable changes from one state, x, to the next, y.
var changeKind = Kind{Name: "change", Arity: 2, OfSteps: true, Propose: func(terms ...*structure.Term) []Relation {
	x := terms[0]
	isNoise := x.Incidental && !x.Stamp
	if x.Changes == 0 || x.Identity || isNoise || x.Part == structure.Presence {
		return nil
	}
	var relations []Relation
	isAmount := x.HasOrder() && (x.Refers == nil || x.IsMonotone())
	isStage := x.IsEnumeration() && x.Is(lang.Numbers)
	switch {
	case x.MayFall(), x.Usage != nil && x.Fixed: // it can fall, or rises only from nothing
	case isAmount, isStage:
		form := Monotony
		if x.IsStatistic() {
			form = Trite
		}
		relations = []Relation{{Expr: "y >= x", Meaning: "{x} never falls", Form: form}}
		if x.Usage == nil { // a program's that can fall has been passed over
			relations = append(relations, Relation{Expr: "y <= x", Meaning: "{x} never rises", Form: form})
		}
	case isPlainCollection(x):
		relations = growth(x)
	}
	mayGoOn := x.Usage != nil && x.Refers == nil && !x.IsMode() // though it has moved only once
	isCounter := x.HasOrder() && x.IsMonotone() && (!x.Fixed || mayGoOn)
	if isCounter || x.IsLength() { // its last value is only where the run ended
		return relations
	}
	if x.Usage != nil && x.Fixed && x.Part != structure.Whole { // an entry is made first, and filled in later
		return relations
	}
	if x.Part >= structure.Entry || x.IsEnumeration() { // under a premise, it changes only with its version
		relations = append(relations, Relation{Expr: "y == x", Meaning: "{x} never changes", Form: Permanence, Premises: OnlyWith})
	}
	for _, a := range structure.ModeAtoms(x) {
		isOutcome := a.Sort == structure.OutOfMode && x.IsEnumeration() && x.Part >= structure.Entry // one of several
		isDecision := a.Sort == structure.InMode || a.Sort == structure.IsSet && !x.IsAmount() || isOutcome
		isPassing := a.Parts[0].IsFleeting() && !x.Fixed
		if isDecision && !isPassing { // a decision, made once
			f, form := a.Parts[0], Permanence
			if x.IsLatch() && x.IsMode() && (x.Fixed || x.Part == structure.Whole) { // a flag that the code never clears
				form = Trite
			}
			relations = append(relations, Relation{
				Given: f.Source, Expr: "y == x", Meaning: "once " + a.Meaning + ", it never changes", Constants: f.Constants, Form: form,
			})
		}
	}
	return relations
}}

// growth returns the ways in which a collection may keep what it has. A program may take things out
// at a rate that no run was long enough for, so there it is worth saying only of a store of much data.
func growth(x *structure.Term) []Relation {
	isStore := x.Part == structure.Whole && len(x.Keys.Distinct) >= EnoughTests
	var relations []Relation
	add := func(expr, meaning string, isWorthSaying bool) {
		r := Relation{Expr: expr, Meaning: meaning, Premises: OnlyWithout, Form: Trite}
		if x.Usage == nil {
			r.Form = Permanence
		} else if isStore && isWorthSaying {
			r.Form = Shape
		}
		relations = append(relations, r)
	}
	if x.IsList() {
		add("prefix(x, y)", "{x} is only ever appended to", x.IsSetByMessages())
	}
	if x.SizeVaries && (x.IsMap() || x.Usage == nil) {
		add("subset(x, y)", "nothing ever leaves {x}", x.IsSetByMessages())
	}
	add("agree(x, y)", "no entry of {x} is ever overwritten", !x.StaysHome())
	return relations
}
