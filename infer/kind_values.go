package infer

import (
	"slices"

	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/decide/lang"
)

// valuesKind says which values a term has: one, one of a few, or any but zero.
// Under a premise it names a mode.
var valuesKind = Kind{Name: "values", Arity: 1, Propose: func(terms ...*Term) []Relation {
	x := terms[0]
	if x.incidental || x.identity {
		return nil
	}
	var relations []Relation
	for _, a := range modeAtoms(x) {
		f := a.parts[0]
		relations = append(relations, Relation{Expr: f.source, Meaning: a.meaning, constants: f.constants, bonus: -2 - (a.cost-x.obscurity())/2})
	}
	if x.isConstant() && isEvident(x) {
		return relations
	}
	if x.isConstant() {
		return append(relations, constantRelation(x))
	}
	if r, ok := oneOf(x, x.profile); ok {
		r.Expr, r.Meaning = "x in "+r.Expr, "{x} is "+r.Meaning
		relations = append(relations, r)
	}
	if zero, ok := neverZero(x, x.profile); ok {
		zero.Expr, zero.Meaning = "x != c", "{x} is never {c}"
		relations = append(relations, zero)
	}
	return relations
}}

func constantRelation(x *Term) Relation {
	return Relation{
		Expr: "x == c", Meaning: "{x} is always {c}", constants: constants(x, x.distinct[0].value),
		premises: onlyWithout, standard: unproven, bonus: 10,
	}
}

func constants(x *Term, values ...value.Value) []*lang.Expr {
	exprs := make([]*lang.Expr, len(values))
	for i, v := range values {
		exprs[i] = x.constant(v)
	}
	return exprs
}

// oneOf returns the list of the two or three values of x, or of its elements.
func oneOf(x *Term, p *profile) (Relation, bool) {
	n := len(p.distinct)
	if n < 2 || n > 3 || p.is(lang.Booleans) || x.refers != nil || x.namesNodes && !x.sampled || n == len(x.variable.Constants) {
		return Relation{}, false
	}
	values, rarest := make([]value.Value, n), p.arrivals
	for i, d := range p.distinct {
		values[i], rarest = d.value, min(rarest, d.arrivals)
	}
	slices.SortFunc(values, value.Compare)
	r := Relation{
		Expr: []string{"[c, d]", "[c, d, e]"}[n-2], Meaning: []string{"{c} or {d}", "{c}, {d} or {e}"}[n-2],
		constants: constants(x, values...), premises: onlyWithout, standard: counted, exercised: rarest / 2, bonus: -24,
	}
	if p.is(lang.Numbers) && !x.isEnumeration() { // a fourth would likely be the next in line
		r.exercised = min(r.exercised, expectedBeyond(p.high[0].arrivals, p.high[1].arrivals)/2)
	}
	if x.variable.Opaque || p.is(lang.Collections) || x.expr.Op == "len" {
		r.standard = daikonOnly
	}
	return r, true
}

// neverZero returns the constant, 0 or nil, that x or its elements notably lack.
func neverZero(x *Term, p *profile) (Relation, bool) {
	zero := value.OfInt(0)
	r := Relation{constants: []*lang.Expr{lang.Literal(zero)}, premises: onlyWithout, standard: counted, bonus: -16}
	switch {
	case p.blanks > 0 || p.arrivals == 0:
		return r, false
	case x.variable.Opaque && x.sampled && x.expr.Op != "len":
		r.constants, r.standard = []*lang.Expr{lang.Literal(value.Nil)}, daikonOnly
		return r, true
	}
	low, _ := p.low[0].value.Float()
	high, _ := p.high[0].value.Float()
	if !p.isInteger() || low > 0 || high < 0 {
		return r, false
	}
	r.exercised = int(float64(p.arrivals) / (high - low))
	return r, true
}
