package model

// This file says which of Go's tests a run is of.

import "sort"

// A Test is one execution of a test or subtest of Go's.
type Test struct {
	Package string // the import path, as "go test -json" has it
	Name    string // such as "TestElection/five"; "" for what lies outside all tests, as TestMain does
	Round   int    // how often the process had run a test of this name before, as under -count
}

// A TestSpan says that from a time on, a run's events were a test's doing.
type TestSpan struct {
	From int64
	Test Test
}

// A TestRun is what a run of a test binary knows of its tests.
type TestRun struct {
	Test  Test
	Began int64      // earlier events only show what it found: the state of the fixtures that it uses
	Spans []TestSpan // in order
}

// SetTest records that the run is of a test binary.
func (b *Builder) SetTest(t *TestRun) { b.Run.test = t }

// TestOf returns the test that a run is of. It reports false unless the run was
// read from the log of a test binary.
func TestOf(r *Run) (Test, bool) {
	if r.test == nil {
		return Test{}, false
	}
	return r.test.Test, true
}

// TestAt returns the test in which an event happened. That is the run's own, unless
// another was using its members: a subtest of it, or a test that shares a fixture.
//
// To find the test in which an invariant broke, ask about [LatestEvent] of the earliest
// cut that violates it. Several runs may see one fixture, and so name one test.
func TestAt(r *Run, e Event) Test {
	if r.test == nil {
		return Test{}
	}
	spans, time := r.test.Spans, r.timeOf(e)
	after := sort.Search(len(spans), func(i int) bool { return spans[i].From > time })
	if after == 0 {
		return r.test.Test
	}
	return spans[after-1].Test
}

// IsInherited reports whether an event only shows the state in which the run's test
// found a fixture. What is wrong by then broke before that test.
func IsInherited(r *Run, e Event) bool { return r.test != nil && r.timeOf(e) < r.test.Began }

// LatestEvent returns the event of a cut that has the latest time.
func LatestEvent(r *Run, cut []int32) (latest Event) {
	for node, state := range cut {
		if e := (Event{int32(node), state}); state > 0 && (latest.State == 0 || r.timeOf(e) > r.timeOf(latest)) {
			latest = e
		}
	}
	return latest
}

func (r *Run) timeOf(e Event) int64 {
	if times := r.Nodes[e.Node].Times; times != nil {
		return times[e.State]
	}
	return 0
}

// SetTeardown records when a test began to take its cluster down, or 0 if it is not known to have.
func (b *Builder) SetTeardown(time int64) { b.Run.teardown = time }

// Teardown returns when a test began to take its cluster down, or 0.
func Teardown(r *Run) int64 { return r.teardown }

// LastState returns a node's last state that is no part of its run's ending.
func LastState(r *Run, n *Node) int32 {
	last := n.Len()
	if IsEnding(n) {
		last--
	}
	for r.teardown != 0 && last > 0 && n.Times != nil && n.Times[last] > r.teardown {
		last--
	}
	return int32(last)
}

// Rounds returns, for each run, which repetition of the workload it is part of, and how many
// there were. A suite's workload is all its tests, so a round has one run of each. Any other run is a round by itself.
func Rounds(runs []*Run) (of []int, n int) {
	before := map[Test]int{}
	for _, r := range runs {
		test, _ := TestOf(r)
		test.Round = 0
		of = append(of, before[test])
		before[test]++
		n = max(n, before[test])
	}
	return of, n
}
