package cli

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

// A choice is a flag that takes one of a few words.
type choice struct {
	chosen  string
	allowed []string
}

func formatChoice() choice { return choice{"table", []string{"table", "json"}} }

func (c *choice) String() string { return c.chosen }
func (c *choice) Type() string   { return "string" }

func (c *choice) Set(word string) error {
	if !slices.Contains(c.allowed, word) {
		return fmt.Errorf("it takes %s", c.list())
	}
	c.chosen = word
	return nil
}

func (c *choice) list() string {
	last := len(c.allowed) - 1
	return strings.Join(c.allowed[:last], ", ") + " or " + c.allowed[last]
}

// completeChoices lets a shell offer the words of each choice.
func completeChoices(cmd *cobra.Command) {
	cmd.Flags().VisitAll(func(f *pflag.Flag) {
		if c, ok := f.Value.(*choice); ok {
			// It fails only for a flag that has its completion already.
			_ = cmd.RegisterFlagCompletionFunc(f.Name, cobra.FixedCompletions(c.allowed, cobra.ShellCompDirectiveNoFileComp))
		}
	})
}

// A skewFlag is how far the nodes' clocks may differ.
type skewFlag struct{ bound *time.Duration } // nil if they are not trusted

func (f *skewFlag) addTo(cmd *cobra.Command) {
	cmd.Flags().Var(f, "skew", "trust the nodes' clocks to differ by at most this much")
}

func (f *skewFlag) Type() string { return "duration" }

func (f *skewFlag) String() string {
	if f.bound == nil {
		return ""
	}
	return f.bound.String()
}

func (f *skewFlag) Set(text string) error {
	d, err := time.ParseDuration(text)
	if err != nil || d < 0 {
		return errors.New("it takes a time such as 0, 5ms or 1s")
	}
	f.bound = &d
	return nil
}

// needs requires at least n arguments, and says what they are.
func needs(n int, what string) cobra.PositionalArgs {
	return func(cmd *cobra.Command, args []string) error {
		if len(args) < n {
			return usageError(cmd, fmt.Errorf("%s needs %s", cmd.Name(), what))
		}
		return nil
	}
}
