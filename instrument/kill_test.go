package instrument_test

import (
	"bytes"
	"flag"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/cutmine/cutmine/internal/logformat"
	"github.com/cutmine/cutmine/trace"
)

var kills = flag.Int("kills", 5, "how many times TestKillAtRandomMoments kills a recording node")

// The node writes a byte to its output after each step, so the output's length
// says how many had finished.
func TestKillAtRandomMoments(t *testing.T) {
	t.Parallel()
	f := buildFixture(t, "life", nil, "main.counter")
	var finished, unborn, torn int
	for range *kills {
		logs := t.TempDir()
		var out bytes.Buffer
		cmd := f.command(logs, "n", "spin")
		cmd.Stdout = &out
		if err := cmd.Start(); err != nil {
			t.Fatal(err)
		}
		// From 0.5 to 128 ms, so that some die as they start and some as the log grows.
		time.Sleep((500*time.Microsecond + rand.N(500*time.Microsecond)) << rand.IntN(8))
		_ = cmd.Process.Kill()
		_ = cmd.Wait()

		runs, err := trace.Read(logs)
		if err != nil && out.Len() == 0 && (strings.Contains(err.Error(), "the log is empty") || !hasLog(logs)) {
			unborn++
			continue
		}
		if err != nil {
			t.Fatalf("after %d steps: %v", out.Len(), err)
		}
		if warnsOnce(runs[0], "in the middle of a record") {
			torn++
		} else if len(runs[0].Warnings) > 0 {
			t.Errorf("after %d steps: %q", out.Len(), runs[0].Warnings)
		}
		if got := wholeSteps(t, runs[0]); got != out.Len() && got != out.Len()+1 {
			t.Errorf("the node finished %d steps, and the log has %d", out.Len(), got)
		}
		finished += out.Len()
		_ = os.RemoveAll(logs)
	}
	t.Logf("%d kills after %d steps in all: %d before the first event, %d in the middle of a record", *kills, finished, unborn, torn)
}

// hasLog reports whether the node lived to write to its log.
func hasLog(logs string) bool {
	paths, _ := filepath.Glob(filepath.Join(logs, "*"+logformat.Suffix))
	for _, path := range paths {
		if info, err := os.Stat(path); err == nil && info.Size() > 0 {
			return true
		}
	}
	return false
}

// wholeSteps returns how far the counter came, and fails if it skipped a value
// or shows half a step.
func wholeSteps(t *testing.T, run *trace.Run) (steps int) {
	t.Helper()
	for _, role := range run.Roles {
		n, half := role.Members[0].Column(variableOf(t, role, "n")), role.Members[0].Column(variableOf(t, role, "half"))
		for i, state := range n.States {
			count, _ := n.Values[i].Int()
			if twice, _ := half.At(state).Int(); count != int64(i) || twice != 2*count {
				t.Fatalf("state %d has n = %d and half = %d, want %d and %d", state, count, twice, i, 2*i)
			}
			steps = i
		}
	}
	return steps
}
