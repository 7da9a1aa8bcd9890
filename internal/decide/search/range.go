package search

// This file bounds a condition over many states at once, by interval arithmetic.
//
// If a.commit is 7, and .last lies in [7, 9], [8, 8] and [5, 7] for three members, then
// .last >= a.commit is true of two and may be of the third. So their count lies in [2, 3],
// and cannot be below 2. Each interval comes from a tree of boxes, however many the states.

import (
	"math"
	"slices"

	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/decide/lang"
)

// A truth says what a condition may be.
type truth struct{ mayBeTrue, mayBeFalse bool }

// An interval bounds a number. It is anything if the value may be of another kind.
type interval struct{ low, high float64 }

var anything = interval{math.Inf(-1), math.Inf(1)}

// between returns the interval between two numbers, which may have been rounded if they are large.
func between(low, high float64) interval {
	const exact, roundoff, finite = 1 << 52, 1.0 / (1 << 50), 1e100
	size := max(math.Abs(low), math.Abs(high))
	switch {
	case size < exact:
		return interval{low, high}
	case size < finite:
		return interval{low - size*roundoff, high + size*roundoff}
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

// A boxing is a way to stand for values by integers.
type boxing bool

const (
	asNumber boxing = false
	asTruth  boxing = true // 1 for true, and 0 for all else
)

func (how boxing) box(v value.Value) box {
	i, isInt := v.Int()
	switch {
	case how == asTruth:
		i = int64(btoi(value.IsTrue(v)))
	case !isInt:
		return anyValue
	}
	return box{i, i}
}

func (how boxing) anything() box {
	if how == asTruth {
		return box{0, 1}
	}
	return anyValue
}

// A ranger bounds expressions over slots, each of which has one value or varies.
type ranger struct {
	values *lang.Env
	varies []bool                         // by slot
	boxOf  func(slot int, how boxing) box // of one that varies
}

// orExactly returns a function that evaluates e if none of its slots varies, and else bounds it.
func orExactly[T any](r *ranger, e *lang.Expr, exactly func(value.Value) T, bound func() T) func() T {
	slots, eval := slotsOf(e), lang.Compile(e)
	return func() T {
		for _, slot := range slots {
			if r.varies[slot] {
				return bound()
			}
		}
		return exactly(eval(r.values))
	}
}

func (r *ranger) compileTruth(e *lang.Expr) func() truth {
	return orExactly(r, e, func(v value.Value) truth { return truth{value.IsTrue(v), !value.IsTrue(v)} }, r.boundTruth(e))
}

func (r *ranger) compileInterval(e *lang.Expr) func() interval {
	return orExactly(r, e, func(v value.Value) interval {
		if f, ok := v.Float(); ok {
			return between(f, f)
		}
		return anything
	}, r.boundInterval(e))
}

func (r *ranger) boundTruth(e *lang.Expr) func() truth {
	if outcomes, ok := lang.Comparisons[e.Op]; ok {
		x, y := r.compileInterval(e.Args[0]), r.compileInterval(e.Args[1])
		return func() truth { return x().compare(outcomes, y()) }
	}
	switch e.Op {
	case lang.Slot:
		return func() truth {
			b := r.boxOf(e.N, asTruth)
			return truth{b.max == 1, b.min == 0}
		}
	case "!":
		arg := r.compileTruth(e.Args[0])
		return func() truth {
			t := arg()
			return truth{t.mayBeFalse, t.mayBeTrue}
		}
	case "&&":
		args := make([]func() truth, len(e.Args))
		for i, arg := range e.Args {
			args[i] = r.compileTruth(arg)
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
		return r.boundTruth(lang.New("!", connective(lang.New("!", e))))
	case "all", "any", "none":
		if each := e.Args[0]; each.Op == "map" && !each.Contains(lang.Place) && !reusesNumber(each) {
			return r.boundEach(e.Op, each)
		}
	}
	return func() truth { return truth{true, true} }
}

// reusesNumber reports whether a closure has another of its own number within, as two templates may make it.
func reusesNumber(closure *lang.Expr) bool {
	for n := range closure.Args[1].Walk() {
		if n.N == closure.N && len(n.Args) > 0 {
			return true
		}
	}
	return false
}

// boundEach bounds all, any or none of a "map", element by element if those do not vary.
func (r *ranger) boundEach(op lang.Op, each *lang.Expr) func() truth {
	elem := &lang.Expr{Op: lang.Slot, N: len(r.varies)}
	r.values.Slots, r.varies = append(r.values.Slots, value.Value{}), append(r.varies, false)
	body := each.Args[1].Replace(func(n *lang.Expr) *lang.Expr {
		if n.Op == lang.Elem && n.N == each.N {
			return elem
		}
		return nil
	})
	if op != "all" {
		body = lang.New("!", body)
	}
	passes := r.compileTruth(body)
	list := orExactly(r, each.Args[0], func(v value.Value) value.Value { return v }, func() value.Value { return value.Value{} })
	return func() truth {
		elems, all := list(), truth{mayBeTrue: true}
		if !value.IsSet(elems) {
			return truth{true, true}
		}
		for r.values.Slots[elem.N] = range value.Elems(elems) {
			t := passes()
			all = truth{all.mayBeTrue && t.mayBeTrue, all.mayBeFalse || t.mayBeFalse}
		}
		if op == "any" {
			return truth{all.mayBeFalse, all.mayBeTrue}
		}
		return all
	}
}

func (r *ranger) boundInterval(e *lang.Expr) func() interval {
	switch {
	case e.Op == lang.Slot:
		return func() interval {
			if b := r.boxOf(e.N, asNumber); b != anyValue {
				return between(float64(b.min), float64(b.max))
			}
			return anything
		}
	case e.Op == lang.If:
		return r.compileBranch(e)
	case arithmetic[e.Op] != nil:
		combine, x, y := arithmetic[e.Op], r.compileInterval(e.Args[0]), r.compileInterval(e.Args[1])
		return func() interval { return combine(x(), y()) }
	case isListSum(e):
		var parts []func() interval
		for _, part := range listSummands(e) {
			parts = append(parts, r.compileInterval(part))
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

func (r *ranger) compileBranch(e *lang.Expr) func() interval {
	condition, yes, no := r.compileTruth(e.Args[0]), r.compileInterval(e.Args[1]), r.compileInterval(e.Args[2])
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
