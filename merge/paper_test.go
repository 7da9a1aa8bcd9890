package merge_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/cutmine/cutmine/infer"
	"github.com/cutmine/cutmine/internal/decide/lang"
	"github.com/cutmine/cutmine/internal/testkit/oracle"
	"github.com/cutmine/cutmine/lattice"
	"github.com/cutmine/cutmine/merge"
	"github.com/cutmine/cutmine/trace"
)

// figure4 is the gossip of the paper's Figure 4, as its text describes it. Nodes
// log at L1 when they send and at L2 when they have received. N3 learns of an
// event and tells N2, which tells N1, which tells N0.
func figure4(t *testing.T) *trace.Run {
	t.Helper()
	run, err := trace.ReadJSONL("figure 4", strings.NewReader(`
{"node":"N0","at":"L2","state":{"events":[]}}
{"node":"N1","at":"L2","state":{"events":[]}}
{"node":"N2","at":"L2","state":{"events":[]}}
{"node":"N3","at":"L2","state":{"events":[]}}
{"node":"N3","at":"L1","state":{"events":["e"]},"send":"a"}
{"node":"N2","at":"L2","state":{"events":["e"]},"recv":"a"}
{"node":"N2","at":"L1","send":"b"}
{"node":"N1","at":"L2","state":{"events":["e"]},"recv":"b"}
{"node":"N1","at":"L1","send":"c"}
{"node":"N0","at":"L2","state":{"events":["e"]},"recv":"c"}`))
	if err != nil {
		t.Fatal(err)
	}
	return run
}

// Cuts of the figure, with the nodes N0 to N3: after one message, and after two.
var afterOne, afterTwo = lattice.Cut{1, 1, 2, 2}, lattice.Cut{1, 2, 3, 2}

func TestFigure4Cuts(t *testing.T) {
	run := figure4(t)
	strong := slices.Collect(lattice.StronglyConsistent(run))
	has := func(cuts []lattice.Cut, cut lattice.Cut) bool {
		return slices.ContainsFunc(cuts, func(c lattice.Cut) bool { return slices.Equal(c, cut) })
	}
	if !has(strong, afterOne) || !has(strong, afterTwo) {
		t.Errorf("the strongly consistent cuts %v lack those of the figure", strong)
	}
	if inFlight := (lattice.Cut{1, 1, 3, 2}); has(strong, inFlight) || !has(slices.Collect(lattice.Consistent(run)), inFlight) {
		t.Errorf("%v has a message in flight: it is consistent, and not strongly", inFlight)
	}
}

func buckets(run *trace.Run, points []merge.Point) []string {
	var names []string
	for _, p := range points {
		names = append(names, p.Bucket(run))
	}
	slices.Sort(names)
	return names
}

func TestFigure5Points(t *testing.T) {
	run := figure4(t)
	for strategy, want := range map[*merge.Strategy][]string{
		merge.WholeCut:    {"N0@L2 N1@L2 N2@L1 N3@L1"},
		merge.SendReceive: {"N0@L2", "N2@L1 N1@L2", "N3@L1 N2@L2"},
		merge.TotalOrder:  {"N0@L2", "N3@L1 N2@L1 N1@L2"},
	} {
		if got := buckets(run, strategy.Merge(run, afterTwo)); !slices.Equal(got, want) {
			t.Errorf("%s: got %q, want %q", strategy.Name, got, want)
		}
	}
	// Two cuts give points of one bucket.
	for _, cut := range []lattice.Cut{afterOne, afterTwo} {
		if got := buckets(run, merge.SendReceive.Merge(run, cut)); !slices.Contains(got, "N3@L1 N2@L2") {
			t.Errorf("%v: got %q", cut, got)
		}
	}
}

// Whole cuts refute that nodes know the same events. The other strategies show it.
func TestFigure5Invariants(t *testing.T) {
	results := infer.Check([]*trace.Run{figure4(t)}, []string{
		"drained forall a, b in node: a.events == b.events",
		"message forall a -> b in node: a.events == b.events",
		"chain forall a -> b in node: a.events == b.events",
		`drained forall a, b in node: at(a) == "L1" && at(b) == "L1" => a.events == b.events`,
	}, infer.Options{})
	for i, want := range []infer.Verdict{infer.Violated, infer.Holds, infer.Holds, infer.Holds} {
		if r := results[i]; r.Verdict != want {
			t.Errorf("%s: got %s (%v), want %s", r.Text, r.Verdict, r.Err, want)
		}
	}
}

// What holds in the scopes message and chain holds at every point of their strategies.
func TestScopesCoverTheStrategies(t *testing.T) {
	tested := 0
	for seed := range uint64(300) {
		run, text := oracle.RandomRun(seed)
		for strategy, scope := range map[*merge.Strategy]string{merge.SendReceive: lang.Message, merge.TotalOrder: lang.Chain} {
			pairs := oracle.Pairs(run, scope)
			for p := range strategy.Points(run) {
				for i, a := range p {
					for _, b := range p[i+1:] {
						if tested++; !slices.Contains(pairs, [2]trace.Event{a, b}) {
							t.Fatalf("%s lacks %v and %v of the point %v, on\n%s", scope, a, b, p, text)
						}
					}
				}
			}
		}
	}
	if tested < 100 {
		t.Errorf("only %d pairs were tested", tested)
	}
}
