package cli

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

	"github.com/cutmine/cutmine/infer"
	"github.com/cutmine/cutmine/internal/launch/gowrap"
	"github.com/cutmine/cutmine/internal/launch/runner"
	"github.com/cutmine/cutmine/internal/record/marks"
	"github.com/cutmine/cutmine/internal/trial/faults"
	"github.com/cutmine/cutmine/internal/trial/monitor"
)

// A recorder makes runs of a system that is built.
type recorder struct {
	streams
	config  runner.Config
	wrapper *gowrap.Wrapper
	checks  []check // to decide as it runs; those of all runs so far
	skew    skewFlag
}

// A recording is one run.
type recording struct {
	runner.Result
	logs        string
	interrupted bool
	history     *faults.History // if it had a plan
	checks      []check
}

func (rec recording) violated() bool {
	return slices.ContainsFunc(rec.checks, func(c check) bool { return c.Verdict == infer.Violated })
}

var errNothingRecorded = errors.New("nothing was recorded")

// explainNothing says why a log folder has no log, or else what the likely causes are.
func explainNothing(logs *runner.LogFolder) error {
	if gaps := marks.Gaps(logs.Path); len(gaps) > 0 {
		return fmt.Errorf("%w: %s; %s", errNothingRecorded, printable(gaps[0].Cause), printable(gaps[0].Remedy))
	}
	return fmt.Errorf(`%w. The likely causes:
  no program of this module ran, or none came as far as watched state or a socket
  the program was built before the run, and not by "cutmine build"
  it was built for another GOOS or GOARCH, or ran in a container or on another host
  a script set its own GOFLAGS, and also called go by its full path or put it first on PATH`, errNothingRecorded)
}

// hearBuilds prints the warnings of the builds that were made since it last did.
func (r *recorder) hearBuilds() gowrap.Findings {
	found := r.wrapper.Findings()
	for _, warning := range found.Warnings {
		r.warn(warning)
	}
	return found
}

// record makes one run, under a plan if that is not nil.
func (r *recorder) record(ctx context.Context, logs *runner.LogFolder, plan *faults.Plan, seed uint64) (rec recording, err error) {
	cfg := r.config
	cfg.Logs, rec.logs = logs, logs.Name
	if plan != nil {
		controller, startErr := faults.Start(plan, seed, r.notef)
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
	m := &monitor.Monitor{Logs: logs.Name, Invariants: texts(r.checks), Skew: r.skew.bound, Warn: r.warn}
	if r.checks != nil {
		watching.Go(func() {
			defer stop()
			var violated bool
			if violated, watchErr = m.Watch(running); violated {
				r.notef("an invariant is violated; stopping the nodes")
			}
		})
	}
	rec.Result, err = runner.Run(running, cfg)
	rec.interrupted = interrupted.Err() != nil
	stop()
	watching.Wait()
	restoreSignals() // from here on, Ctrl-C ends the analysis

	if rec.Orphans {
		r.notef("stopped the processes that the workload left running; to record them for longer, have it wait")
	}
	builds := r.hearBuilds()
	err = cmp.Or(err, builds.Failure, builds.Missing)
	for _, gap := range builds.Gaps {
		err = cmp.Or(err, marks.AddGap(logs.Path, gap))
	}
	if logs.Empty() {
		err = cmp.Or(err, explainNothing(logs))
		logs.Release()
		return rec, err
	}
	if err = cmp.Or(err, watchErr); err != nil || r.checks == nil {
		return rec, err
	}
	results, err := m.Results()
	for i, result := range results {
		r.checks[i].Result = monitor.Weightier(r.checks[i].Result, result)
	}
	rec.checks = r.checks
	return rec, err
}
