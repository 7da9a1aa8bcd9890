// Package search decides an invariant on a run, exactly, without listing cuts.
//
// It looks for a cut in which the invariant is false. For
//
//	always a, b in Node: a.state == Leader && b.state == Leader => a.term != b.term
//
// that is a cut with a.state == Leader, b.state == Leader and a.term == b.term.
// normal.go splits the negation into such conjunctions. Their atoms about one
// member only narrow the states to look at (problem.go), and the atoms about
// several choose the method:
//
//	a.term == b.term         sweep.go   pairs of members
//	a.log is a prefix …      keys.go    their collections, key by key
//	sum(…) != 100            linear.go  sums and counts
//	count(…, .x > a.x) > 1   around.go  the same, where they speak of a bound name
//	parent links go round    cycle.go
//
// What fits none of them is enumerated, within a limit. Scopes that are no sets of
// cuts are in ordered.go, and invariants with "except" in lasting.go.
package search

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"math"
	"slices"
	"sync/atomic"

	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/cuts/blocks"
	"github.com/cutmine/cutmine/internal/decide/lang"
	"github.com/cutmine/cutmine/trace"
)

// DefaultLimit is how many combinations of local states a search may try one by one.
const DefaultLimit = 50_000_000

// ErrLimit says that a search gave up, and so that nothing is known.
var ErrLimit = errors.New("the limit on enumeration was reached")

// A State is a local state of a member.
type State struct {
	Member *trace.Member
	State  int32
}

// A Witness is a cut, or a pair of states, in which a condition is true.
type Witness struct {
	// States has the members that the quantifier binds, in order, and then
	// those that the invariant names through their role.
	States []State

	// Key is the entry of the collections at which it shows, if that is known.
	Key value.Value

	// From and To say when an invariant with an exception may have been false, in
	// Unix nanoseconds.
	From, To int64

	lattice *blocks.Lattice
	listed  map[listing]bool
}

// LeavesOut reports whether a filter or the roster left a member out of a lang.Members, so that
// it need have no value in the witness's cut.
func (w Witness) LeavesOut(list *lang.Expr, m *trace.Member) bool {
	isListed, known := w.listed[listing{list.N, m}]
	return known && !isListed
}

// Cut returns the least cut that holds the witness's states.
func (w Witness) Cut() blocks.Cut {
	events := make([]trace.Event, len(w.States))
	for i, s := range w.States {
		events[i] = trace.Event{Node: s.Member.Node, State: s.State}
	}
	return w.lattice.Least(events...)
}

// A Query is an invariant to decide on a run.
type Query struct {
	Index     *Index
	Invariant *lang.Invariant
	Limit     int

	// Context, if not nil, stops the search when it is done. The error is then the context's.
	Context context.Context
}

// Violations returns up to n witnesses against the invariant.
func (q Query) Violations(n int) ([]Witness, error) {
	s := q.newSearch(collecting, n)
	err := s.run(true)
	if len(s.witnesses) > 0 {
		err = nil
	}
	return s.witnesses, err
}

// Earliest returns an early witness against an invariant that has one. It
// prefers one that the run's Order passes through, and reports whether it is.
func (q Query) Earliest(known Witness) (w Witness, inOrder bool) {
	if q.Invariant.Except != 0 {
		return known, false
	}
	// That no one leads is best shown with everyone there, though a filter rules them all out.
	wholeness := []bool{false}
	if len(q.Invariant.Names) == 0 && slices.Contains(slices.Collect(maps.Values(known.listed)), false) {
		wholeness = []bool{true, false}
	}
	for _, recorded := range []bool{true, false} {
		if recorded && (!q.Index.Run.Observed || !lang.OfCuts(q.Invariant.Scope)) {
			continue
		}
		for _, whole := range wholeness {
			s := q.newSearch(earliest, 1)
			s.recorded, s.whole = recorded, whole
			_ = s.run(true) // past the limit, the best so far will do
			if len(s.witnesses) > 0 {
				return s.witnesses[0], recorded
			}
		}
	}
	return known, false
}

// Seen reports whether the invariant says anything: whether some cut of its
// scope gives its variables values and meets its premise.
func (q Query) Seen() (bool, error) {
	s := q.newSearch(collecting, 1)
	if err := s.run(false); len(s.witnesses) == 0 {
		return false, err
	}
	return true, nil
}

// Support counts the local states that take part in a cut that meets the
// premise. One that repeats the named variables of the state before is not counted.
func (q Query) Support() (int, error) { return q.count(false, math.MaxInt) }

// Violating counts as Support does, in the cuts that violate the invariant. For
// a sum it counts the steps that take it wrong. It may stop once it has enough.
func (q Query) Violating(enough int) (int, error) { return q.count(true, enough) }

func (q Query) count(violations bool, enough int) (int, error) {
	s := q.newSearch(counting, enough)
	err := s.run(violations)
	return s.count, err
}

// A mode says what a search does with what it finds.
type mode uint8

const (
	collecting mode = iota
	earliest
	counting
)

type search struct {
	*Index
	inv        *lang.Invariant
	mode       mode
	violations bool // it looks for them, and not for the premise
	recorded   bool // only in cuts that the run passed through
	whole      bool // no filter leaves a member out of its role
	work       int  // what is left of the limit

	roster  roster
	filters map[*lang.Expr]*lang.Expr // by aggregate
	trials  map[*lang.Expr]*trial     // by atom
	listed  map[listing]bool          // of the latest grounding

	ctx     context.Context
	stopped *atomic.Bool // ctx is done; cheap enough to ask in the innermost loops

	wanted    int
	witnesses []Witness
	before    int32 // if earliest: the block that a better witness comes before
	marked    map[*trace.Member][]uint64
	recent    [2]marks // of marked, since two members tend to take turns
	count     int
}

func (q Query) newSearch(m mode, wanted int) *search {
	return &search{
		Index: q.Index, inv: q.Invariant, mode: m, work: q.Limit, ctx: cmp.Or(q.Context, context.Background()), stopped: new(atomic.Bool),
		wanted: wanted, before: math.MaxInt32, marked: map[*trace.Member][]uint64{},
	}
}

func (s *search) run(violations bool) error {
	if s.ctx.Done() != nil {
		if err := s.ctx.Err(); err != nil {
			return err
		}
		defer context.AfterFunc(s.ctx, func() { s.stopped.Store(true) })()
	}
	s.violations = violations
	switch {
	case s.inv.Except != 0 && s.Run.Skew == nil:
		return ErrNoClocks
	case s.inv.Except != 0 && violations:
		s.searchLasting()
	case s.inv.Exists || len(s.inv.Names) == 0 || s.inv.Body().Contains(lang.Members):
		s.eachRoster(s.searchRoles)
	default:
		s.searchNames()
	}
	if s.spent() && s.ctx.Err() != nil {
		return s.ctx.Err()
	}
	if s.work < 0 {
		return ErrLimit
	}
	return nil
}

// goal returns the condition to look for, given an invariant's two parts.
func (s *search) goal(premise, claim *lang.Expr) *lang.Expr {
	goal := lang.New("&&")
	if premise != nil {
		goal.Args = append(goal.Args, premise)
	}
	if s.violations {
		goal.Args = append(goal.Args, lang.Not(claim))
	}
	return goal
}

func (s *search) lattice() *blocks.Lattice {
	if s.roster.cuts != nil {
		return s.roster.cuts
	}
	return s.cutsOf(s.inv.Scope, s.recorded)
}

// spent reports whether the search must give up: it is past its limit, or was stopped.
func (s *search) spent() bool { return s.work < 0 || s.stopped.Load() }

func (s *search) done() bool {
	switch {
	case s.spent():
		return true
	case s.mode == collecting:
		return len(s.witnesses) >= s.wanted
	case s.mode == counting:
		return s.count >= s.wanted
	}
	return false // an earlier witness may yet come
}

// record keeps a witness, which is complete with the given block.
func (s *search) record(w Witness, block int32) {
	w.listed = s.listed
	switch {
	case s.mode == collecting:
		s.witnesses = append(s.witnesses, w)
	case block < s.before:
		s.witnesses, s.before = append(s.witnesses[:0], w), block
	}
}

type marks struct {
	member *trace.Member
	bits   []uint64
}

// mark counts a local state, once.
func (s *search) mark(m *trace.Member, state int32) {
	if s.recent[0].member != m {
		s.recent[0], s.recent[1] = s.recent[1], s.recent[0]
	}
	if s.recent[0].member != m {
		if s.marked[m] == nil {
			s.marked[m] = make([]uint64, s.last(m.Node)/64+1)
		}
		s.recent[0] = marks{m, s.marked[m]}
	}
	if word, bit := &s.recent[0].bits[state/64], uint64(1)<<(state%64); *word&bit == 0 {
		*word |= bit
		s.count++
	}
}
