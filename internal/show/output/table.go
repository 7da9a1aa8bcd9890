package output

import (
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/cutmine/cutmine/infer"
	"github.com/cutmine/cutmine/internal/base/page"
	"github.com/cutmine/cutmine/internal/trial/checklist"
)

// PrintAnalysis writes the table of invariants, and what goes with it.
func PrintAnalysis(w io.Writer, a Analysis) error {
	p := page.For(w)
	writeTrials(p, a.Trials)
	p.Linef("%s", checklist.Summary(a.Runs))
	var shares []string
	for _, c := range a.Coverage {
		shares = append(shares, fmt.Sprintf("%s %s", c.Scope, page.Percent(c.Share)))
	}
	if shares != nil {
		p.Linef("Local states that each scope saw: %s", strings.Join(shares, ", "))
	}
	p.Linef("")
	if why := a.WhyNone(); why != "" {
		p.Linef("%s", why)
	} else {
		writeInvariants(p, a.Invariants)
	}
	if outlook := checklist.Outlook(a.Report, a.Runs); outlook != "" {
		p.Linef("")
		p.Linef("%s", outlook)
	}

	if len(a.NearMisses) > 0 {
		p.Linef("")
		p.Linef("Near misses: false, but only in a few states or in one test. Each is a rare case or a bug.")
	}
	for _, n := range a.NearMisses {
		p.Linef("")
		p.Linef("  %s", n.Text)
		if n.InSteps {
			p.Linef("    Went wrong in %s, among %s.", page.Counted(n.Violating, "step"), page.Counted(n.Support, "state"))
		} else {
			p.Linef("    Failed in %s of %s.", page.Grouped(n.Violating), page.Counted(n.Support, "state"))
		}
		writeCounterexample(p, "    ", n.Text, n.First)
	}
	if a.Compared {
		writeComparison(p, a)
	}
	_, err := p.WriteTo(w)
	return err
}

// WhyNone says why no invariant was found, or is "" if some were.
func (a Analysis) WhyNone() string {
	switch {
	case !HasVariables(a.Runs):
		return NoVariables
	case len(a.Invariants) == 0:
		return "Nothing held that chance could not explain. A longer or a busier run gives more " +
			"evidence, and --all shows what held without any."
	}
	return ""
}

// writeInvariants puts each meaning beside its invariant if there is room, and otherwise below.
func writeInvariants(p *page.Page, invariants []infer.Invariant) {
	widest, widestMeaning := 0, 0
	for _, inv := range invariants {
		widest, widestMeaning = max(widest, len(inv.Text)), max(widestMeaning, len(checklist.Gloss(inv)))
	}
	const numbersWidth = 18
	beside := numbersWidth+widest+widestMeaning <= p.Width
	rows := [][]string{{"#", "SUPPORT", "INVARIANT"}}
	if beside {
		rows[0] = append(rows[0], "MEANING")
	}
	number := 0
	for i, section := range checklist.Sections(invariants) {
		if section.Heading != "" || i > 0 {
			rows = append(rows, []string{section.Heading})
		}
		for _, inv := range section.Rows {
			number++
			row := []string{strconv.Itoa(number), page.Grouped(inv.Support), inv.Text}
			if beside {
				rows = append(rows, append(row, checklist.Gloss(inv)))
			} else {
				rows = append(rows, row, []string{"", "", "    " + checklist.Gloss(inv)})
			}
		}
	}
	p.Table("", 2, rows)
}

func writeComparison(p *page.Page, a Analysis) {
	p.Linef("")
	p.Linef("Lost since the baseline: %d", len(a.Lost))
	for _, c := range a.Lost {
		writeCheck(p, c)
	}
	gained := slices.DeleteFunc(slices.Clone(a.Invariants), func(inv infer.Invariant) bool { return !inv.New })
	p.Linef("")
	p.Linef("Gained since the baseline: %d", len(gained))
	for _, inv := range gained {
		p.Hang(fmt.Sprintf("%-10s", "new"), inv.Text)
	}
}
