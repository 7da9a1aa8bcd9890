package cli

import (
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/cutmine/cutmine/infer"
)

func printAnalysis(w io.Writer, a analysis) error {
	p := &page{width: terminalWidth(w)}
	p.trials(a.trials)
	p.linef("%s", a.summary())
	var shares []string
	for _, c := range a.Coverage {
		shares = append(shares, fmt.Sprintf("%s %s", c.Scope, percent(c.Share)))
	}
	if shares != nil {
		p.linef("Local states that each scope saw: %s", strings.Join(shares, ", "))
	}
	p.linef("")
	if why := a.whyNone(); why != "" {
		p.linef("%s", why)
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
		if n.InSteps {
			p.linef("    Went wrong in %s, among %s.", counted(n.Violating, "step"), counted(n.Support, "state"))
		} else {
			p.linef("    Failed in %s of %s.", grouped(n.Violating), counted(n.Support, "state"))
		}
		p.counterexample("    ", n.Text, n.First, false)
	}
	if a.compared {
		p.comparison(a)
	}
	_, err := p.WriteTo(w)
	return err
}

// whyNone says why no invariant was found, or is "" if some were.
func (a analysis) whyNone() string {
	switch {
	case !hasVariables(a.runs):
		return noVariables
	case len(a.Invariants) == 0:
		return "Nothing held that chance could not explain. A longer or a busier run gives more " +
			"evidence, and --all shows what held without any."
	}
	return ""
}

func (p *page) trials(t trials) {
	if t.campaign != nil {
		p.campaign(t.campaign)
	}
	if t.shake != nil {
		p.shake(t.shake)
	}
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
		p.hang(fmt.Sprintf("%-10s", "new"), inv.Text)
	}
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
