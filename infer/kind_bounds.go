package infer

import (
	"math"
	"slices"
	"strconv"

	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/decide/lang"
)

// boundsKind gives a number's least and greatest value, if it kept coming back
// to them. Where a run happened to end is no bound.
var boundsKind = Kind{Name: "bounds", Arity: 1, Propose: func(terms ...*Term) []Relation {
	x := terms[0]
	if !x.isQuantity() || x.isConstant() || x.identity || x.namesMembers() {
		return nil
	}
	return notable(x, x.profile, bounds(x.profile, "x", "{x} is"))
}}

// notable thins out the bounds of a sampled term, all of which would otherwise
// be listed. It keeps those with evidence, and as Daikon does those from -1 to 2.
func notable(x *Term, p *profile, bounds []Relation) []Relation {
	if !x.sampled {
		return bounds
	}
	return slices.DeleteFunc(bounds, func(r Relation) bool {
		limit, _ := r.constants[0].Value.Float()
		return len(p.distinct) <= 3 || r.exercised < highBar.closeCalls && (limit < -1 || limit > 2)
	})
}

// bounds returns the two bounds of what a profile sums up.
func bounds(p *profile, expr, words string) []Relation {
	low, high := bound(p, p.low), bound(p, p.high)
	low.Expr, low.Meaning = expr+" >= c", words+" never below {c}"
	high.Expr, high.Meaning = expr+" <= c", words+" never above {c}"
	if value.Same(p.low[0].value, value.OfInt(0)) {
		low.Meaning, low.bonus = words+" never negative", -6
		if low.exercised > 0 && p.low[0].arrivals >= p.low[1].arrivals/4 { // few things stop at zero by chance
			low.exercised = 3 * min(p.blankReturns, p.falls)
		}
	}
	return []Relation{low, high}
}

func bound(p *profile, ends [2]tally) Relation {
	// Any range has ends, and a wide one is hit at them now and then.
	const leastShare = 200
	r := Relation{constants: []*lang.Expr{lang.Literal(ends[0].value)}, premises: onlyWithout, standard: counted, bonus: -14}
	if p.changes > 0 && min(p.rises, p.falls)*4 < ends[0].arrivals-(p.arrivals-p.changes)/2 || p.isMonotone() { // it started or ended there
		return r
	}
	// One value drawn at random arrives often if it is copied around.
	step, _ := lang.Subtract(ends[0].value, ends[1].value).Float()
	at, _ := ends[0].value.Float()
	chosen := math.Abs(step) <= 1 || isRound(at) || at == math.Exp2(math.Round(math.Log2(at)))
	if chosen && ends[0].arrivals*leastShare >= p.arrivals {
		r.exercised = max(expectedBeyond(ends[0].arrivals, ends[1].arrivals)/2, 1)
	}
	return r
}

// isRound reports whether a number has two significant digits at most.
func isRound(f float64) bool {
	short, _ := strconv.ParseFloat(strconv.FormatFloat(f, 'e', 1, 64), 64)
	return short == f
}
