package cli

import (
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/cutmine/cutmine/infer"
	"github.com/cutmine/cutmine/merge"
	"github.com/cutmine/cutmine/trace"
)

var strategies = []*merge.Strategy{merge.WholeCut, merge.SendReceive, merge.TotalOrder}

type analyzeOptions struct {
	format   choice
	merge    choice
	all      bool
	save     string
	baseline string
	readFlags

	lost []check // set by analyze: the lines of the baseline that did not hold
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
		RunE: func(cmd *cobra.Command, args []string) error { return opts.analyze(s, args, trials{}) },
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

// trials are what "cutmine run" did to the runs. Either may be nil.
type trials struct {
	campaign *campaign
	shake    *shake
}

// An analysis is all that analyze prints.
type analysis struct {
	*infer.Report
	trials
	runs     []*trace.Run
	compared bool    // with a baseline
	lost     []check // its invariants that no longer hold
}

func (o *analyzeOptions) analyze(s streams, paths []string, before trials) error {
	var baseline []check
	if o.baseline != "" {
		var err error
		if baseline, err = readInvariants(o.baseline); err != nil {
			return err
		}
	}
	if err := o.checkSave(paths); err != nil {
		return err
	}
	bar := newProgress(s)
	defer bar.clear()
	runs, err := readRuns(s, bar, paths, o.readFlags)
	if err != nil {
		return err
	}

	opts := infer.Options{All: o.all, Baseline: texts(baseline), Progress: bar.show}
	if i := slices.Index(o.merge.allowed, o.merge.chosen); i >= 0 {
		opts.Strategies = strategies[i : i+1]
	}
	a := analysis{trials: before, runs: runs, compared: o.baseline != ""}
	if a.Report, err = infer.Mine(runs, opts); err != nil {
		return err
	}
	if a.compared {
		decide(baseline, runs, opts)
		a.lost = slices.DeleteFunc(baseline, func(c check) bool { return c.Verdict == infer.Holds })
		o.lost = a.lost
	}
	bar.clear()

	for _, w := range a.Warnings {
		s.warn(w)
	}
	if o.format.chosen == "json" {
		if !hasVariables(runs) {
			s.notef("%s", noVariables)
		}
		err = printJSON(s.out, analysisJSON(a))
	} else {
		err = printAnalysis(s.out, a)
	}
	if err == nil && o.save != "" {
		if err = replaceFile(o.save, savedText(a)); err == nil {
			s.notef("saved %s in %s", counted(len(a.Invariants), "invariant"), o.save)
		}
	}
	if err == nil && slices.ContainsFunc(a.lost, func(c check) bool { return c.Verdict == infer.Violated }) {
		return exitStatus(1)
	}
	return err
}

func (o *analyzeOptions) checkSave(inputs []string) error {
	if o.save == "" {
		return nil
	}
	return o.checkOutput(o.save, inputs)
}

func savedText(a analysis) string {
	var b strings.Builder
	skew := ""
	if bound := a.runs[0].Skew; bound != nil {
		skew = fmt.Sprint("--skew ", bound, " ")
	}
	fmt.Fprintf(&b, "# Mined by cutmine from %s.\n# To test later runs: cutmine check %sFILE RUN...\n", a.summary(), skew)
	for _, inv := range a.Invariants {
		fmt.Fprintf(&b, "\n# %s Support: %d.\n%s\n", printable(inv.Meaning), inv.Support, inv.Text)
	}
	return b.String()
}
