package instrument_test

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/cutmine/cutmine/instrument"
	"github.com/cutmine/cutmine/internal/record/logformat"
	"github.com/cutmine/cutmine/trace"
)

func TestEveryWayToWrite(t *testing.T) {
	t.Parallel()
	f := buildFixture(t, "writes", nil, "main.node", "main.node.journal.last()", "main.box", "main.peer.twice()", "main.tick", "main.total", "main.seen")
	logs := t.TempDir()
	out, err := f.command(logs, "n").CombinedOutput()
	if err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	run := onlyRun(t, logs)
	node := roleOf(t, run, "node")

	t.Run("values", func(t *testing.T) {
		globals := roleOf(t, run, "main")
		ticks := globals.Members[0].Column(variableOf(t, globals, "tick"))
		hashes := map[string]bool{}
		for line := range strings.Lines(string(out)) {
			words := strings.SplitN(strings.TrimSpace(line), " ", 4)
			tick, _ := strconv.Atoi(words[1])
			role, name, want := node, words[2], words[3]
			if prefix, rest, _ := strings.Cut(name, "."); prefix == "main" || prefix == "box" || prefix == "peer" {
				role, name = roleOf(t, run, prefix), rest
			}
			v := variableOf(t, role, name)
			got := role.Members[0].Column(v).At(ticks.States[tick]).String()
			if want == "hash" && strings.HasPrefix(got, `"#`) && v.Opaque && !hashes[got] {
				hashes[got] = true
			} else if got != want {
				t.Errorf("main.go:%s: %s is %s, want %s", words[0], name, got, want)
			}
		}
		if len(hashes) == 0 || len(node.Members) != 1 {
			t.Errorf("got %d hashes and %d nodes; the program did not run to its end with one", len(hashes), len(node.Members))
		}
	})

	t.Run("warnings", func(t *testing.T) {
		source, _ := os.ReadFile("testdata/writes/main.go")
		lacking := map[string]bool{}
		for _, gap := range run.Gaps {
			lacking[gap.Role+"."+gap.Var] = true
		}
		if len(lacking) != 2 || !lacking["node.ready"] || !lacking["node.port"] { // by a write that cannot be followed, and by flag
			t.Errorf("the run has the gaps %q", run.Gaps)
		}
		rest := slices.Clone(f.warnings)
		for i, line := range strings.Split(string(source), "\n") {
			if _, want, ok := strings.Cut(line, "// warns: "); ok {
				count := len(rest)
				rest = slices.DeleteFunc(rest, func(w string) bool {
					return strings.HasPrefix(w, fmt.Sprintf("main.go:%d: ", i+1)) && strings.Contains(w, want)
				})
				if len(rest) == count {
					t.Errorf("main.go:%d: no warning that %s", i+1, want)
				}
			}
		}
		if len(rest) > 0 {
			t.Errorf("needless warnings: %q", rest)
		}
	})

	t.Run("descriptions", func(t *testing.T) {
		for name, want := range map[string]string{
			"phase": "phase [{waiting 0} {working 1}] true", "mode": "int [{off 0} {on 1}] false",
			"n": "int [] false", "byName": "map[string]int [] false",
		} {
			v := variableOf(t, node, name)
			if got := fmt.Sprint(v.Type, " ", v.Constants, " ", v.Unsigned); got != want {
				t.Errorf("%s is described as %s, want %s", name, got, want)
			}
		}
		column := node.Members[0].Column(variableOf(t, node, "n"))
		source, _ := os.ReadFile("testdata/writes/main.go")
		before, _, _ := strings.Cut(string(source), "s.n++")
		if got, want := column.Site(column.States[1]), fmt.Sprint("instrument/testdata/writes/main.go:", strings.Count(before, "\n")+1, " in scalars"); got != want {
			t.Errorf("the first write to n is at %s, want %s", got, want)
		}
	})

	t.Run("privacy", func(t *testing.T) {
		paths, _ := filepath.Glob(filepath.Join(logs, "*"))
		for _, path := range paths {
			data, _ := os.ReadFile(path)
			if info, _ := os.Stat(path); bytes.Contains(data, []byte("PRIVATE")) || info.Mode().Perm() != 0o600 {
				t.Errorf("%s holds a secret, or has the mode %v", path, info.Mode())
			}
		}
	})

	t.Run("no flipped bit goes unnoticed", func(t *testing.T) {
		data, _ := os.ReadFile(logOf(t, logs, "n"))
		end := int(binary.LittleEndian.Uint64(data[logformat.LengthAt:]))
		copied := filepath.Join(t.TempDir(), "n"+logformat.Suffix)
		for at := logformat.VersionAt; at < end-logformat.HeaderSize; at += 1 + at/40 {
			if at >= logformat.IdleAt && at < logformat.LengthAt {
				continue // the scheduler has no time for a checksum
			}
			data[at] ^= 1 << (at % 8)
			_ = os.WriteFile(copied, data, 0o600)
			data[at] ^= 1 << (at % 8)
			if runs, err := trace.Read(copied); err == nil && slices.Equal(runs[0].Warnings, run.Warnings) {
				t.Errorf("a flip in byte %d of %d is not reported", at, end)
			}
		}
	})

	t.Run("plain without CUTMINE_LOGS", func(t *testing.T) {
		got, err := f.command("", "n").CombinedOutput()
		if err != nil || !bytes.Equal(got, out) {
			t.Errorf("%v\n%s", err, got)
		}
	})
}

func TestWatchErrors(t *testing.T) {
	t.Parallel()
	for watch, want := range map[string]string{
		"main.nod":                "matches nothing in the program; the nearest names are main.node,",
		"journal":                 "the nearest names are main.journal,",
		"main.node.journal.comit": "main.node.journal has no field or method comit; the nearest names are main.node.journal.committed,",
		"main.peer.next()":        "it writes seen at main.go:",
		"main.phase":              "is neither a struct type",
		"main.peer.mu":            "nothing in a sync.Mutex can be recorded",
		"main.node.at.shift()":    "must take no arguments and return one value",
	} {
		_, err := instrument.Prepare(t.Context(), instrument.Config{Dir: "testdata/writes", Patterns: []string{"."}, Watch: []string{watch}})
		if err == nil || !strings.HasPrefix(err.Error(), "--watch "+watch+": ") || !strings.Contains(err.Error(), want) {
			t.Errorf("--watch %s: got %v, want an error with %q", watch, err, want)
		}
	}
}

func TestWritesDoNotAllocate(t *testing.T) {
	t.Parallel()
	cfg := instrument.Config{Dir: "testdata/cost", Patterns: []string{"."}, Tests: true, Watch: []string{"cost.Node"}}
	run := onlyRun(t, recordTests(t, cfg))
	role := roleOf(t, run, "Node")
	if got := len(role.Members[0].Column(variableOf(t, role, "term")).Values); got < 1000 {
		t.Errorf("only %d of the writes were recorded", got)
	}
}
