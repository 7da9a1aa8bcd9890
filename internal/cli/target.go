package cli

import (
	"context"
	"errors"
	"os/exec"

	"github.com/spf13/cobra"

	"github.com/cutmine/cutmine/instrument"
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

// config says what to record of the program in dir.
func (o *targetOptions) config(dir string) instrument.Config {
	return instrument.Config{Dir: dir, Watch: o.watch, Auto: o.auto, Inband: o.clocks.chosen == "inband"}
}

// compile runs a go command, which shows its own messages.
func compile(ctx context.Context, s streams, dir string, env, args []string) error {
	cmd := exec.CommandContext(ctx, args[0], args[1:]...)
	cmd.Dir, cmd.Env = dir, env
	cmd.Stdout, cmd.Stderr = s.err, s.err
	err := cmd.Run()
	if _, ok := errors.AsType[*exec.ExitError](err); ok {
		return errors.New("the target does not build")
	}
	return err
}
