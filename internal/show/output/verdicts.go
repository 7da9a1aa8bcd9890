package output

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/cutmine/cutmine/infer"
	"github.com/cutmine/cutmine/internal/base/page"
	"github.com/cutmine/cutmine/internal/trial/checklist"
)

// shortFile is how many lines keep their file's order. So few hide no violation,
// and are easier to hold against the file that way.
const shortFile = 10

// PrintChecks writes the verdicts, the most urgent first.
func PrintChecks(w io.Writer, checks []checklist.Line, before Trials) error {
	p := page.For(w)
	writeTrials(p, before)
	if len(checks) > shortFile {
		checks = slices.SortedStableFunc(slices.Values(checks), func(a, b checklist.Line) int { return urgency(b) - urgency(a) })
	}
	for _, c := range checks {
		writeCheck(p, c)
	}
	if len(checks) > 0 {
		p.Linef("")
		p.Linef("%s", Tally(checks))
	}
	_, err := p.WriteTo(w)
	return err
}

// Tally returns such as "3 invariants: 2 held, 1 violated".
func Tally(checks []checklist.Line) string {
	tally := map[infer.Verdict]int{}
	for _, c := range checks {
		tally[c.Verdict]++
	}
	var parts []string
	for _, v := range []infer.Verdict{infer.Holds, infer.Violated, infer.Unseen, infer.Unknown} {
		if word := strings.Replace(string(v), "holds", "held", 1); tally[v] > 0 {
			parts = append(parts, fmt.Sprint(tally[v], " ", word))
		}
	}
	return fmt.Sprintf("%s: %s", page.Counted(len(checks), "invariant"), strings.Join(parts, ", "))
}

// urgency puts violations first, and then what could not be decided.
func urgency(c checklist.Line) int {
	switch c.Verdict {
	case infer.Violated:
		return 2
	case infer.Unknown:
		return 1
	}
	return 0
}

func writeCheck(p *page.Page, c checklist.Line) {
	p.WriteString(infer.Printer{Width: p.Width}.Result(c.Result, c.Place()))
}

// writeCounterexample writes the short form, for a list of many.
func writeCounterexample(p *page.Page, indent, invariant string, c *infer.Counterexample) {
	p.WriteString(infer.Printer{Width: p.Width, Indent: indent}.Briefly(invariant, c))
}
