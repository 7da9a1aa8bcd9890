package search

import (
	"math"
	"slices"

	"github.com/cutmine/cutmine/internal/lang"
	"github.com/cutmine/cutmine/internal/value"
)

// solveLinear solves a problem whose one cross atom compares sums. Their
// difference in a cut is that in the least cut plus the weights of its blocks.
// It reports false if the problem is of another form.
func (p *problem) solveLinear(tracks [][]*track) bool {
	c, ok := asComparison(p.cross[0])
	if !ok || len(p.cross) > 1 {
		return false
	}
	base, weights, ok := p.weigh(c, tracks)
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
func (p *problem) weigh(c comparison, tracks [][]*track) (base int64, weights []int64, ok bool) {
	summands, ok := c.difference()
	if !ok {
		return 0, nil, false
	}
	histories := make([]*track, len(summands))
	for i, s := range summands {
		if about := s.expr.Members(); len(about) == 0 {
			histories[i] = &track{values: []value.Value{lang.Compile(s.expr)(&p.env)}}
		} else {
			own := *p.sides[about[0]]
			own.terms = []*term{newTerm(s.expr)}
			histories[i] = p.track(&own, tracks[about[0]][0].member)
		}
	}
	scale, ok := scaleOf(summands, histories)
	if !ok {
		return 0, nil, false
	}

	weights = make([]int64, p.cuts.Blocks())
	start, moved := value.OfInt(0), 0.0
	for i, t := range histories {
		factor := lang.Multiply(value.OfInt(summands[i].factor), scale)
		start = lang.Add(start, lang.Multiply(factor, t.values[0]))
		for k := 1; k < len(t.values); k++ {
			change, fits := lang.Multiply(factor, lang.Subtract(t.values[k], t.values[k-1])).Int()
			if moved += math.Abs(float64(change)); !fits || moved > moderate {
				return 0, nil, false
			}
			weights[p.block(choice{t, k})] += change
		}
		ok = ok && start.Kind() == value.Int
	}
	base, fits := start.Int()
	return base, weights, ok && fits && -moderate < base && base < moderate
}

// scaleOf returns a power of two that makes integers of all the values. Floats
// qualify only if no sum of them is rounded.
func scaleOf(summands []summand, histories []*track) (value.Value, bool) {
	const scale, exactBelow = 1 << 10, 1 << 42
	if !slices.ContainsFunc(histories, func(t *track) bool {
		return slices.ContainsFunc(t.values, func(v value.Value) bool { return v.Kind() != value.Int })
	}) {
		return value.OfInt(1), true
	}
	for i, t := range histories {
		most := exactBelow / float64(len(histories)) / math.Abs(float64(summands[i].factor))
		for _, v := range t.values {
			if f, ok := v.Float(); !ok || f*scale != math.Trunc(f*scale) || math.Abs(f) > most {
				return value.Value{}, false
			}
		}
	}
	return value.OfInt(scale), true
}
