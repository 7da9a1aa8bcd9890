package modes

import (
	"fmt"
	"slices"
	"time"

	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/decide/lang"
)

// This file turns a row that no run exercised into the outline of a test.
//
// The table is a graph of modes, and a shortest path from a start mode through the row
// says what a member must go through. For "leader -> follower" that may be
//
//	follower -> candidate -> leader -> follower
//
// If the runs got as far as leader, then that is where a fault should strike.

// An Unexercised row is one that no step of any run fitted.
type Unexercised struct {
	Row
	Line int

	// Path is a shortest list of rows from a start mode, with this row as its last.
	// It is nil if the table has no way to the row's mode.
	Path []Row

	Fault string // a rule for "run --faults" to begin from, if there is a Path
}

func (c *checker) findUnexercised() {
	for _, r := range c.rules {
		if r.Count > 0 {
			continue
		}
		u := Unexercised{Row: r.Row, Line: r.line}
		if path := c.pathTo(r); path != nil {
			for _, h := range path {
				row := h.Row
				row.From = c.name(h.mode)
				u.Path = append(u.Path, row)
			}
			u.Fault = c.fault(path)
		}
		c.Unexercised = append(c.Unexercised, u)
	}
}

// A hop is a row, taken from one mode.
type hop struct {
	*rule
	mode value.Value
}

// pathTo searches breadth first, and tries the rows that runs took most before the others.
func (c *checker) pathTo(goal *rule) []hop {
	rules := slices.Clone(c.rules)
	slices.SortStableFunc(rules, func(a, b *rule) int { return b.Count - a.Count })
	modes, paths := slices.Clone(c.starts), make([][]hop, len(c.starts))
	for i := 0; i < len(modes); i++ {
		if covers(goal.from, modes[i]) && (goal.isLoop() || !value.Same(goal.to, modes[i])) {
			return append(paths[i], hop{goal, modes[i]})
		}
		for _, r := range rules {
			if covers(r.from, modes[i]) && value.IsSet(r.to) && !has(modes, r.to) {
				modes, paths = append(modes, r.to), append(paths, append(slices.Clip(paths[i]), hop{r, modes[i]}))
			}
		}
	}
	return nil
}

// fault strikes in the last mode of a path that some run reached, since a rule about
// a later one would not fire. Silence lets a member's timers run out. Loss makes it
// hear from its peers out of their usual order.
func (c *checker) fault(path []hop) string {
	at := path[0]
	for _, h := range path {
		if slices.ContainsFunc(c.history, func(st stay) bool { return value.Same(st.mode, h.mode) }) {
			at = h
		}
	}
	// The fault lasts a quarter of a run, within bounds.
	const usualRun, shortest, longest = 8 * time.Second, 200 * time.Millisecond, 5 * time.Second
	length := usualRun
	if first, last := bounds(c.runs[0]); last > first {
		length = time.Duration(last - first)
	}
	lasts := min(max(length/4, shortest), longest).Round(100 * time.Millisecond)
	wait, blow := "", "drop 30% a"
	if has(c.starts, at.mode) { // or it would strike before the system is up
		wait = fmt.Sprintf("wait %v ", lasts/2)
	}
	if at.event == local {
		blow = "partition a"
	}
	condition := lang.New("==", c.field, c.schema.Constant(c.v.Var, at.mode)).Format([]lang.Binding{{Name: "a"}})
	return fmt.Sprintf("%swhen a in %s: %s => %s for %v 3 times", wait, lang.QuoteRole(c.role.Name), condition, blow, lasts)
}
