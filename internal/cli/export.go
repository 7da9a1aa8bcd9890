package cli

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/cutmine/cutmine/trace"
)

func newExportCommand(s streams) *cobra.Command {
	to := choice{allowed: []string{"jsonl", "shiviz", "dtrace"}}
	var how readFlags
	var number int
	cmd := &cobra.Command{
		Use:   "export --to jsonl|shiviz|dtrace RUN",
		Short: "Write a run in a format for other tools",
		Long: `Export writes one run to standard output:

  jsonl   JSON Lines, one event a line, which cutmine reads as the same run
  shiviz  a log with vector clocks, for ShiViz to draw
  dtrace  a trace with its declarations, for Daikon`,
		Example: `  cutmine export --to jsonl logs > run.jsonl
  cutmine export --to dtrace run.jsonl > run.dtrace`,
		Args: needs(1, "a log folder or a trace file"),
		RunE: func(cmd *cobra.Command, args []string) error {
			if to.chosen == "" {
				return usageError(cmd, errors.New("export needs --to"))
			}
			bar := newProgress(s)
			runs, err := readRuns(s, bar, args, how)
			bar.clear()
			if err != nil {
				return err
			}
			if number == 0 && len(runs) > 1 || number < 0 || number > len(runs) {
				return fmt.Errorf("export takes one run, but found %d; choose it with --run 1 to %[1]d", len(runs))
			}
			return trace.Write(s.out, to.chosen, runs[max(number, 1)-1])
		},
	}
	cmd.Flags().Var(&to, "to", "the `format`: "+to.list())
	cmd.Flags().IntVar(&number, "run", 0, "of several runs, write the one with this `number`, from 1")
	how.addReadFlags(cmd)
	return cmd
}
