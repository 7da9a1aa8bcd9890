package sim_test

import (
	"bytes"
	"fmt"
	"testing"

	"github.com/cutmine/cutmine/infer"
	"github.com/cutmine/cutmine/internal/testkit/sim"
	"github.com/cutmine/cutmine/trace"
)

func TestTruthsHoldUntilTheBug(t *testing.T) {
	for _, p := range sim.Protocols {
		t.Run(p.Name, func(t *testing.T) {
			t.Parallel()
			for seed, nodes := range []int{2, 3, 5, 5, 12, 40} {
				o := sim.Options{Nodes: nodes, Events: 600 + 50*nodes, Seed: uint64(seed)}
				if p.Lossy && seed%2 == 1 {
					o.Loss = 0.1
				}
				for _, r := range check(t, p, o, p.Truths(nodes)) {
					// Two leaders at once, say, take more than a few nodes.
					if r.Verdict != infer.Holds && (r.Verdict != infer.Unseen || nodes >= 5) {
						t.Errorf("%+v: %s: %s (%v)", o, r.Text, r.Verdict, r.Err)
					}
				}
				o.Bug = true
				if r := check(t, p, o, p.Truths(nodes)[:1])[0]; r.Verdict != infer.Violated {
					t.Errorf("%+v: %s: %s (%v)", o, r.Text, r.Verdict, r.Err)
				}
			}
		})
	}
}

func check(t *testing.T, p sim.Protocol, o sim.Options, invariants []string) []infer.Result {
	t.Helper()
	var text bytes.Buffer
	if err := p.Write(&text, o); err != nil {
		t.Fatalf("%+v: %v", o, err)
	}
	run, err := trace.ReadJSONL(fmt.Sprint(p.Name, o.Seed), &text)
	if err != nil {
		t.Fatal(err)
	}
	return infer.Check([]*trace.Run{run}, invariants, infer.Options{})
}
