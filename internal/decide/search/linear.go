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

	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/cuts/blocks"
	"github.com/cutmine/cutmine/internal/decide/lang"
)

// A weightedSum is a number that each cut of a lattice has.
type weightedSum struct {
	cuts    *blocks.Lattice
	base    int64   // in the least cut
	weights []int64 // what each block adds
}

// solveLinear solves a problem whose one cross atom compares sums. It reports
// false if the problem is of another form.
func (p *problem) solveLinear() bool {
	c, ok := asComparison(p.cross[0])
	if !ok || len(p.cross) > 1 {
		return false
	}
	summands, ok := c.difference()
	if !ok {
		return false
	}
	sum, ok := weigh(p.cuts, summands, func(i int, visit func(block int32, v value.Value)) {
		e := summands[i].expr
		if len(e.Members()) == 0 {
			visit(-1, lang.Compile(e)(&p.env))
			return
		}
		t := p.history(e.Members()[0], e)
		for k := range t.pieces {
			visit(p.block(choice{t, k}), t.value(k, 0))
		}
	})
	return ok && p.solveSum(sum, c.outcomes, p.foundCut)
}

// solveSum looks for a cut in which a sum compares with zero in one of the ways. It
// reports false if it cannot tell whether there is one.
func (p *problem) solveSum(sum weightedSum, outcomes lang.Outcomes, found func(blocks.Cut)) bool {
	const differs = lang.Less | lang.Greater
	return p.solveOnPath(sum, outcomes, found) || outcomes == differs || p.solveByWeight(sum, outcomes, found)
}

// solveOnPath looks along one path through the lattice, and reports whether there is a solution.
func (p *problem) solveOnPath(sum weightedSum, outcomes lang.Outcomes, found func(blocks.Cut)) bool {
	difference, solutions := sum.base, 0
	for b := int32(0); b <= sum.cuts.Blocks(); b++ {
		if b > 0 {
			if sum.weights[b-1] == 0 {
				continue
			}
			difference += sum.weights[b-1]
		}
		if !(box{difference, difference}).allows(outcomes, box{0, 0}) {
			continue
		}
		if p.mode != counting {
			found(sum.cuts.Prefix(b))
			return true
		}
		solutions++
	}
	p.count += solutions
	return solutions > 0
}

// solveByWeight looks off the path, for the cut that takes the sum furthest
// towards zero and beyond. It reports false if that does not settle it.
func (p *problem) solveByWeight(sum weightedSum, outcomes lang.Outcomes, found func(blocks.Cut)) bool {
	distance := -sum.base
	if mustFall := sum.base > 0 || sum.base == 0 && outcomes == lang.Less; mustFall {
		for b := range sum.weights {
			sum.weights[b] = -sum.weights[b]
		}
		distance = sum.base
	}
	if outcomes&lang.Equal != 0 {
		distance-- // to reach zero is enough
	}
	cut, finished := sum.cuts.Heavier(sum.weights, distance, p.flowLimit())
	switch {
	case !finished:
		p.work = -1
	case cut != nil && outcomes == lang.Equal:
		return false // whether a cut hits zero exactly is subset sum
	case cut != nil:
		found(cut)
	}
	return true
}

// flowLimit bounds a search for a minimum cut, whose steps are far cheaper than
// those of an enumeration.
func (p *problem) flowLimit() int {
	const stepsPerCombination = 16
	return min(max(p.work, DefaultLimit), math.MaxInt/stepsPerCombination) * stepsPerCombination
}

// A summandHistory visits the values of the i'th summand: first that in the least cut, and
// then each later one, with the block that brings it.
type summandHistory func(i int, visit func(block int32, v value.Value))

// weigh returns the sum of some summands. It reports false if that cannot be had exactly.
func weigh(cuts *blocks.Lattice, summands []summand, history summandHistory) (weightedSum, bool) {
	// Floats qualify if a power of two makes integers of them, so that no sum is rounded.
	for _, scale := range []int64{1, 1 << 10} {
		w := &weigher{scale: scale, most: math.Inf(1), base: value.OfInt(0), weights: make([]int64, cuts.Blocks()), exact: true}
		if scale > 1 {
			w.most = 1 << 52 / float64(len(summands))
		}
		for i := 0; i < len(summands) && w.exact; i++ {
			w.latest = value.Value{}
			history(i, func(block int32, v value.Value) { w.add(summands[i], block, v) })
		}
		if w.exact {
			base, ok := w.base.Int()
			return weightedSum{cuts, base, w.weights}, ok && -moderate < base && base < moderate
		}
	}
	return weightedSum{}, false
}

// A weigher adds up the weights of summands, each multiplied by a scale.
type weigher struct {
	scale   int64
	most    float64 // of a scaled summand
	base    value.Value
	weights []int64
	latest  value.Value // of the summand that is being added, scaled
	moved   float64     // in all, so that no sum of weights overflows
	exact   bool
}

// add takes in a summand's next value.
func (w *weigher) add(s summand, block int32, v value.Value) {
	if !w.exact {
		return
	}
	old := w.latest
	w.latest, w.exact = w.scaled(s, v)
	if !value.IsSet(old) {
		w.base = lang.Add(w.base, w.latest)
		w.exact = w.exact && w.base.Kind() == value.Int
		return
	}
	change, fits := lang.Subtract(w.latest, old).Int()
	w.weights[block] += change
	w.moved += math.Abs(float64(change))
	w.exact = w.exact && fits && w.moved < moderate
}

// scaled returns what a value of a summand adds, and whether that is an integer
// which was not rounded.
func (w *weigher) scaled(s summand, v value.Value) (product value.Value, exact bool) {
	scale := w.scale >> s.halvings
	product = lang.Multiply(value.OfInt(s.factor*scale), v)
	if scale == 0 || product.Kind() != value.Int {
		return product, false
	}
	f, _ := product.Float()
	return product, math.Abs(f) <= w.most && (w.scale > 1 || v.Kind() == value.Int)
}
