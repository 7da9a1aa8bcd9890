package model

// This file is about members that come and go within a run.

import (
	"cmp"
	"slices"

	"github.com/cutmine/cutmine/internal/base/value"
)

// Retire is [Erase] for good, for a run that is being built. It takes no longer for a member with many lives behind it.
func Retire(m *Member, state int32) {
	for i := range m.columns {
		m.columns[i].end(state)
	}
	m.Points.end(state)
}

func (c *Column) end(state int32) {
	kept := c.Index(state-1) + 1
	c.States, c.Values, c.sites = c.States[:kept], c.Values[:kept], c.sites[:min(kept, len(c.sites))]
	Set(c, state, Value{}, nil)
	for n := len(c.changing); n > 0 && c.changing[n-1][0] >= state; n-- {
		c.changing = c.changing[:n-1]
	}
	if n := len(c.changing); n > 0 {
		c.changing[n-1][1] = min(c.changing[n-1][1], state-1)
	}
}

// Depart records that a member, which has no values from a state on, is no longer
// one of its role. One whose process has exited still is. It is for the nodes within a
// process, since the search needs all arrivals and departures to be in one order.
func Depart(m *Member, state int32) {
	if m.departure == 0 || state < m.departure {
		m.departure = state
	}
}

// Departure returns the state from which a member is no longer one of its role, or 0.
func Departure(m *Member) int32 { return m.departure }

// Succeed records that one member departs at a state, and another takes its place in their role.
func Succeed(old, next *Member, state int32) {
	Depart(old, state)
	next.predecessor = old
}

// Predecessor returns the member at whose departure another becomes one of its role. It
// is nil for a member that has always been one.
func Predecessor(m *Member) *Member { return m.predecessor }

// SetBirth records when a member was made, unless it has had an earlier life.
func SetBirth(m *Member, time int64) { m.born = cmp.Or(m.born, time) }

// FirstValue returns the first state in which a member has a value, or Never.
func FirstValue(m *Member) int32 {
	first := int32(Never)
	for _, c := range m.columns {
		if len(c.States) > 0 {
			first = min(first, c.States[0])
		}
	}
	return first
}

// Replace retires a member within a process in favour of a later one, unless it goes on
// changing. It does so at its node's first event from the other's birth on.
func Replace(r *Run, old, next *Member) {
	n := r.Nodes[old.Node]
	after, _ := slices.BinarySearch(n.Times, next.born)
	state := int32(max(after, 1))
	changesLater := func(c Column) bool {
		for i := c.Index(state-1) + 1; i < len(c.Values); i++ {
			if value.IsSet(c.Values[i]) {
				return true
			}
		}
		return false
	}
	if int(state) > n.Len() || next.predecessor != nil || slices.ContainsFunc(old.columns, changesLater) {
		return
	}
	Erase(old, state, Never)
	Succeed(old, next, state)
}

// Continue makes one member of a node the next life of another, which ends at a state.
func Continue(n *Node, old, next *Member, state int32) {
	Retire(old, state)
	for _, v := range old.Role.Vars {
		EnsureColumn(old, v).extend(next.Column(v))
	}
	old.Points.extend(&next.Points)
	old.origins = append(old.origins, next.origins...)
	old.aliases = append(old.aliases, next.reference)

	isNext := func(m *Member) bool { return m == next }
	n.Members, old.Role.Members = slices.DeleteFunc(n.Members, isNext), slices.DeleteFunc(old.Role.Members, isNext)
}

func (c *Column) extend(later *Column) {
	for i, state := range later.States {
		Set(c, state, later.Values[i], later.site(i))
	}
	c.changing = append(c.changing, later.changing...)
}
