package cli

import (
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/cutmine/cutmine/internal/base/crash"
	"github.com/cutmine/cutmine/internal/trial/project"
	"github.com/cutmine/cutmine/trace"
)

// readFlags say how to read the runs that a command is given.
type readFlags struct {
	pattern, delimiter string
	skew               skewFlag // a command that can use clocks adds this flag itself
	hints              project.Hints

	read func(paths ...string) ([]*trace.Run, error) // in place of the usual reader, if not nil
}

// addReadFlags is for every command that takes a RUN.
func (f *readFlags) addReadFlags(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.StringVar(&f.pattern, "pattern", "", "read text logs by this ShiViz `regexp`, with the groups host, clock and event")
	flags.StringVar(&f.delimiter, "delimiter", "", "split text logs into runs at this ShiViz `regexp`")
}

// readRuns reads the runs at paths, where "-" is standard input, and prints their warnings.
func readRuns(s streams, bar *progress, paths []string, how readFlags) ([]*trace.Run, error) {
	crash.NoteLogs(paths...)
	bar.show("reading", 0, 1)
	if how.read == nil {
		how.read = trace.Reader{Pattern: how.pattern, Delimiter: how.delimiter, Stdin: s.in}.Read
	}
	runs, err := how.read(paths...)
	warnings := warningsOf(runs)
	if err == nil {
		var unused []string
		unused, err = how.hints.Apply(runs)
		warnings = append(warnings, unused...)
	}
	for _, w := range warnings {
		bar.clear()
		s.warn(w)
	}
	for i, run := range runs {
		if how.skew.bound != nil && err == nil {
			runs[i], err = run.TrustClocks(*how.skew.bound)
		}
	}
	paceCollector()
	return runs, err
}

// warningsOf returns each warning once. If several runs have it, it says which.
func warningsOf(runs []*trace.Run) []string {
	var warnings []string
	having := map[string][]*trace.Run{}
	for _, run := range runs {
		for _, w := range run.Warnings {
			if having[w] == nil {
				warnings = append(warnings, w)
			}
			if !slices.Contains(having[w], run) {
				having[w] = append(having[w], run)
			}
		}
	}
	for i, w := range warnings {
		if in := having[w]; len(in) > 1 {
			warnings[i] = fmt.Sprintf("%s (in %d of %d runs, first in %s)", w, len(in), len(runs), in[0].Name)
		}
	}
	return warnings
}
