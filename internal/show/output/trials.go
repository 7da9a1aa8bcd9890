package output

import (
	"fmt"
	"io"

	"github.com/cutmine/cutmine/infer"
	"github.com/cutmine/cutmine/internal/base/page"
	"github.com/cutmine/cutmine/internal/trial/campaign"
	"github.com/cutmine/cutmine/internal/trial/faults"
)

func writeTrials(p *page.Page, t Trials) {
	if t.Campaign != nil {
		writeCampaign(p, t.Campaign)
	}
	if t.Shake != nil {
		writeShake(p, t.Shake)
	}
}

func writeCampaign(p *page.Page, c *campaign.Campaign) {
	proper := c.Runs - len(c.Improper)
	p.Linef("Faults: %d of %s had only proper injections (%s)", proper, page.Counted(c.Runs, "run"), page.Percent(float64(proper)/float64(c.Runs)))
	for _, run := range c.Improper {
		p.Linef("  left out: %s, for %s: %s", run.Logs, run.Injection, run.Injection.Problem)
	}
	rows := [][]string{{"FIRED", "PROPER", "RULE"}}
	for _, r := range c.Plan.Rules {
		rows = append(rows, []string{page.Grouped(c.Fired[r]), page.Grouped(c.Proper[r]), r.Name})
	}
	if len(rows) > 1 {
		p.Linef("")
		p.Table("", 2, rows)
	}
	rows = [][]string{{"SAMPLES", "MEASURE", "RESULT"}}
	for i, m := range c.Plan.Measures {
		rows = append(rows, []string{page.Grouped(len(c.Samples[i].Values)), m.Name, measureText(m, &c.Samples[i])})
	}
	if len(rows) > 1 {
		p.Linef("")
		p.Table("", 1, rows)
	}
	p.Linef("")
}

func measureText(m *faults.Measure, s *faults.Sample) string {
	text := "no sample"
	if len(s.Values) > 0 && m.Kind == faults.EndsIn {
		sp := s.Spread()
		text = fmt.Sprintf("%.0f%% of the runs (95%% confidence: %.0f%% to %.0f%%)", 100*sp.Mean, 100*sp.Low, 100*sp.High)
	} else if len(s.Values) > 0 {
		sp := s.Spread()
		text = fmt.Sprintf("mean %.3g s, deviation %.2g s; least %.3g s, median %.3g s, most %.3g s", sp.Mean, sp.Deviation, sp.Least, sp.Median, sp.Most)
	}
	if s.Unfinished > 0 {
		text += fmt.Sprintf("; %d more had not ended when the run did", s.Unfinished)
	}
	return text
}

func writeShake(p *page.Page, sh *campaign.Shake) {
	fallen := sh.Fallen()
	p.Linef("Shaken by %s in %s: %d of %s fell", page.Counted(sh.Faults, "fault"), page.Counted(len(sh.Runs)-campaign.CalmRuns, "run"),
		len(fallen), page.Counted(len(sh.Suggested), "invariant"))
	for _, inv := range fallen {
		const indent = "          "
		p.Linef("")
		p.Linef("%-9s %s", "fell", inv.Text)
		if inv.Fault != "" {
			p.Linef("%safter: %s", indent, inv.Fault)
		} else {
			p.Linef("%sbefore any fault", indent)
		}
		writeCounterexample(p, indent, inv.Text, inv.Counterexample)
		if inv.Repeat != "" {
			p.Linef("%sto repeat: %s", indent, inv.Repeat)
		}
	}
	p.Linef("")
	for _, inv := range sh.Suggested {
		if inv.Verdict == infer.Holds {
			p.Linef("%-9s %s", "survived", inv.Text)
		} else if inv.Verdict != infer.Violated {
			writeCheck(p, inv.Line)
		}
	}
	p.Linef("")
}

// PrintTrials writes what the faults did, where there is nothing else to print.
func PrintTrials(w io.Writer, t Trials) error {
	p := page.For(w)
	writeTrials(p, t)
	_, err := p.WriteTo(w)
	return err
}
