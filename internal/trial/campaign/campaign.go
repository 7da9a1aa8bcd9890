// Package campaign makes the runs of one "cutmine run". A Recorder makes one, with
// its faults and its live check. A Campaign makes many under one file of rules,
// and a Shake makes up rules of its own to refute what calm runs suggest.
package campaign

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

// A Campaign is the runs of one "cutmine run", and what its faults did to them.
type Campaign struct {
	Plan     *faults.Plan // or nil
	Runs     int
	Kept     []string // the log folders of the runs whose faults were all proper
	Improper []improperRun

	Fired, Proper map[*faults.Rule]int // injections
	Samples       []faults.Sample      // by measure
}

// An improperRun is one that is left out, because a fault missed the state that it aimed at.
type improperRun struct {
	Logs      string
	Injection *faults.Injection
}

// New returns a campaign under a plan, or without faults if that is nil.
func New(plan *faults.Plan) *Campaign {
	c := &Campaign{Plan: plan, Fired: map[*faults.Rule]int{}, Proper: map[*faults.Rule]int{}}
	if plan != nil {
		c.Samples = make([]faults.Sample, len(plan.Measures))
	}
	return c
}

// Conduct makes the runs, and stops early at a violation or an interrupt. It
// returns the last run's recording, with the status of the first that failed.
func (c *Campaign) Conduct(ctx context.Context, r *Recorder, logs *runner.LogFolder, runs int, seed uint64) (last Recording, err error) {
	status := 0
	for i := 1; i <= runs && !last.interrupted && !last.Violated(); i++ {
		own := logs
		if runs > 1 {
			r.Notef("run %d of %d", i, runs)
			if own, err = numberedFolder(logs, "run", i, runs); err != nil {
				return last, err
			}
		}
		last, err = r.record(ctx, own, c.Plan, seed+uint64(i-1))
		if last.interrupted && i > 1 && c.Plan != nil && len(c.Plan.Measures) > 0 {
			r.Notef("run %d was cut short, and is left out", i)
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

func (c *Campaign) add(rec Recording) error {
	if c.Runs++; rec.history == nil {
		c.Kept = append(c.Kept, rec.logs)
		return nil
	}
	run, err := rec.verify()
	if err != nil {
		return err
	}
	for _, in := range rec.history.Injections {
		if c.Fired[in.Rule]++; in.Problem == "" {
			c.Proper[in.Rule]++
		}
	}
	if in := rec.history.Improper(); in != nil {
		c.Improper = append(c.Improper, improperRun{rec.logs, in})
		return nil
	}
	c.Kept = append(c.Kept, rec.logs)
	for i, m := range c.Plan.Measures {
		if err := m.Take(&c.Samples[i], run, rec.history); err != nil {
			return err
		}
	}
	return nil
}

// verify holds the recording's faults against its logs, and saves them there.
func (rec Recording) verify() (*trace.Run, error) {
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

// ReadPlan reads a file of rules about the nodes.
func ReadPlan(path string, nodes []runner.Node) (*faults.Plan, error) {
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

// WarnOfIdleRules reports those that never fired.
func (c *Campaign) WarnOfIdleRules(r *Recorder) {
	for _, rule := range c.Plan.Rules {
		if c.Fired[rule] == 0 {
			r.Warn(rule.Place + ": this rule never fired")
		}
	}
}
