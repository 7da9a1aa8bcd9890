package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/cutmine/cutmine/internal/base/crash"
	"github.com/cutmine/cutmine/internal/decide/lang"
	"github.com/cutmine/cutmine/internal/decide/search"
	"github.com/cutmine/cutmine/internal/launch/gowrap"
	"github.com/cutmine/cutmine/internal/launch/runner"
	"github.com/cutmine/cutmine/internal/record/gocmd"
	"github.com/cutmine/cutmine/internal/show/output"
	"github.com/cutmine/cutmine/internal/trial/campaign"
	"github.com/cutmine/cutmine/internal/trial/checklist"
	"github.com/cutmine/cutmine/internal/trial/faults"
)

// defaultLogs holds a folder for each run that was not given one.
const defaultLogs = "cutmine-logs"

type runOptions struct {
	target   targetOptions
	analysis analyzeOptions
	ciFlags

	procfile  string
	logs      string
	duration  time.Duration
	noAnalyze bool
	strict    bool
	temporary bool // the logs will be removed

	faults, check string
	shake         bool
	runs          int // 0 for the default
	seed          uint64
	shard         shardFlag
}

func newRunCommand(s streams) *cobra.Command {
	var opts runOptions
	cmd := &cobra.Command{
		Use:   "run [flags] [-- COMMAND... | --procfile FILE]",
		Short: "Record a system as it runs, and print its invariants",
		Long: `Run runs a command, or one command for each node of a Procfile. Whatever they build
from the current module is instrumented; its source is not touched.

The run ends with the command, with the Procfile's line named "workload", after
--duration, or on Ctrl-C. Then every process is stopped and the logs are analyzed.

A cutmine.toml beside go.mod may give the watch list, the Procfile, and invariants to
check. Flags win over it: with --save, or --check "", the run is mined instead.`,
		Example: `  cutmine run --watch raft.raft --duration 30s -- ./cluster.sh
  cutmine run --procfile Procfile --save invariants.txt
  cutmine run --procfile Procfile --check invariants.txt --faults faults.txt --runs 20`,
		RunE: func(cmd *cobra.Command, args []string) error {
			if err := withDefaults(s, func(d *defaults) error { return opts.takeDefaults(d, cmd, args) }); err != nil {
				return err
			}
			if err := opts.conflict(cmd, args); err != nil {
				return usageError(cmd, err)
			}
			return opts.run(cmd.Context(), s, args)
		},
	}
	cmd.Flags().SetInterspersed(false) // what follows the command's name is the command's
	cmd.Flags().StringVar(&opts.procfile, "procfile", "", "run the nodes that this `file` names, one a line")
	opts.addFlags(cmd)
	return cmd
}

// addFlags adds those that run and test have in common.
func (o *runOptions) addFlags(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.StringVar(&o.logs, "logs", "", "record into this new or empty `folder` (default: a new one in "+defaultLogs+")")
	flags.DurationVar(&o.duration, "duration", 0, "stop the nodes after this long, not counting their build")
	flags.BoolVar(&o.noAnalyze, "no-analyze", false, "only record")
	flags.StringVar(&o.check, "check", "", "test the invariants in this `file` as the system runs, and stop it at a violation")
	flags.BoolVar(&o.strict, "strict", false, strictUsage)
	flags.StringVar(&o.faults, "faults", "", "inject faults by the rules in this `file`")
	flags.BoolVar(&o.shake, "shake", false, "mine calm runs, and try to refute the result with faults aimed at changes of mode")
	flags.IntVar(&o.runs, "runs", 0, "make this `number` of runs (default 1; with --shake, 5 after the calm ones)")
	flags.Uint64Var(&o.seed, "seed", 1, "decide what the faults leave to chance by this `number`, and by the next in each later run")
	flags.Var(&o.shard, "shard", "make only the I-th of M shares of the runs; in a Kubernetes Indexed Job, M is enough")
	o.addCIFlags(cmd)
	o.target.addFlags(cmd)
	o.analysis.addFlags(cmd)
}

// conflict returns what is wrong with the flags together.
func (o *runOptions) conflict(cmd *cobra.Command, command []string) error {
	mines := o.analysis.save+o.analysis.baseline != ""
	switch {
	case (len(command) == 0) == (o.procfile == ""):
		return errors.New("run needs either a command after -- or --procfile")
	case o.noAnalyze && mines:
		return errors.New("--save and --baseline need the analysis that --no-analyze leaves out")
	case o.check != "" && mines:
		return errors.New("--save and --baseline need the analysis that --check takes the place of")
	case o.shake && o.faults+o.check != "":
		return errors.New("--shake makes its own faults, and takes its invariants from calm runs or --baseline; leave out --faults and --check")
	case o.shard.given() && mines:
		return errors.New(`a shard has only some of the runs; give --save and --baseline to "cutmine analyze" when all are done`)
	case o.shard.given() && o.shake:
		return errors.New("each run of --shake depends on those before, so it has no shards; shard --faults, or give each machine a --seed of its own")
	case o.junit != "" && o.check == "":
		return errors.New("--junit needs the verdicts of --check")
	case o.duration < 0:
		return errors.New("--duration must not be negative")
	case cmd.Flags().Changed("runs") && o.runs < 1:
		return errors.New("--runs must be positive")
	}
	return nil
}

// run records command, or else the Procfile, and analyzes the logs.
func (o *runOptions) run(ctx context.Context, s streams, command []string) error {
	r, plan, err := o.prepare(ctx, s, command)
	if r.Wrapper != nil {
		defer r.Wrapper.Close()
	}
	if err != nil {
		return err
	}
	if o.shard.given() {
		return o.runShard(ctx, s, r, plan, recordShardRun(r))
	}
	logs, err := o.claimLogs()
	if err != nil {
		return err
	}
	t, err := o.conduct(ctx, s, r, plan, logs, command)
	r.Wrapper.Close() // now, since Ctrl-C may end the analysis
	o.announceLogs(s, logs)
	if err == nil {
		err = o.conclude(s, t, logs)
	}
	if t.last.Violated() { // the target may have failed because it was stopped
		return err
	}
	return o.outcome(s, t.last.Result, err)
}

func (o *runOptions) claimLogs() (*runner.LogFolder, error) {
	if o.logs != "" {
		return runner.ClaimLogFolder(o.logs)
	}
	return runner.NewLogFolder(defaultLogs)
}

// announceLogs says where the logs are, or removes their folder if there are none.
func (o *runOptions) announceLogs(s streams, logs *runner.LogFolder) {
	if logs.Empty() {
		logs.Release()
		_ = os.Remove(defaultLogs) // unless it holds other runs
	} else if !o.temporary {
		s.remarkf("logs are in %s", logs.Name)
	}
}

// A trial is the runs that one command has made.
type trial struct {
	last campaign.Recording
	done output.Trials
	kept []string // the folders of those to analyze
}

// conduct makes the runs.
func (o *runOptions) conduct(ctx context.Context, s streams, r *campaign.Recorder, plan *faults.Plan, logs *runner.LogFolder, command []string) (t trial, err error) {
	crash.NoteLogs(logs.Name)
	if o.shake {
		t.done.Shake = o.newShake(s, r, command)
		err = t.done.Shake.Conduct(ctx, logs)
		if failed, ok := errors.AsType[*campaign.CalmFailure](err); ok {
			s.notef("%v", failed)
			err = exitStatus(failed.Status)
		}
		t.kept = t.done.Shake.Runs
		return t, err
	}
	c := campaign.New(plan)
	t.last, err = c.Conduct(ctx, r, logs, max(o.runs, 1), o.seed)
	if t.kept = c.Kept; plan != nil && err == nil {
		t.done.Campaign = c
		c.WarnOfIdleRules(r)
	}
	return t, err
}

// conclude prints the results, and returns the exit status that they make.
func (o *runOptions) conclude(s streams, t trial, logs *runner.LogFolder) error {
	shookBaseline := o.shake && o.analysis.baseline != ""
	if shookBaseline {
		o.analysis.baseline = "" // the shake says what became of it
	}
	err := o.report(s, t.kept, t.last.Checks, t.done)
	if err == nil && shookBaseline && len(t.done.Shake.Fallen()) > 0 {
		err = exitStatus(1)
	}
	if o.strict {
		err = strictlyOfRuns(s, o.linesGiven(t.last, t.done, shookBaseline), logs.Name, err)
	}
	return err
}

// prepare reads the files and builds the target. It finds the mistakes that need
// no build first, and those in names before anything runs.
func (o *runOptions) prepare(ctx context.Context, s streams, command []string) (*campaign.Recorder, *faults.Plan, error) {
	r, plan, err := o.readFiles(s, command)
	if err == nil {
		err = o.build(ctx, s, r, plan)
	}
	return r, plan, err
}

// readFiles returns a recorder that has yet to get its wrapper.
func (o *runOptions) readFiles(s streams, command []string) (r *campaign.Recorder, plan *faults.Plan, err error) {
	r = &campaign.Recorder{Notef: s.remarkf, Warn: s.warn, Skew: o.analysis.skew.bound, Hints: o.analysis.hints}
	if r.Config, err = o.configure(s, command); err == nil && o.faults != "" {
		plan, err = campaign.ReadPlan(o.faults, r.Config.Nodes)
	}
	if err == nil && o.check != "" {
		r.Checks, err = readLiveChecks(o.check)
	}
	return r, plan, cmp.Or(err, o.vet(s, r, plan, nil))
}

// vet returns the first mistake in the files. Given no schema, it cannot know the names.
func (o *runOptions) vet(s streams, r *campaign.Recorder, plan *faults.Plan, schema *lang.Schema) error {
	if err := o.vetHints(s, schema); err != nil {
		return err
	}
	if plan == nil {
		return checklist.FindMistake(r.Checks, schema, r.Skew)
	}
	return cmp.Or(plan.Check(schema), checklist.FindMistake(r.Checks, schema, r.Skew))
}

// vetHints finds a mistaken hint before the nodes run, if the schema is known by then.
func (o *runOptions) vetHints(s streams, schema *lang.Schema) error {
	if schema == nil {
		return nil
	}
	warnings, err := o.analysis.hints.Vet(schema)
	if o.check != "" { // or else the analysis will give them
		for _, w := range warnings {
			s.warn(w)
		}
	}
	return err
}

// readLiveChecks refuses a file that would have the system run for nothing.
func readLiveChecks(path string) ([]checklist.Line, error) {
	file, err := checklist.Read(path)
	if err == nil && file.Lines == nil {
		err = errors.New(file.Lack())
	}
	return file.Lines, err
}

// report prints the results of the runs that were kept.
func (o *runOptions) report(s streams, kept []string, checks []checklist.Line, done output.Trials) error {
	switch {
	case checks != nil:
		return o.checking().report(s, checks, done)
	case !o.noAnalyze && kept != nil:
		return o.analysis.analyze(s, kept, done)
	case done == output.Trials{}:
		return nil
	case o.analysis.format.chosen == "json":
		return output.PrintJSON(s.out, output.TrialsJSON(done))
	}
	return output.PrintTrials(s.out, done)
}

// checking returns the options of a check like that of --check.
func (o *runOptions) checking() *checkOptions {
	return &checkOptions{format: o.analysis.format, strict: o.strict, limit: search.DefaultLimit, readFlags: o.analysis.readFlags, ciFlags: o.ciFlags}
}

// linesGiven returns the user's own invariants, with their verdicts.
func (o *runOptions) linesGiven(last campaign.Recording, done output.Trials, shookBaseline bool) []checklist.Line {
	lines := slices.Concat(last.Checks, o.analysis.lost)
	if shookBaseline {
		for _, inv := range done.Shake.Suggested {
			lines = append(lines, inv.Line)
		}
	}
	return lines
}

// outcome lets the target's failure take precedence over ours, which is
// likely to follow from it.
func (o *runOptions) outcome(s streams, result runner.Result, err error) error {
	onlyWarning := o.noAnalyze && errors.Is(err, campaign.ErrNothingRecorded)
	if result.Status == 0 && !onlyWarning {
		return err
	}
	if _, silent := errors.AsType[exitStatus](err); err != nil && !silent {
		s.notef("%v", err)
	}
	return exitStatus(result.Status)
}

// configure returns the run to make.
func (o *runOptions) configure(s streams, command []string) (runner.Config, error) {
	cfg := runner.Config{Duration: o.duration, Stdin: s.in, Stdout: s.out, Stderr: s.err}
	if o.analysis.format.chosen == "json" && (!o.noAnalyze || o.shake || o.faults+o.check != "") {
		cfg.Stdout = s.err // or nothing could parse the results
	}
	if err := cmp.Or(o.analysis.checkSave(nil), o.vetJUnit(o.analysis.readFlags, nil)); err != nil {
		return cfg, err
	}
	if o.analysis.baseline != "" {
		if _, err := checklist.Read(o.analysis.baseline); err != nil {
			return cfg, err
		}
	}
	if o.logs != "" && !o.shard.given() {
		if err := runner.CheckLogFolder(o.logs); err != nil {
			return cfg, err
		}
	}
	var err error
	if o.procfile != "" {
		cfg.Dir = filepath.Dir(o.procfile)
		cfg.Nodes, err = runner.ReadProcfile(o.procfile)
		return cfg, err
	}
	if _, err := exec.LookPath(command[0]); err != nil {
		return cfg, fmt.Errorf("cannot run %s: %w", command[0], errors.Unwrap(err))
	}
	cfg.Nodes = []runner.Node{{Args: command}}
	return cfg, nil
}

// forecast returns the builds that the nodes' command lines show.
func forecast(nodes []runner.Node) gowrap.Forecast {
	f := gowrap.Forecast{Complete: true}
	for _, n := range nodes {
		found, all := gocmd.Find(n.Args)
		f.Builds, f.Complete = append(f.Builds, found...), f.Complete && all
	}
	return f
}

// build sets the wrapper of the go command before the nodes. It compiles what
// they are seen to build: once for all of them, and so that a target that does
// not build is refused before any node starts.
func (o *runOptions) build(ctx context.Context, s streams, r *campaign.Recorder, plan *faults.Plan) (err error) {
	foreseen := forecast(r.Config.Nodes)
	if r.Wrapper, err = gowrap.Start(ctx, o.target.config(r.Config.Dir), foreseen); err != nil {
		return err
	}
	r.Config.Env, r.Config.Target = r.Wrapper.Env, r.Wrapper.Target
	if r.Wrapper.Roles != nil {
		if err := o.vet(s, r, plan, lang.DeclaredSchema(r.Wrapper.Roles)); err != nil {
			return err
		}
	}

	var compiled [][]string
	for _, b := range foreseen.Builds {
		args := append([]string{r.Wrapper.Go()}, b.CompileArgs()...)
		// "go test" may well get by without the packages that are broken.
		if b.Verb == "test" && !r.Wrapper.Doomed || slices.ContainsFunc(compiled, func(c []string) bool { return slices.Equal(c, args) }) {
			continue
		}
		if err := compile(ctx, s, r.Config.Dir, slices.Concat(r.Config.Env, b.Env), args); err != nil {
			return err
		}
		compiled = append(compiled, args)
	}
	return r.HearBuilds().Failure
}
