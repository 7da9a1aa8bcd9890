package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"

	"github.com/spf13/cobra"

	"github.com/cutmine/cutmine/internal/base/page"
	"github.com/cutmine/cutmine/internal/decide/lang"
	"github.com/cutmine/cutmine/internal/decide/search"
	"github.com/cutmine/cutmine/internal/launch/runner"
	"github.com/cutmine/cutmine/internal/show/output"
	"github.com/cutmine/cutmine/internal/trial/campaign"
	"github.com/cutmine/cutmine/internal/trial/checklist"
	"github.com/cutmine/cutmine/internal/trial/faults"
	"github.com/cutmine/cutmine/internal/trial/gotest"
	"github.com/cutmine/cutmine/internal/trial/shard"
	"github.com/cutmine/cutmine/trace"
)

type testOptions struct {
	runOptions
	command gotest.Command
}

func newTestCommand(s streams) *cobra.Command {
	var opts testOptions
	cmd := &cobra.Command{
		Use:   "test [flags] [-- ARGUMENTS OF GO TEST]",
		Short: "Run go test, and mine the tests or fail those that break an invariant",
		Long: `Test runs "go test" with the arguments after --, on ./... unless they name packages.
The tests and your source stay as they are.

With --check, or the invariants that cutmine.toml names, a test or subtest in which one
broke fails in the format of go test, with the explanation under it. -v and -json work.
Otherwise the tests that pass are mined, and --save keeps what held in all of them.`,
		Example: `  cutmine test --save invariants.txt
  cutmine test --check invariants.txt
  cutmine test --check invariants.txt -- -race -json -run Cluster ./raft`,
		RunE: func(cmd *cobra.Command, args []string) error {
			opts.command = gotest.NewCommand(args)
			s := s
			if opts.command.JSON {
				s.out, s.terse = s.err, true // standard output is the events'
			}
			if err := withDefaults(s, func(d *defaults) error { return opts.takeDefaults(d, cmd, opts.command.Line) }); err != nil {
				return err
			}
			if err := opts.conflict(cmd); err != nil {
				return usageError(cmd, err)
			}
			return opts.test(cmd.Context(), s, cmd.OutOrStdout())
		},
	}
	opts.addFlags(cmd)
	cmd.Flag("check").Usage = "fail the tests that break the invariants in this `file`"
	cmd.Flag("logs").Usage = "record into this new or empty `folder` (default: a temporary one, which is kept only if a check finds fault)"
	cmd.Flag("watch").Usage = "record the package, type, field or method of this `name`; may be repeated (default: the packages under test, and what they import of their module)"
	cmd.SetFlagErrorFunc(func(cmd *cobra.Command, err error) error {
		return usageError(cmd, fmt.Errorf("%w; the flags of go test come after --", err))
	})
	return cmd
}

func (o *testOptions) conflict(cmd *cobra.Command) error {
	if o.command.JSON && o.analysis.format.chosen == "json" {
		return errors.New("--format json and the -json of go test cannot share standard output")
	}
	return o.runOptions.conflict(cmd, o.command.Line)
}

// test runs the tests, whose output goes to stdout.
func (o *testOptions) test(ctx context.Context, s streams, stdout io.Writer) error {
	suite := &gotest.Suite{Skew: o.analysis.skew.bound, Hints: o.analysis.hints}
	r, plan, err := o.prepare(ctx, s, suite)
	if r.Wrapper != nil {
		defer r.Wrapper.Close()
	}
	if err != nil {
		return err
	}
	if o.command.JSON {
		r.Config.Stdout = stdout
	}
	if o.shard.given() {
		return o.runShard(ctx, s, r, plan, testShardRun(s, r, suite))
	}
	env, err := suite.Start()
	if err != nil {
		return err
	}
	defer suite.Close()
	r.Config.Env = append(r.Config.Env, env...)
	logs, err := o.claimLogs()
	if err != nil {
		return err
	}

	t, err := o.conduct(ctx, s, r, plan, logs, o.command.Line)
	r.Wrapper.Close() // now, since Ctrl-C may end the analysis
	found := suite.Finish(logs)
	if logs.Empty() {
		err = cmp.Or(err, campaign.ExplainNothing(logs))
	}
	switch err = cmp.Or(err, found.Err); {
	case err != nil:
	case suite.Lines != nil:
		err = o.reportChecks(s, found, t.done)
	default:
		o.analysis.read = func(paths ...string) ([]*trace.Run, error) { return suite.ReadPassed(paths, s.warn) }
		err = o.conclude(s, t, logs)
	}
	o.disposeOf(s, logs, suite.Lines != nil && err != nil)
	if t.last.Interrupted { // the tests that did not run have not passed
		t.last.Status = cmp.Or(t.last.Status, 1)
	}
	if t.last.Status != 0 && errors.Is(err, campaign.ErrNothingRecorded) {
		err = nil // go test has said why
	}
	return o.outcome(s, t.last.Result, err)
}

// testShardRun returns the shardRun of "cutmine test". Each run has a suite of its own, which
// must have finished with the run's folder before that is moved.
func testShardRun(s streams, r *campaign.Recorder, like *gotest.Suite) shardRun {
	baseEnv := r.Config.Env
	return func(ctx context.Context, c *campaign.Campaign, logs *runner.LogFolder, seed uint64, outcome *shard.Outcome) (campaign.Recording, error) {
		suite := &gotest.Suite{Lines: like.Lines, Declared: like.Declared, Skew: like.Skew, Hints: like.Hints}
		env, err := suite.Start()
		if err != nil {
			return campaign.Recording{}, err
		}
		r.Config.Env = slices.Concat(baseEnv, env)
		rec, err := c.Record(ctx, r, logs, seed)
		found := suite.Finish(logs)
		if logs.Empty() {
			err = cmp.Or(err, campaign.ExplainNothing(logs))
		}
		fmt.Fprint(s.err, found.Untold)
		outcome.Passed = suite.Passed()
		return rec, cmp.Or(err, found.Err)
	}
}

// prepare reads the files, and finds their mistakes before any test runs.
func (o *testOptions) prepare(ctx context.Context, s streams, suite *gotest.Suite) (*campaign.Recorder, *faults.Plan, error) {
	r, plan, err := o.readFiles(s, o.command.Line)
	if err != nil {
		return r, nil, err
	}
	suite.Lines = r.Checks
	needed := r.Checks
	if o.analysis.baseline != "" {
		baseline, _ := checklist.Read(o.analysis.baseline) // which has been read once
		needed = baseline.Lines
	}
	if r.Wrapper, err = o.command.Prepare(ctx, o.target.config(""), needed); err != nil {
		return r, nil, err
	}
	r.Config.Env, r.Config.Target = r.Wrapper.Env, r.Wrapper.Target
	if suite.Declared = r.Wrapper.Roles != nil; suite.Declared {
		err = o.vet(s, r, plan, lang.DeclaredSchema(r.Wrapper.Roles))
	}
	r.Checks = nil // the suite decides them test by test, and stops nothing
	return r, plan, err
}

// claimLogs leaves nothing in the user's tree, unless the logs are all that was asked for.
func (o *testOptions) claimLogs() (*runner.LogFolder, error) {
	if o.logs != "" || o.noAnalyze || o.shake {
		return o.runOptions.claimLogs()
	}
	folder, err := os.MkdirTemp("", "cutmine-test-")
	if err != nil {
		return nil, err
	}
	o.temporary = true
	return runner.ClaimLogFolder(folder)
}

// disposeOf removes temporary logs, unless they are evidence.
func (o *testOptions) disposeOf(s streams, logs *runner.LogFolder, evidence bool) {
	switch {
	case !o.temporary:
		o.announceLogs(s, logs)
	case !evidence || logs.Empty():
		_ = os.RemoveAll(logs.Path) // it is in the temporary folder
	case s.terse:
		s.warn("logs are in " + logs.Name)
	default:
		s.notef("logs are in %s", logs.Name)
	}
}

// reportChecks says what the tests' own output does not, and returns the exit status of the verdicts.
func (o *testOptions) reportChecks(s streams, found gotest.Result, done output.Trials) error {
	for _, w := range found.Warnings {
		s.warn(w)
	}
	fmt.Fprint(s.err, found.Untold)
	var err error
	if o.analysis.format.chosen == "json" {
		err = output.PrintJSON(s.out, output.ChecksJSON(found.Lines, done))
	} else if done != (output.Trials{}) {
		err = output.PrintTrials(s.out, done)
	}
	s.remarkf("checked %s against %s", page.Counted(found.Tests, "test"), output.Tally(found.Lines))
	if err = cmp.Or(err, o.tellCI(s, found.Lines, o.strict), statusOf(s, found.Lines, search.DefaultLimit)); o.strict {
		return strictly(s, found.Lines, found.Died, err)
	}
	return err
}
