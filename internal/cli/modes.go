package cli

import (
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/spf13/cobra"

	"github.com/cutmine/cutmine/internal/base/page"
	"github.com/cutmine/cutmine/internal/base/textfile"
	"github.com/cutmine/cutmine/internal/mine/modes"
	"github.com/cutmine/cutmine/internal/show/output"
	"github.com/cutmine/cutmine/internal/trial/checklist"
	"github.com/cutmine/cutmine/trace"
)

type modesOptions struct {
	format  choice
	save    string
	against string
	strict  bool
	readFlags
}

func newModesCommand(s streams) *cobra.Command {
	opts := modesOptions{format: choice{"table", []string{"table", "json", "mermaid", "dot"}}}
	cmd := &cobra.Command{
		Use:   "modes [flags] RUN...",
		Short: "Print how nodes change mode, or hold runs against a mode table",
		Long: `Modes prints a table for each variable that acts as a mode: in which mode, on which
event and under which condition a member went to which new mode, and what else it
did. Save the tables and edit them into a specification.

With --against it lists the changes that the file forbids, the members that stayed
too long in a mode, and the rows that no run exercised, each with a way to test it.
The exit status is 1 if there is one of the first two.`,
		Example: `  cutmine modes cutmine-logs
  cutmine modes --format dot cutmine-logs | dot -Tsvg > modes.svg
  cutmine modes --save modes.txt a.jsonl b.jsonl
  cutmine modes --against modes.txt c.jsonl`,
		Args: needs(1, "a log folder or a trace file"),
		RunE: func(cmd *cobra.Command, args []string) error {
			switch {
			case opts.against == "" && cmd.Flags().Changed("against"):
				return usageError(cmd, errors.New("--against needs a file"))
			case opts.against == "" && opts.strict:
				return usageError(cmd, errors.New("--strict goes with --against"))
			case opts.against == "":
				return opts.mine(s, args)
			case opts.save != "":
				return usageError(cmd, errors.New("--save and --against do not go together"))
			case opts.format.chosen != "table" && opts.format.chosen != "json":
				return usageError(cmd, errors.New("--against prints a table or json"))
			}
			return opts.check(s, args)
		},
	}
	flags := cmd.Flags()
	flags.Var(&opts.format, "format", "print a `format`: "+opts.format.list())
	flags.StringVar(&opts.save, "save", "", "write the tables to this `file`, to edit and to use with --against")
	flags.StringVar(&opts.against, "against", "", "hold the runs against the tables in this `file`")
	flags.BoolVar(&opts.strict, "strict", false, "fail also where no run exercised a row")
	opts.addReadFlags(cmd)
	return cmd
}

func (o *modesOptions) read(s streams, paths []string) ([]*trace.Run, error) {
	if err := withDefaults(s, o.takeHints); err != nil {
		return nil, err
	}
	bar := newProgress(s)
	defer bar.clear()
	return readRuns(s, bar, paths, o.readFlags)
}

func (o *modesOptions) mine(s streams, paths []string) error {
	if err := (&analyzeOptions{save: o.save}).checkSave(paths); err != nil {
		return err
	}
	runs, err := o.read(s, paths)
	if err != nil {
		return err
	}
	tables, summary := modes.Mine(runs), checklist.Summary(runs)
	if tables == nil {
		s.notef("no variable acts as a mode: none that changed is a boolean, an enumeration or one of a few strings")
	}
	switch o.format.chosen {
	case "json":
		err = output.PrintJSON(s.out, output.ModeTablesJSON(tables))
	case "mermaid":
		_, err = io.WriteString(s.out, modes.Mermaid(tables))
	case "dot":
		_, err = io.WriteString(s.out, modes.DOT(tables))
	default:
		err = output.PrintModeTables(s.out, summary, tables)
	}
	if err != nil || o.save == "" {
		return err
	}
	if tables == nil {
		return fmt.Errorf("there is no table to save in %s", o.save)
	}
	const heading = `# Mined by cutmine from %s.
# Edit it to say what should be, and test later runs: cutmine modes --against FILE RUN...
# A change that fits no row is forbidden. In any cell, "-" allows anything.
`
	if err = textfile.Replace(o.save, fmt.Sprintf(heading, summary)+modes.Text(tables)); err == nil {
		s.notef("saved %s in %s", page.Counted(len(tables), "table"), o.save)
	}
	return err
}

func (o *modesOptions) check(s streams, paths []string) error {
	f, err := textfile.Open(o.against)
	if err != nil {
		return err
	}
	defer f.Close()
	spec, err := modes.Read(f)
	if err != nil {
		return errors.New(textfile.Printable(err.Error()))
	}
	runs, err := o.read(s, paths)
	if err != nil {
		return err
	}
	verdicts, notes, err := spec.Check(runs)
	if err != nil {
		return errors.New(textfile.Printable(err.Error()))
	}
	for _, note := range notes {
		s.warn(note)
	}
	if o.format.chosen == "json" {
		err = output.PrintJSON(s.out, output.ModeVerdictsJSON(verdicts))
	} else {
		err = output.PrintModeVerdicts(s.out, o.against, verdicts)
	}
	if err == nil && slices.ContainsFunc(verdicts, func(v *modes.Verdict) bool { return v.Failed() || o.strict && v.Unexercised != nil }) {
		return exitStatus(1)
	}
	return err
}
