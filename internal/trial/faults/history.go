package faults

import (
	"cmp"
	"fmt"
	"path/filepath"
	"slices"
	"sort"
	"strings"
	"time"

	"github.com/google/renameio/v2"

	"github.com/cutmine/cutmine/internal/read/model"
	"github.com/cutmine/cutmine/trace"
)

// HistoryFile is where a log folder has its faults.
const HistoryFile = "faults.txt"

// A History is the faults of one recording, or of one of its runs.
type History struct {
	Seed       uint64
	Injections []*Injection

	plan *Plan
}

// An Injection is one firing of a rule.
type Injection struct {
	Rule  *Rule
	Fault string // its actions, with their nodes named
	Test  string // in which it fired, or ""
	Time  time.Time
	After time.Duration // the first member's appearance

	// Problem says why it was not proper, or is "".
	Problem string
	Refused bool // the problem is that it could not act

	nodes            []string // that its faults name
	faults           []*fault
	origins          []model.Origin   // of the members that it bound
	anchor           model.Origin     // of one by which to find its run
	bound            []memberID       // the same in that run
	decided, inPlace map[string]int64 // how far each process had come, by its own clock
}

func (in *Injection) String() string { return fmt.Sprintf("%s (%s)", in.Fault, in.cause()) }

// describe spells out its faults, by the names that their nodes have now.
func (in *Injection) describe() {
	var texts []string
	in.nodes = nil
	for _, f := range in.faults {
		texts, in.nodes = append(texts, f.String()), append(in.nodes, namesOf(slices.Concat(f.from, f.to))...)
	}
	in.Fault = strings.Join(texts, "; ")
}

// place finds its members and their nodes in a finished run. That may number the nodes within
// a process otherwise, since it knows which of them were one.
func (in *Injection) place(ids map[model.Origin]memberID) {
	in.bound = nil
	for _, origin := range in.origins {
		in.bound = append(in.bound, ids[origin])
	}
	for _, f := range in.faults {
		for _, nodes := range [][]node{f.from, f.to} {
			for i, n := range nodes {
				nodes[i].name = cmp.Or(ids[n.origin].node, n.name)
			}
		}
	}
	in.describe()
}

// cause names the rule, and the test if there is one.
func (in *Injection) cause() string {
	if in.Test == "" {
		return in.Rule.Name
	}
	return in.Rule.Name + ", in " + in.Test
}

// Divide returns the history of each of a recording's runs. An injection goes to the first
// that has its members, which is that of the test that made them.
func (h *History) Divide(runs []*trace.Run) []*History {
	histories, left := make([]*History, len(runs)), slices.Clone(h.Injections)
	for i, run := range runs {
		histories[i] = &History{Seed: h.Seed, plan: h.plan}
		ids := map[model.Origin]memberID{}
		for _, m := range newReplay(run).world.members {
			for _, origin := range model.Origins(m.Member) {
				ids[origin] = m.memberID
			}
		}
		left = slices.DeleteFunc(left, func(in *Injection) bool {
			if _, ok := ids[in.anchor]; !ok && len(runs) > 1 {
				return false
			}
			in.place(ids)
			histories[i].Injections = append(histories[i].Injections, in)
			return true
		})
	}
	for _, in := range left {
		in.Problem = cmp.Or(in.Problem, "its members are in no run")
	}
	return histories
}

// Improper returns the first injection that was not proper, or nil.
func (h *History) Improper() *Injection {
	if i := slices.IndexFunc(h.Injections, func(in *Injection) bool { return in.Problem != "" }); i >= 0 {
		return h.Injections[i]
	}
	return nil
}

// A replay is a world that is at some cut of a recorded run.
type replay struct {
	world
	run *trace.Run
	cut []int32
}

func newReplay(run *trace.Run) *replay {
	r := &replay{run: run, cut: make([]int32, len(run.Nodes))}
	for i, n := range run.Nodes {
		for k, m := range n.Members {
			r.join(n.Name, m, n.Members[:k], &r.cut[i])
		}
	}
	return r
}

func (r *replay) members(ids []memberID) []*member {
	members := make([]*member, len(ids))
	for i, id := range ids {
		members[i] = r.member(id)
	}
	return members
}

func processOf(n *trace.Node) string { return cmp.Or(model.ProcessOf(n), n.Name) }

// stateAt returns a node's last state of a time by its own clock.
func stateAt(n *trace.Node, at int64) int32 {
	return int32(sort.Search(n.Len(), func(i int) bool { return n.Times[i+1] > at }))
}

// Verify finds the injections that were not proper. One is if its condition held
// in the recorded run, from the cut at which it was decided to that at which it
// was in place. The controller saw only the ends of logs that were being written.
func (h *History) Verify(run *trace.Run) {
	r := newReplay(run)
	for _, in := range h.Injections {
		if in.Problem == "" && in.Rule.when != nil {
			in.Problem = r.verify(in)
		}
	}
}

func (r *replay) verify(in *Injection) (problem string) {
	bound := r.members(in.bound)
	for i, n := range r.run.Nodes {
		r.cut[i] = stateAt(n, in.decided[processOf(n)])
	}
	if slices.Contains(bound, nil) || !r.meets(in.Rule.when, bound) {
		return "its condition did not hold"
	}
	for i, n := range r.run.Nodes {
		for last := stateAt(n, in.inPlace[processOf(n)]); r.cut[i] < last; {
			if r.cut[i]++; !r.meets(in.Rule.when, bound) {
				return fmt.Sprintf("%s left its condition before it was in place", n.Name)
			}
		}
	}
	return ""
}

// Blame returns the last injection that had begun in a cut and struck one of some
// nodes, or failing that any other node. It returns nil if none had begun.
func (h *History) Blame(run *trace.Run, cut []int32, nodes []string) (blamed *Injection) {
	for _, in := range slices.Backward(h.Injections) {
		for i, n := range run.Nodes {
			if at, ok := in.decided[processOf(n)]; !ok || in.Refused || cut[i] <= stateAt(n, at) {
				continue
			}
			if slices.ContainsFunc(in.nodes, func(node string) bool { return slices.Contains(nodes, node) }) {
				return in
			}
			blamed = cmp.Or(blamed, in)
		}
	}
	return blamed
}

// Save writes the history into the run's log folder, as rules that repeat it by the clock.
func (h *History) Save(folder string) error {
	var b strings.Builder
	fmt.Fprintf(&b, "# The faults of this run, with the seed %d.\n", h.Seed)
	for _, in := range h.Injections {
		fmt.Fprintf(&b, "wait %v => %s # %s, at %s", in.After, in.Fault, in.cause(), in.Time.UTC().Format(time.RFC3339Nano))
		if in.Problem != "" {
			b.WriteString("; IMPROPER: " + in.Problem)
		}
		b.WriteString("\n")
	}
	return renameio.WriteFile(filepath.Join(folder, HistoryFile), []byte(b.String()), 0o600, renameio.WithTempDir(folder))
}
