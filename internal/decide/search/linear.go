package search

import (
	"math"
	"slices"

	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/decide/lang"
)

// solveLinear solves a problem whose one cross atom compares sums. Their
// difference in a cut is that in the least cut plus the weights of its blocks.
// It reports false if the problem is of another form.
func (p *problem) solveLinear() bool {
	c, ok := asComparison(p.cross[0])
	if !ok || len(p.cross) > 1 {
		return false
	}
	base, weights, ok := p.weigh(c)
	if !ok {
		return false
	}

	// One path settles "differs", as it takes every block, and most else.
	sum, wrong := base, 0
	for b := int32(0); b <= p.cuts.Blocks(); b++ {
		if b > 0 && weights[b-1] == 0 {
			continue
		} else if b > 0 {
			sum += weights[b-1]
		}
		solves := box{sum, sum}.allows(c.outcomes, box{})
		if solves && p.mode != counting {
			p.foundCut(p.cuts.Prefix(b))
			return true
		}
		wrong += btoi(solves)
	}
	if p.count += wrong; wrong > 0 || c.outcomes == lang.Less|lang.Greater {
		return true
	}

	// The path stayed on one side of zero, unless it jumped over it.
	bound := -base - int64(btoi(c.outcomes&lang.Equal != 0))
	if base > 0 || base == 0 && c.outcomes == lang.Less {
		for b := range weights {
			weights[b] = -weights[b]
		}
		bound = base - int64(btoi(c.outcomes&lang.Equal != 0))
	}
	cut, finished := p.cuts.Heavier(weights, bound, p.flowLimit())
	switch {
	case !finished:
		p.work = -1
	case cut != nil && c.outcomes == lang.Equal:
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
	factor := value.OfInt(s.factor * w.scale)
	scaled := func(v value.Value) (value.Value, bool) {
		product := lang.Multiply(factor, v)
		f, _ := product.Float()
		return product, product.Kind() == value.Int && math.Abs(f) <= w.most && (w.scale > 1 || v.Kind() == value.Int)
	}
	start := func(v value.Value) (value.Value, bool) {
		v, ok := scaled(v)
		w.base = lang.Add(w.base, v)
		return v, ok && w.base.Kind() == value.Int
	}
	about := s.expr.Members()
	if len(about) == 0 {
		_, ok := start(lang.Compile(s.expr)(&w.env))
		return ok
	}

	t := w.history(about[0], s.expr)
	old, ok := start(t.value(0, 0))
	for k := 1; ok && k < len(t.pieces); k++ {
		v, exact := scaled(t.value(k, 0))
		change, fits := lang.Subtract(v, old).Int()
		w.weights[w.block(choice{t, k})] += change
		w.moved += math.Abs(float64(change))
		old, ok = v, exact && fits && w.moved < moderate
	}
	return ok
}
