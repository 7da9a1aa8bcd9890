package cli

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/cutmine/cutmine/infer"
	"github.com/cutmine/cutmine/internal/base/textfile"
	"github.com/cutmine/cutmine/internal/decide/search"
	"github.com/cutmine/cutmine/internal/mine/modes"
	"github.com/cutmine/cutmine/internal/show/output"
	"github.com/cutmine/cutmine/internal/show/report"
	"github.com/cutmine/cutmine/internal/trial/checklist"
)

type reportOptions struct {
	output string
	check  string
	source string
	all    bool
	limit  int
	readFlags
}

func newReportCommand(s streams) *cobra.Command {
	var opts reportOptions
	cmd := &cobra.Command{
		Use:   "report [flags] RUN...",
		Short: "Write an HTML page of runs and their invariants",
		Long: `Report writes one HTML file that works offline: the invariants, the mode tables,
a space-time diagram of each run, and each event's state and source line.

With --check it also prints and shows the verdicts, and has the exit status of check.`,
		Example: `  cutmine report -o report.html cutmine-logs
  cutmine report -o report.html --check invariants.txt cutmine-logs`,
		Args: needs(1, "a log folder or a trace file"),
		RunE: func(cmd *cobra.Command, args []string) error {
			switch {
			case opts.output == "", opts.check == "" && cmd.Flags().Changed("check"):
				return usageError(cmd, errors.New("-o and --check need a file"))
			case opts.limit <= 0:
				return usageError(cmd, errors.New("--limit must be positive"))
			}
			if err := withDefaults(s, opts.takeHints); err != nil {
				return err
			}
			return opts.report(s, args)
		},
	}
	flags := cmd.Flags()
	flags.StringVarP(&opts.output, "output", "o", "report.html", "write this `file`")
	flags.StringVar(&opts.check, "check", "", "show the verdicts on the invariants in this `file`")
	flags.StringVar(&opts.source, "source", ".", "quote source lines from this `folder` and what it imports; with \"\", from none")
	flags.BoolVar(&opts.all, "all", false, "show every invariant, not only the 25 best")
	flags.IntVar(&opts.limit, "limit", search.DefaultLimit, "try at most this `number` of combinations of states, as check does")
	opts.skew.addTo(cmd)
	opts.addReadFlags(cmd)
	return cmd
}

func (o *reportOptions) report(s streams, paths []string) (err error) {
	var checks []checklist.Line
	if o.check != "" {
		file, err := checklist.Read(o.check)
		if err != nil {
			return err
		}
		checks = file.Lines
		if len(checks) == 0 {
			s.warn(file.Lack() + ", so nothing is checked")
		}
	}
	if err := o.checkOutput(o.output, paths); err != nil {
		return err
	}
	checked, _ := os.Stat(o.check)
	if output, _ := os.Stat(o.output); os.SameFile(checked, output) {
		return fmt.Errorf("cannot save to %s: it holds the invariants", o.output)
	}
	if info, err := os.Stat(cmp.Or(o.source, ".")); err != nil || !info.IsDir() {
		return fmt.Errorf("--source: there is no folder %s", o.source)
	}
	bar := newProgress(s)
	defer bar.clear()
	runs, err := readRuns(s, bar, paths, o.readFlags)
	if err != nil {
		return err
	}

	a, opts := output.Analysis{Runs: runs}, infer.Options{All: o.all, Limit: o.limit, Progress: bar.show}
	if a.Report, err = infer.Mine(runs, opts); err != nil {
		return err
	}
	checklist.Decide(checks, runs, opts)
	bar.show("writing", 0, 1)
	contents := report.Contents{Runs: runs, Summary: checklist.Summary(a.Runs), Mined: a.Report, WhyNone: a.WhyNone(), Modes: modes.Mine(runs), Source: o.source}
	for _, c := range checks {
		contents.Checks = append(contents.Checks, report.Check{Result: c.Result, Place: c.Place()})
	}
	var page strings.Builder
	warnings, err := report.Write(&page, contents)
	bar.clear()
	if err != nil {
		return err
	}
	for _, w := range append(a.Warnings, warnings...) {
		s.warn(w)
	}
	if err := textfile.Replace(o.output, page.String()); err != nil {
		return err
	}
	defer s.notef("wrote %s", o.output)
	return (&checkOptions{limit: o.limit}).report(s, checks, output.Trials{})
}
