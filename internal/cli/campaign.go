package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strconv"

	"github.com/cutmine/cutmine/internal/launch/runner"
	"github.com/cutmine/cutmine/internal/trial/faults"
	"github.com/cutmine/cutmine/trace"
)

// A campaign is the runs of one "cutmine run", and what its faults did to them.
type campaign struct {
	plan     *faults.Plan // or nil
	runs     int
	kept     []string // the log folders of the runs whose faults were all proper
	improper []improperRun

	fired, proper map[*faults.Rule]int // injections
	samples       []faults.Sample      // by measure
}

type improperRun struct {
	logs      string
	injection *faults.Injection
}

func newCampaign(plan *faults.Plan) *campaign {
	c := &campaign{plan: plan, fired: map[*faults.Rule]int{}, proper: map[*faults.Rule]int{}}
	if plan != nil {
		c.samples = make([]faults.Sample, len(plan.Measures))
	}
	return c
}

// conduct makes the runs, and stops early at a violation or an interrupt. It
// returns the last run's recording, with the status of the first that failed.
func (c *campaign) conduct(ctx context.Context, r *recorder, logs *runner.LogFolder, runs int, seed uint64) (last recording, err error) {
	status := 0
	for i := 1; i <= runs && !last.interrupted && !last.violated(); i++ {
		own := logs
		if runs > 1 {
			r.notef("run %d of %d", i, runs)
			if own, err = numberedFolder(logs, "run", i, runs); err != nil {
				return last, err
			}
		}
		last, err = r.record(ctx, own, c.plan, seed+uint64(i-1))
		if last.interrupted && i > 1 && c.plan != nil && len(c.plan.Measures) > 0 {
			r.notef("run %d was cut short, and is left out", i)
		} else if status = cmp.Or(status, last.Status); err == nil {
			err = c.add(last)
		}
		if last.Status = status; err != nil {
			return last, err
		}
	}
	return last, nil
}

// numberedFolder claims the folder of one run of many.
func numberedFolder(parent *runner.LogFolder, stem string, i, of int) (*runner.LogFolder, error) {
	return runner.ClaimLogFolder(filepath.Join(parent.Name, fmt.Sprintf("%s-%0*d", stem, len(strconv.Itoa(of)), i)))
}

func (c *campaign) add(rec recording) error {
	if c.runs++; rec.history == nil {
		c.kept = append(c.kept, rec.logs)
		return nil
	}
	run, err := rec.verify()
	if err != nil {
		return err
	}
	for _, in := range rec.history.Injections {
		if c.fired[in.Rule]++; in.Problem == "" {
			c.proper[in.Rule]++
		}
	}
	if in := rec.history.Improper(); in != nil {
		c.improper = append(c.improper, improperRun{rec.logs, in})
		return nil
	}
	c.kept = append(c.kept, rec.logs)
	for i, m := range c.plan.Measures {
		if err := m.Take(&c.samples[i], run, rec.history); err != nil {
			return err
		}
	}
	return nil
}

// verify holds the recording's faults against its logs, and saves them there.
func (rec recording) verify() (*trace.Run, error) {
	runs, err := trace.Read(rec.logs)
	if err == nil && len(runs) > 1 {
		err = fmt.Errorf("%s holds %d runs, as of several tests; faults need a command that is one run", rec.logs, len(runs))
	}
	if err != nil {
		return nil, errors.Join(err, rec.history.Save(rec.logs))
	}
	rec.history.Verify(runs[0])
	return runs[0], rec.history.Save(rec.logs)
}

func readPlan(path string, nodes []runner.Node) (*faults.Plan, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	var names []string
	for _, n := range nodes {
		if n.Name != "" {
			names = append(names, n.Name)
		}
	}
	return faults.Read(path, f, names)
}

// warnOfIdleRules reports those that never fired.
func (c *campaign) warnOfIdleRules(s streams) {
	for _, r := range c.plan.Rules {
		if c.fired[r] == 0 {
			s.notef("warning: %s: this rule never fired", r.Place)
		}
	}
}

func (p *page) campaign(c *campaign) {
	p.linef("Faults: %d of %s had only proper injections (%s)", len(c.kept), counted(c.runs, "run"), percent(float64(len(c.kept))/float64(c.runs)))
	for _, run := range c.improper {
		p.linef("  left out: %s, for %s: %s", run.logs, run.injection, run.injection.Problem)
	}
	rows := [][]string{{"FIRED", "PROPER", "RULE"}}
	for _, r := range c.plan.Rules {
		rows = append(rows, []string{grouped(c.fired[r]), grouped(c.proper[r]), r.Name})
	}
	if len(rows) > 1 {
		p.linef("")
		p.table("", 2, rows)
	}
	rows = [][]string{{"SAMPLES", "MEASURE", "RESULT"}}
	for i, m := range c.plan.Measures {
		rows = append(rows, []string{grouped(len(c.samples[i].Values)), m.Name, measureText(m, &c.samples[i])})
	}
	if len(rows) > 1 {
		p.linef("")
		p.table("", 1, rows)
	}
	p.linef("")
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
