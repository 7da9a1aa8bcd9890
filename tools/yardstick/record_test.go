package main

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/cutmine/cutmine/tools/internal/example"
)

// standIn takes the place of cutmine. It notes each run's folder, and whether it has the
// planted source. It fails while there is a file "broken".
const standIn = `#!/bin/sh
[ "$1 $2 $3 $5 $6 $7 $8" = "run --no-analyze --logs --watch ring -- ring" ] || exit 2
echo half > "$4/log"
[ -e broken ] && exit 1
case $GOFLAGS in *-overlay=*) planted=$(cat "$(dirname "${GOFLAGS##*-overlay=}")/ring.go") ;; esac
echo "$(basename "$4" .partial | cut -d- -f1)$planted" >> calls
`

func TestRecord(t *testing.T) {
	dir := t.TempDir()
	cutmine := write(t, filepath.Join(dir, "cutmine"), standIn)
	write(t, filepath.Join(dir, "ring.go"), "[x]")
	s := &system{name: "ring", dir: dir, Packages: []string{"ring"}, Command: []string{"ring"}}
	s.Bugs = []bug{{Name: "b", Change: example.Change{File: "ring.go", Search: "x", Replace: "y"}}}
	p := plan{logs: filepath.Join(dir, "logs"), fresh: 1, perBug: 1, jobs: 2, cutmine: cutmine}
	record := func(step string, fails bool, want ...string) {
		t.Helper()
		calls := write(t, filepath.Join(dir, "calls"), "")
		err := p.record([]*system{s})
		text, _ := os.ReadFile(calls)
		if got := strings.Fields(string(text)); (err != nil) != fails || !slices.Equal(got, want) {
			t.Fatalf("%s: recorded %q, %v; want %q", step, got, err, want)
		}
	}
	record("at first", false, "mined", "mined", "mined", "bug[y]", "fresh")
	record("with nothing missing", false)
	if !exists(filepath.Join(dir, "ring.lock")) {
		t.Error("there is no lock beside the logs")
	}

	p.fresh = 3
	broken := write(t, filepath.Join(dir, "broken"), "")
	record("while runs fail", true)
	if got := p.recorded(s, p.freshBatch()); len(got) != 1 {
		t.Errorf("a failed run counts: %q", got)
	}
	if err := os.Remove(broken); err != nil {
		t.Fatal(err)
	}
	record("resumed", false, "fresh", "fresh")

	s.Bugs[0].Replace = "z"
	record("with an edited bug", false, "bug[z]")

	p.again, p.fresh, s.Bugs[0].Search = true, 1, "gone"
	record("again, with a bug that no longer fits", true, "mined", "mined", "mined", "fresh")
}
