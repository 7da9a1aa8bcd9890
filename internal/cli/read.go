package cli

import (
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/cutmine/cutmine/internal/base/crash"
	"github.com/cutmine/cutmine/internal/read"
	"github.com/cutmine/cutmine/internal/read/model"
	"github.com/cutmine/cutmine/internal/trial/project"
	"github.com/cutmine/cutmine/trace"
)

// readFlags say how to read the runs that a command is given.
type readFlags struct {
	pattern, delimiter string
	nodeKey            string
	timeUnit           choice
	unquote            bool
	skew               skewFlag // a command that can use clocks adds this flag itself
	hints              project.Hints

	read func(paths ...string) ([]*trace.Run, error) // in place of the usual reader, if not nil
}

// addReadFlags is for every command that takes a RUN.
func (f *readFlags) addReadFlags(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.StringVar(&f.pattern, "pattern", "", "read text logs by this ShiViz `regexp`, with the groups host, clock and event")
	flags.StringVar(&f.delimiter, "delimiter", "", "split text logs into runs at this ShiViz `regexp`")
	flags.StringVar(&f.nodeKey, "node-key", "", "take the node's name from this `key` of JSON lines (default \"node\")")
	f.timeUnit = choice{allowed: []string{"s", "ms", "us", "ns"}}
	flags.Var(&f.timeUnit, "time-unit", "read the times of JSON lines in this `unit`: "+f.timeUnit.list()+" (default: that of a Unix time, or else ns)")
	flags.BoolVar(&f.unquote, "unquote", false, "read the variables of JSON lines that are numbers in quotes as numbers")
}

func (f readFlags) options() read.Options {
	unit, _ := time.ParseDuration("1" + f.timeUnit.chosen) // or 0, if none was chosen
	return read.Options{Pattern: f.pattern, Delimiter: f.delimiter, NodeKey: f.nodeKey, TimeUnit: unit, Unquote: f.unquote}
}

// readRuns reads the runs at paths, where "-" is standard input, and prints their warnings.
func readRuns(s streams, bar *progress, paths []string, how readFlags) (runs []*trace.Run, err error) {
	_, err = readBatches(s, bar, paths, how, math.MaxInt, func(all []*trace.Run, _ float64) { runs = all })
	return runs, err
}

// readBatches is readRuns for runs that need not fit in memory together. It calls use with a
// batch whenever that has enough events, and says what share of the input has been read. It
// returns all the runs, with nothing left of them but their names, warnings and deaths.
func readBatches(s streams, bar *progress, paths []string, how readFlags, enough int, use func([]*trace.Run, float64)) (outlines []*trace.Run, err error) {
	crash.NoteLogs(paths...)
	s.manageMemory()
	bar.show("reading", 0, 1)
	var batch []*trace.Run
	var unused []string // the hints that no batch had a use for
	events := 0
	flush := func(share float64) error {
		warnings, err := how.prepare(batch)
		if len(batch) < len(outlines) {
			warnings = slices.DeleteFunc(warnings, func(w string) bool { return !slices.Contains(unused, w) })
		}
		unused = warnings
		if err == nil {
			use(batch, share)
		}
		batch, events = nil, 0
		return err
	}
	err = how.each(s, paths, func(run *trace.Run, share float64) error {
		batch, events = append(batch, run), events+len(run.Order)
		outline := &trace.Run{Name: run.Name, Warnings: run.Warnings, Deaths: run.Deaths}
		if how.skew.bound != nil {
			outline.Warnings = slices.Concat(run.Warnings, model.WarningsOfClocks(run))
		}
		outlines = append(outlines, outline)
		if events >= enough {
			return flush(share)
		}
		if len(batch) == len(outlines) {
			bar.showShare("reading", share)
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	if batch != nil {
		err = flush(1)
	}
	for _, w := range slices.Concat(warningsOf(outlines), unused) {
		bar.clear()
		s.warn(w)
	}
	return outlines, err
}

// each is read.Each, or the same by the command's own reader.
func (f readFlags) each(s streams, paths []string, use func(*trace.Run, float64) error) error {
	if f.read == nil {
		options := f.options()
		options.Stdin = s.in
		return read.Each(paths, options, use)
	}
	runs, err := f.read(paths...)
	for i := 0; i < len(runs) && err == nil; i++ {
		err = use(runs[i], 1)
	}
	return err
}

// prepare applies the hints and the clocks to runs that have just been read. It warns of unused hints.
func (f readFlags) prepare(runs []*trace.Run) (warnings []string, err error) {
	warnings, err = f.hints.Apply(runs)
	for i := 0; i < len(runs) && f.skew.bound != nil && err == nil; i++ {
		runs[i], err = runs[i].TrustClocks(*f.skew.bound)
	}
	return warnings, err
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
