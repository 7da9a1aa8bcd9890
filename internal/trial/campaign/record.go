package campaign

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"slices"
	"sync"
	"syscall"
	"time"

	"github.com/cutmine/cutmine/infer"
	"github.com/cutmine/cutmine/internal/base/textfile"
	"github.com/cutmine/cutmine/internal/launch/gowrap"
	"github.com/cutmine/cutmine/internal/launch/runner"
	"github.com/cutmine/cutmine/internal/record/marks"
	"github.com/cutmine/cutmine/internal/trial/checklist"
	"github.com/cutmine/cutmine/internal/trial/faults"
	"github.com/cutmine/cutmine/internal/trial/monitor"
	"github.com/cutmine/cutmine/internal/trial/project"
)

// A Recorder makes runs of a system that is built.
type Recorder struct {
	Notef func(format string, args ...any) // tells the user how it goes
	Warn  func(warning string)

	Config  runner.Config
	Wrapper *gowrap.Wrapper
	Checks  []checklist.Line // to decide as it runs; those of all runs so far
	Skew    *time.Duration   // how far the clocks may differ, if they are trusted
	Hints   project.Hints
}

// A Recording is one run.
type Recording struct {
	runner.Result
	logs        string
	Interrupted bool
	history     *faults.History // if it had a plan
	Checks      []checklist.Line
}

// Violated reports whether the run broke one of its checks.
func (rec Recording) Violated() bool {
	return slices.ContainsFunc(rec.Checks, func(c checklist.Line) bool { return c.Verdict == infer.Violated })
}

// ErrNothingRecorded says that a run left no log.
var ErrNothingRecorded = errors.New("nothing was recorded")

// ExplainNothing says why a log folder has no log, or else what the likely causes are.
func ExplainNothing(logs *runner.LogFolder) error {
	if gaps := marks.Gaps(logs.Path); len(gaps) > 0 {
		return fmt.Errorf("%w: %s; %s", ErrNothingRecorded, textfile.Printable(gaps[0].Cause), textfile.Printable(gaps[0].Remedy))
	}
	return fmt.Errorf(`%w. The likely causes:
  no program of this module ran, or none came as far as watched state or a socket
  the program was built before the run, and not by "cutmine build"
  it was built for another GOOS or GOARCH, or ran in a container or on another host
  a script set its own GOFLAGS, and also called go by its full path or put it first on PATH`, ErrNothingRecorded)
}

// HearBuilds prints the warnings of the builds that were made since it last did.
func (r *Recorder) HearBuilds() gowrap.Findings {
	found := r.Wrapper.Findings()
	for _, warning := range found.Warnings {
		r.Warn(warning)
	}
	return found
}

// record makes one run, under a plan if that is not nil.
func (r *Recorder) record(ctx context.Context, logs *runner.LogFolder, plan *faults.Plan, seed uint64) (rec Recording, err error) {
	cfg := r.Config
	cfg.Logs, rec.logs = logs, logs.Name
	if plan != nil {
		controller, startErr := faults.Start(plan, seed, r.Notef)
		if startErr != nil {
			return rec, startErr
		}
		cfg.Env, cfg.Restarts, cfg.Stopping = slices.Concat(cfg.Env, controller.Env()), controller.Restarts, controller.Disarm
		cfg.Killed = controller.Killed
		defer func() {
			var finishErr error
			rec.history, finishErr = controller.Finish()
			err = cmp.Or(err, finishErr)
		}()
	}

	interrupted, restoreSignals := signal.NotifyContext(ctx, os.Interrupt, syscall.SIGTERM)
	running, stop := context.WithCancel(interrupted)
	var watching sync.WaitGroup
	var watchErr error
	m := &monitor.Monitor{Logs: logs.Name, Invariants: checklist.Texts(r.Checks), Skew: r.Skew, Hints: r.Hints, Warn: r.Warn}
	if r.Checks != nil {
		watching.Go(func() {
			defer stop()
			var violated bool
			if violated, watchErr = m.Watch(running); violated {
				r.Notef("an invariant is violated; stopping the nodes")
			}
		})
	}
	rec.Result, err = runner.Run(running, cfg)
	rec.Interrupted = interrupted.Err() != nil
	stop()
	watching.Wait()
	restoreSignals() // from here on, Ctrl-C ends the analysis

	if rec.Orphans {
		r.Notef("stopped the processes that the workload left running; to record them for longer, have it wait")
	}
	builds := r.HearBuilds()
	err = cmp.Or(err, builds.Failure, builds.Missing)
	for _, gap := range builds.Gaps {
		err = cmp.Or(err, marks.AddGap(logs.Path, gap))
	}
	if logs.Empty() {
		err = cmp.Or(err, ExplainNothing(logs))
		logs.Release()
		return rec, err
	}
	if err = cmp.Or(err, watchErr); err != nil || r.Checks == nil {
		return rec, err
	}
	results, err := m.Results()
	for i, result := range results {
		r.Checks[i].Result = monitor.Weightier(r.Checks[i].Result, result)
	}
	rec.Checks = r.Checks
	return rec, err
}
