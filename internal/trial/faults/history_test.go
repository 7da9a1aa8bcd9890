package faults

import (
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/cutmine/cutmine/trace"
)

// In this run n1 leads from 1 s to 3 s, and n2 from 4 s to the end at 6 s.
const election = `
{"node":"n1","role":"raft","time":1000000000,"state":{"leads":true}}
{"node":"n2","role":"raft","time":1000000000,"state":{"leads":false}}
{"node":"n1","time":3000000000,"state":{"leads":false}}
{"node":"n2","time":4000000000,"state":{"leads":true}}
{"node":"n1","time":6000000000}
`

func setUp(t *testing.T, rules string) (*Plan, *trace.Run) {
	t.Helper()
	plan, err := Read("f", strings.NewReader(rules), nil)
	if err != nil {
		t.Fatal(err)
	}
	run, err := trace.ReadJSONL("election", strings.NewReader(election))
	if err != nil {
		t.Fatal(err)
	}
	return plan, run
}

func injection(r *Rule, decided, inPlace time.Duration) *Injection {
	all := func(d time.Duration) map[string]int64 { return map[string]int64{"n1": int64(d), "n2": int64(d)} }
	return &Injection{Rule: r, Time: time.Unix(0, int64(decided)), bound: []memberID{{"n1", "raft", 0}}, decided: all(decided), inPlace: all(inPlace)}
}

func TestVerify(t *testing.T) {
	plan, run := setUp(t, "when a in raft: a.leads => pause a")
	for _, c := range []struct {
		decided, inPlace time.Duration
		problem          string
	}{
		{1 * time.Second, 2 * time.Second, ""},
		{2 * time.Second, 3 * time.Second, "n1 left its condition before it was in place"},
		{3 * time.Second, 3 * time.Second, "its condition did not hold"},
	} {
		h := &History{Injections: []*Injection{injection(plan.Rules[0], c.decided, c.inPlace)}}
		if h.Verify(run); h.Injections[0].Problem != c.problem {
			t.Errorf("from %v to %v: got %q, want %q", c.decided, c.inPlace, h.Injections[0].Problem, c.problem)
		}
	}
}

func TestMeasures(t *testing.T) {
	plan, run := setUp(t, `
		cut: when a in raft: a.leads => partition a
		measure failover:   from cut to (b in raft: b.leads)
		measure never:      from cut to (b in raft: a.leads && b.leads)
		measure gap:        from (none(raft, .leads)) to (any(raft, .leads))
		measure led:        time in (any(raft, .leads))
		measure recovered:  ends in (count(raft, .leads) == 1)
		measure leaderless: ends in (none(raft, .leads))`)
	h := &History{Injections: []*Injection{injection(plan.Rules[0], 1500*time.Millisecond, 2*time.Second)}}
	for i, want := range []Sample{{[]float64{2.5}, 0}, {nil, 1}, {[]float64{1}, 0}, {[]float64{4}, 0}, {[]float64{1}, 0}, {[]float64{0}, 0}} {
		var got Sample
		if err := plan.Measures[i].Take(&got, run, h); err != nil || !slices.Equal(got.Values, want.Values) || got.Unfinished != want.Unfinished {
			t.Errorf("%s: got %v, %v; want %v", plan.Measures[i].Name, got, err, want)
		}
	}
}

func TestShakenRulesAreValidAndRepeatable(t *testing.T) {
	_, run := setUp(t, "=> heal")
	shaker := NewShaker([]*trace.Run{run})
	for seed := range uint64(50) {
		rules := shaker.Rules(seed)
		if _, err := Read("f", strings.NewReader(rules), nil); err != nil || !strings.Contains(rules, "a in raft: a.leads == true =>") {
			t.Fatalf("%v in\n%s", err, rules)
		}
		if rules != shaker.Rules(seed) || rules == shaker.Rules(seed+1) {
			t.Fatalf("the seed does not decide\n%s", rules)
		}
	}
}
