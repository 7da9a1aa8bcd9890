package infer_test

import (
	"encoding/json"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/cutmine/cutmine/infer"
	"github.com/cutmine/cutmine/trace"
)

type state = map[string]any

// oneNode returns a run of a node that has n states.
func oneNode(n int, at func(r *rand.Rand, i int) state) []*trace.Run {
	r := rand.New(rand.NewPCG(7, 7))
	var text strings.Builder
	for i := range n {
		if err := json.NewEncoder(&text).Encode(state{"node": "n", "state": at(r, i)}); err != nil {
			panic(err)
		}
	}
	return readRuns(text.String())
}

func mine(t *testing.T, runs []*trace.Run, opts infer.Options) (texts []string, report *infer.Report) {
	t.Helper()
	report, err := infer.Mine(runs, opts)
	if err != nil {
		t.Fatal(err)
	}
	for _, inv := range report.Invariants {
		texts = append(texts, inv.Text)
	}
	return texts, report
}

// saved returns the rows that --save would write to be checked.
func saved(report *infer.Report) (texts []string) {
	for _, inv := range report.Invariants {
		if !inv.Doubtful {
			texts = append(texts, inv.Text)
		}
	}
	return texts
}
