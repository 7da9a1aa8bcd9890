package lang

// This file evaluates over values that were recorded in part.
//
// To a plain operation a mark is a string like any other: a hash has the length 17,
// and two channels are equal. A careful operation gives a result only if that is the
// same whatever the marks stand for, and otherwise it gives undecided. Conditions
// follow Kleene's logic:
//
//	{"n": 1, "c": channel} == {"n": 2, "c": channel}    false
//	{"n": 1, "c": channel} == {"n": 1, "c": channel}    undecided
//	len(hash) > 9 && 1 > 2                              false
//
// Careful operations are slow, and no search can take them apart, so Examine puts
// them only where the runs call for them.

import (
	"slices"

	"github.com/cutmine/cutmine/internal/base/value"
)

const careful Op = "careful" // the operation Expr.plain

// The operations that are only ever careful.
const (
	possibly       Op = "possibly"       // whether Args[0] is true or undecided
	misfit         Op = "misfit"         // Args[0] is of no use, unless it is nil
	misfitElements Op = "misfitElements" // or has no elements
)

// undecided differs from other omitted values in that it may be nil.
var undecided = value.OfOmitted("the result of an operation")

// useless stands for a value that is there, but is not what the line takes it for.
var useless = value.OfOmitted("a value of another kind")

func carefully(e *Expr) *Expr {
	c := *e
	c.Op, c.plain = careful, e.Op
	return &c
}

func (e *Expr) asPlain() *Expr {
	c := *e
	c.Op, c.plain = e.plain, ""
	return &c
}

// AsWritten returns e, or if it is careful, the operation that the line has there.
func (e *Expr) AsWritten() *Expr {
	switch {
	case e.Op != careful:
		return e
	case e.isWrapper():
		return e.Args[0].AsWritten()
	}
	return e.asPlain()
}

func (e *Expr) isWrapper() bool {
	return e.plain == possibly || e.plain == misfit || e.plain == misfitElements
}

func compileCareful(e *Expr) Func {
	args := compileAll(e.Args)
	if e.isClosure() {
		return carefulClosure(e, args)
	}
	onSlots := e.asPlain()
	onSlots.Args = make([]*Expr, len(args))
	for i := range args {
		onSlots.Args[i] = &Expr{Op: Slot, N: i}
	}
	var plain Func
	if !e.isWrapper() {
		plain = Compile(onSlots)
	}
	return func(env *Env) value.Value {
		operands := evalAll(args, env)
		if result := withMarks(e, operands); value.IsSet(result) {
			return result
		}
		return plain(&Env{Slots: operands})
	}
}

func carefulClosure(e *Expr, args []Func) Func {
	return func(env *Env) value.Value {
		source := args[0](env)
		if isSealed(source) {
			return undecided
		}
		if e.plain == "reduce" {
			return fold(env, e.N, source, args[1], evalAll(args[2:], env))
		}
		var list []value.Value
		for place, elem := range slices.Collect(value.Elems(source)) {
			switch result := env.evalAt(e.N, element{place: value.OfInt(int64(place)), value: elem}, args[1]); {
			case e.plain == "map":
				list = append(list, result)
			case isOpaque(result):
				return undecided
			case value.IsTrue(result):
				list = append(list, elem)
			}
		}
		return value.OfList(list, value.Value{})
	}
}

// withMarks returns the result of a careful operation, or no value where the plain
// one is right.
func withMarks(e *Expr, args []value.Value) value.Value {
	switch op := e.plain; op {
	case possibly:
		return value.OfBool(truthOf(args[0]) != no)
	case misfit, misfitElements:
		isEmpty := value.IsCollection(args[0]) && args[0].Len() == 0
		if isNil(args[0]) || isOpaque(args[0]) || op == misfitElements && isEmpty {
			return args[0]
		}
		return useless
	case "!":
		return truthOf(args[0]).not().value()
	case "&&", "||":
		return quantify(op, value.OfList(args, value.Value{}))
	case "all", "any", "none":
		return quantify(op, args[0])
	case "count", "one", "findIndex", "findLastIndex":
		return undecidedIf(isSealed(args[0]) || some(args[0], isOpaque))
	case "%":
		return undecidedIf(!slices.ContainsFunc(args, isNil) && isNil(remainder(args[0], args[1])))
	case If:
		return undecidedIf(isOpaque(args[0]))
	case "??":
		return undecidedIf(value.Same(args[0], undecided))
	case "==":
		return equal(args[0], args[1]).value()
	case "!=":
		return equal(args[0], args[1]).not().value()
	case "<", "<=", ">", ">=":
		return undecidedIf(!slices.ContainsFunc(args, isNil) && slices.ContainsFunc(args, holdsMark))
	case Index:
		return carefulEntry(args[0], args[1])
	case Has:
		_, found := find(args[0], args[1])
		return found.value()
	case "in":
		return carefulIn(args[0], args[1]).value()
	case "len", "keys", "values", "reverse", "toPairs", Slice:
		return undecidedIf(isSealed(args[0]) || slices.ContainsFunc(args, isOpaque))
	case "concat":
		return undecidedIf(some(args[0], isSealed))
	case "flatten":
		return undecidedIf(isSealed(args[0]) || holds(args[0], isOpaque))
	case "uniq", "acyclic":
		return undecidedIf(isSealed(args[0]) || !tellsApart(args[0], func(v value.Value) value.Value { return v }))
	case "by":
		return undecidedIf(isSealed(args[0]) || !tellsApart(args[0], func(elem value.Value) value.Value { return carefulEntry(elem, args[1]) }))
	case "groupBy":
		return undecidedIf(isSealed(args[0]) || !tellsApart(args[0], keyOf))
	case "sortBy":
		unordered := func(pair value.Value) bool { return holdsMark(keyOf(pair)) }
		return undecidedIf(slices.ContainsFunc(args, isSealed) || some(args[0], unordered))
	}
	if slices.ContainsFunc(args, holdsMark) {
		return undecided
	}
	if e.plain == Foreign {
		if result, ok := e.program.run(args); ok {
			return result
		}
		return undecided
	}
	return value.Value{}
}

func undecidedIf(unknown bool) value.Value {
	if unknown {
		return undecided
	}
	return value.Value{}
}
