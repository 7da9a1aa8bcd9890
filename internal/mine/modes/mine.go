package modes

import (
	"cmp"
	"math"
	"slices"
	"time"

	"github.com/cutmine/cutmine/internal/base/value"
)

// This file makes a table of one variable's changes.
//
// A run may have thousands of changes, and a table should have a few rows. The changes
// are grouped by their two modes and the function that made them, and each group again
// by its event (event.go). What is true of all in a group becomes its row's condition
// and action (facts.go):
//
//	from        event                 to          action
//	follower    local                 candidate   new.term == old.term + 1; send
//	candidate   message from leader   follower

func (s *subject) mine() *Table {
	t := &Table{Role: s.role.Name, Var: s.v.Name}
	changes, stays := s.changes(), s.stays()
	t.Modes = s.modes(stays, changes)

	type kind struct {
		from, to int
		function string
	}
	byKind, leaving := map[kind][]step{}, make([][]step, len(t.Modes))
	var kinds []kind
	telling := functionsTell(changes, len(t.Modes))
	for _, c := range changes {
		k := kind{from: t.Index(c.from), to: t.Index(c.to)}
		if telling {
			k.function = c.function()
		}
		if byKind[k] == nil {
			kinds = append(kinds, k)
		}
		byKind[k], leaving[k.from] = append(byKind[k], c), append(leaving[k.from], c)
	}
	slices.SortStableFunc(kinds, func(a, b kind) int { return cmp.Or(a.from-b.from, a.to-b.to, len(byKind[b])-len(byKind[a])) })

	facts, staying := s.newFacts(), make([][]step, len(t.Modes))
	for i, m := range t.Modes {
		if leaving[i] != nil {
			staying[i] = sample(slices.Collect(s.stepsWithin(m.Value)))
		}
	}
	for _, k := range kinds {
		elsewhere := slices.DeleteFunc(slices.Clone(leaving[k.from]), func(c step) bool { return value.Same(c.to, t.Modes[k.to].Value) })
		events, groups := s.byEvent(byKind[k])
		for i, group := range groups {
			t.Rows = append(t.Rows, Row{
				From: t.Modes[k.from].Name, To: t.Modes[k.to].Name, Event: events[i], Function: k.function,
				Condition: facts.condition(group, elsewhere, staying[k.from]), Action: facts.action(group),
				Count: len(group), First: group[0].place(),
			})
		}
	}
	return t
}

// functionsTell reports whether changes are made in few enough places to list. A
// trace may have free text for its program points.
func functionsTell(changes []step, modes int) bool {
	const eachMode = 12
	functions := map[string]bool{}
	for _, c := range changes {
		functions[c.function()] = true
	}
	return len(functions) <= eachMode*modes
}

// modes lists the modes from the start outwards, as the commonest changes lead.
func (s *subject) modes(stays []stay, changes []step) []Mode {
	t := &Table{}
	add := func(v value.Value, start bool) {
		if t.Index(v) < 0 {
			t.Modes = append(t.Modes, Mode{Name: s.name(v), Value: v, Start: start, Limit: limit(stays, v)})
		}
	}
	for _, st := range stays {
		if st.start {
			add(st.mode, true)
		}
	}
	for done := 0; done != len(t.Modes); done++ { // the list grows meanwhile
		var next []value.Value
		count := map[uint64]int{}
		for _, c := range changes {
			if value.Same(c.from, t.Modes[done].Value) {
				count[value.Hash(c.to)]++
				if count[value.Hash(c.to)] == 1 {
					next = append(next, c.to)
				}
			}
		}
		slices.SortStableFunc(next, func(a, b value.Value) int { return count[value.Hash(b)] - count[value.Hash(a)] })
		for _, v := range next {
			add(v, false)
		}
	}
	return t.Modes
}

// limit returns ten times the longest stay in a mode, rounded up. A mode has none
// if it was seldom left, or if a stay took up much of its node's run.
func limit(stays []stay, mode value.Value) Span {
	const margin, oftenLeft, leastEvents = 10, 3, 100
	const longestLimit = math.MaxInt64 - time.Second // so that rounding it up cannot overflow
	var longest Span
	left, allTimed := 0, true
	for _, st := range stays {
		if !value.Same(st.mode, mode) {
			continue
		}
		length, timed := st.length()
		whole, _ := stay{member: st.member, first: 1, last: int32(st.node().Len())}.length()
		tookMuch := margin*length.Events > whole.Events
		if timed {
			tookMuch = length.Time > min(whole.Time, longestLimit)/margin
		}
		if tookMuch {
			return Span{}
		}
		longest, allTimed = Span{max(longest.Time, length.Time), max(longest.Events, length.Events)}, allTimed && timed
		if st.left {
			left++
		}
	}
	switch {
	case left < oftenLeft:
		return Span{}
	case allTimed:
		return Span{Time: (margin * longest.Time).Truncate(time.Second) + time.Second}
	}
	return Span{Events: (margin*longest.Events/leastEvents + 1) * leastEvents}
}

// sample returns few enough steps to try every fact on, evenly spread.
func sample(steps []step) []step {
	const most = 1000
	if len(steps) <= most {
		return steps
	}
	some := make([]step, most)
	for i := range some {
		some[i] = steps[i*len(steps)/most]
	}
	return some
}
