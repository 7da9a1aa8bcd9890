package search

// This file rules most keys out before any cut is looked at.
//
// A search at one key has a fixed cost of many microseconds, and a log has a key for each
// write. But at nearly every key the entries took only a few values, and no choice among those
// meets the condition, whenever they were held:
//
//	k in a.m && k in b.m && a.m[k].rev == b.m[k].rev && a.m[k] != b.m[k]
//
//	at "x", on any member:    none    {rev: 3, text: "p"}    {rev: 8, text: "q"}
//
// Only the atoms that depend on the key's entries alone take part. For a step, the choices are
// a member's values one after another.

import (
	"slices"

	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/cuts/blocks"
	"github.com/cutmine/cutmine/internal/decide/lang"
	"github.com/cutmine/cutmine/trace"
)

// maxTuples bounds the choices for one side. A key with more passes.
const maxTuples = 12

type sieve struct {
	*search
	cuts  *blocks.Lattice
	sides []sieveSide
	env   lang.Env

	cursors []cursor
}

type sieveSide struct {
	members []*trace.Member
	terms   []*term
	entries [][]*entries // by member and term
	slot    int          // of the first term

	own, cross []lang.Func   // the atoms about it alone, and those that it is the last side of
	tuples     []value.Value // the different values that its terms had together, one tuple after another
}

// sift returns those of the keys at which a conjunction may be true.
func (s *search) sift(members [][]*trace.Member, c conjunction, keys []value.Value) []value.Value {
	const trial, leastShare = 256, 8 // it stops if it has dropped under one in so many of the first keys
	if len(keys) <= s.manyKeys() && s.inv.Scope != lang.Finally {
		return keys
	}
	v := s.newSieve(members, c)
	var kept []value.Value
	for i, key := range keys {
		if i == trial && (i-len(kept))*leastShare < i || s.spent() {
			return append(kept, keys[i:]...)
		}
		if v.passes(key) {
			kept = append(kept, key)
		}
	}
	return kept
}

func (s *search) newSieve(members [][]*trace.Member, c conjunction) *sieve {
	v := &sieve{search: s, cuts: s.lattice(), sides: make([]sieveSide, len(members))}
	withSlots := func(atom *lang.Expr) *lang.Expr {
		return atom.Replace(func(n *lang.Expr) *lang.Expr {
			if keyedBase(n) == nil {
				return nil
			}
			side := &v.sides[n.Members()[0]]
			return &lang.Expr{Op: lang.Slot, N: side.slot + intern(&side.terms, n)}
		})
	}
	// One of expr's operations may fail on values that never met.
	atoms := slices.DeleteFunc(ofEntries(c), func(atom *lang.Expr) bool { return atom.Contains(lang.Foreign) || atom.Members() == nil })
	for _, atom := range atoms {
		withSlots(atom) // so that all terms are known before any is numbered
	}
	for i := range v.sides {
		side := &v.sides[i]
		side.members, side.slot = members[i], len(v.env.Slots)
		v.env.Slots = append(v.env.Slots, make([]value.Value, len(side.terms))...)
		for _, m := range side.members {
			var histories []*entries
			for _, t := range side.terms {
				histories = append(histories, s.entriesOf(m, t))
			}
			side.entries = append(side.entries, histories)
		}
	}
	for _, atom := range atoms {
		about, test := atom.Members(), lang.Compile(withSlots(atom))
		if last := &v.sides[slices.Max(about)]; len(about) == 1 {
			last.own = append(last.own, test)
		} else {
			last.cross = append(last.cross, test)
		}
	}
	return v
}

func (v *sieve) allHold(tests []lang.Func) bool {
	return !slices.ContainsFunc(tests, func(test lang.Func) bool { return !test.Holds(&v.env) })
}

func (v *sieve) passes(key value.Value) bool {
	v.env.Key = key
	if v.inv.Scope == lang.Step {
		return v.passesAStep()
	}
	for i := range v.sides {
		side := &v.sides[i]
		if !v.listTuples(side) {
			return true
		}
		if side.terms != nil && len(side.tuples) == 0 {
			return false
		}
	}
	return v.combines(v.sides)
}

// open adds a cursor for each of a side's terms on one of its members, and reports whether it could.
func (v *sieve) open(side *sieveSide, member int) bool {
	for i, t := range side.terms {
		c := side.entries[member][i].column(t.keyAt(v.env.Key))
		if c == nil {
			return false
		}
		v.cursors = append(v.cursors, cursor{column: c})
	}
	return true
}

// load fills some slots from as many cursors in a state, and returns the next in which one changes.
func load(slots []value.Value, cursors []cursor, state int32) (next int32) {
	next = never
	for i := range cursors {
		cursors[i].seek(state)
		slots[i], next = cursors[i].value(), min(next, cursors[i].next())
	}
	return next
}

// listTuples finds those that meet a side's own atoms in some cut. It reports false if it gave up.
func (v *sieve) listTuples(side *sieveSide) bool {
	side.tuples = side.tuples[:0]
	slots := v.env.Slots[side.slot:][:len(side.terms)]
	for i := 0; i < len(side.members) && side.terms != nil; i++ {
		v.cursors = v.cursors[:0]
		if !v.open(side, i) {
			return false
		}
		for state, next := int32(0), int32(0); state != never; state = next {
			next = load(slots, v.cursors, state)
			if !v.reaches(side.members[i].Node, blocks.Span{From: state, To: next - 1}) || side.has(slots) || !v.allHold(side.own) {
				continue
			}
			if len(side.tuples) == maxTuples*len(slots) {
				return false
			}
			side.tuples = append(side.tuples, slots...)
		}
	}
	return true
}

// reaches reports whether the scope may speak of some of a node's states.
func (v *sieve) reaches(node int32, s blocks.Span) bool {
	if !lang.OfCuts(v.inv.Scope) {
		return true
	}
	_, ok := v.cuts.Trim(node, s)
	return ok
}

func (s *sieveSide) has(tuple []value.Value) bool {
	for at := len(s.tuples); at > 0; at -= len(tuple) {
		if slices.EqualFunc(s.tuples[at-len(tuple):at], tuple, value.Same) {
			return true
		}
	}
	return false
}

// combines reports whether some choice of a tuple for each of the sides meets their cross atoms.
func (v *sieve) combines(sides []sieveSide) bool {
	if len(sides) == 0 {
		return true
	}
	side := &sides[0]
	if side.terms == nil {
		return v.combines(sides[1:])
	}
	for at := 0; at < len(side.tuples); at += len(side.terms) {
		copy(v.env.Slots[side.slot:], side.tuples[at:at+len(side.terms)])
		if v.allHold(side.cross) && v.combines(sides[1:]) {
			return true
		}
	}
	return false
}

// passesAStep reports whether the atoms are met by some member's step that changes an entry, or by one after that.
func (v *sieve) passesAStep() bool {
	before, after := &v.sides[0], &v.sides[1]
	holds := func() bool { return v.allHold(after.cross) && v.allHold(before.own) && v.allHold(after.own) }
	for i, m := range before.members {
		k := slices.Index(after.members, m)
		if k < 0 {
			continue
		}
		v.cursors = v.cursors[:0]
		if !v.open(before, i) || !v.open(after, k) {
			return true
		}
		for state, next := int32(0), int32(0); state != never; state = next {
			next = load(v.env.Slots[after.slot:], v.cursors[after.slot:], state)
			if state > 0 && holds() {
				return true
			}
			next = min(next, load(v.env.Slots, v.cursors[:after.slot], state))
			if holds() {
				return true
			}
		}
	}
	return false
}
