package monitor

import (
	"context"
	"errors"
	"maps"
	"slices"
	"testing"
	"time"

	"github.com/cutmine/cutmine/infer"
	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/read/binlog"
	"github.com/cutmine/cutmine/trace"
)

// bank is a recording of examples/bank.
const bank = "../../../trace/testdata/format1"

func TestWindowsAreTheRun(t *testing.T) {
	runs, err := trace.Read(bank)
	if err != nil {
		t.Fatal(err)
	}
	whole := runs[0]
	node := func(n *trace.Node) *trace.Node {
		return whole.Nodes[slices.IndexFunc(whole.Nodes, func(w *trace.Node) bool { return w.Name == n.Name })]
	}
	at := func(e trace.Event) int64 { return whole.Nodes[e.Node].Times[e.State] }
	type end struct {
		node  string
		state int32
	}
	messages := func(run *trace.Run, into map[[2]end]bool) {
		for _, m := range run.Messages {
			from, to := run.Nodes[m.Send.Node], run.Nodes[m.Receive.Node]
			if restores := from.Before != 0 && m.Send.State <= 3; !restores && !m.Indirect {
				into[[2]end{{from.Name, m.Send.State + from.Before}, {to.Name, m.Receive.State + to.Before}}] = true
			}
		}
	}
	want, got := map[[2]end]bool{}, map[[2]end]bool{}
	messages(whole, want)

	const stride, kept = int64(20 * time.Millisecond), int64(200 * time.Millisecond)
	follower, longest, held := binlog.Follow(bank), 0, 0
	for now := at(whole.Order[0]); now < at(whole.Order[len(whole.Order)-1])+stride; now += stride {
		windows, err := follower.Window(now)
		if err != nil {
			t.Fatal(err)
		}
		for _, w := range windows {
			messages(w, got)
			longest = max(longest, len(w.Order))
			for _, n := range slices.DeleteFunc(slices.Clone(w.Nodes), func(n *trace.Node) bool { return n.Members == nil }) {
				m, same := n.Members[0], node(n).Members[0]
				for s := int32(3); int(s) <= n.Len(); s++ {
					if !value.Same(m.Column(m.Role.Vars[0]).At(s), same.Column(same.Role.Vars[0]).At(s+n.Before)) {
						t.Fatalf("%s differs in state %d", n.Name, s+n.Before)
					}
				}
			}
		}
		// A cut that divided the forgotten moment would lose money.
		if len(windows) == 1 && len(windows[0].Roles) == 1 && len(windows[0].Roles[0].Members) == 3 {
			r := infer.Check(windows, []string{"settled sum(bank, .balance) == 3000"}, infer.Options{})[0]
			if r.Verdict == infer.Violated || r.Err != nil {
				t.Fatalf("%+v", r)
			} else if r.Verdict == infer.Holds {
				held++
			}
		}
		if err := follower.Forget(now - kept); err != nil {
			t.Fatal(err)
		}
	}
	if !maps.Equal(got, want) {
		t.Errorf("the windows have %d messages, and the run %d others", len(got), len(want))
	}
	if longest > len(whole.Order)/2 || held < 20 {
		t.Errorf("the longest window has %d of %d events, and the sum held in %d", longest, len(whole.Order), held)
	}
}

func TestWatchFindsWhatCheckFinds(t *testing.T) {
	m := &Monitor{Logs: bank, Invariants: []string{"settled sum(bank, .balance) == 3000", "always forall a, b in bank: a.balance <= b.balance + 10"}}
	if violated, err := m.Watch(t.Context()); !violated || err != nil {
		t.Fatalf("got %v, %v", violated, err)
	}
	if r, err := m.Results(); err != nil || r[0].Verdict != infer.Holds || r[1].Verdict != infer.Violated {
		t.Errorf("got %+v, %v", r, err)
	}
}

func TestFinallyWaitsForTheEnd(t *testing.T) {
	const final = "finally forall a in bank: a.balance in [670, 1569, 706]"
	m := &Monitor{Logs: bank, Invariants: []string{final}}
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := m.Watch(ended); err != nil {
		t.Fatal(err)
	}
	runs, err := trace.Read(bank)
	if err != nil {
		t.Fatal(err)
	}
	midway := runs[0].Order[len(runs[0].Order)/2]
	for range 2 { // a violation counts when it is seen twice
		if violated, err := m.look(time.Unix(0, runs[0].Nodes[midway.Node].Times[midway.State]), false); violated || err != nil {
			t.Fatalf("midway: got %v, %v", violated, err)
		}
	}
	if r, err := m.Results(); err != nil || r[0].Verdict != infer.Holds {
		t.Errorf("got %+v, %v", r, err)
	}

	m = &Monitor{Logs: bank, Invariants: []string{final, "always forall a in bank: a.balance < 0"}}
	if violated, err := m.Watch(t.Context()); !violated || err != nil {
		t.Fatalf("got %v, %v", violated, err)
	}
	if r, err := m.Results(); err != nil || !errors.Is(r[0].Err, errCutShort) {
		t.Errorf("after a violation: got %+v, %v", r, err)
	}
}
