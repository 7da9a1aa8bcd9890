package search

// This file bounds a condition over the windows around an anchor, by interval arithmetic.
//
// If a.commit is 7, and .last lies in [7, 9], [8, 8] and [5, 7] for three members, then
// .last >= a.commit is true of two and may be of the third. So their count lies in [2, 3],
// and cannot be below 2. Each interval comes from a tree of boxes, however wide the window.

import (
	"math"
	"slices"

	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/decide/lang"
)

// A truth says what a condition may be.
type truth struct{ mayBeTrue, mayBeFalse bool }

// An interval bounds a number. It is anything if the value may be of another kind, or too
// large for a float to be exact.
type interval struct{ low, high float64 }

var anything = interval{math.Inf(-1), math.Inf(1)}

func between(low, high float64) interval {
	const exact = 1 << 52
	if -exact < low && high < exact {
		return interval{low, high}
	}
	return anything
}

// compare returns whether a number in x compares with one in y in one of the ways.
func (x interval) compare(o lang.Outcomes, y interval) truth {
	if x == anything || y == anything {
		return truth{true, true}
	}
	var possible lang.Outcomes
	if x.low < y.high {
		possible |= lang.Less
	}
	if x.high > y.low {
		possible |= lang.Greater
	}
	if x.low <= y.high && y.low <= x.high {
		possible |= lang.Equal
	}
	return truth{possible&o != 0, possible&^o != 0}
}

// isKnown reports whether the anchors decide an expression, with the terms that never change.
func (a *around) isKnown(e *lang.Expr) bool {
	return e.Closed() && !slices.ContainsFunc(slotsOf(e), func(slot int) bool {
		side := a.sideOf(slot)
		return side >= a.anchors && !a.tracks[side][0].isSteady(slot-a.sides[side].slot)
	})
}

// boxOfSlot returns what gives the box of a free side's slot over its window.
func (a *around) boxOfSlot(slot int, boxOf func(value.Value) box) func() box {
	side := a.sideOf(slot)
	t := a.tracks[side][0]
	boxes := make([]box, len(t.pieces))
	for i := range boxes {
		boxes[i] = boxOf(t.value(i, slot-t.side.slot))
	}
	r := newRanges(boxes)
	return func() box { return r.over(a.windows[side].from, a.windows[side].to) }
}

func (a *around) compileTruth(e *lang.Expr) func() truth {
	if a.isKnown(e) {
		eval := lang.Compile(e)
		return func() truth {
			isTrue := eval.Holds(&a.env)
			return truth{isTrue, !isTrue}
		}
	}
	if outcomes, ok := lang.Comparisons[e.Op]; ok {
		x, y := a.compileInterval(e.Args[0]), a.compileInterval(e.Args[1])
		return func() truth { return x().compare(outcomes, y()) }
	}
	switch e.Op {
	case lang.Slot:
		over := a.boxOfSlot(e.N, func(v value.Value) box { return box{int64(btoi(value.IsTrue(v))), int64(btoi(value.IsTrue(v)))} })
		return func() truth {
			b := over()
			return truth{b.max == 1, b.min == 0}
		}
	case "!":
		arg := a.compileTruth(e.Args[0])
		return func() truth {
			t := arg()
			return truth{t.mayBeFalse, t.mayBeTrue}
		}
	case "&&":
		args := make([]func() truth, len(e.Args))
		for i, arg := range e.Args {
			args[i] = a.compileTruth(arg)
		}
		return func() truth {
			all := truth{mayBeTrue: true}
			for i := 0; i < len(args) && all.mayBeTrue; i++ {
				t := args[i]()
				all = truth{t.mayBeTrue, all.mayBeFalse || t.mayBeFalse}
			}
			return all
		}
	case "||":
		return a.compileTruth(lang.New("!", connective(lang.New("!", e))))
	}
	return func() truth { return truth{true, true} }
}

func (a *around) compileInterval(e *lang.Expr) func() interval {
	switch {
	case a.isKnown(e):
		eval := lang.Compile(e)
		return func() interval {
			if f, ok := eval(&a.env).Float(); ok {
				return between(f, f)
			}
			return anything
		}
	case e.Op == lang.Slot:
		over := a.boxOfSlot(e.N, func(v value.Value) box {
			if i, ok := v.Int(); ok {
				return box{i, i}
			}
			return anyValue
		})
		return func() interval {
			b := over()
			return between(float64(b.min), float64(b.max))
		}
	case e.Op == lang.If:
		return a.compileBranch(e)
	case arithmetic[e.Op] != nil:
		combine, x, y := arithmetic[e.Op], a.compileInterval(e.Args[0]), a.compileInterval(e.Args[1])
		return func() interval { return combine(x(), y()) }
	case isListSum(e):
		var parts []func() interval
		for _, part := range listSummands(e) {
			parts = append(parts, a.compileInterval(part))
		}
		return func() (total interval) {
			for _, part := range parts {
				total = total.plus(part())
			}
			return total
		}
	}
	return func() interval { return anything }
}

func (a *around) compileBranch(e *lang.Expr) func() interval {
	condition, yes, no := a.compileTruth(e.Args[0]), a.compileInterval(e.Args[1]), a.compileInterval(e.Args[2])
	return func() interval {
		switch t := condition(); {
		case !t.mayBeFalse:
			return yes()
		case !t.mayBeTrue:
			return no()
		}
		x, y := yes(), no()
		return between(min(x.low, y.low), max(x.high, y.high))
	}
}

var arithmetic = map[lang.Op]func(x, y interval) interval{
	"+": interval.plus,
	"-": func(x, y interval) interval { return x.plus(interval{-y.high, -y.low}) },
	"*": func(x, y interval) interval {
		return spanning(x.low*y.low, x.low*y.high, x.high*y.low, x.high*y.high)
	},
	"/": func(x, y interval) interval {
		if y.low <= 0 {
			return anything
		}
		return spanning(x.low/y.low, x.low/y.high, x.high/y.low, x.high/y.high)
	},
}

func (x interval) plus(y interval) interval { return between(x.low+y.low, x.high+y.high) }

// spanning returns the least interval that holds the numbers. With a NaN it is anything.
func spanning(numbers ...float64) interval { return between(slices.Min(numbers), slices.Max(numbers)) }
