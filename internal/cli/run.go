package cli

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"slices"
	"syscall"
	"time"

	"github.com/spf13/cobra"

	"github.com/cutmine/cutmine/internal/gocmd"
	"github.com/cutmine/cutmine/internal/runner"
)

// defaultLogs holds a folder for each run that was not given one.
const defaultLogs = "cutmine-logs"

type runOptions struct {
	target   targetOptions
	analysis analyzeOptions

	procfile  string
	logs      string
	duration  time.Duration
	noAnalyze bool
	temporary bool // the logs will be removed
}

func newRunCommand(s streams) *cobra.Command {
	var opts runOptions
	cmd := &cobra.Command{
		Use:   "run [flags] {-- COMMAND... | --procfile FILE}",
		Short: "Record a system as it runs, and print its invariants",
		Long: `Run runs a command, or one command for each node of a Procfile. Whatever they build
from the current module is instrumented; its source is not touched.

The run ends with the command, with the Procfile's line named "workload", after
--duration, or on Ctrl-C. Then every process is stopped and the logs are analyzed.`,
		Example: `  cutmine run -- go test ./...
  cutmine run --watch raft.raft --duration 30s -- ./cluster.sh
  cutmine run --procfile Procfile --save invariants.txt`,
		RunE: func(cmd *cobra.Command, args []string) error {
			switch {
			case (len(args) == 0) == (opts.procfile == ""):
				return usageError(cmd, errors.New("run needs either a command after -- or --procfile"))
			case opts.noAnalyze && opts.analysis.save+opts.analysis.baseline != "":
				return usageError(cmd, errors.New("--save and --baseline need the analysis that --no-analyze leaves out"))
			case opts.duration < 0:
				return usageError(cmd, errors.New("--duration must not be negative"))
			}
			return opts.run(cmd.Context(), s, args)
		},
	}
	flags := cmd.Flags()
	flags.SetInterspersed(false) // what follows the command's name is the command's
	flags.StringVar(&opts.procfile, "procfile", "", "run the nodes that this `file` names, one a line")
	flags.StringVar(&opts.logs, "logs", "", "record into this new or empty `folder` (default: a new one in "+defaultLogs+")")
	flags.DurationVar(&opts.duration, "duration", 0, "stop the nodes after this long, not counting their build")
	flags.BoolVar(&opts.noAnalyze, "no-analyze", false, "only record")
	opts.target.addFlags(cmd)
	opts.analysis.addFlags(cmd)
	return cmd
}

// run records command, or else the Procfile, and analyzes the logs.
func (o *runOptions) run(ctx context.Context, s streams, command []string) error {
	cfg, err := o.plan(s, command)
	if err != nil {
		return err
	}
	if cfg.Env, err = o.build(ctx, s, cfg); err != nil {
		return err
	}
	if o.logs != "" {
		cfg.Logs, err = runner.ClaimLogFolder(o.logs)
	} else {
		cfg.Logs, err = runner.NewLogFolder(defaultLogs)
	}
	if err != nil {
		return err
	}

	recording, restoreSignals := signal.NotifyContext(ctx, os.Interrupt, syscall.SIGTERM)
	result, err := runner.Run(recording, cfg)
	restoreSignals() // from here on, Ctrl-C ends the analysis

	if result.Orphans {
		s.notef("stopped the processes that the workload left running; to record them for longer, have it wait")
	}
	if cfg.Logs.Empty() {
		cfg.Logs.Release()
		_ = os.Remove(defaultLogs) // unless it holds other runs
		if err == nil {
			err = errNothingRecorded
		}
	} else if err == nil {
		if !o.temporary {
			s.notef("logs are in %s", cfg.Logs.Name)
		}
		if !o.noAnalyze {
			err = o.analysis.analyze(ctx, s, []string{cfg.Logs.Name})
		}
	}
	return o.outcome(s, result, err)
}

var errNothingRecorded = errors.New(`nothing was recorded: no program ran that was built under "cutmine run" or by "cutmine build"`)

// outcome lets the target's failure take precedence over ours, which is
// likely to follow from it.
func (o *runOptions) outcome(s streams, result runner.Result, err error) error {
	onlyWarning := o.noAnalyze && errors.Is(err, errNothingRecorded)
	if result.Status == 0 && !onlyWarning {
		return err
	}
	if _, silent := errors.AsType[exitStatus](err); err != nil && !silent {
		s.notef("%v", err)
	}
	return exitStatus(result.Status)
}

// plan returns the run to make. It finds the mistakes that need no build to find.
func (o *runOptions) plan(s streams, command []string) (runner.Config, error) {
	cfg := runner.Config{Duration: o.duration, Stdin: s.in, Stdout: s.out, Stderr: s.err}
	if o.analysis.format.chosen == "json" && !o.noAnalyze {
		cfg.Stdout = s.err // or nothing could parse the results
	}
	if err := o.analysis.checkSave(nil); err != nil {
		return cfg, err
	}
	if o.analysis.baseline != "" {
		if _, err := readInvariants(o.analysis.baseline); err != nil {
			return cfg, err
		}
	}
	if o.logs != "" {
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

// build instruments the target and returns the nodes' environment. It compiles
// what the nodes are seen to build: once for all of them, and so that a target
// that does not build is refused before any node starts.
func (o *runOptions) build(ctx context.Context, s streams, run runner.Config) ([]string, error) {
	var builds []gocmd.Build
	complete := true
	for _, n := range run.Nodes {
		found, all := gocmd.Find(n.Args)
		builds, complete = append(builds, found...), complete && all
	}
	cfg := o.target.config(run.Dir, builds)
	if len(builds) == 0 && len(cfg.Watch) == 0 {
		// Outside a module, there are only binaries from "cutmine build" to run.
		if ok, err := inModule(ctx, run.Dir); !ok {
			return cfg.Env, err
		}
	}
	if !complete {
		cfg.Patterns, cfg.Tests = nil, true
	}
	env, err := instrumentedEnv(ctx, s, cfg)
	if err != nil {
		return nil, err
	}

	var compiled [][]string
	for _, b := range builds {
		args := b.CompileArgs()
		if b.Verb == "test" || slices.ContainsFunc(compiled, func(c []string) bool { return slices.Equal(c, args) }) {
			continue
		}
		if err := compile(ctx, s, run.Dir, slices.Concat(env, b.Env), args); err != nil {
			return nil, err
		}
		compiled = append(compiled, args)
	}
	return env, nil
}
