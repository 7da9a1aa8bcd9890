package main

// This file has what a suite needs beyond other systems. A suite is some of a system's own
// tests, run by "cutmine test". Two more things are asked of it: that recording changes no
// test's result, and that a caught bug fails the right tests. So it has more runs:
//
//	LOGS/raft-tests/plain-1  …            without cutmine
//	LOGS/raft-tests/check-1f3870be-1      with a bug, checked against the mined file

import (
	"bytes"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/sync/semaphore"

	"github.com/cutmine/cutmine/infer"
	"github.com/cutmine/cutmine/internal/read/model"
	"github.com/cutmine/cutmine/trace"
)

const plainRuns = 3

func (s *system) isSuite() bool { return s.SuiteOf != "" }

// inherit gives a suite the module, the packages and the wanted invariants of its system.
func (s *system) inherit() error {
	if len(s.Packages)+len(s.Procfile)+len(s.Command)+len(s.Wanted) > 0 || len(s.Tests) == 0 {
		return errors.New("a suite names tests, and no packages, procfile, command or wanted invariants")
	}
	of, err := readSystem(filepath.Join(filepath.Dir(s.dir), s.SuiteOf))
	if err != nil {
		return err
	}
	s.Packages, s.Wanted, s.module = of.Packages, of.Wanted, of.dir
	return nil
}

// testArguments returns those of "go test".
func (s *system) testArguments() []string {
	var patterns []string
	for _, test := range s.Tests {
		patterns = append(patterns, "^"+strings.ReplaceAll(regexp.QuoteMeta(test), "/", "$/^")+"$")
	}
	return slices.Concat([]string{"-json", "-count=1", "-run=" + strings.Join(patterns, "|")}, s.Flags, s.Packages)
}

func (plan) plainBatch() batch { return batch{name: "plain", runs: plainRuns, plain: true} }

// checkBatch goes by the bug and the rows, so that it is made again if the miner changes.
func (p plan) checkBatch(b *bug, rows []string) batch {
	sum := sha256.Sum256(fmt.Appendf(nil, "%q %q", b.Change, rows))
	return batch{name: fmt.Sprintf("check-%x", sum[:4]), runs: p.perBug, bug: b, check: rows}
}

// An outcome is what "go test -json" says of one test.
type outcome struct {
	result    string // pass, fail or skip, or "" if it never ended
	explained bool   // a violation is explained under it
}

// readOutcomes returns those in a run's output, by test.
func readOutcomes(path string) (map[string]outcome, error) {
	output, err := os.ReadFile(path)
	outcomes := map[string]outcome{}
	for line := range bytes.Lines(output) {
		var event struct{ Action, Test, Output string }
		if json.Unmarshal(line, &event) != nil || event.Test == "" {
			continue
		}
		o := outcomes[event.Test]
		switch event.Action {
		case "pass", "fail", "skip":
			o.result = event.Action
		case "output":
			o.explained = o.explained || strings.HasPrefix(event.Output, "    "+string(infer.Violated)+" ")
		}
		outcomes[event.Test] = o
	}
	return outcomes, err
}

// A sameness says how a suite's tests fared with cutmine and without.
type sameness struct {
	tests           int            // and subtests
	plain, recorded share          // the tries in which each had its usual plain result
	differing       map[string]int // by test: in how many recorded tries it had another
}

// compareResults holds every try of every batch against the first plain run. A try that
// failed counts too, though the run was then made again.
func (p plan) compareResults(s *system) (sm sameness, err error) {
	plain := p.recorded(s, p.plainBatch())
	if len(plain) == 0 {
		return sm, nil
	}
	usual, err := readOutcomes(plain[0] + ".txt")
	if err != nil {
		return sm, err
	}
	for _, test := range s.Tests {
		if usual[test].result != "pass" {
			return sm, fmt.Errorf("%s did not run and pass in %s.txt", test, plain[0])
		}
	}
	sm.tests, sm.differing = len(usual), map[string]int{}
	batches := []batch{p.plainBatch(), p.minedBatch(), p.freshBatch()}
	for i := range s.Bugs {
		batches = append(batches, p.bugBatch(&s.Bugs[i]))
	}
	for _, b := range batches {
		for _, try := range p.tries(s, b) {
			outcomes, err := readOutcomes(try)
			if err != nil {
				return sm, err
			}
			differing := differences(usual, outcomes)
			if b.plain {
				sm.plain.count(differing == nil)
				continue
			}
			sm.recorded.count(differing == nil)
			for _, test := range differing {
				sm.differing[test]++
			}
		}
	}
	return sm, nil
}

// tries returns the files with the output of a batch's runs, failed ones too.
func (p plan) tries(s *system, b batch) (files []string) {
	entries, _ := os.ReadDir(filepath.Join(p.logs, s.name)) // it has had a plain run
	for _, folder := range p.folders(s, b) {
		if exists(folder) {
			files = append(files, folder+".txt")
		}
		for _, e := range entries {
			if strings.HasPrefix(e.Name(), filepath.Base(folder)+failedMark) {
				files = append(files, filepath.Join(filepath.Dir(folder), e.Name()))
			}
		}
	}
	return files
}

func differences(a, b map[string]outcome) (tests []string) {
	both := maps.Clone(a)
	maps.Copy(both, b)
	for test := range both {
		if a[test].result != b[test].result {
			tests = append(tests, test)
		}
	}
	return tests
}

// A naming is which tests "cutmine test --check" failed for a bug, over some runs.
type naming struct {
	runs   int
	named  []string // failed with an explanation
	errors []string
}

func (n naming) isRight() bool { return len(n.named) > 0 && len(n.errors) == 0 }

// tryNaming runs the tests with a caught bug under the saved rows, unless it is only to score.
func (p plan) tryNaming(sc *score, b *bug) (n naming, err error) {
	_, rows := sc.saved()
	batch := p.checkBatch(b, rows)
	if !p.onlyScore {
		if err := (recorder{p, sc.system, semaphore.NewWeighted(1)}).recordBatch(batch); err != nil {
			return n, err
		}
	}
	for _, folder := range p.recorded(sc.system, batch) {
		outcomes, err := readOutcomes(folder + ".txt")
		if err != nil {
			return n, err
		}
		violating, err := violatingTests(folder, rows)
		if err != nil {
			return n, err
		}
		n.add(outcomes, violating)
	}
	return n, nil
}

// violatingTests returns the tests whose runs violate a row, as "cutmine check" sees them.
func violatingTests(folder string, rows []string) (tests []string, err error) {
	runs, err := trace.Read(folder)
	for _, run := range runs {
		results := infer.Check([]*trace.Run{run}, rows, infer.Options{})
		if slices.ContainsFunc(results, func(r infer.Result) bool { return r.Verdict == infer.Violated }) {
			test, _ := model.TestOf(run)
			tests = append(tests, test.Name)
		}
	}
	return tests, err
}

// add holds one run's outcomes against the tests whose logs show a violation. A test that
// shares its cluster with a subtest may leave the explanation to that.
func (n *naming) add(outcomes map[string]outcome, violating []string) {
	n.runs++
	var named []string
	for test, o := range outcomes {
		if o.explained && o.result == "fail" {
			named = append(named, test)
		}
	}
	for _, test := range named {
		if !slices.Contains(violating, test) {
			n.errors = append(n.errors, test+" failed, and its log shows no violation")
		}
	}
	for _, test := range violating {
		isKin := func(other string) bool {
			return strings.HasPrefix(other+"/", test+"/") || strings.HasPrefix(test, other+"/")
		}
		if test != "" && !slices.ContainsFunc(named, isKin) {
			n.errors = append(n.errors, test+" was not named, though its log shows a violation")
		}
	}
	n.named = slices.Compact(slices.Sorted(slices.Values(append(n.named, named...))))
}
