package trace_test

import (
	"fmt"
	"io"
	"strings"
	"testing"

	"github.com/cutmine/cutmine/internal/testkit/readtest"
	"github.com/cutmine/cutmine/trace"
)

func TestWhichFilesAreOneRun(t *testing.T) {
	a, b := readtest.JSONL(`{'node':'a','send':'m'}`), readtest.JSONL(`{'node':'b','recv':'m'}`)
	quiet := readtest.JSONL(`{'node':'a','role':'r'}`, `{'node':'a'}`)
	readtest.InFolder(t, map[string]string{
		"parts/a.jsonl": a, "parts/b.log": b, "parts/c.jsonl": "", "parts/notes.txt": "hello",
		"twice/1.jsonl": a + b, "twice/2.jsonl": a + b,
		"quiet/1.jsonl": quiet, "quiet/2.jsonl": quiet,
		"rotated/2.jsonl": quiet, "rotated/10.jsonl": a + b,
		"nested/1/a.jsonl": a + b, "nested/2/a.jsonl": a + b,
		"none/notes.txt":  "hello",
		"sorted/1a.jsonl": a, "sorted/1b.jsonl": b, "sorted/2a.jsonl": a, "sorted/2b.jsonl": b,
		"mixed/a1.jsonl": a, "mixed/a2.jsonl": a, "mixed/b1.jsonl": b, "mixed/b2.jsonl": b,
	})
	for paths, want := range map[string]string{
		"parts":                       "[a1>b1]",
		"parts/a.jsonl parts/b.log":   "[a1>b1 (noted)]",
		"twice":                       "[a1>b1][a1>b1 (noted)]",
		"twice/1.jsonl twice/2.jsonl": "[a1>b1][a1>b1]",
		"quiet":                       "[][ (noted)]",
		"rotated":                     "[a3>b1]",
		"nested":                      "[a1>b1][a1>b1]",
		"sorted":                      "[a1>b1 (noted)][a1>b1 (noted) (noted)]",
		"mixed":                       "cannot tell which run mixed/b2.jsonl is part of",
		"missing":                     "missing: no such file or folder",
		"none":                        "none: the folder holds no log",
		"none/notes.txt":              "none/notes.txt: not a trace",
		"parts/c.jsonl":               "parts/c.jsonl: the log is empty",
	} {
		runs, err := trace.Read(strings.Fields(paths)...)
		var got strings.Builder
		for _, run := range runs {
			fmt.Fprintf(&got, "[%s%s]", readtest.Edges(run), strings.Repeat(" (noted)", len(run.Warnings)))
		}
		if got.String() != want && (err == nil || !strings.HasPrefix(err.Error(), want)) {
			t.Errorf("Read(%s) = %s, %v; want %s", paths, &got, err, want)
		}
	}
}

type endless struct{}

func (endless) Read(p []byte) (int, error) { return copy(p, strings.Repeat("y\n", len(p)/2+1)), nil }

func TestAPipeThatIsNoTraceIsNotReadToItsEnd(t *testing.T) {
	pipe := &io.LimitedReader{R: endless{}, N: 64 << 20}
	if _, err := (trace.Reader{Stdin: pipe}).Read("-"); err == nil || pipe.N < 63<<20 {
		t.Errorf("got %v, with %d bytes left", err, pipe.N)
	}
}
