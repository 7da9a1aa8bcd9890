package cli

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/cutmine/cutmine/trace"
)

func newExportCommand(s streams) *cobra.Command {
	var to string
	cmd := &cobra.Command{
		Use:   "export --to jsonl|shiviz|dtrace RUN",
		Short: "Write a run in a format for other tools",
		Long: `Export writes one run to standard output:

  jsonl   JSON Lines, one event a line, which cutmine reads as the same run
  shiviz  a log with vector clocks, for ShiViz to draw
  dtrace  a trace with its declarations, for Daikon`,
		Example: `  cutmine export --to jsonl logs > run.jsonl
  cutmine export --to dtrace run.jsonl > run.dtrace`,
		RunE: func(cmd *cobra.Command, args []string) error {
			if to == "" || len(args) == 0 {
				return usageError(cmd, errors.New("export needs --to and a run"))
			}
			runs, err := trace.Read(args...)
			if err != nil {
				return err
			}
			if len(runs) > 1 {
				return fmt.Errorf("export takes one run, but found %d; name one, such as %q", len(runs), runs[0].Name)
			}
			for _, warning := range runs[0].Warnings {
				s.notef("%s", warning)
			}
			return trace.Write(s.out, to, runs[0])
		},
	}
	cmd.Flags().StringVar(&to, "to", "", "the `format`: jsonl, shiviz or dtrace")
	return cmd
}
