// Yardstick scores the miner on the real systems in examples, with only their packages
// named. It records the runs that it lacks, prints a table, and fails if a target is
// missed. Run it in the root of the repository. The method is in docs/yardstick.md.
//
//	go run ./tools/yardstick [flags] [SYSTEM...]
package main

import (
	"errors"
	"flag"
	"fmt"
	"io"
	"log"
	"os"
	"path/filepath"

	"github.com/cutmine/cutmine/tools/internal/example"
)

// A plan is what the flags ask for.
type plan struct {
	examples, logs string
	cutmine        string // the command, once it is built

	fresh, perBug int // how many runs
	jobs          int
	again         bool

	onlyRecord, onlyScore bool
	rename, verbose       bool
}

// The number of runs of each system that the targets speak of.
const (
	minedRuns = 3
	freshRuns = 20
)

func main() {
	log.SetFlags(log.Ltime)
	p := plan{examples: "examples"}
	flag.StringVar(&p.logs, "logs", "", "keep the recorded runs in this `folder` (default: cutmine/yardstick/logs in the user's cache)")
	flag.IntVar(&p.fresh, "fresh", freshRuns, "the `number` of fresh sound runs of each system")
	flag.IntVar(&p.perBug, "bug-runs", 2, "the `number` of runs with each planted bug")
	flag.IntVar(&p.jobs, "j", 1, "record this `number` of systems side by side")
	flag.BoolVar(&p.again, "again", false, "delete the systems' runs, and record them anew")
	flag.BoolVar(&p.onlyRecord, "record", false, "only record")
	flag.BoolVar(&p.onlyScore, "score", false, "only score the runs that there are")
	flag.BoolVar(&p.rename, "rename", true, "mine a second time, with meaningless names")
	flag.BoolVar(&p.verbose, "v", false, "also print each system's rows, misses and bugs")
	flag.Parse()
	if err := p.carryOut(os.Stdout, flag.Args()); err != nil {
		fmt.Fprintln(os.Stderr, "yardstick:", err)
		os.Exit(1)
	}
}

func (p plan) carryOut(out io.Writer, names []string) error {
	if err := p.complete(); err != nil {
		return err
	}
	systems, err := loadSystems(p.examples, names)
	if err != nil {
		return err
	}
	var failures []error // one system's does not keep the others from being scored
	if !p.onlyScore {
		scratch, err := os.MkdirTemp("", "yardstick-")
		if err != nil {
			return err
		}
		defer os.RemoveAll(scratch)
		if p.cutmine, err = example.BuildCutmine(scratch); err != nil {
			return err
		}
		failures = append(failures, p.record(systems))
	}
	if p.onlyRecord {
		return errors.Join(failures...)
	}
	var scores []*score
	for _, s := range systems {
		sc, err := p.score(s)
		if err != nil {
			failures = append(failures, fmt.Errorf("%s: %w", s.name, err))
			continue
		}
		scores = append(scores, sc)
		if p.verbose {
			printDetails(out, sc)
		}
	}
	if !printSummary(out, scores) {
		failures = append(failures, errors.New("not all targets are met"))
	}
	return errors.Join(failures...)
}

// complete checks the flags, and finds the folder of the logs.
func (p *plan) complete() (err error) {
	switch {
	case p.onlyScore && p.onlyRecord:
		return errors.New("-score and -record exclude each other; with neither, it does both")
	case p.onlyScore && p.again:
		return errors.New("-again records, and -score does not")
	case p.fresh < 0 || p.perBug < 0:
		return errors.New("-fresh and -bug-runs must not be negative")
	case p.jobs < 1:
		return errors.New("-j must be at least 1")
	}
	if p.logs == "" {
		cache, err := os.UserCacheDir()
		if err != nil {
			return fmt.Errorf("%w; name a folder with -logs", err)
		}
		p.logs = filepath.Join(cache, "cutmine", "yardstick", "logs")
	}
	p.logs, err = filepath.Abs(p.logs)
	return err
}
