package instrument_test

import (
	"flag"
	"io"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/record/logformat"
	"github.com/cutmine/cutmine/trace"
)

var kills = flag.Int("kills", 5, "how many times TestKillAtRandomMoments kills a recording node")

func TestKillAtRandomMoments(t *testing.T) {
	t.Parallel()
	f := buildFixture(t, "life", nil, "main.counter")
	var finished, unborn, torn int
	for i := range *kills {
		logs := t.TempDir()
		steps := killSpinning(t, f.command(logs, "n", "spin"), i%5 == 4)
		runs, err := trace.Read(logs)
		if err != nil && steps == 0 && (strings.Contains(err.Error(), "the log is empty") || !hasLog(logs)) {
			unborn++
			continue
		}
		if err != nil {
			t.Fatalf("after %d steps: %v", steps, err)
		}
		if warnsOnce(runs[0], "in the middle of a record") {
			torn++
		} else if len(runs[0].Warnings) > 0 {
			t.Errorf("after %d steps: %q", steps, runs[0].Warnings)
		}
		if got := wholeSteps(t, runs[0]); got != steps && got != steps+1 {
			t.Errorf("the node finished %d steps, and the log has %d", steps, got)
		}
		finished += steps
		_ = os.RemoveAll(logs)
	}
	t.Logf("%d kills after %d steps in all: %d before the first event, %d in the middle of a record", *kills, finished, unborn, torn)
}

// killSpinning kills a node at some time after its first step, or if early after
// its start. It returns how many steps it had finished: each writes a byte.
func killSpinning(t *testing.T, cmd *exec.Cmd, early bool) int {
	t.Helper()
	out, _ := cmd.StdoutPipe()
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	first := 0
	if !early {
		first, _ = out.Read(make([]byte, 1))
	}
	time.AfterFunc(rand.N(time.Millisecond<<rand.IntN(7)), func() { _ = cmd.Process.Kill() })
	rest, _ := io.Copy(io.Discard, out)
	_ = cmd.Wait()
	return first + int(rest)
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
		if died := run.Nodes[0].Len(); n.At(int32(died)).Kind() != value.Unset {
			t.Errorf("the counter is %v after the node's death", n.At(int32(died)))
		}
		for i, state := range n.States[:max(len(n.States)-1, 0)] {
			count, _ := n.Values[i].Int()
			if twice, _ := half.At(state).Int(); count != int64(i) || twice != 2*count {
				t.Fatalf("state %d has n = %d and half = %d, want %d and %d", state, count, twice, i, 2*i)
			}
			steps = i
		}
	}
	return steps
}
