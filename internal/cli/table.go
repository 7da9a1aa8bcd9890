package cli

import (
	"bytes"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/olekukonko/tablewriter"
	"github.com/olekukonko/tablewriter/renderer"
	"github.com/olekukonko/tablewriter/tw"

	"github.com/cutmine/cutmine/infer"
)

// A page is output for people, made in memory so that it is written at once.
type page struct {
	bytes.Buffer
	width int // of the terminal, or 0
}

func (p *page) linef(format string, args ...any) {
	p.WriteString(printable(fmt.Sprintf(format, args...)) + "\n")
}

// table lays out rows without borders. The first columns, of numbers, are flush right.
func (p *page) table(indent string, numbers int, rows [][]string) {
	var laid strings.Builder
	align := slices.Concat(slices.Repeat(tw.Alignment{tw.AlignRight}, numbers), slices.Repeat(tw.Alignment{tw.AlignLeft}, len(rows[0])-numbers))
	t := tablewriter.NewTable(&laid,
		tablewriter.WithRenderer(renderer.NewBlueprint(tw.Rendition{
			Borders: tw.BorderNone, Settings: tw.Settings{Separators: tw.SeparatorsNone, Lines: tw.LinesNone},
		})),
		tablewriter.WithPadding(tw.Padding{Right: "  ", Overwrite: true}),
		tablewriter.WithRowAutoWrap(tw.WrapNone), tablewriter.WithTrimSpace(tw.Off), tablewriter.WithAlignment(align))
	// The last column needs no layout, and may be long.
	last := len(rows[0]) - 1
	for _, row := range rows {
		cells := make([]string, last)
		for i := range cells {
			cells[i] = printable(row[i]) + " "
		}
		_ = t.Append(cells) // it fails only on cells that are not strings
	}
	_ = t.Render() // nor does a Builder fail
	for i, line := range strings.Split(strings.TrimSuffix(laid.String(), "\n"), "\n") {
		p.linef("%s", strings.TrimRight(indent+strings.TrimSuffix(line, " ")+rows[i][last], " "))
	}
}

func printAnalysis(w io.Writer, a analysis) error {
	p := &page{width: terminalWidth(w)}
	p.linef("%s", a.summary())
	var shares []string
	for _, c := range a.Coverage {
		shares = append(shares, fmt.Sprintf("%s %s", c.Scope, percent(c.Share)))
	}
	if shares != nil {
		p.linef("Local states that each scope saw: %s", strings.Join(shares, ", "))
	}
	p.linef("")
	if len(a.Invariants) == 0 {
		p.linef("Nothing held that chance could not explain. A longer or a busier run gives more")
		p.linef("evidence, and --all shows what held without any.")
	} else {
		p.invariants(a)
	}

	if len(a.NearMisses) > 0 {
		p.linef("")
		p.linef("Near misses: false, but only in a few states. Each is a rare case or a bug.")
	}
	for _, n := range a.NearMisses {
		p.linef("")
		p.linef("  %s", n.Text)
		p.linef("    Failed in %s of %s.", grouped(n.Violating), counted(n.Support, "state"))
		p.counterexample("    ", n.First, false)
	}
	if a.compared {
		p.comparison(a)
	}
	_, err := p.WriteTo(w)
	return err
}

// invariants puts each meaning beside its invariant if there is room, and otherwise below.
func (p *page) invariants(a analysis) {
	widest, widestMeaning := 0, 0
	for _, inv := range a.Invariants {
		widest, widestMeaning = max(widest, len(inv.Text)), max(widestMeaning, len(inv.Meaning))
	}
	const numbersWidth = 18
	beside := numbersWidth+widest+widestMeaning <= p.width
	rows := [][]string{{"#", "SUPPORT", "INVARIANT", "MEANING"}}
	for i, inv := range a.Invariants {
		rows = append(rows, []string{strconv.Itoa(i + 1), grouped(inv.Support), inv.Text, inv.Meaning})
		if !beside {
			rows = append(rows, []string{"", "", "    " + inv.Meaning})
		}
	}
	for i := range rows {
		if !beside {
			rows[i] = rows[i][:3]
		}
	}
	p.table("", 2, rows)
}

func (p *page) comparison(a analysis) {
	p.linef("")
	p.linef("Lost since the baseline: %d", len(a.lost))
	for _, c := range a.lost {
		p.check(c)
	}
	gained := slices.DeleteFunc(slices.Clone(a.Invariants), func(inv infer.Invariant) bool { return !inv.New })
	p.linef("")
	p.linef("Gained since the baseline: %d", len(gained))
	for _, inv := range gained {
		p.linef("%-9s %s", "new", inv.Text)
	}
}

func printChecks(w io.Writer, checks []check) error {
	p := &page{width: terminalWidth(w)}
	tally := map[infer.Verdict]int{}
	for _, c := range checks {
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

func (p *page) check(c check) {
	const indent = "          "
	p.linef("%-9s %s", c.Verdict, c.Text)
	if c.Counterexample != nil {
		p.linef("%s(%s)", indent, c.place())
		p.counterexample(indent, c.Counterexample, true)
	} else if c.Err != nil {
		p.linef("%s%v", indent, c.Err)
	}
}

func (p *page) counterexample(indent string, c *infer.Counterexample, whole bool) {
	switch {
	case c.Passed:
		p.linef("%s%s passed through this state:", indent, c.Run.Name)
	case c.Run.Observed:
		p.linef("%s%s was not seen in this state, but could have been, on another schedule:", indent, c.Run.Name)
	default:
		p.linef("%s%s could have passed through this state (its order across nodes is not known):", indent, c.Run.Name)
	}

	const fewReadings, longValue = 6, 72
	readings := c.Readings
	if !whole {
		readings = readings[:min(len(readings), fewReadings)]
	}
	var rows [][]string
	for _, r := range readings {
		text, where := r.Value.String(), fmt.Sprintf("on %s after its event %d", r.Member.Name, r.State)
		if r.Constant != "" {
			text = r.Constant
		} else if runes := []rune(text); len(runes) > longValue && !whole {
			text = string(runes[:longValue]) + "..."
		}
		if r.Site != "" {
			where += ", written at " + r.Site
		}
		rows = append(rows, []string{r.Name + " = " + text, where})
	}
	if rows != nil {
		p.table(indent+"  ", 0, rows)
	}
	if n := len(c.Readings) - len(readings); n > 0 {
		p.linef("%s  and %d more", indent, n)
	}

	line := indent + "  cut:"
	for i, state := range c.Cut {
		entry := fmt.Sprintf(" %s=%d", c.Run.Nodes[i].Name, state)
		if len(line)+len(entry) > max(p.width, 100) {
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

// size returns the nodes of the largest run, and the events of all.
func (a analysis) size() (nodes, events int) {
	for _, run := range a.runs {
		nodes, events = max(nodes, len(run.Nodes)), events+len(run.Order)
	}
	return nodes, events
}

func (a analysis) summary() string {
	nodes, events := a.size()
	size := counted(nodes, "node")
	for _, run := range a.runs {
		if len(run.Nodes) < nodes {
			size = "up to " + counted(nodes, "node")
		}
	}
	return fmt.Sprintf("%s of %s, %s", counted(len(a.runs), "run"), size, counted(events, "event"))
}

func counted(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return grouped(n) + " " + noun
}

func grouped(n int) string {
	s := strconv.Itoa(n)
	for i := len(s) - 3; i > 0; i -= 3 {
		s = s[:i] + "," + s[i:]
	}
	return s
}

// percent never rounds to all or to nothing.
func percent(share float64) string {
	if 0 < share && share < 0.01 {
		return "under 1%"
	}
	return fmt.Sprintf("%d%%", int(100*share))
}

// printable escapes what a terminal would act on, since names come from the target.
func printable(s string) string {
	if !strings.ContainsFunc(s, func(r rune) bool { return !unicode.IsGraphic(r) }) {
		return s
	}
	var b strings.Builder
	for _, r := range s {
		if unicode.IsGraphic(r) {
			b.WriteRune(r)
		} else {
			b.WriteString(strings.Trim(strconv.QuoteRune(r), "'"))
		}
	}
	return b.String()
}
