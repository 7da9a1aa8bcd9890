package cli

import (
	"cmp"
	"errors"
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"github.com/cutmine/cutmine/infer"
	"github.com/cutmine/cutmine/internal/base/textfile"
	"github.com/cutmine/cutmine/internal/decide/lang"
	"github.com/cutmine/cutmine/internal/decide/search"
	"github.com/cutmine/cutmine/trace"
)

type checkOptions struct {
	format choice
	strict bool
	limit  int
	readFlags
}

func newCheckCommand(s streams) *cobra.Command {
	opts := checkOptions{format: formatChoice()}
	cmd := &cobra.Command{
		Use:   "check [flags] FILE RUN...",
		Short: "Test saved invariants against recorded runs",
		Long: `Check decides each invariant of FILE in every global state that the runs could
have passed through, and explains the violations.

The exit status is 1 if one was violated, and 2 if one could not be decided.`,
		Example: `  cutmine check invariants.txt cutmine-logs`,
		Args:    needs(2, "a file of invariants, and a log folder or a trace file"),
		RunE: func(cmd *cobra.Command, args []string) error {
			if opts.limit <= 0 {
				return usageError(cmd, errors.New("--limit must be positive"))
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
	return cmd
}

// A check is one line of an invariant file, with its result.
type check struct {
	infer.Result
	file string
	line int
}

func (c check) place() string { return fmt.Sprintf("%s:%d", c.file, c.line) }

func (o *checkOptions) check(s streams, file string, paths []string) error {
	checks, err := readInvariants(file)
	if err != nil {
		return err
	}
	if len(checks) == 0 && o.strict {
		s.notef("%s has no invariants", file)
		return exitStatus(1)
	} else if len(checks) == 0 {
		s.notef("warning: %s has no invariants, so nothing is checked", file)
	}
	bar := newProgress(s)
	defer bar.clear()
	runs, err := readRuns(s, bar, paths, o.readFlags)
	if err != nil {
		return err
	}
	decide(checks, runs, infer.Options{Limit: o.limit, Progress: bar.show})
	bar.clear()
	if err = o.report(s, checks, trials{}); o.strict {
		return strictly(s, checks, runs, err)
	}
	return err
}

// report prints the verdicts, and returns the exit status that they make.
func (o *checkOptions) report(s streams, checks []check, before trials) (err error) {
	if o.format.chosen == "json" {
		j := checksJSON(checks)
		j.jsonTrials = trialsJSON(before)
		err = printJSON(s.out, j)
	} else {
		err = printChecks(s.out, checks, before)
	}
	status := 0
	for _, c := range checks {
		switch {
		case errors.Is(c.Err, search.ErrLimit):
			s.notef("%s: %v: %s combinations of states; --limit raises it", c.place(), c.Err, grouped(o.limit))
			status = 2
		case c.Err != nil:
			s.notef("%s: %s", c.place(), printable(c.Err.Error()))
			status = 2
		case c.Verdict == infer.Violated:
			status = max(status, 1)
		}
	}
	if err == nil && status != 0 {
		return exitStatus(status)
	}
	return err
}

func readInvariants(path string) ([]check, error) {
	if info, err := os.Stat(path); err == nil && info.IsDir() {
		return nil, fmt.Errorf("%s is a folder; the file of invariants comes before the runs", path)
	}
	f, err := textfile.Open(path)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	var checks []check
	for f.Scan() {
		text := lang.StripComment(f.Text())
		if len(checks) == 0 && text != "" && text[0] == '{' {
			return nil, f.Errorf("this is JSON, not an invariant; the file of invariants comes before the runs")
		}
		if text != "" {
			checks = append(checks, check{infer.Result{Text: text}, path, f.Line()})
		}
	}
	return checks, f.Err()
}

// findMistake returns the first error in the lines. Given no schema, it cannot know the names.
func findMistake(checks []check, schema *lang.Schema, skew skewFlag) error {
	for _, c := range checks {
		_, err := lang.Parse(c.Text, cmp.Or(schema, lang.NewSchema()))
		if lang.IsUnknown(err) && schema == nil {
			err = nil
		}
		if err == nil && lang.Exception(c.Text) != 0 && skew.bound == nil {
			err = search.ErrNoClocks
		}
		if err != nil {
			return fmt.Errorf("%s: %w", c.place(), err)
		}
	}
	return nil
}

func texts(checks []check) []string {
	lines := make([]string, len(checks))
	for i, c := range checks {
		lines[i] = c.Text
	}
	return lines
}

func decide(checks []check, runs []*trace.Run, opts infer.Options) {
	for i, r := range infer.Check(runs, texts(checks), opts) {
		checks[i].Result = r
	}
}
