package cli

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/cutmine/cutmine/instrument"
	"github.com/cutmine/cutmine/internal/gocmd"
)

// targetOptions are the flags of every command that instruments a program.
type targetOptions struct {
	watch  []string
	auto   bool
	clocks choice
}

func (o *targetOptions) addFlags(cmd *cobra.Command) {
	cmd.Flags().StringArrayVar(&o.watch, "watch", nil,
		"record the package, type, field or method of this `name`; may be repeated (default: the main module)")
	cmd.Flags().BoolVar(&o.auto, "auto", false, "also log local variables at the entries and exits of functions")
	o.clocks = choice{"offline", []string{"offline", "inband"}}
	cmd.Flags().Var(&o.clocks, "clocks", "offline, or inband to carry vector clocks in the messages, for nodes behind a proxy")
}

// config describes the target that builds compile when they run in dir.
func (o *targetOptions) config(dir string, builds []gocmd.Build) instrument.Config {
	cfg := instrument.Config{Dir: dir, Watch: o.watch, Auto: o.auto, Inband: o.clocks.chosen == "inband", Env: os.Environ()}
	for _, b := range builds {
		cfg.Dir = filepath.Join(dir, b.Dir)
		if filepath.IsAbs(b.Dir) {
			cfg.Dir = b.Dir
		}
		cfg.Tests = cfg.Tests || b.Verb == "test"
		cfg.Patterns = appendNew(cfg.Patterns, b.Packages)
		cfg.BuildFlags = appendNew(cfg.BuildFlags, b.Flags)
	}
	return cfg
}

func appendNew(list, more []string) []string {
	for _, s := range more {
		if !slices.Contains(list, s) {
			list = append(list, s)
		}
	}
	return list
}

// prepare returns an overlay whose Env is all of an environment in which go
// builds of the target that cfg describes are instrumented.
func prepare(ctx context.Context, s streams, cfg instrument.Config) (*instrument.Overlay, error) {
	overlay, err := instrument.Prepare(ctx, cfg)
	if err != nil {
		return nil, err
	}
	for _, warning := range overlay.Warnings {
		s.notef("%s", warning)
	}
	overlay.Env = slices.Concat(cfg.Env, overlay.Env)
	return overlay, nil
}

// compile runs a go command, which shows its own messages.
func compile(ctx context.Context, s streams, dir string, env, args []string) error {
	cmd := exec.CommandContext(ctx, "go", args...)
	cmd.Dir, cmd.Env = dir, env
	cmd.Stdout, cmd.Stderr = s.err, s.err
	err := cmd.Run()
	if _, ok := errors.AsType[*exec.ExitError](err); ok {
		return errors.New("the target does not build")
	}
	return err
}

// inModule reports whether dir is in a Go module or workspace.
func inModule(ctx context.Context, dir string) (bool, error) {
	cmd := exec.CommandContext(ctx, "go", "env", "GOMOD", "GOWORK")
	cmd.Dir = dir
	out, err := cmd.Output()
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		return false, fmt.Errorf("%s", strings.TrimSpace(string(exit.Stderr)))
	}
	if errors.Is(err, exec.ErrNotFound) {
		return false, nil
	}
	return strings.Contains(string(out), "go.mod") || strings.Contains(string(out), ".work"), err
}
