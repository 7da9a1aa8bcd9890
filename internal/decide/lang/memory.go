package lang

// This file lets an Env remember the large collections that it last met.
//
// An expression is mostly evaluated in one state after another, and a map of thousands of
// keys differs in a few from one to the next. So an operation that would go over all of a
// collection keeps what it found, and next time looks only at what has changed. There are
// three such things: a bag for "in", an anchor for a relation (relation.go), and a tally for
// an aggregate (tally.go). None changes a result, whatever the order of the states.

import "github.com/cutmine/cutmine/internal/base/value"

// fewElements is how many are as quickly gone over as remembered. Tests lower it.
var fewElements = 32

// IsLarge reports whether a value is a collection for which states are best evaluated in their order, with one Env.
func IsLarge(v value.Value) bool { return v.Len() > fewElements }

// A memory goes by the operation that each thing is kept for.
type memory struct {
	bags    map[*Expr]*bag
	anchors map[*Expr]*anchor
	tallies map[tallyKey]*tally

	pair pair // the relation being evaluated, which here costs no allocation
}

// An aggregate within another has a tally for each of that one's elements.
type tallyKey struct {
	of     *Expr
	places uint64 // a hash of those of the outer closures
}

func (env *Env) remembered() *memory {
	if env.memory == nil {
		env.memory = &memory{}
	}
	return env.memory
}

// recall returns what is kept for an operation, which at first is zero.
func recall[K comparable, T any](kept *map[K]*T, key K) *T {
	if *kept == nil {
		*kept = map[K]*T{}
	}
	if (*kept)[key] == nil {
		(*kept)[key] = new(T)
	}
	return (*kept)[key]
}

// A pace decides when to catch up with a collection that has changed too much to follow
// cheaply. That is once going without has cost a few times as much. If the states come in no
// order it never pays, so the wait doubles each time until it has.
type pace struct{ spent, doublings int }

// isDue reports whether it is time to catch up with a collection of some size.
func (p *pace) isDue(size int) bool {
	if p.spent < 2*size<<p.doublings {
		return false
	}
	p.spent, p.doublings = 0, p.doublings+1
	return true
}

// paidOff notes that what was kept has been of use.
func (p *pace) paidOff() { p.doublings = 0 }

// differBy reports whether two collections differ in at most so many keys.
func differBy(a, b value.Value, most int) bool {
	if max(a.Len()-b.Len(), b.Len()-a.Len()) > most {
		return false
	}
	for range value.Diff(a, b) {
		if most == 0 {
			return false
		}
		most--
	}
	return true
}

// A bag counts the elements of a list.
type bag struct {
	list   value.Value
	counts map[uint64]int // by hash
	pace
}

// in is In, for the operation e.
func (env *Env) in(e *Expr, x, c value.Value) bool {
	if c.Kind() != value.List || !IsLarge(c) {
		return In(x, c)
	}
	const cheap = 16 // to count an element costs about so many comparisons
	b := recall(&env.remembered().bags, e)
	switch {
	case value.Same(b.list, c):
	case differBy(b.list, c, c.Len()/cheap):
		b.paidOff()
		b.follow(c)
	case b.isDue(c.Len()):
		b.follow(c)
	default:
		b.spent += c.Len()
		return In(x, c)
	}
	return b.counts[value.Hash(x)] > 0
}

func (b *bag) follow(list value.Value) {
	if b.counts == nil {
		b.counts = make(map[uint64]int, list.Len())
	}
	for d := range value.Diff(b.list, list) {
		if value.IsSet(d.New) {
			b.counts[value.Hash(d.New)]++
		}
		if old := value.Hash(d.Old); b.counts[old] > 1 {
			b.counts[old]--
		} else {
			delete(b.counts, old)
		}
	}
	b.list = list
}
