package cli

import (
	"cmp"
	"errors"

	"github.com/spf13/cobra"

	"github.com/cutmine/cutmine/instrument"
)

func newInstrumentCommand(s streams) *cobra.Command {
	var (
		target    targetOptions
		diff, dot bool
		tags      string
	)
	cmd := &cobra.Command{
		Use:   "instrument [flags] [PACKAGE]",
		Short: "Show what would be recorded of a program, and why",
		Long: `Instrument lists the variables that "cutmine run" would record. Each one that the
slice chose comes with the path that joins it to the network. Nothing is built,
and no file is changed.

The watch list of cutmine.toml is used unless --watch is given. With that file,
PACKAGE may be left out, for all the packages beneath it.`,
		Example: `  cutmine instrument ./cmd/server
  cutmine instrument --watch go.etcd.io/raft/v3 --diff .
  cutmine instrument --dot . | dot -Tsvg > slice.svg`,
		RunE: func(cmd *cobra.Command, args []string) error {
			if diff && dot {
				return usageError(cmd, errors.New("--diff and --dot cannot be used together"))
			}
			err := withDefaults(s, func(d *defaults) error {
				args = d.packages(args)
				return cmp.Or(needs(1, "a package")(cmd, args), target.takeWatch(d))
			})
			if err != nil {
				return err
			}
			cfg := target.config("")
			cfg.Patterns = args
			if tags != "" {
				cfg.BuildFlags = []string{"-tags=" + tags}
			}
			e, err := instrument.Explain(cmd.Context(), cfg)
			if err != nil {
				return err
			}
			for _, warning := range e.Warnings {
				s.warn(warning)
			}
			switch {
			case diff:
				return e.WriteDiff(s.out)
			case dot:
				return e.WriteDOT(s.out)
			}
			return e.WriteList(s.out)
		},
	}
	target.addFlags(cmd)
	cmd.Flags().BoolVar(&diff, "diff", false, "show the rewrite")
	cmd.Flags().BoolVar(&dot, "dot", false, "draw the dependence graph, for Graphviz")
	cmd.Flags().StringVar(&tags, "tags", "", "build `tags`, separated by commas")
	return cmd
}
