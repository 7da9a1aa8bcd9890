package infer

import (
	"slices"

	"github.com/cutmine/cutmine/internal/decide/lang"
)

// memberKind finds a value that is, or is not, in a list or among a map's keys.
var memberKind = Kind{Name: "member", Arity: 2, Propose: func(terms ...*Term) []Relation {
	x, c := terms[0], terms[1]
	if !c.is(lang.Collections) || c.record != nil || x.is(lang.Collections) || x.is(lang.Booleans) || !sameClass(x, c) {
		return nil
	}
	if x.sampled && (c.variable.Opaque || !x.isQuantity() && !x.is(lang.Strings) || x.expr.Op != "len" && slices.Contains(x.fields, c)) {
		return nil
	}
	in := c.members()
	related := x.kinds.Broad() == in.kinds.Broad() && (x.many || in.many || x.sampled) || x.overlaps(in) || in.overlaps(x.profile)
	if !related || x.isConstant() && c.isConstant() || x.expr.Op == "len" && !x.sampled {
		return nil
	}
	relations := []Relation{{Expr: "x in y", Meaning: "{x} is in {y}", bonus: 6}}
	// Among the indexes of a log, a number is found if it is small enough.
	if len(in.distinct) > 2*highBar.closeCalls && !in.isSparse() && x.isQuantity() && x.isMonotone() && !x.sampled {
		relations[0].premises, relations[0].bonus = onlyWithout, -24
	}
	if x.expr.Op == "len" {
		relations = append(relations, Relation{Expr: "x - 1 in y", Meaning: "{x} minus 1 is in {y}", standard: daikonOnly})
	}
	if x.identity || x.refers != nil {
		relations = append(relations, Relation{Expr: "x not in y", Meaning: "{x} is not in {y}", bonus: -6})
	}
	return relations
}}
