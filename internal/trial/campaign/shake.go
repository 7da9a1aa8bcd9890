package campaign

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/cutmine/cutmine/infer"
	"github.com/cutmine/cutmine/internal/base/textfile"
	"github.com/cutmine/cutmine/internal/launch/runner"
	"github.com/cutmine/cutmine/internal/trial/checklist"
	"github.com/cutmine/cutmine/internal/trial/faults"
	"github.com/cutmine/cutmine/internal/trial/monitor"
	"github.com/cutmine/cutmine/internal/trial/project"
	"github.com/cutmine/cutmine/trace"
)

const (
	// CalmRuns is how many runs come before any fault.
	CalmRuns   = 2
	shakenRuns = 5 // unless --runs says otherwise

	// The files that a shake leaves in the log folders.
	suggestedFile = "suggested.txt"
	rulesFile     = "rules.txt"
)

// A Shake tries to refute, with faults, what calm runs suggest.
//
// A calm run may never have two leaders at once, though the protocol allows it.
// So a few calm runs are mined, for the invariants and for the modes that the
// members go through. Each shaken run then gets rules, drawn by its seed, that
// pause, cut off or kill a node just as it changes mode. An invariant that such a
// run violates has fallen, and is kept with the last fault before its violation.
type Shake struct {
	*Recorder
	Count    int    // of shaken runs, or 0 for the default
	Seed     uint64 // of the first
	Baseline string // the file of invariants to shake, or "" to mine them
	All      bool   // to mine every invariant, and not only the best

	// Read returns the runs in some log folders.
	Read func(paths []string) ([]*trace.Run, error)
	// RepeatCommand returns the command line that makes one shaken run again.
	RepeatCommand func(rules string, seed uint64, invariants string) string

	// What conduct finds.
	Suggested []shaken
	Runs      []string // every log folder, the calm ones first
	Faults    int

	logs *runner.LogFolder
}

// A CalmFailure says that the workload fails by itself, so that there is nothing to shake.
type CalmFailure struct{ Status int }

func (*CalmFailure) Error() string { return "the workload fails without any fault" }

// A shaken is an invariant, with how it fell if it did.
type shaken struct {
	checklist.Line
	Fault  string // the last before its violation, or ""
	Repeat string // the command
}

// Conduct makes the calm runs and then the shaken ones, each in a folder within logs.
func (sh *Shake) Conduct(ctx context.Context, logs *runner.LogFolder) error {
	sh.logs = logs
	shaker, err := sh.runCalmly(ctx)
	runs := cmp.Or(sh.Count, shakenRuns)
	for i := 1; i <= runs && err == nil; i++ {
		sh.Notef("shaken run %d of %d", i, runs)
		var logs *runner.LogFolder
		if logs, err = numberedFolder(sh.logs, "shaken", i, runs); err == nil {
			err = sh.runShaken(ctx, logs, shaker, sh.Seed+uint64(i-1))
		}
	}
	if errors.Is(err, errInterrupted) && shaker != nil {
		return nil
	}
	return err
}

var errInterrupted = errors.New("interrupted before there was anything to shake")

// runCalmly finds the invariants to shake, unless a baseline has them, and the modes to aim at.
func (sh *Shake) runCalmly(ctx context.Context) (*faults.Shaker, error) {
	for i := 1; i <= CalmRuns; i++ {
		sh.Notef("calm run %d of %d", i, CalmRuns)
		logs, err := numberedFolder(sh.logs, "calm", i, CalmRuns)
		if err != nil {
			return nil, err
		}
		switch rec, err := sh.record(ctx, logs, nil, 0); {
		case err != nil:
			return nil, err
		case rec.Interrupted:
			return nil, errInterrupted
		case rec.Status != 0:
			return nil, &CalmFailure{rec.Status}
		}
		sh.Runs = append(sh.Runs, logs.Name)
	}
	runs, err := sh.Read(sh.Runs)
	if err != nil {
		return nil, err
	}
	file := sh.Baseline
	if file == "" {
		mined, err := infer.Mine(runs, infer.Options{All: sh.All})
		if err != nil {
			return nil, err
		}
		file = filepath.Join(sh.logs.Name, suggestedFile)
		if err := textfile.Replace(file, checklist.SavedText(runs, mined)); err != nil {
			return nil, err
		}
	}
	read, err := checklist.Read(file)
	checks := read.Lines
	if sh.Baseline == "" {
		checks = read.All() // the doubtful rows are those most worth an attack
	}
	checklist.Decide(checks, runs, infer.Options{})
	for _, c := range checks {
		sh.Suggested = append(sh.Suggested, shaken{Line: c})
	}
	shaker := faults.NewShaker(runs)
	if err == nil && !shaker.CanStrike() {
		err = errors.New(`found nothing that a fault can strike: that takes watched state in several processes, or in several nodes under "go test"`)
	}
	return shaker, err
}

func (sh *Shake) runShaken(ctx context.Context, logs *runner.LogFolder, shaker *faults.Shaker, seed uint64) error {
	rules, path := shaker.Rules(seed), filepath.Join(logs.Name, rulesFile)
	plan, err := faults.Read(path, strings.NewReader(rules), nil)
	if err != nil {
		return fmt.Errorf("found no watched state to aim faults at: %w", err)
	}
	rec, err := sh.record(ctx, logs, plan, seed) // that its workload fails under faults refutes nothing
	if err == nil {
		err = os.WriteFile(path, []byte(rules), 0o600)
	}
	if err != nil {
		return err
	}
	runs, histories, err := rec.verify()
	if err == nil {
		(&project.Retirer{Hints: sh.Hints}).Retire(runs)
	}
	for i := 0; i < len(runs) && err == nil && sh.Skew != nil; i++ {
		runs[i], err = runs[i].TrustClocks(*sh.Skew)
	}
	if err != nil {
		return err
	}
	sh.Runs = append(sh.Runs, logs.Name)
	for _, in := range rec.history.Injections {
		if !in.Refused {
			sh.Faults++
		}
	}
	var standing []*shaken
	var lines []string
	for i, inv := range sh.Suggested {
		if inv.Verdict != infer.Violated {
			standing, lines = append(standing, &sh.Suggested[i]), append(lines, inv.Text)
		}
	}
	for i, result := range infer.Check(runs, lines, infer.Options{}) {
		inv := standing[i]
		inv.Result = monitor.Weightier(inv.Result, result)
		if inv.Verdict == infer.Violated {
			// By itself, or another's violation would stop the repeat before its fault.
			alone := filepath.Join(logs.Name, fmt.Sprintf("fell-%d.txt", inv.Number))
			if err := os.WriteFile(alone, []byte(inv.Text+"\n"), 0o600); err != nil {
				return err
			}
			history := rec.history
			if k := slices.Index(runs, inv.Counterexample.Run); k >= 0 {
				history = histories[k]
			}
			inv.Fault, inv.Repeat = blame(history, inv.Counterexample), sh.RepeatCommand(path, seed, alone)
		}
	}
	if rec.Interrupted {
		return errInterrupted
	}
	return nil
}

// blame returns the last fault that can have led to a counterexample, or "".
func blame(h *faults.History, c *infer.Counterexample) string {
	var nodes []string
	for _, r := range c.Readings {
		nodes = append(nodes, c.Run.Nodes[r.Member.Node].Name)
	}
	if in := h.Blame(c.Run, c.Cut, nodes); in != nil {
		return fmt.Sprintf("%s, %v into the run", in.Fault, in.After)
	}
	return ""
}

// Fallen returns the invariants that some run violated.
func (sh *Shake) Fallen() []shaken {
	return slices.DeleteFunc(slices.Clone(sh.Suggested), func(inv shaken) bool { return inv.Verdict != infer.Violated })
}
