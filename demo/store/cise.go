package main

import (
	"errors"
	"fmt"
)

// A design is any replicated object, with states S and operations O. Gotsman and
// others' CISE logic proves one safe by three checks; search makes them on all
// small states, in place of a proof.
type design[S any, O operation] interface {
	initial() S

	// operations returns all whose generators succeed in s, at one of two
	// replicas, in an order that does not depend on the replica.
	operations(s S, replica int) []O

	apply(s S, o O) S // returns a new state
	precondition(s S, o O) error
	invariant(s S) error
	conflict(a, b O) bool // they need the same token
	equal(a, b S) bool

	// describe returns the same text for states that need not both be searched.
	describe(s S) (text string, inBounds bool)
}

type operation interface {
	fmt.Stringer
	kind() string
}

type check string

const (
	safety        check = "safety"        // an operation alone keeps the invariant
	commutativity check = "commutativity" // concurrent effectors commute
	stability     check = "stability"     // and keep each other's precondition

	// merge follows from the others if the preconditions are strong enough.
	merge check = "merge" // concurrent effectors together keep the invariant
)

// A counterexample is the first, and so one of the smallest, of its sort.
type counterexample struct {
	sort
	state      string
	operations string
}

type sort struct {
	check check
	kinds string
	cause error
}

type verdict struct {
	states, operations, pairs int
	counterexamples           []counterexample
}

var errDiverge = errors.New("the order matters")

// search makes the checks in every state within bounds that operations lead to,
// one at a time or in concurrent pairs.
func search[S any, O operation](d design[S, O]) verdict {
	s := searcher[S, O]{design: d, seen: map[string]bool{}, found: map[sort]bool{}}
	for s.reach(d.initial()); s.states < len(s.queue); s.states++ {
		s.examine(s.queue[s.states])
	}
	return s.verdict
}

type searcher[S any, O operation] struct {
	design design[S, O]
	queue  []S
	seen   map[string]bool
	found  map[sort]bool
	verdict
}

func (s *searcher[S, O]) reach(state S) {
	if text, inBounds := s.design.describe(state); inBounds && !s.seen[text] {
		s.seen[text], s.queue = true, append(s.queue, state)
	}
}

func (s *searcher[S, O]) examine(state S) {
	d := s.design
	here, there := d.operations(state, 0), d.operations(state, 1)
	afterThere := make([]S, len(there))
	for j, b := range there {
		afterThere[j] = d.apply(state, b)
	}
	for i, a := range here {
		s.operations++
		afterHere := d.apply(state, a)
		if !s.passes(safety, d.invariant(afterHere), state, a) {
			continue
		}
		s.reach(afterHere)
		for j, b := range there[:i+1] {
			if d.conflict(a, b) {
				continue
			}
			s.pairs++
			if !s.passes(stability, d.precondition(afterThere[j], a), state, a, b) || !s.passes(stability, d.precondition(afterHere, b), state, b, a) {
				continue
			}
			if both := d.apply(afterHere, b); !d.equal(both, d.apply(afterThere[j], a)) {
				s.passes(commutativity, errDiverge, state, a, b)
			} else if s.passes(merge, d.invariant(both), state, a, b) {
				s.reach(both)
			}
		}
	}
}

// passes reports whether a check had no cause to fail, and keeps a new sort of failure.
func (s *searcher[S, O]) passes(c check, cause error, state S, operations ...O) bool {
	if cause == nil {
		return true
	}
	kinds, texts := operations[0].kind(), operations[0].String()
	for _, o := range operations[1:] {
		kinds, texts = kinds+" || "+o.kind(), texts+" || "+o.String()
	}
	if key := (sort{c, kinds, cause}); !s.found[key] {
		text, _ := s.design.describe(state)
		s.found[key], s.counterexamples = true, append(s.counterexamples, counterexample{key, text, texts})
	}
	return false
}
