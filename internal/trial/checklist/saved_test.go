package checklist

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/cutmine/cutmine/infer"
	"github.com/cutmine/cutmine/trace"
)

var ofASystem = []infer.Coverage{{Scope: "always", Share: 1}}

func TestOutlook(t *testing.T) {
	sure, doubtful := infer.Invariant{}, infer.Invariant{Doubtful: true}
	for _, c := range []struct {
		rows   []infer.Invariant
		risk   float64
		runs   int
		ending string
	}{
		{[]infer.Invariant{sure}, 0, 3, "is under 1%. No row is doubtful."},
		{[]infer.Invariant{sure}, 0.004, 2, "is under 1%. No row is doubtful; more runs would help."},
		{[]infer.Invariant{sure}, 0.097, 3, "is 10%. No row is doubtful."},
		{[]infer.Invariant{sure, doubtful, doubtful}, 0.25, 9, "is 25%. 2 rows are doubtful, and are saved only as comments; more runs would help."},
		{[]infer.Invariant{sure}, 1, 3, "is over 99%. No row is doubtful; more runs would help."},
		{[]infer.Invariant{doubtful}, 0, 3, "Every row is doubtful, so a saved file checks nothing. More runs would help."},
	} {
		if got := Outlook(&infer.Report{Invariants: c.rows, Risk: c.risk, Coverage: ofASystem}, slices.Repeat([]*trace.Run{{}}, c.runs)); !strings.HasSuffix(got, c.ending) {
			t.Errorf("got %q, want it to end in %q", got, c.ending)
		}
	}
	for _, r := range []*infer.Report{{Coverage: ofASystem}, {Invariants: []infer.Invariant{sure}}} {
		if got := Outlook(r, []*trace.Run{{}}); got != "" {
			t.Errorf("got %q of %v", got, r)
		}
	}
}

func TestDoubtfulRowsAreSavedAsComments(t *testing.T) {
	const best, second, third = "always forall a in raft: a.x > 0", "always len(stream) > 0", "step forall a -> b in raft: all(a.l, # in b.l)"
	text := SavedText([]*trace.Run{{}}, &infer.Report{Risk: 0.2, Coverage: ofASystem, Invariants: []infer.Invariant{
		{Text: best, Meaning: "Best.", Support: 9, Subject: "raft"},
		{Text: second, Meaning: "Second.", Support: 8, Subject: "stream"},
		{Text: third, Meaning: "Third.", Support: 7, Subject: "raft", Doubtful: true},
	}})
	const want = `# Mined by cutmine from 1 run of 0 nodes, 0 events.
# To test later runs: cutmine check FILE RUN...
# From 1 run, the estimated chance that a fresh run of the same workload fails the saved rows is 20%.
# 1 row is doubtful, and is saved only as a comment; more runs would help.
# A sound run may well fail a doubtful row. To check one all the same, delete the "# " before it.

## raft

# Best. Support: 9.
` + best + `

# (doubtful) Third. Support: 7.
# ` + third + `

## stream

# Second. Support: 8.
` + second + "\n"
	if text != want {
		t.Fatalf("got\n%s\nwant\n%s", text, want)
	}

	path := filepath.Join(t.TempDir(), "saved.txt")
	if err := os.WriteFile(path, []byte(text+"# always mine three runs or more\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	file, err := Read(path)
	if got := Texts(file.Lines); err != nil || !slices.Equal(got, []string{best, second}) {
		t.Errorf("its lines are %q, %v", got, err)
	}
	if got := Texts(file.All()); !slices.Equal(got, []string{best, third, second}) {
		t.Errorf("with the disabled ones, its lines are %q", got)
	}
}
