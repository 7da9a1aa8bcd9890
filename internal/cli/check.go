package cli

import (
	"cmp"
	"errors"

	"github.com/spf13/cobra"

	"github.com/cutmine/cutmine/infer"
	"github.com/cutmine/cutmine/internal/base/page"
	"github.com/cutmine/cutmine/internal/base/textfile"
	"github.com/cutmine/cutmine/internal/decide/search"
	"github.com/cutmine/cutmine/internal/show/output"
	"github.com/cutmine/cutmine/internal/trial/checklist"
	"github.com/cutmine/cutmine/trace"
)

// batchEvents is how many events are enough to be checked together, and then forgotten. Tests lower it.
var batchEvents = 500_000

type checkOptions struct {
	format choice
	strict bool
	limit  int
	readFlags
	ciFlags

	partial bool          // the runs are meant to be only some of their campaign's
	before  output.Trials // to print before the verdicts
}

func newCheckCommand(s streams) *cobra.Command {
	opts := checkOptions{format: formatChoice()}
	cmd := &cobra.Command{
		Use:   "check [flags] [FILE] RUN...",
		Short: "Test saved invariants against recorded runs",
		Long: `Check decides each invariant of FILE in every global state that the runs could
have passed through, and explains the violations. FILE may be left out if
cutmine.toml names it.

The exit status is 1 if one was violated, and 2 if one could not be decided.`,
		Example: `  cutmine check invariants.txt cutmine-logs`,
		RunE: func(cmd *cobra.Command, args []string) error {
			if opts.limit <= 0 {
				return usageError(cmd, errors.New("--limit must be positive"))
			}
			err := withDefaults(s, func(d *defaults) (err error) {
				if args, err = opts.takeDefaults(d, args); err != nil {
					return err
				}
				if len(args) == 0 && d.file.Invariants.Text != "" {
					return needs(1, "a log folder or a trace file")(cmd, args)
				}
				return needs(2, "a file of invariants, and a log folder or a trace file")(cmd, args)
			})
			if err != nil {
				return err
			}
			return opts.check(s, args[0], args[1:])
		},
	}
	flags := cmd.Flags()
	flags.Var(&opts.format, "format", "print a `format`: "+opts.format.list())
	flags.BoolVar(&opts.strict, "strict", false, strictUsage)
	flags.IntVar(&opts.limit, "limit", search.DefaultLimit, "try at most this `number` of combinations of states for an invariant that has no polynomial method")
	opts.skew.addTo(cmd)
	opts.addReadFlags(cmd)
	opts.addCIFlags(cmd)
	return cmd
}

func (o *checkOptions) check(s streams, name string, paths []string) error {
	file, err := checklist.Read(name)
	if err != nil {
		return err
	}
	if err := o.vetJUnit(o.readFlags, paths); err != nil {
		return err
	}
	checks := file.Lines
	if len(checks) == 0 && o.strict {
		s.notef("%s", file.Lack())
		return exitStatus(1)
	} else if len(checks) == 0 {
		s.warn(file.Lack() + ", so nothing is checked")
	}
	_, missing, err := gather(paths)
	if err != nil {
		return err
	}
	bar := newProgress(s)
	defer bar.clear()
	series, read := checklist.Series{Lines: checks}, 0.0
	runs, err := readBatches(s, bar, paths, o.readFlags, batchEvents, func(batch []*trace.Run, share float64) {
		series.Options = infer.Options{Limit: o.limit, Progress: func(stage string, done, total int) {
			bar.showShare(stage, read+(share-read)*float64(done)/float64(total))
		}}
		series.Decide(batch)
		read = share
	})
	if err != nil {
		return err
	}
	bar.clear()
	if missing != "" && !o.partial {
		s.warn(missing)
		withhold(checks, missing)
	}
	if err = o.report(s, checks, o.before); o.strict {
		return strictly(s, checks, runs, err)
	}
	return err
}

// report prints the verdicts, and returns the exit status that they make.
func (o *checkOptions) report(s streams, checks []checklist.Line, before output.Trials) (err error) {
	if o.format.chosen == "json" {
		err = output.PrintJSON(s.out, output.ChecksJSON(checks, before))
	} else {
		err = output.PrintChecks(s.out, checks, before)
	}
	return cmp.Or(err, o.tellCI(s, checks, o.strict), statusOf(s, checks, o.limit))
}

// statusOf returns the exit status that verdicts make, or nil for 0. It says why any is unknown.
func statusOf(s streams, checks []checklist.Line, limit int) error {
	status := 0
	for _, c := range checks {
		switch {
		case errors.Is(c.Err, search.ErrLimit):
			s.notef("%s: %v: %s combinations of states; --limit raises it", c.Place(), c.Err, page.Grouped(limit))
			status = 2
		case c.Err != nil:
			s.notef("%s: %s", c.Place(), textfile.Printable(c.Err.Error()))
			status = 2
		case c.Verdict == infer.Violated:
			status = max(status, 1)
		}
	}
	if status != 0 {
		return exitStatus(status)
	}
	return nil
}
