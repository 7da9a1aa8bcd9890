package cli

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
	"mvdan.cc/sh/v3/syntax"

	"github.com/cutmine/cutmine/demo"
)

// The demo's folder is its own module and workspace, wherever it is put.
var demoModule = map[string]string{
	"go.mod":  "module demo\n\ngo 1.26\n",
	"go.work": "go 1.26\n\nuse .\n",
}

// demoWatch is the part of the store that the plain demo is about. The default
// choice has more, and so a longer table.
var demoWatch = []string{
	"store.replica.id", "store.replica.files", "store.replica.callbacks",
	"store.client.id", "store.client.server", "store.client.valid", "store.client.callback",
}

type demoOptions struct {
	plain runOptions
	keep  string
	list  bool
	runs  int
}

func newDemoCommand(s streams) *cobra.Command {
	var opts demoOptions
	cmd := &cobra.Command{
		Use:   "demo [SCENARIO]",
		Short: "Record a small replicated file store, and print its invariants",
		Long: `Demo unpacks an ordinary Go program, a file store with three replicas and two
caching clients, and runs it for a few seconds under "cutmine run". It needs the
go command, and no network but loopback.

A scenario finds a paper's result in the store, and shows each command that it uses.`,
		Example: `  cutmine demo
  cutmine demo --list
  cutmine demo crossing-moves
  cutmine demo --keep store-demo    # leaves the source and the logs to explore`,
		Args: cobra.MaximumNArgs(1),
		ValidArgsFunction: func(_ *cobra.Command, args []string, _ string) (names []cobra.Completion, _ cobra.ShellCompDirective) {
			if all, _ := scenarios(); len(args) == 0 {
				for _, sc := range all {
					names = append(names, cobra.CompletionWithDesc(sc.name, sc.title))
				}
			}
			return names, cobra.ShellCompDirectiveNoFileComp
		},
		RunE: func(cmd *cobra.Command, args []string) error {
			if err := opts.conflict(cmd, args); err != nil {
				return usageError(cmd, err)
			}
			if opts.list {
				return listScenarios(s)
			}
			return opts.run(cmd.Context(), s, args)
		},
	}
	cmd.Flags().BoolVar(&opts.list, "list", false, "name the scenarios")
	cmd.Flags().StringVar(&opts.keep, "keep", "", "unpack into this new or empty `folder`, and keep it")
	cmd.Flags().IntVar(&opts.runs, "runs", 10, "make this `number` of runs in each campaign of a scenario")
	opts.plain.analysis.addFlags(cmd)
	return cmd
}

func (o *demoOptions) conflict(cmd *cobra.Command, args []string) (err error) {
	cmd.Flags().Visit(func(f *pflag.Flag) {
		if len(args) == 0 && f.Name == "runs" {
			err = errors.New("--runs is for a scenario")
		} else if len(args) > 0 && f.Name != "runs" && f.Name != "keep" {
			err = fmt.Errorf("--%s is not for a scenario", f.Name)
		}
	})
	if o.runs < 1 {
		return errors.New("--runs must be positive")
	}
	return err
}

func (o *demoOptions) run(ctx context.Context, s streams, args []string) (err error) {
	var sc scenario
	if len(args) > 0 {
		if sc, err = findScenario(args[0]); err != nil {
			return err
		}
	}
	dir := o.keep
	if dir == "" {
		if dir, err = os.MkdirTemp("", "cutmine-demo-"); err != nil {
			return err
		}
		defer os.RemoveAll(dir)
	} else if entries, _ := os.ReadDir(dir); len(entries) > 0 {
		return fmt.Errorf("%s is not empty", dir)
	}
	if err := unpackDemo(dir); err != nil {
		return err
	}
	if len(args) > 0 {
		return sc.play(ctx, s, dir, []string{fmt.Sprint("RUNS=", o.runs)})
	}

	plain := &o.plain
	plain.procfile, plain.logs = filepath.Join(dir, "Procfile"), filepath.Join(dir, "logs")
	plain.target.watch, plain.temporary = demoWatch, o.keep == ""
	if o.keep == "" {
		s.notef("recording a file store of three replicas and two clients; --keep leaves its source and logs")
	} else {
		s.notef("the demo is: cutmine run --watch %s --procfile %s --logs %s", strings.Join(demoWatch, " --watch "), shellWord(plain.procfile), shellWord(plain.logs))
	}
	return plain.run(ctx, s, nil)
}

func unpackDemo(dir string) error {
	if err := os.CopyFS(dir, demo.Source); err != nil {
		return err
	}
	for name, text := range demoModule {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o666); err != nil {
			return err
		}
	}
	return nil
}

// shellWord quotes s, if need be, for a command that the user may paste.
func shellWord(s string) string {
	if word, err := syntax.Quote(s, syntax.LangBash); err == nil {
		return word
	}
	return s
}
