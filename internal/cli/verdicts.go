package cli

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/cutmine/cutmine/infer"
	"github.com/cutmine/cutmine/internal/decide/lang"
)

func printChecks(w io.Writer, checks []check, before trials) error {
	p := &page{width: terminalWidth(w)}
	p.trials(before)
	tally := map[infer.Verdict]int{}
	for _, c := range slices.SortedStableFunc(slices.Values(checks), func(a, b check) int { return urgency(b) - urgency(a) }) {
		p.check(c)
		tally[c.Verdict]++
	}
	var parts []string
	for _, v := range []infer.Verdict{infer.Holds, infer.Violated, infer.Unseen, infer.Unknown} {
		if word := strings.Replace(string(v), "holds", "held", 1); tally[v] > 0 {
			parts = append(parts, fmt.Sprint(tally[v], " ", word))
		}
	}
	if parts != nil {
		p.linef("")
		p.linef("%s: %s", counted(len(checks), "invariant"), strings.Join(parts, ", "))
	}
	_, err := p.WriteTo(w)
	return err
}

// urgency puts violations first, and then what could not be decided.
func urgency(c check) int {
	switch c.Verdict {
	case infer.Violated:
		return 2
	case infer.Unknown:
		return 1
	}
	return 0
}

func (p *page) check(c check) {
	const indent = "          "
	p.hang(fmt.Sprintf("%-10s", c.Verdict), c.Text)
	if c.Counterexample != nil {
		p.linef("%s(%s)", indent, c.place())
		p.counterexample(indent, c.Text, c.Counterexample, true)
	} else if c.Err != nil {
		p.linef("%s%v", indent, c.Err)
	}
	for _, note := range c.Notes {
		p.linef("%snote: %s", indent, note)
	}
}

func (p *page) counterexample(indent, invariant string, c *infer.Counterexample, whole bool) {
	switch {
	case !lang.OfCuts(lang.ScopeOf(invariant)):
		p.linef("%s%s has these two states, the one before the other:", indent, c.Run.Name)
	case c.Passed:
		p.linef("%s%s passed through this state:", indent, c.Run.Name)
	case c.Missed:
		p.linef("%s%s was not seen in this state, but could have been, on another schedule:", indent, c.Run.Name)
	default:
		p.linef("%s%s could have passed through this state (its order across nodes is not known):", indent, c.Run.Name)
	}

	const fewReadings = 6
	readings, longValue := c.Readings, 400 // JSON has all of it
	if !whole {
		readings, longValue = readings[:min(len(readings), fewReadings)], 72
	}
	var rows [][]string
	for _, r := range readings {
		text, where := r.Text(longValue), fmt.Sprintf("on %s after its event %d", r.Member.Name, r.State)
		if r.Site != "" {
			where += ", written at " + r.Site
		}
		rows = append(rows, []string{r.Name + " = " + text, where})
	}
	wideValue := 100
	if p.width > 0 {
		wideValue = min(wideValue, p.width/2)
	}
	if slices.ContainsFunc(rows, func(row []string) bool { return len(row[0]) > wideValue }) {
		for _, row := range rows {
			p.linef("%s  %s", indent, row[0])
			p.linef("%s      %s", indent, row[1])
		}
	} else if rows != nil {
		p.table(indent+"  ", 0, rows)
	}
	if n := len(c.Readings) - len(readings); n > 0 {
		p.linef("%s  and %d more", indent, n)
	}

	line := indent + "  cut:"
	for i, state := range c.Cut {
		entry := fmt.Sprintf(" %s=%d", c.Run.Nodes[i].Name, state)
		if len(line)+len(entry) > cmp.Or(p.width, 100) {
			if !whole {
				line += " ..."
				break
			}
			p.linef("%s", line)
			line = indent + "      "
		}
		line += entry
	}
	p.linef("%s", line)
}
