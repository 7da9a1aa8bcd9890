package kinds

import (
	"math"
	"slices"
	"strconv"

	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/decide/lang"
	"github.com/cutmine/cutmine/internal/mine/structure"
)

// Every number in a run has a least and a greatest value, and few of those are
// bounds. What tells them apart is how often the number arrived at its extreme,
// beside how often it arrived one value short of that:
//
//	value       3     4     5
//	arrivals    90    30    10     they thin out, and a longer run would reach 6
//	arrivals    90    85    80     something stops it at 5
//
// The evidence is the number of arrivals beyond the extreme that were to be expected.

// boundsKind gives a number's least and greatest value, if it kept coming back
// to them. Where a run happened to end is no bound.
var boundsKind = Kind{Name: "bounds", Arity: 1, Propose: func(terms ...*structure.Term) []Relation {
	x := terms[0]
	if !x.IsQuantity() || x.IsConstant() || x.NamesMembers() {
		return nil
	}
	if x.Usage != nil && x.IsMode() {
		return nil // its few values are no range
	}
	return notable(x, x.Profile, bounds(x.Profile, "x", "{x} is"))
}}

// notable thins out the bounds of a term. Of a program it keeps those that the code has.
// Where unproved relations are listed it keeps those with evidence, and as Daikon
// does those from -1 to 2.
func notable(x *structure.Term, p *structure.Profile, bounds []Relation) []Relation {
	if !x.Traits.KeepsUnproved {
		return slices.DeleteFunc(bounds, func(r Relation) bool {
			cannotFall := x.Usage != nil && !x.Usage.Lowered && r.Form == Mode
			return cannotFall || !x.MayName(r.Constants[0].Value)
		})
	}
	return slices.DeleteFunc(bounds, func(r Relation) bool {
		if len(p.Distinct) <= mostListed { // the list of its values says more
			return true
		}
		limit, _ := r.Constants[0].Value.Float()
		return r.Exercised < EnoughTests && (limit < -1 || limit > 2)
	})
}

// bounds returns the two bounds of what a profile sums up.
func bounds(p *structure.Profile, expr, words string) []Relation {
	low, high := bound(p, p.Low), bound(p, p.High)
	low.Expr, low.Meaning = expr+" >= c", words+" never below {c}"
	high.Expr, high.Meaning = expr+" <= c", words+" never above {c}"
	if value.Same(p.Min(), value.OfInt(0)) {
		low.Meaning, low.Form = words+" never negative", Mode
		if low.Exercised > 0 && p.Low[0].Arrivals >= p.Low[1].Arrivals/4 { // few things stop at zero by chance
			low.Exercised = 3 * min(p.BlankReturns, p.Falls)
		}
	}
	return []Relation{low, high}
}

// bound returns the relation for one end of a profile, with its evidence but no Expr.
func bound(p *structure.Profile, ends [2]structure.Tally) Relation {
	extreme, next := ends[0], ends[1]
	r := Relation{Constants: []*lang.Expr{lang.Literal(extreme.Value)}, Premises: OnlyWithout, Standard: Counted, Form: Range}

	// To come back to an extreme, a number must turn round. If it seldom did, its
	// arrivals there are where the members started or ended.
	starts, turns := p.Arrivals-p.Changes, min(p.Rises, p.Falls)
	seldomTurned := p.Changes > 0 && 4*turns < extreme.Arrivals-starts/2
	if seldomTurned || p.IsMonotone() {
		return r
	}
	// One value drawn at random arrives often if it is copied around. A limit that
	// someone chose is next to another value, or round.
	step, _ := lang.Subtract(extreme.Value, next.Value).Float()
	at, _ := extreme.Value.Float()
	isPowerOfTwo := at == math.Exp2(math.Round(math.Log2(at)))
	chosen := math.Abs(step) <= 1 || isRound(at) || isPowerOfTwo

	// Any range has ends, and a wide one is hit at them now and then.
	const leastShare = 200
	if chosen && extreme.Arrivals*leastShare >= p.Arrivals {
		r.Exercised = max(expectedBeyond(extreme.Arrivals, next.Arrivals)/2, 1)
	}
	return r
}

// isRound reports whether a number has two significant digits at most.
func isRound(f float64) bool {
	short, _ := strconv.ParseFloat(strconv.FormatFloat(f, 'e', 1, 64), 64)
	return short == f
}

// expectedBeyond estimates how often a value would have gone past its extreme
// if nothing stopped it: the arrivals there, thinned out at the rate at which
// they thin out towards it.
func expectedBeyond(atExtreme, justWithin int) int {
	return atExtreme * atExtreme / max(atExtreme, justWithin, 1)
}
