package infer

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/cutmine/cutmine/internal/base/page"
	"github.com/cutmine/cutmine/internal/decide/lang"
)

// String returns the verdict, the invariant and its explanation, in lines as
// "cutmine check" prints them, without the last newline.
func (r Result) String() string { return strings.TrimSuffix(Printer{}.Result(r, ""), "\n") }

// A Printer lays out results for people. Whatever came from the recorded program
// is escaped, so that it cannot act on a terminal.
type Printer struct {
	Width  int    // at which to wrap lines, or 0 not to
	Indent string // goes before each line
}

// How much of a counterexample is shown.
const (
	briefReadings         = 6
	shortValue, longValue = 72, 400 // bytes; a Reading has all of it
	usualWidth            = 100
)

// Result returns r's lines. The place of a violated invariant, such as
// "invariants.txt:3", is given below it unless it is "".
func (pr Printer) Result(r Result, place string) string {
	const column = "%-10s"
	p := &page.Page{Width: pr.Width}
	p.Hang(pr.Indent+fmt.Sprintf(column, r.Verdict), r.Text)
	pr.Indent += fmt.Sprintf(column, "")
	if c := r.Counterexample; c != nil {
		if place != "" {
			p.Linef("%s(%s)", pr.Indent, place)
		}
		p.Linef("%s%s", pr.Indent, c.heading(r.Text))
		pr.readings(p, c.Readings, longValue)
		for _, line := range pr.cutLines(c) {
			p.Linef("%s", line)
		}
	} else if r.Err != nil {
		p.Linef("%s%v", pr.Indent, r.Err)
	}
	for _, note := range r.Notes {
		p.Linef("%snote: %s", pr.Indent, note)
	}
	return p.String()
}

// Briefly returns a few lines on an invariant's counterexample, for a list of many.
func (pr Printer) Briefly(invariant string, c *Counterexample) string {
	p := &page.Page{Width: pr.Width}
	p.Linef("%s%s", pr.Indent, c.heading(invariant))
	pr.readings(p, c.Readings[:min(len(c.Readings), briefReadings)], shortValue)
	if more := len(c.Readings) - briefReadings; more > 0 {
		p.Linef("%s  and %d more", pr.Indent, more)
	}
	lines := pr.cutLines(c)
	if len(lines) > 1 {
		lines[0] += " ..."
	}
	p.Linef("%s", lines[0])
	return p.String()
}

// heading says how sure it is that the state occurred.
func (c *Counterexample) heading(invariant string) string {
	switch {
	case !lang.OfCuts(lang.ScopeOf(invariant)):
		return c.Run.Name + " has these two states, the one before the other:"
	case c.Passed:
		return c.Run.Name + " passed through this state:"
	case c.Missed:
		return c.Run.Name + " was not seen in this state, but could have been, on another schedule:"
	}
	return c.Run.Name + " could have passed through this state (its order across nodes is not known):"
}

// readings puts where each value was written beside it if there is room, and else below.
func (pr Printer) readings(p *page.Page, readings []Reading, longest int) {
	var rows [][]string
	for _, r := range readings {
		where := fmt.Sprintf("on %s after its event %d", r.Member.Name, r.State)
		if r.Site != "" {
			where += ", written at " + r.Site
		}
		rows = append(rows, []string{r.Name + " = " + r.Text(longest), where})
	}
	room := usualWidth
	if pr.Width > 0 {
		room = min(room, pr.Width/2)
	}
	fits := !slices.ContainsFunc(rows, func(row []string) bool { return len(row[0]) > room })
	if fits && rows != nil {
		p.Table(pr.Indent+"  ", 0, rows)
		return
	}
	for _, row := range rows {
		p.Linef("%s  %s", pr.Indent, row[0])
		p.Linef("%s      %s", pr.Indent, row[1])
	}
}

// cutLines returns each node's number of events, in as many lines as that takes.
func (pr Printer) cutLines(c *Counterexample) []string {
	lines := []string{pr.Indent + "  cut:"}
	for i, state := range c.Cut {
		entry := fmt.Sprintf(" %s=%d", c.Run.Nodes[i].Name, state)
		if len(lines[len(lines)-1])+len(entry) > cmp.Or(pr.Width, usualWidth) {
			lines = append(lines, pr.Indent+"      ")
		}
		lines[len(lines)-1] += entry
	}
	return lines
}
