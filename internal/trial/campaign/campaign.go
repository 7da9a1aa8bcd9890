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
	"strings"

	"github.com/cutmine/cutmine/internal/launch/runner"
	"github.com/cutmine/cutmine/internal/trial/faults"
	"github.com/cutmine/cutmine/trace"
)

// A Campaign is the runs of one "cutmine run", and what its faults did to them.
type Campaign struct {
	Plan     *faults.Plan // or nil
	Runs     int          // under a plan, each test with members is one
	Kept     []string     // the log folders that have a run whose faults were all proper
	Improper []improperRun

	Fired, Proper map[*faults.Rule]int // injections
	Samples       []faults.Sample      // by measure

	refused map[*faults.Rule][]*faults.Injection
}

// An improperRun is one that is left out, because a fault missed the state that it aimed at.
type improperRun struct {
	Logs      string
	Injection *faults.Injection
}

// New returns a campaign under a plan, or without faults if that is nil.
func New(plan *faults.Plan) *Campaign {
	c := &Campaign{Plan: plan, Fired: map[*faults.Rule]int{}, Proper: map[*faults.Rule]int{}, refused: map[*faults.Rule][]*faults.Injection{}}
	if plan != nil {
		c.Samples = make([]faults.Sample, len(plan.Measures))
	}
	return c
}

// Conduct makes the runs, and stops early at a violation or an interrupt. It
// returns the last run's recording, with the status of the first that failed.
func (c *Campaign) Conduct(ctx context.Context, r *Recorder, logs *runner.LogFolder, runs int, seed uint64) (last Recording, err error) {
	status := 0
	for i := 1; i <= runs && !last.Interrupted && !last.Violated(); i++ {
		own := logs
		if runs > 1 {
			r.Notef("run %d of %d", i, runs)
			if own, err = numberedFolder(logs, "run", i, runs); err != nil {
				return last, err
			}
		}
		last, err = r.record(ctx, own, c.Plan, seed+uint64(i-1))
		if last.Interrupted && i > 1 && c.Plan != nil && len(c.Plan.Measures) > 0 {
			r.Notef("run %d was cut short, and is left out", i)
		} else if status = cmp.Or(status, last.Status); err == nil {
			err = c.add(last)
		}
		if last.Status = status; err != nil {
			return last, err
		}
	}
	if c.Plan != nil && !last.Violated() {
		return last, c.CheckRefusals(r)
	}
	return last, nil
}

// Record makes one run, for a caller that chooses the runs itself.
func (c *Campaign) Record(ctx context.Context, r *Recorder, logs *runner.LogFolder, seed uint64) (Recording, error) {
	rec, err := r.record(ctx, logs, c.Plan, seed)
	if err != nil {
		return rec, err
	}
	return rec, c.add(rec)
}

// Moved notes that the folder of a run has another name now.
func (c *Campaign) Moved(from, to string) {
	for i := range c.Improper {
		c.Improper[i].Logs = strings.Replace(c.Improper[i].Logs, from, to, 1)
	}
}

// numberedFolder claims the folder of one run of many.
func numberedFolder(parent *runner.LogFolder, stem string, i, of int) (*runner.LogFolder, error) {
	return runner.ClaimLogFolder(filepath.Join(parent.Name, fmt.Sprintf("%s-%0*d", stem, len(strconv.Itoa(of)), i)))
}

// add counts a recording, each of whose tests is a run. The mining takes whole folders, so it
// leaves out only one in which no run was proper.
func (c *Campaign) add(rec Recording) error {
	if rec.history == nil {
		c.Runs, c.Kept = c.Runs+1, append(c.Kept, rec.logs)
		return nil
	}
	runs, histories, err := rec.verify()
	if err != nil {
		return err
	}
	for _, in := range rec.history.Injections {
		c.Fired[in.Rule]++
		if in.Problem == "" {
			c.Proper[in.Rule]++
		} else if in.Refused {
			c.refused[in.Rule] = append(c.refused[in.Rule], in)
		}
	}
	var proper []int
	for i, run := range runs {
		if in := histories[i].Improper(); in != nil {
			c.Improper = append(c.Improper, improperRun{run.Name, in})
		} else {
			proper = append(proper, i)
		}
	}
	if c.Runs += len(runs); proper != nil {
		c.Kept = append(c.Kept, rec.logs)
	}
	for i, m := range c.Plan.Measures {
		var mistake error
		fits := false // a suite has tests of other roles too
		for _, k := range proper {
			err := m.Take(&c.Samples[i], runs[k], histories[k])
			mistake, fits = cmp.Or(mistake, err), fits || err == nil
		}
		if mistake != nil && !fits {
			return mistake
		}
	}
	return nil
}

// verify holds the recording's faults against its logs, and saves them there. It returns
// its runs, with the faults of each.
func (rec Recording) verify() ([]*trace.Run, []*faults.History, error) {
	runs, err := trace.Read(rec.logs)
	if err != nil {
		return nil, nil, errors.Join(err, rec.history.Save(rec.logs))
	}
	histories := rec.history.Divide(runs)
	for i, h := range histories {
		h.Verify(runs[i])
	}
	return runs, histories, rec.history.Save(rec.logs)
}

// CheckRefusals warns of the rules that were refused at times, and returns an error for
// those that always were: the runs say nothing of what such a fault does.
func (c *Campaign) CheckRefusals(r *Recorder) (err error) {
	for _, rule := range c.Plan.Rules {
		refused := c.refused[rule]
		if refused == nil {
			continue
		}
		reason := fmt.Sprintf("%s: cannot %s: %s", rule.Place, refused[0].Fault, refused[0].Problem)
		if len(refused) == c.Fired[rule] && err == nil {
			err = errors.New(reason)
		} else {
			r.Warn(fmt.Sprintf("%s (%d of %d times)", reason, len(refused), c.Fired[rule]))
		}
	}
	return err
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
