package kinds

import (
	"slices"

	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/decide/lang"
	"github.com/cutmine/cutmine/internal/mine/structure"
)

// valuesKind says which values a term has: one, one of a few, or any but zero.
// Under a premise it names a mode.
var valuesKind = Kind{Name: "values", Arity: 1, Propose: func(terms ...*structure.Term) []Relation {
	x := terms[0]
	if x.Incidental && !x.NamesMembers() || x.Identity || x.Group {
		return nil
	}
	var relations []Relation
	for _, a := range structure.ModeAtoms(x) {
		if x.Changes == 0 && x.Usage != nil && !x.IsEnumeration() && !x.Is(lang.Booleans) {
			break // a setting, which is the workload's choice
		}
		if x.Usage != nil && a.Sort == structure.IsSet && x.BlankReturns == 0 {
			continue // it is set for good, and so under any premise that comes later
		}
		f := a.Parts[0]
		relations = append(relations, Relation{Expr: f.Source, Meaning: a.Meaning, Constants: f.Constants, Form: Mode})
	}
	if x.Incidental || x.IsConstant() && structure.IsEvident(x) {
		return relations
	}
	if x.IsConstant() {
		return append(relations, constantRelation(x))
	}
	if r, ok := oneOf(x, x.Profile); ok {
		r.Expr, r.Meaning = "x in "+r.Expr, "{x} is "+r.Meaning
		relations = append(relations, r)
	}
	if zero, ok := neverZero(x, x.Profile); ok {
		zero.Expr, zero.Meaning = "x != c", "{x} is never {c}"
		relations = append(relations, zero)
	}
	return relations
}}

func constantRelation(x *structure.Term) Relation {
	return Relation{
		Expr: "x == c", Meaning: "{x} is always {c}", Constants: constants(x, x.Distinct[0].Value),
		Premises: OnlyWithout, Standard: Unproven, Form: Constant,
	}
}

func constants(x *structure.Term, values ...value.Value) []*lang.Expr {
	exprs := make([]*lang.Expr, len(values))
	for i, v := range values {
		exprs[i] = x.Constant(v)
	}
	return exprs
}

// mostListed is how many values a relation may list.
const mostListed = 3

// oneOf returns the list of the two or three values of x, or of its elements.
func oneOf(x *structure.Term, p *structure.Profile) (Relation, bool) {
	n := len(p.Distinct)
	switch {
	case n < 2 || n > mostListed:
		return Relation{}, false
	case p.Is(lang.Booleans), n == len(x.Var.Constants): // its type says as much
		return Relation{}, false
	case x.Refers != nil, x.NamesNodes && x.Traits.HasMembers: // another run has other members
		return Relation{}, false
	case x.Usage != nil: // a longer run may show the code's other values
		return Relation{}, false
	}
	values, rarest := make([]value.Value, n), p.Arrivals
	for i, d := range p.Distinct {
		values[i], rarest = d.Value, min(rarest, d.Arrivals)
	}
	slices.SortFunc(values, value.Compare)
	r := Relation{
		Expr: []string{"[c, d]", "[c, d, e]"}[n-2], Meaning: []string{"{c} or {d}", "{c}, {d} or {e}"}[n-2],
		Constants: constants(x, values...), Premises: OnlyWithout, Standard: Counted, Exercised: rarest / 2, Form: Trite,
	}
	if p.Is(lang.Numbers) && !x.IsEnumeration() { // a fourth would likely be the next in line
		r.Exercised = min(r.Exercised, expectedBeyond(p.High[0].Arrivals, p.High[1].Arrivals)/2)
	}
	if x.Var.Opaque || p.Is(lang.Collections) || x.IsLength() {
		r.Standard = DaikonOnly
	}
	return r, true
}

// neverZero returns the constant, 0 or nil, that x or its elements notably lack.
func neverZero(x *structure.Term, p *structure.Profile) (Relation, bool) {
	zero := value.OfInt(0)
	r := Relation{Constants: []*lang.Expr{lang.Literal(zero)}, Premises: OnlyWithout, Standard: Counted, Form: Range}
	switch {
	case p.Blanks > 0 || p.Arrivals == 0 || x.Usage != nil:
		return r, false
	case x.Var.Opaque && x.Traits.DaikonForms && !x.IsLength():
		r.Constants, r.Standard = []*lang.Expr{lang.Literal(value.Nil)}, DaikonOnly
		return r, true
	}
	low, _ := p.Min().Float()
	high, _ := p.Max().Float()
	if !p.IsInteger() || low > 0 || high < 0 {
		return r, false
	}
	r.Exercised = int(float64(p.Arrivals) / (high - low)) // the zeros to expect, were the values evenly spread
	return r, true
}
