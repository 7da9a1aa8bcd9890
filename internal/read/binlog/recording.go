package binlog

// This file divides one execution into runs.
//
// Under "go test", one process runs many tests, and the cluster of one has nothing to do
// with that of the next. So each top-level test that has state gets a run of its own, and
// a process goes to the run of the test that started it, if only one can have. The rest
// is one more run, which outside "go test" is the only one.

import (
	"cmp"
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
}

// runs returns a run for each top-level test with state or processes of its
// own, and one for everything else.
func (r *recording) runs() (runs []*model.Run, err error) {
	rest := newLogRun(r.name, r.stopped)
	all := []*logRun{rest}
	runOf := map[*test]*logRun{}
	ownRun := func(t *test, p *process) *logRun {
		if runOf[t] == nil {
			runOf[t] = newLogRun(fmt.Sprintf("%s (%s of %s)", r.name, t.name, p.node), cmp.Or(t.end, r.stopped))
			all = append(all, runOf[t])
		}
		return runOf[t]
	}

	r.separateNamesakes()
	home := map[*process]*logRun{}
	for _, p := range r.processes {
		if t, parent := r.starter(p); t != nil {
			home[p] = cmp.Or(home[parent], ownRun(t, parent))
		}
	}
	runsOf := map[*process][]*logRun{} // by test, from 0 for none
	for _, p := range r.processes {
		into := []*logRun{cmp.Or(home[p], rest)}
		for _, t := range p.tests {
			if home[p] == nil && (t.hasMembers || runOf[t] != nil) {
				into = append(into, ownRun(t, p))
			} else {
				into = append(into, into[0])
			}
		}
		runsOf[p] = into
		countMembers(p, into)
	}
	for _, p := range r.processes {
		if err := replayLog(p, runsOf[p]); err != nil {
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
		if err != nil {
			return nil, fmt.Errorf("%s: %w", lr.Run.Name, err)
		}
		runs = append(runs, run)
	}
	return runs, nil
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

// starter returns the test that started p, if only one can have.
func (r *recording) starter(p *process) (*test, *process) {
	for _, parent := range r.processes {
		if parent.host != p.host || parent.pid != p.parent {
			continue
		}
		running := slices.DeleteFunc(slices.Clone(parent.tests), func(t *test) bool {
			return p.start < t.begin || t.end != 0 && t.end < p.start
		})
		// Those that began earlier may be parallel tests, waiting for their turn.
		if n := len(running) - 1; n >= 0 && !slices.ContainsFunc(running[:n], func(t *test) bool {
			return t.firstUse != 0 && t.firstUse < running[n].end
		}) {
			return running[n], parent
		}
	}
	return nil, nil
}
