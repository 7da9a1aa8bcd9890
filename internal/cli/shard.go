package cli

// This file is --shard, under which run and test make a share of the runs.

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"path/filepath"
	"slices"
	"strings"
	"syscall"

	"github.com/cutmine/cutmine/infer"
	"github.com/cutmine/cutmine/internal/base/page"
	"github.com/cutmine/cutmine/internal/launch/runner"
	"github.com/cutmine/cutmine/internal/show/output"
	"github.com/cutmine/cutmine/internal/trial/campaign"
	"github.com/cutmine/cutmine/internal/trial/checklist"
	"github.com/cutmine/cutmine/internal/trial/faults"
	"github.com/cutmine/cutmine/internal/trial/shard"
	"github.com/cutmine/cutmine/trace"
)

// A shardFlag is which share of the runs to make.
type shardFlag struct{ index, count int } // 0 for all the runs

func (f *shardFlag) Type() string { return "I/M" }
func (f *shardFlag) given() bool  { return f.count > 0 }

func (f *shardFlag) String() string {
	if !f.given() {
		return ""
	}
	return fmt.Sprint(f.index, "/", f.count)
}

func (f *shardFlag) Set(text string) (err error) {
	f.index, f.count, err = shard.Parse(text)
	return err
}

// A shardRun makes one run of a shard. It may add to the outcome.
type shardRun func(ctx context.Context, c *campaign.Campaign, logs *runner.LogFolder, seed uint64, outcome *shard.Outcome) (campaign.Recording, error)

// runShard makes those of the shard's runs that are not done yet, and reports on all of them.
func (o *runOptions) runShard(ctx context.Context, s streams, r *campaign.Recorder, plan *faults.Plan, record shardRun) error {
	own := shard.Shard{
		Campaign: shard.Campaign{Runs: cmp.Or(o.runs, o.shard.count), Shards: o.shard.count, Seed: o.seed},
		Index:    o.shard.index, Folder: cmp.Or(o.logs, defaultLogs),
	}
	done, pending, err := own.Progress()
	if err != nil {
		return err
	}
	if done != nil {
		s.remarkf("shard %s has made %d of its runs before", &o.shard, len(done))
	}
	// A signal between two runs must stop the shard too.
	ctx, restoreSignals := signal.NotifyContext(ctx, os.Interrupt, syscall.SIGTERM)
	defer restoreSignals()
	c := campaign.New(plan)
	for _, run := range pending {
		s.remarkf("run %d of %d", run, own.Runs)
		if err := makeRun(ctx, own, run, c, record); err != nil {
			return err
		}
	}
	restoreSignals()
	r.Wrapper.Close()
	var trials output.Trials
	if plan != nil && pending != nil {
		trials.Campaign = c
		c.WarnOfIdleRules(r)
		if err := c.CheckRefusals(r); err != nil {
			return err
		}
	}
	return o.concludeShard(s, own, trials)
}

// makeRun keeps the run only if it was made to its end, which a violation is too.
func makeRun(ctx context.Context, own shard.Shard, run int, c *campaign.Campaign, record shardRun) error {
	stopped := fmt.Errorf("stopped in run %d; the same command goes on from there", run)
	if ctx.Err() != nil {
		return stopped
	}
	attempt, err := own.Begin(run)
	if err != nil {
		return err
	}
	defer attempt.Abandon()
	logs, err := runner.ClaimLogFolder(attempt.Folder)
	if err != nil {
		return err
	}
	var outcome shard.Outcome
	kept := len(c.Kept)
	rec, err := record(ctx, c, logs, own.SeedOf(run), &outcome)
	if rec.Interrupted && !rec.Violated() {
		return stopped
	}
	if err != nil {
		return err
	}
	if !rec.Violated() { // or else the target may have failed because it was stopped
		outcome.Status = rec.Status
	}
	outcome.Improper = len(c.Kept) == kept
	folder, err := attempt.Commit(outcome)
	c.Moved(attempt.Folder, folder)
	return err
}

// concludeShard goes by the folders alone, so that it makes no difference how often the shard was started.
func (o *runOptions) concludeShard(s streams, own shard.Shard, trials output.Trials) error {
	done, _, err := own.Progress()
	if err != nil {
		return err
	}
	if done == nil {
		s.remarkf("shard %s has none of the %d runs", &o.shard, own.Runs)
		return nil
	}
	var folders []string
	var result runner.Result
	for _, r := range done {
		folders, result.Status = append(folders, r.Folder), cmp.Or(result.Status, r.Status)
		if r.Improper && trials.Campaign == nil { // whose table would say so
			s.warn("a fault missed its aim in " + r.Folder)
		}
	}
	s.remarkf("shard %s is done, and its logs are in %s", &o.shard, own.Folder)
	if o.check != "" {
		if s.terse {
			s.out = io.Discard // the tests' events have told it
		}
		checking := o.checking()
		checking.partial, checking.before = true, trials
		return o.outcome(s, result, checking.check(s, o.check, folders))
	}
	err = o.report(s, nil, nil, trials)
	for i := 0; i < len(folders) && o.strict; i++ {
		err = strictlyOfRuns(s, nil, folders[i], err)
	}
	return o.outcome(s, result, err)
}

// recordShardRun returns the shardRun of "cutmine run".
func recordShardRun(r *campaign.Recorder) shardRun {
	undecided := r.Checks
	return func(ctx context.Context, c *campaign.Campaign, logs *runner.LogFolder, seed uint64, _ *shard.Outcome) (campaign.Recording, error) {
		r.Checks = slices.Clone(undecided)
		return c.Record(ctx, r, logs, seed)
	}
}

// gather returns the receipts of the shards' runs at some paths, and says which runs are
// missing. Whoever names the folder of one run wants no others.
func gather(paths []string) (found shard.Receipts, missing string, err error) {
	found, err = shard.Gather(paths)
	if len(found) == 1 && len(paths) == 1 && found[0].Folder == filepath.Clean(paths[0]) {
		return found, "", err
	}
	return found, strings.Join(found.Missing(), "; "), err
}

// readMined is readRuns, without those of the shards' runs that one machine would not have mined.
func (o *analyzeOptions) readMined(s streams, bar *progress, paths []string) ([]*trace.Run, error) {
	found, missing, err := gather(paths)
	if err != nil {
		return nil, err
	}
	runs, err := readRuns(s, bar, paths, o.readFlags)
	if err != nil || found == nil {
		return runs, err
	}
	bar.clear()
	if missing != "" {
		s.warn(missing)
	}
	all, isMined := len(runs), found.Mined()
	runs = slices.DeleteFunc(runs, func(run *trace.Run) bool { return !isMined(run) })
	const why = "made twice, or with a fault that missed its aim, or in a test that did not pass"
	if len(runs) == 0 {
		return nil, errors.New("nothing is mined, since each run was " + why)
	}
	if len(runs) < all {
		s.warn(fmt.Sprintf("mining leaves out %s, %s", page.Counted(all-len(runs), "run"), why))
	}
	return runs, nil
}

// withhold makes unknown what held only in the runs that are there.
func withhold(checks []checklist.Line, missing string) {
	for i, c := range checks {
		if c.Verdict == infer.Holds || c.Verdict == infer.Unseen {
			checks[i].Result = infer.Result{Text: c.Text, Verdict: infer.Unknown, Err: errors.New(missing)}
		}
	}
}
