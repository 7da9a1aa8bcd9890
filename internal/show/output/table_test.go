package output

import (
	"encoding/json"
	"fmt"
	"strings"
	"testing"

	"github.com/cutmine/cutmine/infer"
	"github.com/cutmine/cutmine/trace"
)

func analysisOf(t *testing.T, invariants ...infer.Invariant) Analysis {
	t.Helper()
	run, err := trace.ReadJSONL("run", strings.NewReader(`{"node":"n1","state":{"x":1}}`))
	if err != nil {
		t.Fatal(err)
	}
	mined := &infer.Report{Invariants: invariants, Risk: 0.042, Coverage: []infer.Coverage{{Scope: "always", Share: 1}}}
	return Analysis{Report: mined, Runs: []*trace.Run{run, run, run}}
}

func printed(t *testing.T, a Analysis) string {
	t.Helper()
	var b strings.Builder
	if err := PrintAnalysis(&b, a); err != nil {
		t.Fatal(err)
	}
	return b.String()
}

var twoSubjects = []infer.Invariant{
	{Text: "always best", Meaning: "Best.", Support: 1200, Subject: "stream"},
	{Text: "always second", Meaning: "Second.", Support: 30, Subject: "raft and stream"},
	{Text: "always third", Meaning: "Third.", Support: 7, Subject: "stream", Doubtful: true},
}

func TestTableIsGroupedBySubject(t *testing.T) {
	const want = `3 runs of 1 node, 3 events
Local states that each scope saw: always 100%

#   SUPPORT  INVARIANT

stream
1     1,200  always best
                 Best.
2         7  always third
                 (doubtful) Third.

raft and stream
3        30  always second
                 Second.

From 3 runs, the estimated chance that a fresh run of the same workload fails the saved rows is 4%. 1 row is doubtful, and is saved only as a comment.
`
	if got := printed(t, analysisOf(t, twoSubjects...)); got != want {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
}

func TestOneSubjectHasNoHeading(t *testing.T) {
	if got := printed(t, analysisOf(t, twoSubjects[0], twoSubjects[2])); strings.Contains(got, "stream") {
		t.Errorf("got\n%s", got)
	}
}

func TestOnlyTheBestRowsAreGrouped(t *testing.T) {
	var rows []infer.Invariant
	for rank := 1; rank <= 28; rank++ {
		rows = append(rows, infer.Invariant{Text: fmt.Sprint("rank ", rank), Subject: []string{"even", "odd"}[rank%2]})
	}
	got := strings.Join(strings.Fields(printed(t, analysisOf(t, rows...))), " ")
	for _, want := range []string{
		"odd 1 0 rank 1 2 0 rank 3",
		"13 0 rank 25 even 14 0 rank 2",
		"25 0 rank 24 The rest, best first 26 0 rank 26 27 0 rank 27 28 0 rank 28",
	} {
		if !strings.Contains(got, want) {
			t.Errorf("no %q in %s", want, got)
		}
	}
}

func TestJSONStaysInRankOrder(t *testing.T) {
	text, err := json.Marshal(AnalysisJSON(analysisOf(t, twoSubjects...)))
	const want = `"subject":"raft and stream","doubtful":false},` +
		`{"text":"always third","support":7,"meaning":"Third.","subject":"stream","doubtful":true}],"risk":0.042,`
	if err != nil || !strings.Contains(string(text), want) {
		t.Errorf("got %s, %v", text, err)
	}
}
