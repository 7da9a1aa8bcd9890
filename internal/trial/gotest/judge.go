package gotest

// This file decides the lines on the tests of one package, as they end.
//
// A run is decided once, and whole, when its test asks. So its verdicts are those that
// "cutmine check" gives later. To keep time and memory from growing with the suite, each
// question reads only what the log has gained since the last. A run that began earlier,
// as that of a parent or of a parallel test, is read again from a bookmark:
//
//	log        [ TestA  [ A/x ] [ A/y ]       ] [ TestB ]
//	A/x asks   |--------------|                             TestA has begun: a bookmark
//	A/y asks                  |-------|
//	A asks     |------------------------------|             from the bookmark
//	B asks                                    |---------|
//
// State that belongs to no test makes one more run, which is decided when the package asks.

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/cutmine/cutmine/infer"
	"github.com/cutmine/cutmine/internal/base/textfile"
	"github.com/cutmine/cutmine/internal/decide/lang"
	"github.com/cutmine/cutmine/internal/launch/runner"
	"github.com/cutmine/cutmine/internal/read/binlog"
	"github.com/cutmine/cutmine/internal/read/model"
	"github.com/cutmine/cutmine/internal/record/logformat"
	"github.com/cutmine/cutmine/internal/record/marks"
	"github.com/cutmine/cutmine/internal/trial/checklist"
	"github.com/cutmine/cutmine/internal/trial/project"
	"github.com/cutmine/cutmine/trace"
)

// A judge answers the tests that record into one folder.
type judge struct {
	suite  *Suite
	folder string

	mu     sync.Mutex
	passed map[string]bool // by test, or "" for the package: each time that it ran
	ended  time.Time       // when the package asked, if no test has since

	follower  *binlog.Follower
	bookmarks map[testID]*binlog.Follower // of the runs that have been seen and not decided
	gaps      []trace.Gap                 // a log tells of each only once, though it lasts
	blame
}

// A testID is one execution of a test. The zero testID is what lies outside all tests.
type testID struct {
	name  string
	round int // how often the test had run before
}

func idOf(t model.Test) testID { return testID{t.Name, t.Round} }

func testOf(run *trace.Run) testID {
	t, _ := model.TestOf(run)
	return idOf(t)
}

func newJudge(s *Suite, folder string) *judge {
	return &judge{
		suite: s, folder: folder, passed: map[string]bool{},
		follower: binlog.Follow(folder), bookmarks: map[testID]*binlog.Follower{}, blame: newBlame(),
	}
}

func (j *judge) answer(q question) answer {
	j.mu.Lock()
	defer j.mu.Unlock()
	passedBefore, ranBefore := j.passed[q.test]
	j.passed[q.test] = !q.failed && (passedBefore || !ranBefore)

	now := time.Now()
	if q.test == "" {
		j.ended = now
		return j.decideRest(now)
	}
	j.ended = time.Time{} // TestMain may run the tests again
	test := j.next(q.test)
	if j.suite.Lines != nil {
		j.decideTest(test, now)
	}
	return j.tell(test)
}

// finish decides what is left if the package never asked, and explains its violations.
func (j *judge) finish() (untold string) {
	j.suite.noteError(errors.Join(j.copyGaps(), j.markStopped()))
	if !j.ended.IsZero() {
		return ""
	}
	return j.decideRest(time.Now()).text
}

// missingLogs returns a gap for each process that should have left a log and has not.
func (j *judge) missingLogs() (gaps []trace.Gap) {
	const remedy = "see the tests' output for why"
	entries, _ := os.ReadDir(j.folder)
	hasLog := func(prefix string) bool {
		return slices.ContainsFunc(entries, func(e os.DirEntry) bool {
			return strings.HasPrefix(e.Name(), prefix) && strings.HasSuffix(e.Name(), logformat.Suffix)
		})
	}
	for _, e := range entries {
		if node, ok := strings.CutPrefix(e.Name(), logformat.ClaimPrefix); ok && !hasLog(node+".") {
			gaps = append(gaps, trace.Gap{Cause: "node " + node + " left no log", Remedy: remedy})
		}
	}
	if len(j.told) > 0 && !hasLog("") {
		gaps = append(gaps, trace.Gap{Cause: "the tests of " + filepath.Base(j.folder) + " left no log", Remedy: remedy})
	}
	return gaps
}

// markStopped leaves what TestMain does after the tests out of the run, for later commands too.
func (j *judge) markStopped() error {
	if j.ended.IsZero() {
		return runner.StopWithParent(j.folder)
	}
	return runner.MarkStopped(j.folder, j.ended)
}

// copyGaps brings in what is known to be missing from the run as a whole.
func (j *judge) copyGaps() (err error) {
	for _, gap := range marks.Gaps(filepath.Dir(j.folder)) {
		err = errors.Join(err, marks.AddGap(j.folder, gap))
	}
	return err
}

// decideTest decides the run of a test that has just ended, and moves the follower on.
func (j *judge) decideTest(test testID, now time.Time) {
	bookmark := j.bookmarks[test]
	runs := j.advance(now)
	j.suite.noteError(j.follower.Forget(now.UnixNano()))
	if bookmark != nil {
		runs = j.window(bookmark, now)
	}
	if slices.ContainsFunc(runs, func(run *trace.Run) bool { return testOf(run) == test }) {
		j.decideAmong(runs, test)
		return
	}
	for _, gap := range j.gaps {
		if gap.Role == "" { // it may be why the test has no run
			j.remark(test, "not checked: "+textfile.Printable(gap.Cause)+"\n")
		}
	}
}

// decideRest returns the answer for a package: all that no test has been told.
func (j *judge) decideRest(now time.Time) answer {
	if j.suite.Lines == nil {
		return answer{}
	}
	j.advance(now)
	byName := func(a, b testID) int { return cmp.Or(cmp.Compare(a.name, b.name), a.round-b.round) }
	for _, test := range slices.SortedFunc(maps.Keys(j.bookmarks), byName) {
		j.decideAmong(j.window(j.bookmarks[test], now), test)
	}
	return j.tellRest()
}

// advance returns what the log has gained, and sets a bookmark for each run that is new in it.
func (j *judge) advance(now time.Time) []*trace.Run {
	runs := j.window(j.follower, now)
	j.gaps = union(j.gaps, j.follower.Gaps())
	for _, run := range runs {
		test := testOf(run)
		if j.bookmarks[test] != nil || j.isTold(test) {
			continue
		}
		// To decide the run outside the tests is to read the whole log, so it must be worth it.
		if test != (testID{}) || j.suite.speaksOf(run) {
			j.bookmarks[test] = j.follower.Fork()
		}
	}
	return runs
}

func (j *judge) window(f *binlog.Follower, until time.Time) []*trace.Run {
	j.suite.noteError(j.copyGaps())
	runs, err := f.Window(until.UnixNano())
	j.suite.noteError(err)
	return runs
}

// decideAmong decides those of the runs that are a test's. It has more than one if it uses synctest.
func (j *judge) decideAmong(runs []*trace.Run, test testID) {
	delete(j.bookmarks, test)
	for _, run := range runs {
		if testOf(run) == test {
			run.Name, run.Gaps = cmp.Or(test.name, "the state outside the tests"), union(run.Gaps, j.gaps)
			j.suite.noteError(j.decide(run))
		}
	}
}

func (j *judge) decide(run *trace.Run) (err error) {
	(&project.Retirer{Hints: j.suite.Hints}).Retire([]*trace.Run{run})
	if skew := j.suite.Skew; skew != nil {
		if run, err = run.TrustClocks(*skew); err != nil {
			return err
		}
	}
	lines := slices.Clone(j.suite.Lines)
	checklist.Decide(lines, []*trace.Run{run}, infer.Options{})
	for i, line := range lines {
		switch {
		case line.Verdict == infer.Violated:
			j.charge(run, line)
		case line.Err != nil && !isAbsence(line.Err):
			j.remark(testOf(run), explain(line))
			lines[i].Err = fmt.Errorf("in %s: %w", run.Name, line.Err)
		}
	}
	j.suite.note(run, lines)
	return nil
}

// isAbsence reports whether a line is undecided only because a run lacks a role, or a field
// in its entries. That is no fault of one test, since another may have it.
func isAbsence(err error) bool {
	_, lacksField := errors.AsType[*lang.AbsentError](err)
	return lacksField || lang.IsUnknown(err)
}

// union appends to a list what it lacks of another.
func union[T comparable](list, more []T) []T {
	for _, item := range more {
		if !slices.Contains(list, item) {
			list = append(list, item)
		}
	}
	return list
}
