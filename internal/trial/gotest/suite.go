// Package gotest makes "go test" fail the tests in which an invariant broke.
//
// The output of "go test" is not rewritten. Instead, the overlay makes package testing
// ask for a verdict as each test ends, and wait for it. If the answer is a violation,
// the test fails as if it had called t.Error. So -v, -json, -failfast, a parent's failure
// and the exit status all remain the go command's own work.
//
//	test binary                          cutmine
//	TestX/sub ends, and logs that
//	"TestX/sub, passed so far"      →    reads the log since the last verdict
//	                                     decides each line on that test's run
//	prints the text, calls t.Fail   ←    "fail", and the explanation
//	--- FAIL: TestX/sub
//
// Each package records into a folder of its own, and has a judge of its own (judge.go).
// When the suite is mined, the questions only tell which tests have passed.
package gotest

import (
	"cmp"
	"errors"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/cutmine/cutmine/infer"
	"github.com/cutmine/cutmine/internal/base/page"
	"github.com/cutmine/cutmine/internal/decide/lang"
	"github.com/cutmine/cutmine/internal/launch/gowrap"
	"github.com/cutmine/cutmine/internal/launch/runner"
	"github.com/cutmine/cutmine/internal/read/input"
	"github.com/cutmine/cutmine/internal/record/logformat"
	"github.com/cutmine/cutmine/internal/record/marks"
	"github.com/cutmine/cutmine/internal/trial/checklist"
	"github.com/cutmine/cutmine/internal/trial/monitor"
	"github.com/cutmine/cutmine/internal/trial/project"
	"github.com/cutmine/cutmine/trace"
)

// A Suite follows the tests of one "cutmine test".
type Suite struct {
	Lines    []checklist.Line // to decide on each test, or nil
	Declared bool             // the build is known to record all the names in them
	Skew     *time.Duration   // how far the clocks may differ, if they are trusted
	Hints    project.Hints

	listener *listener
	logs     *runner.LogFolder // set by Finish

	mu     sync.Mutex
	judges map[string]*judge // by log folder
	result Result
}

// A Result is what the lines came to on all the tests.
type Result struct {
	Lines []checklist.Line
	Tests int // that had state to decide them on

	// Untold explains the violations that no test could be failed for, as after a panic.
	Untold   string
	Warnings []string
	Died     []*trace.Run // each with only its name and its deaths
	Err      error        // of reading the logs
}

var errNoMember = errors.New("no test made a member of its roles")

// Start begins to answer the tests. It returns what to add to the environment of "go test".
func (s *Suite) Start() (env []string, err error) {
	s.judges = map[string]*judge{}
	s.result.Lines = slices.Clone(s.Lines)
	s.listener, err = listen(func(q question) answer { return s.judgeOf(q.logs).answer(q) })
	if err != nil {
		return nil, err
	}
	env = []string{judgeVariable + "=" + s.listener.socket.Addr().String(), gowrap.SeparateVariable + "=1"}
	// One log has all of a package's tests, and a check reads little of it at a time.
	// The whole limit is mapped at once, which another GOARCH may have no room for.
	if s.Lines != nil && strconv.IntSize == 64 && os.Getenv("CUTMINE_LIMIT")+os.Getenv("GOARCH") == "" {
		env = append(env, "CUTMINE_LIMIT=4G")
	}
	return env, nil
}

// Close stops answering. It may be called more than once.
func (s *Suite) Close() { s.listener.close() }

func (s *Suite) judgeOf(folder string) *judge {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.judges[folder] == nil {
		s.judges[folder] = newJudge(s, folder)
	}
	return s.judges[folder]
}

// speaksOf reports whether some line speaks of a role that a run has.
func (s *Suite) speaksOf(run *trace.Run) bool {
	return slices.ContainsFunc(run.Roles, func(role *trace.Role) bool {
		return slices.ContainsFunc(s.Lines, func(line checklist.Line) bool { return strings.Contains(line.Text, role.Name) })
	})
}

// note adds the verdicts on one run to the result.
func (s *Suite) note(run *trace.Run, lines []checklist.Line) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if testOf(run).name != "" {
		s.result.Tests++
	}
	for i, line := range lines {
		if sofar := &s.result.Lines[i].Result; sofar.Verdict == "" {
			*sofar = line.Result
		} else {
			*sofar = monitor.Weightier(*sofar, line.Result)
		}
	}
	s.result.Warnings = union(s.result.Warnings, run.Warnings)
	if run.Deaths != nil {
		s.result.Died = append(s.result.Died, &trace.Run{Name: run.Name, Deaths: run.Deaths})
	}
}

func (s *Suite) noteError(err error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.result.Err = cmp.Or(s.result.Err, err)
}

// Finish decides what no test has asked about, once "go test" has ended. It removes the
// folders of the packages that recorded nothing.
func (s *Suite) Finish(logs *runner.LogFolder) Result {
	s.Close()
	s.logs = logs
	var gaps []trace.Gap
	var folders []string
	s.noteError(filepath.WalkDir(logs.Path, func(path string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
		case entry.IsDir():
			folders = append(folders, path)
			for _, gap := range marks.Gaps(path) {
				gaps = append(gaps, trace.Gap{Role: gap.Role, Cause: gap.Cause, Remedy: gap.Remedy})
			}
		case strings.HasSuffix(path, logformat.Suffix):
			s.judgeOf(filepath.Dir(path)) // its process may have died in its first test
		}
		return err
	}))
	for _, folder := range folders[min(1, len(folders)):] {
		_ = os.Remove(folder) // which it can only if it is empty
	}
	for _, folder := range slices.Sorted(maps.Keys(s.judges)) {
		j := s.judges[folder]
		if _, err := os.Stat(folder); err == nil {
			s.result.Untold += j.finish()
		} else {
			delete(s.judges, folder)
		}
		gaps = slices.Concat(gaps, j.gaps, j.missingLogs())
	}
	for i := range s.result.Lines {
		s.conclude(&s.result.Lines[i], gaps)
	}
	return s.result
}

// conclude settles a line that no test could speak of, or that a gap casts doubt on
// which was in no run that it was decided on.
func (s *Suite) conclude(line *checklist.Line, gaps []trace.Gap) {
	switch silent := line.Verdict == "" || lang.IsUnknown(line.Err); {
	case silent && s.Declared:
		line.Result = infer.Result{Text: line.Text, Verdict: infer.Unseen, Notes: []string{errNoMember.Error()}}
	case line.Verdict == "":
		line.Verdict, line.Err = infer.Unknown, errNoMember
	}
	if line.Verdict != infer.Holds && line.Verdict != infer.Unseen {
		return
	}
	mentions := lang.Mentions(line.Text)
	for _, gap := range gaps {
		if gap.Var != "" {
			continue // it is in the runs that have the variable
		}
		if gap.Role == "" || slices.Contains(mentions, lang.Mention{Role: gap.Role}) {
			line.Verdict, line.Err = infer.Unknown, errors.New(gap.Cause+"; "+gap.Remedy)
		}
	}
}

// ReadPassed returns the runs of the tests that have passed, since the others are no guide
// to what should hold. The paths are log folders at or below the one that Finish was given.
func (s *Suite) ReadPassed(paths []string, warn func(string)) (passed []*trace.Run, err error) {
	others := 0
	for _, folder := range slices.Sorted(maps.Keys(s.judges)) {
		below, _ := filepath.Rel(s.logs.Path, folder) // both are absolute
		name := filepath.Join(s.logs.Name, below)
		if !slices.ContainsFunc(paths, func(path string) bool { return isWithin(name, path) }) {
			continue
		}
		runs, err := trace.Read(name)
		if err != nil && !errors.Is(err, input.ErrEmpty) {
			return nil, err
		}
		for _, run := range runs {
			switch {
			case len(run.Roles) == 0:
			case s.judges[folder].passed[testOf(run).name]:
				passed = append(passed, run)
			case testOf(run).name != "":
				others++
			}
		}
	}
	switch {
	case passed == nil && others > 0:
		return nil, errors.New("no test with watched state passed, so nothing is mined")
	case passed == nil:
		return nil, errors.New(`no test wrote any watched state, so nothing is mined; "cutmine instrument" shows what is watched, and --watch names more`)
	case others > 0:
		warn("mining leaves out " + page.Counted(others, "test") + " that did not pass")
	}
	return passed, nil
}

// Passed returns the names of the tests that have passed, by the folder of their package
// within the one that Finish was given.
func (s *Suite) Passed() map[string][]string {
	passed := map[string][]string{}
	for folder, j := range s.judges {
		below, _ := filepath.Rel(s.logs.Path, folder) // both are absolute
		passed[below] = []string{}
		for _, test := range slices.Sorted(maps.Keys(j.passed)) {
			if j.passed[test] {
				passed[below] = append(passed[below], test)
			}
		}
	}
	return passed
}

func isWithin(path, folder string) bool {
	below, err := filepath.Rel(folder, path)
	return err == nil && filepath.IsLocal(below)
}
