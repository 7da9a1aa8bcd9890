package binlog

// This file divides one execution into runs.
//
// Under "go test", one process runs many tests, and the cluster of one has nothing to do
// with that of the next. So each test or subtest that makes or uses a member gets a run of
// its own (fixture.go), and a process goes to the run of the test that started it. The rest
// is one more run, which outside "go test" is the only one.

import (
	"fmt"
	"slices"

	"github.com/cutmine/cutmine/internal/read/model"
)

// A recording is the logs of one execution, which under "go test" holds many runs.
type recording struct {
	name      string
	processes []*process // by their start
	stopped   int64      // when the nodes were told to stop, or 0

	// What the folder says of all its runs.
	warnings []string
	gaps     []model.Gap
	deaths   []string

	named map[[2]string]int // by test and node: how many runs of tests would have each name
}

// runs returns a run for each test with state or processes of its own, and one for everything else.
func (r *recording) runs() (runs []*model.Run, err error) {
	r.separateNamesakes()
	all, sharings := r.divide()
	for _, s := range sharings {
		countMembers(s)
	}
	for _, s := range sharings {
		if err := replayLog(s); err != nil {
			return nil, err
		}
	}
	for _, lr := range all {
		if len(lr.Run.Roles) == 0 && (len(all) > 1 || !slices.ContainsFunc(lr.Run.Nodes, func(n *model.Node) bool { return n.Len() > 0 })) {
			continue
		}
		lr.Run.Warnings = append(slices.Clone(r.warnings), lr.Run.Warnings...)
		lr.Run.Gaps = append(slices.Clone(r.gaps), lr.Run.Gaps...)
		lr.Run.Deaths = append(slices.Clone(r.deaths), lr.Run.Deaths...)
		run, err := lr.complete()
		if err == nil {
			run, err = lr.divide(run)
		}
		if err != nil {
			return nil, fmt.Errorf("%s: %w", lr.Run.Name, err)
		}
		runs = append(runs, run)
	}
	return runs, nil
}

// divide returns the runs, which are empty as yet, and each process's part in them.
func (r *recording) divide() (all []*logRun, sharings []*sharing) {
	type testID struct {
		*process
		number int32
	}
	rest, runOf := newLogRun(r.name, r.stopped), map[testID]*logRun{}
	all, r.named = []*logRun{rest}, map[[2]string]int{}
	ownRun := func(t testID) *logRun {
		if runOf[t] == nil {
			runOf[t] = r.newTestRun(t.process, t.number)
			all = append(all, runOf[t])
		}
		return runOf[t]
	}

	starters := map[*process]testID{}
	starts := map[testID]bool{}
	for _, p := range r.processes {
		p.countRounds()
		if t, parent := r.starter(p); t != 0 {
			starters[p], starts[testID{parent, t}] = testID{parent, t}, true
		}
	}
	forgotten := newLogRun("", 1) // which has always been over
	sharingOf := map[*process]*sharing{}
	for _, p := range r.processes {
		// A test's processes are seen by all its subtests, and a child's tests are all its starter's.
		starter, isChild := starters[p]
		s := newSharing(p, func(test int32) bool { return isChild || starts[testID{p, test}] })
		s.runs, s.isChild = []*logRun{rest}, isChild
		if parent := sharingOf[starter.process]; parent != nil {
			s.runs[0] = parent.runs[starter.number]
		} else if len(p.tests) > 0 && rest.tester == nil {
			rest.tester, rest.test = p, &model.TestRun{Test: model.Test{Package: p.tests[0].Package}}
			rest.SetTest(rest.test)
		}
		hasState := s.testsWithState()
		for i, t := range p.tests {
			id, lr := testID{p, int32(i + 1)}, s.runs[t.parent]
			if s.folded[id.number] == id.number && (hasState[id.number] || starts[id]) {
				if !starts[id] && s.needsNoRun(id.number) {
					r.countNamesakes(p, id.number) // so that later rounds keep their names
					lr = forgotten
				} else {
					lr = ownRun(id)
				}
			}
			s.runs = append(s.runs, lr)
		}
		s.postponeTeardowns()
		sharings, sharingOf[p] = append(sharings, s), s
	}
	return all, sharings
}

// separateNamesakes renames the nodes of different hosts that have one name.
func (r *recording) separateNamesakes() {
	hosts := map[string][]string{}
	for _, p := range r.processes {
		if !slices.Contains(hosts[p.node], p.host) {
			hosts[p.node] = append(hosts[p.node], p.host)
		}
		if i := slices.Index(hosts[p.node], p.host); i > 0 {
			p.node = fmt.Sprintf("%s@%d", p.node, i+1)
		}
	}
}
