package lang

// This file takes an aggregate apart, so that a tally can tell which of its elements a change
// touches. In
//
//	count(keys(a.m), # not in b.m && a.m[#].index > b.commit)
//
// the source is the keys of a.m, and each has a share in the count, which is true or false.
// The share reads three inputs. It looks # up in b.m and in a.m, so a change to one of their
// entries touches one element. It compares b.commit with a.m[#].index, so a change of b.commit
// from 7 to 9 touches the elements for which that is 7, 8 or 9.

import (
	"slices"
	"sync"

	"github.com/cutmine/cutmine/internal/base/value"
)

// An aggregate is a sum, a count or the like, over the elements of one collection.
type aggregate struct {
	op   Op
	over Op // "keys", "values", or "in" for what that finds

	closure int  // the number of the element, in share and in the probes
	share   Func // what an element adds, or no value if it is filtered out
	inputs  []input
}

// An input is a part of the share that is the same for all elements.
type input struct {
	eval  Func
	use   use
	probe Func // what an element looks up in it, or compares it with
}

// A use is what a share does with an input.
type use uint8

const (
	usedWhole use = iota
	lookedInto
	searched // as by "in"
	equated
	ranked
)

// compileAggregate returns the function for a reducer of some elements.
func compileAggregate(e *Expr, elems sequence) Func {
	plain := reduce(e.Op, elems)
	base := e.Args[0]
	for base.Op == "map" || base.Op == "filter" {
		base = base.Args[0]
	}
	if base.Op == "keys" || base.Op == "values" {
		base = base.Args[0]
	}
	if !base.isPath() { // to compute it twice might cost more than a tally saves
		return plain
	}
	source, parts := Compile(base), sync.OnceValue(func() *aggregate { return newAggregate(e) })
	outer := e.outerClosures()
	return func(env *Env) value.Value {
		collection := source(env)
		if !IsLarge(collection) || parts() == nil {
			return plain(env)
		}
		where := tallyKey{of: e}
		for _, n := range outer {
			where.places = value.Mix(where.places, value.Hash(env.elements[-n].place))
		}
		t := recall(&env.remembered().tallies, where)
		if t.catchUp(parts(), collection, env) {
			if result, ok := t.result(); ok {
				return result
			}
		}
		before := env.visited
		result := plain(env)
		t.last = env.visited - before
		if t.last == 0 { // it has no closure to count them
			t.last = collection.Len()
		}
		t.spent += t.last
		return result
	}
}

// outerClosures returns the numbers of the closures around e whose elements it has.
func (e *Expr) outerClosures() (outer []int) {
	var own []int
	for n := range e.Walk() { // which comes to a closure before its elements
		switch {
		case n.isClosure():
			own = append(own, n.N)
		case n.Op == Elem && !slices.Contains(own, n.N):
			outer = append(outer, n.N)
		}
	}
	return outer
}

// isPath reports whether e only selects a part of what is there already.
func (e *Expr) isPath() bool {
	switch e.Op {
	case Slot, Elem, Key, Const:
		return true
	}
	return e.Op == Index && e.Args[0].isPath()
}

// newAggregate returns nil if an element's share depends on its place, or if closures share a number.
func newAggregate(e *Expr) *aggregate {
	var stages []*Expr
	source := e.Args[0]
	for ; source.Op == "map" || source.Op == "filter"; source = source.Args[0] {
		stages = append(stages, source)
	}
	if e.Contains(Place) || e.reusesNumbers(nil) || len(stages) > 1 && !e.Closed() {
		return nil
	}
	a := &aggregate{op: e.Op, over: "in", closure: freeClosure(e)}
	if source.Op == "keys" || source.Op == "values" {
		a.over = source.Op
	}
	share, passes := &Expr{Op: Elem, N: a.closure}, New("&&")
	for _, stage := range slices.Backward(stages) {
		body := stage.Args[1].Replace(func(n *Expr) *Expr {
			if n.Op == Elem && n.N == stage.N {
				return share
			}
			return nil
		})
		if stage.Op == "map" {
			share = body
		} else {
			passes.Args = append(passes.Args, body)
		}
	}
	if passes.Args != nil {
		share = New(If, passes, share, Literal(value.Value{}))
	}
	a.share = Compile(share)
	a.findInputs(share, nil)
	return a
}

// reusesNumbers reports whether a closure lies within another of its number, as two templates may make it.
func (e *Expr) reusesNumbers(outer []int) bool {
	if e.isClosure() {
		if slices.Contains(outer, e.N) {
			return true
		}
		outer = append(slices.Clip(outer), e.N)
	}
	return slices.ContainsFunc(e.Args, func(arg *Expr) bool { return arg.reusesNumbers(outer) })
}

// mentions reports whether e has an element of one of some closures.
func (e *Expr) mentions(closures ...int) bool {
	return !e.walk(func(n *Expr) bool { return n.Op != Elem && n.Op != Acc || !slices.Contains(closures, n.N) })
}

// findInputs adds those of a part of the share, which lies within some closures of the share's own.
func (a *aggregate) findInputs(e *Expr, inner []int) {
	isInput := func(e *Expr) bool { return !e.mentions(a.closure) && !e.mentions(inner...) }
	if simpler := simplify(e); simpler != nil && simpler.Op == isKey {
		e = simpler
	}
	if isInput(e) {
		if e.Op != Const {
			a.inputs = append(a.inputs, input{eval: Compile(e)})
		}
		return
	}
	if e.isClosure() {
		inner = append(slices.Clip(inner), e.N)
	}
	for i, arg := range e.Args {
		how := useOf(e.Op, i)
		if how == usedWhole || arg.Op == Const || !isInput(arg) {
			a.findInputs(arg, inner)
			continue
		}
		probe := e.Args[1-i]
		if probe.mentions(inner...) || probe.Contains(Foreign) { // the second may fail where the share would not get to it
			a.findInputs(arg, inner)
			continue
		}
		a.inputs = append(a.inputs, input{eval: Compile(arg), use: how, probe: Compile(probe)})
	}
}

// useOf returns what an operation does with its argument i.
func useOf(op Op, i int) use {
	switch op {
	case Index, Has, isKey:
		return []use{lookedInto, usedWhole}[i]
	case "in":
		return []use{usedWhole, searched}[i]
	case "==", "!=":
		return equated
	case "<", "<=", ">", ">=":
		return ranked
	}
	return usedWhole
}
