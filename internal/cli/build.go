package cli

import (
	"context"
	"errors"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/cutmine/cutmine/instrument"
	"github.com/cutmine/cutmine/internal/record/gocmd"
)

func newBuildCommand(s streams) *cobra.Command {
	var target targetOptions
	cmd := &cobra.Command{
		Use:   "build [flags] -o BIN [go build flags] PACKAGE",
		Short: "Build a binary that can record itself",
		Long: `Build is "go build" with instrumentation, for nodes that something other than
"cutmine run" starts. The binary records when CUTMINE_LOGS names a folder, as the
node CUTMINE_NODE. Without CUTMINE_LOGS it behaves as the plain binary does.`,
		Example: `  cutmine build --watch store.Replica -o bin/store -tags netgo ./cmd/store
  CUTMINE_LOGS=logs CUTMINE_NODE=n1 bin/store
  cutmine analyze logs`,
		DisableFlagParsing: true, // most of the flags are the go command's
		RunE: func(cmd *cobra.Command, args []string) error {
			ours, theirs := splitFlags(cmd.Flags(), args)
			if err := cmd.Flags().Parse(ours); err != nil {
				return usageError(cmd, err)
			}
			if cmd.Flags().Changed("help") {
				return cmd.Help()
			}
			if len(theirs) == 0 {
				return usageError(cmd, errors.New("build needs a package"))
			}
			if err := withDefaults(s, target.takeWatch); err != nil {
				return err
			}
			return target.build(cmd.Context(), s, append([]string{"build"}, theirs...))
		},
	}
	target.addFlags(cmd)
	return cmd
}

// build runs the go command with those arguments, under an overlay.
func (o *targetOptions) build(ctx context.Context, s streams, args []string) error {
	c := gocmd.Parse(args)
	dir, err := gocmd.Folder(c.Dir)
	if err != nil {
		return err
	}
	cfg := o.config(dir)
	cfg.Patterns, cfg.BuildFlags = c.Packages, slices.Concat(c.Flags, c.Hooks)
	overlay, err := instrument.Prepare(ctx, cfg)
	if err != nil {
		return err
	}
	for _, warning := range overlay.Warnings {
		s.warn(warning)
	}
	return compile(ctx, s, "", slices.Concat(os.Environ(), overlay.Env), append([]string{"go"}, args...))
}

// splitFlags separates the flags in known, with their values, from the other
// arguments.
func splitFlags(known *pflag.FlagSet, args []string) (ours, theirs []string) {
	for i := 0; i < len(args); i++ {
		name, _, hasValue := strings.Cut(strings.TrimLeft(args[i], "-"), "=")
		if args[i] == "-h" {
			ours = append(ours, args[i])
			continue
		}
		flag := known.Lookup(name)
		if flag == nil || !strings.HasPrefix(args[i], "-") {
			theirs = append(theirs, args[i])
			continue
		}
		ours = append(ours, "--"+strings.TrimLeft(args[i], "-"))
		if !hasValue && flag.NoOptDefVal == "" && i+1 < len(args) {
			i++
			ours = append(ours, args[i])
		}
	}
	return ours, theirs
}
