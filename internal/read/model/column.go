package model

// This file writes the histories of variables.

import (
	"maps"
	"slices"

	"github.com/cutmine/cutmine/internal/base/value"
)

// EnsureColumn returns a member's column for writing, which it adds if it is new. The
// result is good until the next call.
func EnsureColumn(m *Member, v *Var) *Column {
	for len(m.columns) <= v.index {
		m.columns = append(m.columns, Column{})
	}
	return &m.columns[v.index]
}

// UnsetAll takes the values of all the member's variables away, as an exit does.
func UnsetAll(m *Member, state int32) {
	for i := range m.columns {
		Set(&m.columns[i], state, Value{}, nil)
	}
	Set(&m.Points, state, Value{}, nil)
}

// Last returns the latest value.
func Last(c *Column) Value {
	if len(c.Values) == 0 {
		return Value{}
	}
	return c.Values[len(c.Values)-1]
}

// Set gives the variable a value from a state on, which is no earlier than
// that of the call before. The site is the line that wrote it, or nil.
func Set(c *Column, state int32, v Value, site *string) {
	// A second write in one state takes the place of the first.
	if n := len(c.States) - 1; n >= 0 && c.States[n] == state {
		if value.Same(v, c.Values[n]) {
			return
		}
		c.States, c.Values, c.sites = c.States[:n], c.Values[:n], c.sites[:min(n, len(c.sites))]
	}
	if value.Same(v, Last(c)) {
		return
	}
	if site != nil {
		c.sites = append(c.sites, make([]*string, len(c.States)-len(c.sites))...)
		c.sites = append(c.sites, site)
	}
	c.States = append(Roomy(c.States), state)
	c.Values = append(Roomy(c.Values), v)
}

// MarkChanging marks the states from one up to another as Changing, in any order.
func MarkChanging(c *Column, from, until int32) {
	if from < until {
		c.changing = append(c.changing, [2]int32{from, until - 1})
	}
}

// JoinChanging sorts and joins the stretches that [MarkChanging] marked, once the
// node's last state is known.
func JoinChanging(c *Column, last int32) {
	slices.SortFunc(c.changing, func(a, b [2]int32) int { return int(a[0] - b[0]) })
	joined := c.changing[:0]
	for _, stretch := range c.changing {
		stretch[1] = min(stretch[1], last)
		if n := len(joined) - 1; n >= 0 && stretch[0] <= joined[n][1]+1 {
			joined[n][1] = max(joined[n][1], stretch[1])
		} else if stretch[0] <= last {
			joined = append(joined, stretch)
		}
	}
	c.changing = joined
}

// Roomy doubles the capacity of a full slice. Append grows a long one by a
// quarter, which copies each element four times and leaves as much garbage.
func Roomy[T any](s []T) []T {
	const long = 256 // below this, append doubles too
	if len(s) < cap(s) || len(s) < long {
		return s
	}
	return append(make([]T, 0, 2*len(s)), s...)
}

// JoinAllChanging is [JoinChanging] for each of a member's variables.
func JoinAllChanging(m *Member, last int32) {
	for i := range m.columns {
		JoinChanging(&m.columns[i], last)
	}
}

// WhileAlive returns the history that has one value wherever some variable of a member has any.
func WhileAlive(m *Member, v Value) *Column {
	gained := map[int32]int{} // by state: how many more variables have values
	for _, c := range m.columns {
		had := false
		for i, state := range c.States {
			has := value.IsSet(c.Values[i])
			switch {
			case has && !had:
				gained[state]++
			case had && !has:
				gained[state]--
			}
			had = has
		}
	}
	alive, set := &Column{}, 0
	for _, state := range slices.Sorted(maps.Keys(gained)) {
		set += gained[state]
		if set > 0 {
			Set(alive, state, v, nil)
		} else {
			Set(alive, state, Value{}, nil)
		}
	}
	return alive
}
