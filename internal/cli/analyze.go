package cli

import (
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/cutmine/cutmine/infer"
	"github.com/cutmine/cutmine/internal/base/page"
	"github.com/cutmine/cutmine/internal/base/textfile"
	"github.com/cutmine/cutmine/internal/show/output"
	"github.com/cutmine/cutmine/internal/trial/checklist"
	"github.com/cutmine/cutmine/merge"
)

var strategies = []*merge.Strategy{merge.WholeCut, merge.SendReceive, merge.TotalOrder}

type analyzeOptions struct {
	format   choice
	merge    choice
	all      bool
	save     string
	baseline string
	readFlags

	lost []checklist.Line // set by analyze: the lines of the baseline that did not hold
}

func newAnalyzeCommand(s streams) *cobra.Command {
	var opts analyzeOptions
	cmd := &cobra.Command{
		Use:   "analyze [flags] RUN...",
		Short: "Print the invariants of recorded runs",
		Long: `Analyze prints the relations that held in every global state that the runs could
have passed through, best first. A RUN is a log folder, a trace file, a log of
GoVector, Dinv or ShiViz, or "-" for standard input. Several runs are mined
together: each invariant held in all of them.`,
		Example: `  cutmine analyze cutmine-logs
  cutmine analyze --save invariants.txt a.jsonl b.jsonl c.jsonl
  cutmine analyze --baseline invariants.txt d.jsonl
  cutmine analyze --pattern '(?<host>\w+) (?<clock>{.*}) (?<event>.*)' - < app.log`,
		Args: needs(1, "a log folder or a trace file"),
		RunE: func(cmd *cobra.Command, args []string) error {
			if err := withDefaults(s, opts.takeHints); err != nil {
				return err
			}
			return opts.analyze(s, args, output.Trials{})
		},
	}
	opts.addFlags(cmd)
	opts.addReadFlags(cmd)
	return cmd
}

func (o *analyzeOptions) addFlags(cmd *cobra.Command) {
	o.format = formatChoice()
	for _, s := range strategies {
		o.merge.allowed = append(o.merge.allowed, s.Name)
	}
	flags := cmd.Flags()
	flags.BoolVar(&o.all, "all", false, "show every invariant, not only the 25 best")
	flags.StringVar(&o.save, "save", "", "write the invariants to this `file`, for check")
	flags.StringVar(&o.baseline, "baseline", "", "show what was lost and gained since the invariants in this `file`")
	flags.Var(&o.merge, "merge", "use one `strategy` only: "+o.merge.list())
	flags.Var(&o.format, "format", "print a `format`: "+o.format.list())
	o.skew.addTo(cmd)
}

func (o *analyzeOptions) analyze(s streams, paths []string, before output.Trials) error {
	var baseline checklist.File
	if o.baseline != "" {
		var err error
		if baseline, err = checklist.Read(o.baseline); err != nil {
			return err
		}
		if baseline.Lines == nil && baseline.Disabled != nil {
			s.warn(baseline.Lack() + ", so nothing can be lost")
		}
	}
	if err := o.checkSave(paths); err != nil {
		return err
	}
	bar := newProgress(s)
	defer bar.clear()
	runs, err := o.readMined(s, bar, paths)
	if err != nil {
		return err
	}

	opts := infer.Options{All: o.all, Baseline: checklist.Texts(baseline.All()), Progress: bar.show}
	if i := slices.Index(o.merge.allowed, o.merge.chosen); i >= 0 {
		opts.Strategies = strategies[i : i+1]
	}
	a := output.Analysis{Trials: before, Runs: runs, Compared: o.baseline != ""}
	if a.Report, err = infer.Mine(runs, opts); err != nil {
		return err
	}
	if a.Compared {
		checklist.Decide(baseline.Lines, runs, opts)
		a.Lost = slices.DeleteFunc(baseline.Lines, func(c checklist.Line) bool { return c.Verdict == infer.Holds })
		o.lost = a.Lost
	}
	bar.clear()

	for _, w := range a.Warnings {
		s.warn(w)
	}
	if o.format.chosen == "json" {
		if !output.HasVariables(runs) {
			s.notef("%s", output.NoVariables)
		}
		err = output.PrintJSON(s.out, output.AnalysisJSON(a))
	} else {
		err = output.PrintAnalysis(s.out, a)
	}
	if err == nil && o.save != "" {
		err = o.saveTable(s, a)
	}
	if err == nil && slices.ContainsFunc(a.Lost, func(c checklist.Line) bool { return c.Verdict == infer.Violated }) {
		return exitStatus(1)
	}
	return err
}

func (o *analyzeOptions) saveTable(s streams, a output.Analysis) error {
	if err := textfile.Replace(o.save, checklist.SavedText(a.Runs, a.Report)); err != nil {
		return err
	}
	doubtful := checklist.Doubtful(a.Invariants)
	saved := fmt.Sprintf("saved %s in %s", page.Counted(len(a.Invariants)-doubtful, "invariant"), o.save)
	if doubtful == 0 {
		s.notef("%s", saved)
		return nil
	}
	s.notef("%s, and %s in comments", saved, page.Counted(doubtful, "doubtful row"))
	if doubtful == len(a.Invariants) {
		s.warn(fmt.Sprintf(`every row is doubtful, so %s checks nothing; mine more runs, or delete the "# " before the rows that you trust`, o.save))
	}
	return nil
}

func (o *analyzeOptions) checkSave(inputs []string) error {
	if o.save == "" {
		return nil
	}
	return o.checkOutput(o.save, inputs)
}
