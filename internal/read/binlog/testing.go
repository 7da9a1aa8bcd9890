package binlog

// This file reads what a log says of Go's tests.

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/cutmine/cutmine/internal/read/model"
	"github.com/cutmine/cutmine/internal/record/logformat"
)

// A test is a test or a subtest. Its end is 0 if the process died in it.
type test struct {
	model.Test
	parent     int32 // 0 for none
	bubble     bool  // synctest runs it, under its parent's name
	begin, end int64
	firstUse   int64 // when it first made a member or a socket, or used another's member
	teardown   int64
}

// A use is a test's first of a member that it did not make.
type use struct {
	test, member int32
	direct       bool // by a goroutine of its own
}

// test reads the number of a test, or 0 for none.
func (s *logScanner) test() int32 {
	n := s.number()
	if n > uint64(len(s.tests)) {
		s.fail(fmt.Errorf("there is no test %d", n))
		return 0
	}
	return int32(n)
}

// activeTest is test for one that makes or uses something.
func (s *logScanner) activeTest() int32 {
	n := s.test()
	if n > 0 && s.tests[n-1].firstUse == 0 {
		s.tests[n-1].firstUse = s.end
	}
	return n
}

// testing reads the rest of a Testing record.
func (s *logScanner) testing() {
	switch kind := s.number(); kind {
	case logformat.Lineage:
		parent, pkg, bubble := s.test(), s.string(), s.number() != 0
		if int(parent) == len(s.tests) {
			s.fail(fmt.Errorf("test %d is its own parent", parent))
			return
		}
		t := s.tests[len(s.tests)-1]
		t.parent, t.Package, t.bubble = parent, pkg, bubble && parent != 0
	case logformat.Teardown:
		if i, ago := s.index("test", len(s.tests)), s.number(); s.err == nil {
			s.tests[i].teardown = s.end - int64(ago)
		}
	case logformat.Use:
		if u := (use{s.activeTest(), s.index("member", len(s.members)), s.number() != 0}); s.err == nil {
			s.uses = append(s.uses, u)
		}
	case logformat.Working:
		s.working = s.test()
	case logformat.Globals:
		if i := s.index("member", len(s.members)); s.err == nil {
			s.globals = append(s.globals, i)
		}
	default:
		if !s.aboutNodes(kind) {
			s.fail(fmt.Errorf("no record about tests is of the kind %d", kind))
		}
	}
}

// countRounds tells the tests of one name apart.
func (p *process) countRounds() {
	rounds := map[string]int{}
	for _, t := range p.tests {
		if t.bubble {
			t.Round = p.tests[t.parent-1].Round
			continue
		}
		t.Round = rounds[t.Name]
		rounds[t.Name]++
	}
}

// parentOf returns the number of a test's parent, or 0.
func (p *process) parentOf(test int32) int32 { return p.tests[test-1].parent }

// isWithin reports whether a test is another, or lies below it. All lie below 0.
func (p *process) isWithin(test, above int32) bool {
	for test > above {
		test = p.parentOf(test)
	}
	return test == above
}

func (t *test) runsAt(time int64) bool { return t.begin <= time && (t.end == 0 || time <= t.end) }

// starter returns the test that started p, and its process. Of several that may have,
// and if p outlives it, it returns the nearest test above.
func (r *recording) starter(p *process) (int32, *process) {
	for _, parent := range r.processes {
		if parent.host != p.host || parent.pid != p.parent {
			continue
		}
		starter := parent.testAt(p.start)
		for starter != 0 && parent.parentOf(starter) != 0 && !parent.tests[starter-1].runsAt(p.end) {
			starter = parent.parentOf(starter)
		}
		if starter != 0 {
			return starter, parent
		}
	}
	return 0, nil
}

// testAt returns the lowest test that has all those within it which were at work at a time.
func (p *process) testAt(time int64) int32 {
	var running []int32
	for i, t := range p.tests {
		if t.runsAt(time) {
			running = append(running, int32(i+1))
		}
	}
	if len(running) == 0 {
		return 0
	}
	last := slices.Max(running)
	lowest := last
	for _, other := range running {
		// One that began earlier may be a parallel test, waiting for its turn.
		firstUse := p.tests[other-1].firstUse
		if p.isWithin(last, other) || firstUse == 0 || firstUse >= p.tests[last-1].end {
			continue
		}
		for !p.isWithin(other, lowest) {
			lowest = p.parentOf(lowest)
		}
	}
	return lowest
}

// noteDoer records in which test an event of the life's happens.
func (l *life) noteDoer(time int64) {
	about := l.run.test
	if about == nil || l.run.tester != l.process || time < about.Began {
		return
	}
	doer := about.Test
	switch borrowers := l.run.borrowers; {
	case l.doing != 0 && l.tests[l.doing-1].runsAt(time) && !l.isWithin(l.run.number, l.doing):
		doer = l.tests[l.doing-1].Test
	case len(borrowers) == 1: // what a fixture does by itself, it does in the test that has it
		doer = borrowers[0].test.Test
	}
	last := about.Test
	if n := len(about.Spans); n > 0 {
		last = about.Spans[n-1].Test
	}
	if doer != last {
		about.Spans = append(about.Spans, model.TestSpan{From: time, Test: doer})
	}
}

// countNamesakes notes a run of one of a process's tests, and returns how many have had that name.
func (r *recording) countNamesakes(p *process, number int32) int {
	name := [2]string{p.tests[number-1].Name, p.node}
	r.named[name]++
	return r.named[name]
}

// newTestRun returns the run of one of a process's tests.
func (r *recording) newTestRun(p *process, number int32) *logRun {
	t := p.tests[number-1]
	name := fmt.Sprintf("%s (%s of %s)", r.name, t.Name, p.node)
	if n := r.countNamesakes(p, number); n > 1 {
		name = fmt.Sprintf("%s (%s of %s, run %d)", r.name, t.Name, p.node, n)
	}
	lr := newLogRun(name, cmp.Or(t.end, r.stopped))
	lr.tester, lr.number, lr.test = p, number, &model.TestRun{Test: t.Test}
	lr.SetTest(lr.test)
	lr.SetTeardown(t.teardown)
	return lr
}
