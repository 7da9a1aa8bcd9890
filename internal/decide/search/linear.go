package search

// This file decides a comparison of sums, such as that the balances of all the
// members never add up to more than 100.
//
// Each event changes one member's summand, by the same amount in whatever cut. So
// the sum in a cut is the sum in the least cut plus a weight for each block that
// it holds. Where no message is in flight, a transfer of 5 is one block, of weight
// -5 + 5 = 0.
//
// One path from the least cut to the greatest takes every block. If the sum ever
// changes it does so on that path, which settles "is constant", and most bounds that
// fail do so there too. For the rest, blocks.Lattice.Heavier finds the cut in
// which the sum is greatest, or least.

import (
	"math"
	"slices"

	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/decide/lang"
)

// solveLinear solves a problem whose one cross atom compares sums. It reports
// false if the problem is of another form.
func (p *problem) solveLinear() bool {
	c, ok := asComparison(p.cross[0])
	if !ok || len(p.cross) > 1 {
		return false
	}
	base, weights, ok := p.weigh(c)
	if !ok {
		return false
	}
	const differs = lang.Less | lang.Greater
	if p.solveOnPath(base, weights, c.outcomes) || c.outcomes == differs {
		return true
	}
	return p.solveByWeight(base, weights, c.outcomes)
}

// solveOnPath looks along one path through the lattice for a difference that
// compares with zero in one of the ways, and reports whether there is one.
func (p *problem) solveOnPath(base int64, weights []int64, outcomes lang.Outcomes) bool {
	difference, solutions := base, 0
	for b := int32(0); b <= p.cuts.Blocks(); b++ {
		if b > 0 {
			if weights[b-1] == 0 {
				continue
			}
			difference += weights[b-1]
		}
		if !(box{difference, difference}).allows(outcomes, box{0, 0}) {
			continue
		}
		if p.mode != counting {
			p.foundCut(p.cuts.Prefix(b))
			return true
		}
		solutions++
	}
	p.count += solutions
	return solutions > 0
}

// solveByWeight looks off the path, for the cut that takes the difference
// furthest towards zero and beyond. It reports false if that does not settle it.
func (p *problem) solveByWeight(base int64, weights []int64, outcomes lang.Outcomes) bool {
	distance := -base
	if mustFall := base > 0 || base == 0 && outcomes == lang.Less; mustFall {
		for b := range weights {
			weights[b] = -weights[b]
		}
		distance = base
	}
	if outcomes&lang.Equal != 0 {
		distance-- // to reach zero is enough
	}
	cut, finished := p.cuts.Heavier(weights, distance, p.flowLimit())
	switch {
	case !finished:
		p.work = -1
	case cut != nil && outcomes == lang.Equal:
		return false // whether a cut hits zero exactly is subset sum
	case cut != nil:
		p.foundCut(cut)
	}
	return true
}

// flowLimit bounds a search for a minimum cut, whose steps are far cheaper than
// those of an enumeration.
func (p *problem) flowLimit() int {
	const stepsPerCombination = 16
	return min(max(p.work, DefaultLimit), math.MaxInt/stepsPerCombination) * stepsPerCombination
}

// weigh returns left - right in the least cut, and what each block adds to it.
func (p *problem) weigh(c comparison) (base int64, weights []int64, ok bool) {
	summands, ok := c.difference()
	if !ok {
		return 0, nil, false
	}
	// Floats qualify if a power of two makes integers of them, so that no sum is rounded.
	for _, scale := range []int64{1, 1 << 10} {
		w := &weigher{problem: p, scale: scale, most: math.Inf(1), base: value.OfInt(0), weights: make([]int64, p.cuts.Blocks())}
		if scale > 1 {
			w.most = 1 << 52 / float64(len(summands))
		}
		if !slices.ContainsFunc(summands, func(s summand) bool { return !w.add(s) }) {
			base, ok = w.base.Int()
			return base, w.weights, ok && -moderate < base && base < moderate
		}
	}
	return 0, nil, false
}

// A weigher adds up the weights of summands, each multiplied by a scale.
type weigher struct {
	*problem
	scale   int64
	most    float64 // of a scaled summand
	base    value.Value
	weights []int64
	moved   float64 // in all, so that no sum of weights overflows
}

// add adds a summand's weights, and reports whether they are exact.
func (w *weigher) add(s summand) bool {
	about := s.expr.Members()
	if len(about) == 0 {
		_, ok := w.addToBase(s, lang.Compile(s.expr)(&w.env))
		return ok
	}

	t := w.history(about[0], s.expr)
	old, ok := w.addToBase(s, t.value(0, 0))
	for k := 1; ok && k < len(t.pieces); k++ {
		v, exact := w.scaled(s, t.value(k, 0))
		change, fits := lang.Subtract(v, old).Int()
		w.weights[w.block(choice{t, k})] += change
		w.moved += math.Abs(float64(change))
		old, ok = v, exact && fits && w.moved < moderate
	}
	return ok
}

// addToBase adds a summand's first value to the base, and returns it scaled.
func (w *weigher) addToBase(s summand, v value.Value) (scaled value.Value, exact bool) {
	scaled, exact = w.scaled(s, v)
	w.base = lang.Add(w.base, scaled)
	return scaled, exact && w.base.Kind() == value.Int
}

// scaled returns what a value of a summand adds, and whether that is an integer
// which was not rounded.
func (w *weigher) scaled(s summand, v value.Value) (product value.Value, exact bool) {
	product = lang.Multiply(value.OfInt(s.factor*w.scale), v)
	if product.Kind() != value.Int || w.scale == 1 && v.Kind() != value.Int {
		return product, false
	}
	f, _ := product.Float()
	return product, math.Abs(f) <= w.most
}
