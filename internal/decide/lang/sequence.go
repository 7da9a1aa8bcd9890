package lang

// This file evaluates the operations that go over elements.
//
// all(filter(x, p), q) could make two lists and then look at one element. Instead each
// operation hands its elements to the next as they come, so that no list is made, and the
// first element that fails q ends all three.

import (
	"github.com/cutmine/cutmine/internal/base/value"
)

// A sequence yields the elements of a collection without making it.
type sequence func(env *Env, yield func(value.Value) bool)

// IsSequence reports whether e is a list that is made from another collection, element by
// element. What goes over such a one is cheaper if the list is never made.
func (e *Expr) IsSequence() bool {
	return e.Op == "keys" || e.Op == "values" || e.Op == "map" || e.Op == "filter"
}

func compileSequence(e *Expr) sequence {
	switch e.Op {
	case List:
		elems := compileAll(e.Args)
		return func(env *Env, yield func(value.Value) bool) {
			for _, elem := range elems {
				if !yield(elem(env)) {
					return
				}
			}
		}
	case "keys", "values":
		collection, keys := Compile(e.Args[0]), e.Op == "keys"
		return func(env *Env, yield func(value.Value) bool) {
			for key, val := range collection(env).All() {
				if keys && !yield(key) || !keys && !yield(val) {
					return
				}
			}
		}
	case "map", "filter":
		return compileClosure(e)
	}
	collection := Compile(e)
	return func(env *Env, yield func(value.Value) bool) { value.Elems(collection(env))(yield) }
}

// compileCandidates is compileSequence for min and max, to which a number is its own only element.
func compileCandidates(e *Expr) sequence {
	if e.mayBe() == Collections {
		return compileSequence(e)
	}
	operand := Compile(e)
	return func(env *Env, yield func(value.Value) bool) {
		if v := operand(env); value.IsCollection(v) {
			value.Elems(v)(yield)
		} else {
			yield(v)
		}
	}
}

func compileClosure(e *Expr) sequence {
	source, body := compileSequence(e.Args[0]), Compile(e.Args[1])
	return func(env *Env, yield func(value.Value) bool) {
		place := int64(0)
		source(env, func(elem value.Value) bool {
			result := env.evalAt(e.N, element{place: value.OfInt(place), value: elem}, body)
			place++
			if e.Op == "map" {
				return yield(result)
			}
			return !value.IsTrue(result) || yield(elem)
		})
	}
}

func collect(elems sequence) Func {
	return func(env *Env) value.Value {
		var list []value.Value
		elems(env, func(v value.Value) bool { list = append(list, v); return true })
		return value.OfList(list, value.Value{})
	}
}

func reduce(op Op, elems sequence) Func {
	switch op {
	case "sum":
		return func(env *Env) value.Value {
			sum := value.OfInt(0)
			elems(env, func(v value.Value) bool { sum = Add(sum, v); return true })
			return sum
		}
	case "min", "max":
		better := map[Op]Outcomes{"min": Less, "max": Greater}[op]
		return func(env *Env) value.Value {
			best := value.Nil
			consider := func(v value.Value) bool {
				if best.Kind() == value.Null || Compare(v, best, better) {
					best = v
				}
				return true
			}
			elems(env, func(v value.Value) bool { return leaves(v, consider) })
			return best
		}
	}
	return func(env *Env) value.Value {
		n := int64(0) // of the true elements; for all, of the others
		elems(env, func(v value.Value) bool {
			if value.IsTrue(v) != (op == "all") {
				n++
			}
			return n == 0 || op == "count" || op == "one"
		})
		switch op {
		case "count":
			return value.OfInt(n)
		case "any", "one":
			return value.OfBool(n == 1)
		}
		return value.OfBool(n == 0)
	}
}
