package lang

// This file evaluates expressions.
//
// A search evaluates one expression millions of times, so it is first compiled into
// closures, one for each node, and no operator is looked up again. By then the caller has
// put slots in the place of the members' variables:
//
//	a.term <= b.term    becomes    Slots[0] <= Slots[1]
//
// and for each state it fills the slots and calls the Func.

import (
	"github.com/cutmine/cutmine/internal/base/value"
)

// An Env holds what an expression is evaluated over. One goroutine may use it.
type Env struct {
	Slots []value.Value
	Key   value.Value

	elements []element // by closure
	memory   *memory   // or nil, until a relation or a large collection is met
	visited  int       // how many elements closures have gone over
}

type element struct{ place, value, acc value.Value }

// evalAt evaluates the body of the closure N at an element.
func (env *Env) evalAt(n int, at element, body Func) value.Value {
	for len(env.elements) <= -n {
		env.elements = append(env.elements, element{})
	}
	outer := env.elements[-n] // two templates may have used one number
	env.elements[-n] = at
	env.visited++
	result := body(env)
	env.elements[-n] = outer
	return result
}

// A Func is a compiled expression. An operation that means nothing for its
// operands gives nil, and a comparison that means nothing is false.
type Func func(*Env) value.Value

// Holds reports whether the expression is true.
func (f Func) Holds(env *Env) bool { return value.IsTrue(f(env)) }

// Compile returns the function that evaluates e, in which slots have taken the
// place of all members.
func Compile(e *Expr) Func {
	switch e.Op {
	case Const:
		return func(*Env) value.Value { return e.Value }
	case Slot:
		return func(env *Env) value.Value { return env.Slots[e.N] }
	case Key:
		return func(env *Env) value.Value { return env.Key }
	case Elem:
		return func(env *Env) value.Value { return env.elements[-e.N].value }
	case Place:
		return func(env *Env) value.Value { return env.elements[-e.N].place }
	case Acc:
		return func(env *Env) value.Value { return env.elements[-e.N].acc }
	case careful:
		return compileCareful(e)
	case List, "map", "filter", "keys", "values":
		return collect(compileSequence(e))
	case "sum", "count", "all", "any", "none", "one":
		return compileAggregate(e, compileSequence(e.Args[0]))
	case "min", "max":
		return compileAggregate(e, compileCandidates(e.Args[0]))
	}
	if simpler := simplify(e); simpler != nil {
		return Compile(simpler)
	}

	args := compileAll(e.Args)
	switch e.Op {
	case "&&", "||":
		decisive := e.Op == "||"
		return func(env *Env) value.Value {
			for _, arg := range args {
				if arg.Holds(env) == decisive {
					return value.OfBool(decisive)
				}
			}
			return value.OfBool(!decisive)
		}
	case If:
		return func(env *Env) value.Value {
			if args[0].Holds(env) {
				return args[1](env)
			}
			return args[2](env)
		}
	case Slice:
		return func(env *Env) value.Value { return slice(args[0](env), args[1](env), args[2](env)) }
	case Record:
		return func(env *Env) value.Value {
			var entries []value.Entry
			for i := 0; i < len(args); i += 2 {
				entries = append(entries, value.Entry{Key: args[i](env), Val: args[i+1](env)})
			}
			return value.OfMap(entries, value.Value{})
		}
	case Has:
		return func(env *Env) value.Value { return value.OfBool(value.IsSet(lookup(args[0](env), args[1](env)))) }
	case "in":
		return func(env *Env) value.Value { return value.OfBool(env.in(e, args[0](env), args[1](env))) }
	case "acyclic":
		return func(env *Env) value.Value { return value.OfBool(env.acyclic(e, args[0](env))) }
	case isKey:
		return func(env *Env) value.Value { return value.OfBool(value.IsSet(args[0](env).Get(args[1](env)))) }
	case "by":
		return func(env *Env) value.Value { return (&Rekeyer{Field: args[1](env)}).Of(args[0](env)) }
	case Foreign:
		return func(env *Env) value.Value {
			result, _ := e.program.run(evalAll(args, env))
			return result
		}
	case "reduce":
		return func(env *Env) value.Value { return fold(env, e.N, args[0](env), args[1], evalAll(args[2:], env)) }
	}
	if relations[e.Op] != nil {
		return compileRelation(e, args)
	}
	if f := functions[e.Op]; f != nil {
		return func(env *Env) value.Value { return f(args[0](env)) }
	}
	return compileBinary(e, args[0], args[1])
}

// isKey is whether the collection Args[0] has just the key Args[1], and not its digits.
const isKey Op = "isKey"

// simplify returns an expression that has the value of e without making a list, or nil.
func simplify(e *Expr) *Expr {
	switch {
	case e.Op == "in" && e.Args[1].Op == "keys":
		return New(isKey, e.Args[1].Args[0], e.Args[0])
	case e.Op == "in" && e.Args[1].IsSequence():
		n := freeClosure(e)
		return New("any", &Expr{Op: "map", N: n, Args: []*Expr{e.Args[1], New("==", &Expr{Op: Elem, N: n}, e.Args[0])}})
	case e.Op == "len" && e.Args[0].IsSequence():
		return New("count", &Expr{Op: "map", N: freeClosure(e), Args: []*Expr{e.Args[0], Literal(value.OfBool(true))}})
	}
	return nil
}

// freeClosure returns a number that no closure or element within e has.
func freeClosure(e *Expr) (n int) {
	for part := range e.Walk() {
		n = min(n, part.N)
	}
	return n - 1
}

func compileAll(exprs []*Expr) []Func {
	funcs := make([]Func, len(exprs))
	for i, e := range exprs {
		funcs[i] = Compile(e)
	}
	return funcs
}

func evalAll(funcs []Func, env *Env) []value.Value {
	values := make([]value.Value, len(funcs))
	for i, f := range funcs {
		values[i] = f(env)
	}
	return values
}

// fold is expr's reduce. With no initial value it starts from the first element.
func fold(env *Env, n int, list value.Value, body Func, initial []value.Value) value.Value {
	acc, place := value.Nil, int64(0)
	if len(initial) > 0 {
		acc = initial[0]
	}
	for elem := range value.Elems(list) {
		if place == 0 && len(initial) == 0 {
			acc = elem
		} else {
			acc = env.evalAt(n, element{value.OfInt(place), elem, acc}, body)
		}
		place++
	}
	return acc
}

func compileBinary(e *Expr, x, y Func) Func {
	if outcomes, ok := Comparisons[e.Op]; ok {
		if left, right := e.Args[0], e.Args[1]; left.Op == Slot && right.Op == Slot { // the miner's inner loop
			return func(env *Env) value.Value {
				return value.OfBool(Compare(env.Slots[left.N], env.Slots[right.N], outcomes))
			}
		}
		return func(env *Env) value.Value { return value.OfBool(Compare(x(env), y(env), outcomes)) }
	}
	f := operators[e.Op]
	return func(env *Env) value.Value { return f(x(env), y(env)) }
}
