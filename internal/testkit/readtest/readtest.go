// Package readtest has what the tests of several formats share: ways to make small
// traces, and to show a run as text.
package readtest

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"io"
	"iter"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/cutmine/cutmine/internal/read/input"
	"github.com/cutmine/cutmine/internal/read/model"
	"github.com/cutmine/cutmine/internal/testkit/sim"
	"github.com/cutmine/cutmine/lattice"
	"github.com/cutmine/cutmine/trace"
)

// Files holds the content of files by their paths.
type Files = map[string]string

// JSONL lets a test write its lines with single quotes.
func JSONL(lines ...string) string {
	return strings.ReplaceAll(strings.Join(lines, "\n"), "'", `"`) + "\n"
}

// MustRead returns the run in lines such as [JSONL] takes.
func MustRead(t *testing.T, lines ...string) *trace.Run {
	t.Helper()
	run, err := trace.ReadJSONL("t", strings.NewReader(JSONL(lines...)))
	if err != nil {
		t.Fatal(err)
	}
	return run
}

func eventName(run *trace.Run, e trace.Event) string {
	return fmt.Sprint(run.Nodes[e.Node].Name, e.State)
}

// Edges lists the messages as "a1>b2", or "a1~b2" if indirect, and the unread
// sends as "a1>".
func Edges(run *trace.Run) string {
	var list []string
	for _, m := range run.Messages {
		arrow := ">"
		if m.Indirect {
			arrow = "~"
		}
		list = append(list, eventName(run, m.Send)+arrow+eventName(run, m.Receive))
	}
	for _, e := range run.Unread {
		list = append(list, eventName(run, e)+">")
	}
	slices.Sort(list)
	return strings.Join(list, " ")
}

// InFolder makes the files in a new working folder.
func InFolder(t *testing.T, files Files) {
	t.Helper()
	t.Chdir(t.TempDir())
	for name, text := range files {
		if err := os.MkdirAll(filepath.Dir(name), 0o777); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(name, []byte(text), 0o666); err != nil {
			t.Fatal(err)
		}
	}
}

// History lists the values of every variable of every member, state by state.
func History(run *trace.Run) string {
	var text strings.Builder
	for _, role := range run.Roles {
		for _, m := range role.Members {
			fmt.Fprintln(&text, m.Name)
			for _, v := range role.Vars {
				fmt.Fprintf(&text, "\t%s (%s", v.Name, v.Type)
				if v.Opaque {
					text.WriteString(", opaque")
				}
				if v.Class != "" {
					text.WriteString(", class " + v.Class)
				}
				text.WriteString("):")
				for state := range int32(run.Nodes[m.Node].Len()) {
					fmt.Fprint(&text, " ", m.Column(v).At(state+1))
				}
				text.WriteString("\n")
			}
		}
	}
	return text.String()
}

// Zip compresses text as gzip does.
func Zip(text string) string {
	var b bytes.Buffer
	w := gzip.NewWriter(&b)
	fmt.Fprint(w, text)
	w.Close()
	return b.String()
}

// Export returns a run in one of the formats of trace.Write.
func Export(t *testing.T, format string, run *trace.Run) string {
	t.Helper()
	var text strings.Builder
	if err := trace.Write(&text, format, run); err != nil {
		t.Fatal(err)
	}
	return text.String()
}

// Reread returns the run in text of any format, which must raise no warning.
// It changes the working folder.
func Reread(t *testing.T, text string) *trace.Run {
	t.Helper()
	InFolder(t, map[string]string{"t": text})
	runs, err := trace.Read("t")
	if err != nil || len(runs[0].Warnings) > 0 {
		t.Fatalf("reading back: %v, %v\n%.2000s", err, runs, text)
	}
	return runs[0]
}

// CountCuts counts as Dinv does, from the cut that holds each node's first event.
func CountCuts(cuts iter.Seq[lattice.Cut]) (n int) {
	for cut := range cuts {
		if !slices.Contains(cut, 0) {
			n++
		}
	}
	return n
}

// exportsTheSame fails unless every writer takes the run, and JSON Lines gives it back.
func exportsTheSame(t *testing.T, run *trace.Run) {
	t.Helper()
	var exported bytes.Buffer
	for format, w := range map[string]io.Writer{"jsonl": &exported, "dtrace": io.Discard, "shiviz": io.Discard} {
		if err := trace.Write(w, format, run); err != nil {
			t.Fatal(err)
		}
	}
	if again, err := trace.ReadJSONL("exported", &exported); len(run.Order) > 0 && (err != nil || len(again.Order) != len(run.Order)) {
		t.Errorf("the export does not read as the same events: %v", err)
	}
}

// ReadsOrNamesTheFile is the body of a fuzz target, for files whose paths have "fuzz" in
// them. Either read's error names one, or its first run can be exported and read again.
func ReadsOrNamesTheFile(t *testing.T, read func(string, []input.File) ([]*trace.Run, error), files ...input.File) {
	t.Helper()
	for i := range files {
		files[i].Piped = append([]byte{}, files[i].Piped...) // nil would mean the disk
	}
	runs, err := read("", files)
	if err != nil && !strings.Contains(err.Error(), "fuzz") {
		t.Errorf("the error names no file: %v", err)
	}
	if err == nil {
		exportsTheSame(t, runs[0])
	}
}

// Simulate returns a short run of a protocol. It changes the working folder.
func Simulate(t *testing.T, p sim.Protocol) *trace.Run {
	t.Helper()
	var text bytes.Buffer
	o := sim.Options{Nodes: 3, Events: 200}
	if p.Lossy {
		o.Loss = 0.2
	}
	if err := p.Write(&text, o); err != nil {
		t.Fatal(err)
	}
	return Reread(t, text.String())
}

// Everything lists all that analysis can see of a run.
func Everything(run *trace.Run) string {
	lines := []string{Edges(run), History(run)}
	for _, n := range run.Nodes {
		lines = append(lines, fmt.Sprintln(n.Name, n.Idle, n.Times, n.Deferred, n.Sampled, model.IsEnding(n)))
		for _, m := range n.Members {
			lines = append(lines, fmt.Sprintln(m.Name, m.Role.Name, m.Points.States, m.Points.Values))
			for _, v := range m.Role.Vars {
				lines = append(lines, fmt.Sprintln(v.Name, v.Constants, v.Unsigned, m.Column(v).Changing(), m.Column(v).Site(int32(n.Len()))))
			}
		}
	}
	return strings.Join(lines, "\n")
}
