package infer_test

// These tests mine runs that pass for those of a suite of Go tests.

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/cutmine/cutmine/infer"
	"github.com/cutmine/cutmine/internal/read/model"
	"github.com/cutmine/cutmine/trace"
)

// lockSuite returns three rounds of eight tests, in each of which three nodes pass a lock on.
// In the tests that are odd, one of them at last fails to let go.
func lockSuite(odd ...string) (runs []*trace.Run) {
	for round := range uint64(3) {
		for test := range uint64(8) {
			name := fmt.Sprint("Test", test)
			s := &script{Rand: rand.New(rand.NewPCG(round, test))}
			var nodes []*actor
			for _, id := range []string{"n1", "n2", "n3"} {
				nodes = append(nodes, &actor{node: id, name: id, role: "node", state: state{"id": id, "holds": false}})
				s.step(nodes[len(nodes)-1], nil)
			}
			var giver *actor
			for turn := range 12 {
				n := nodes[(turn+int(test))%len(nodes)]
				n.state["holds"] = true
				s.step(n, giver)
				n.state["holds"] = slices.Contains(odd, name) && turn == 10
				s.step(n, nil)
				giver = n
			}
			run := readRuns(s.text.String())[0]
			run.Name = name
			(&model.Builder{Run: run}).SetTest(&model.TestRun{Test: model.Test{Package: "lock", Name: name}})
			runs = append(runs, run)
		}
	}
	return runs
}

func TestARuleThatOneTestBreaksIsANearMiss(t *testing.T) {
	isExclusion := func(text string) bool {
		return strings.HasPrefix(text, "always") && (strings.Contains(text, "a.holds => !b.holds") || strings.Contains(text, ".holds) <= 1"))
	}
	if shown, _ := mine(t, lockSuite(), infer.Options{}); !slices.ContainsFunc(shown, isExclusion) {
		t.Fatalf("the sound tests gave %q", shown)
	}
	shown, report := mine(t, lockSuite("Test5"), infer.Options{})
	i := slices.IndexFunc(report.NearMisses, func(n infer.NearMiss) bool { return isExclusion(n.Text) })
	if slices.ContainsFunc(shown, isExclusion) || i < 0 || report.NearMisses[i].First.Run.Name != "Test5" {
		t.Errorf("shown %q, with the near misses %+v", shown, report.NearMisses)
	}
}

// The next run is of all the tests, so 24 runs are three samples, and cannot promise much.
func TestTheRiskOfASuiteIsThatOfAllItsTests(t *testing.T) {
	if _, report := mine(t, lockSuite(), infer.Options{}); report.Risk != 0.25/4 {
		t.Errorf("the risk is %v", report.Risk)
	}
}
