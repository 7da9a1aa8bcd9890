package cli

import (
	"fmt"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"
	"mvdan.cc/sh/v3/syntax"

	"github.com/cutmine/cutmine/demo"
)

// The demo's folder is its own module and workspace, wherever it is put.
var demoModule = map[string]string{
	"go.mod":  "module demo\n\ngo 1.26\n",
	"go.work": "go 1.26\n\nuse .\n",
}

func newDemoCommand(s streams) *cobra.Command {
	var opts runOptions
	var keep string
	cmd := &cobra.Command{
		Use:   "demo",
		Short: "Record a small replicated file store, and print its invariants",
		Long: `Demo unpacks an ordinary Go program, a file store with three replicas and two
caching clients, and runs it for a few seconds under "cutmine run". It needs the
go command, and no network but loopback.`,
		Example: `  cutmine demo
  cutmine demo --keep store-demo    # leaves the source and the logs to explore`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) (err error) {
			dir := keep
			if dir == "" {
				if dir, err = os.MkdirTemp("", "cutmine-demo-"); err != nil {
					return err
				}
				defer os.RemoveAll(dir)
				opts.temporary = true
			} else if entries, _ := os.ReadDir(dir); len(entries) > 0 {
				return fmt.Errorf("%s is not empty", dir)
			}
			if err := unpackDemo(dir); err != nil {
				return err
			}
			opts.procfile, opts.logs = filepath.Join(dir, "Procfile"), filepath.Join(dir, "logs")
			if keep == "" {
				s.notef("recording a file store of three replicas and two clients; --keep leaves its source and logs")
			} else {
				s.notef("the demo is: cutmine run --procfile %s --logs %s", shellWord(opts.procfile), shellWord(opts.logs))
			}
			return opts.run(cmd.Context(), s, nil)
		},
	}
	cmd.Flags().StringVar(&keep, "keep", "", "unpack into this new or empty `folder`, and keep it")
	opts.analysis.addFlags(cmd)
	return cmd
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
