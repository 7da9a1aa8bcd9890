package cli

import (
	"strings"
	"testing"

	"github.com/cutmine/cutmine/infer"
	"github.com/cutmine/cutmine/internal/show/output"
	"github.com/cutmine/cutmine/trace"
)

func TestSavingCountsTheDoubtfulRowsApart(t *testing.T) {
	t.Chdir(t.TempDir())
	o := analyzeOptions{save: "saved.txt"}
	sure, doubtful := infer.Invariant{}, infer.Invariant{Doubtful: true}
	for want, rows := range map[string][]infer.Invariant{
		"saved 2 invariants in saved.txt\n":                                 {sure, sure},
		"saved 1 invariant in saved.txt, and 2 doubtful rows in comments\n": {doubtful, sure, doubtful},
		"warning: every row is doubtful, so saved.txt checks nothing":       {doubtful},
	} {
		var said strings.Builder
		err := o.saveTable(streams{err: &said}, output.Analysis{Runs: []*trace.Run{{}}, Report: &infer.Report{Invariants: rows}})
		if err != nil || !strings.Contains(said.String(), want) {
			t.Errorf("said %q, %v; want %q", &said, err, want)
		}
	}
}
