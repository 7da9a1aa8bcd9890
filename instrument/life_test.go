package instrument_test

import (
	"encoding/binary"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/cutmine/cutmine/internal/record/logformat"
	"github.com/cutmine/cutmine/trace"
)

func TestLives(t *testing.T) {
	t.Parallel()
	f := buildFixture(t, "life", nil, "main.counter")
	counts := func(t *testing.T, run *trace.Run, member int) string {
		return history(t, run, roleOf(t, run, "counter").Members[member], "n", "half")
	}

	t.Run("kill -9 keeps whole steps, and a restart continues the node", func(t *testing.T) {
		logs := t.TempDir()
		if err := f.command(logs, "n", "die", "2").Run(); err == nil {
			t.Fatal("it was not killed")
		}
		runNode(t, f.command(logs, "n", "count", "1"))
		run := onlyRun(t, logs)
		if got, want := counts(t, run, 0), "0,0 1,0 2,0 unset,unset 0,0 1,0 unset,unset"; got != want || len(run.Nodes) != 1 {
			t.Errorf("got %d nodes and the states %s, want one and %s", len(run.Nodes), got, want)
		}
	})

	t.Run("two living processes are two nodes", func(t *testing.T) {
		logs := t.TempDir()
		startServer(t, f.command(logs, "n", "wait"))
		runNode(t, f.command(logs, "n", "count", "1"))
		runNode(t, f.command(logs, "", "count", "1"))
		var names []string
		for _, n := range onlyRun(t, logs).Nodes {
			names = append(names, n.Name)
		}
		if want := []string{"n", "n-2", "life-1"}; !slices.Equal(names, want) {
			t.Errorf("got the nodes %v, want %v", names, want)
		}
	})

	t.Run("a death is received as the end of the file", func(t *testing.T) {
		logs := t.TempDir()
		address, awaitServer := startServer(t, f.command(logs, "server", "listen", "all"))
		client := f.command(logs, "client", "dial", address)
		startServer(t, client)
		_ = client.Process.Kill()
		awaitServer()
		run := onlyRun(t, logs)
		role := roleOf(t, run, "counter")
		n := variableOf(t, role, "n")
		noticed := trace.Event{Node: 0, State: role.Members[0].Column(n).States[1]}
		if got := role.Members[1].Column(n).At(latestBefore(run, noticed)); got.String() != "unset" {
			t.Errorf("the server has read to the end while the client's n may be %v", got)
		}
	})

	t.Run("what is unread at the stop stays in flight", func(t *testing.T) {
		logs := t.TempDir()
		address, stopServer := startServer(t, f.command(logs, "server", "listen"))
		_, stopClient := startServer(t, f.command(logs, "client", "dial", address))
		writeFile(t, filepath.Join(logs, "STOPPED"), fmt.Appendln(nil, time.Now().UnixNano()))
		stopServer()
		stopClient()
		run := onlyRun(t, logs)
		if want := []trace.Event{{Node: 1, State: int32(run.Nodes[1].Len())}}; !slices.Equal(run.Unread, want) || len(run.Messages) != 2 {
			t.Errorf("got %d messages and the unread %v, want 2 and %v", len(run.Messages), run.Unread, want)
		}
	})

	t.Run("so does what waits to be accepted", func(t *testing.T) {
		logs := t.TempDir()
		startServer(t, f.command(logs, "n", "backlog"))
		if run := onlyRun(t, logs); len(run.Unread) != 1 {
			t.Errorf("got the unread %v, want one send", run.Unread)
		}
	})

	t.Run("a receive whose sender left no log", func(t *testing.T) {
		logs := t.TempDir()
		address, _ := startServer(t, f.command(logs, "server", "listen"))
		startServer(t, f.command(logs, "client", "dial", address))
		_ = os.Remove(logOf(t, logs, "client"))
		if run := onlyRun(t, logs); len(run.Messages) > 0 || !warnsOnce(run, "node client left no log") {
			t.Errorf("got the messages %v and the warnings %q", run.Messages, run.Warnings)
		}
	})

	t.Run("a write that was not seen is found out", func(t *testing.T) {
		run, _ := f.record(t, "unseen")
		got, want := counts(t, run, 0), "0,0 1,0 unset,1 unset,unset"
		if got != want || !warnsOnce(run, "counter.n changed where no write was recorded") || len(run.Gaps) != 1 || run.Gaps[0].Var != "n" {
			t.Errorf("got the states %s, want %s, and the warnings %q", got, want, run.Warnings)
		}
	})

	t.Run("two runs in one folder are kept apart", func(t *testing.T) {
		for _, names := range [][]string{{"", ""}, {"one", "two"}} {
			logs := t.TempDir()
			for _, name := range names {
				cmd := f.command(logs, "n", "count", "1")
				cmd.Env = append(cmd.Env, "CUTMINE_RUN="+name)
				runNode(t, cmd)
			}
			if runs, err := trace.Read(logs); err != nil || len(runs) != 2 {
				t.Errorf("named %q: got %d runs, %v", names, len(runs), err)
			}
		}
	})

	t.Run("the target outlives its log", func(t *testing.T) {
		for limit, want := range map[string]string{"export CUTMINE_LIMIT=8K": "at the limit", "trap '' XFSZ; ulimit -f 16": "could not be written"} {
			logs := t.TempDir()
			cmd := exec.Command("sh", "-c", limit+`; exec "$0" count 5000`, f.binary)
			cmd.Env = f.command(logs, "n").Env
			out, err := cmd.CombinedOutput()
			if err != nil || !strings.HasSuffix(string(out), "runs on, unrecorded\n5000\n") {
				t.Fatalf("%s: %v\n%s", limit, err, out)
			}
			run := onlyRun(t, logs)
			if got := counts(t, run, 0); !warnsOnce(run, want) || !strings.Contains(got, " 500,0 ") || !strings.HasSuffix(got, " unset,unset") {
				t.Errorf("%s: got the warnings %q and states that end in %s", limit, run.Warnings, got[len(got)-30:])
			}
		}
	})

	t.Run("damage", func(t *testing.T) {
		logs := t.TempDir()
		runNode(t, f.command(logs, "n", "count", "3"))
		path := logOf(t, logs, "n")
		data, _ := os.ReadFile(path)
		data = data[:binary.LittleEndian.Uint64(data[logformat.LengthAt:])]
		whole := strings.TrimSuffix(counts(t, onlyRun(t, logs), 0), "unset,unset")

		for size := len(data) - 40; size < len(data); size++ {
			writeFile(t, path, data[:size])
			run := onlyRun(t, logs)
			if got := strings.TrimSuffix(counts(t, run, 0), "unset,unset"); !strings.HasPrefix(whole, got) || !warnsOnce(run, "in the middle of a record") {
				t.Errorf("cut at byte %d: got the states %s and the warnings %q", size, got, run.Warnings)
			}
		}
		for i := logformat.VersionAt; i < len(data); i++ {
			for _, b := range []byte{0, 9, 0xff} {
				writeFile(t, path, slices.Concat(data[:i], []byte{b}, data[i+1:]))
				if _, err := trace.Read(logs); err != nil && !strings.Contains(err.Error(), logs) {
					t.Errorf("byte %d: the error names no file: %v", i, err)
				} else if i == logformat.VersionAt && (err == nil || !strings.Contains(err.Error(), "format version")) {
					t.Errorf("version %d: got %v", b, err)
				}
			}
		}
	})
}

func logOf(t *testing.T, logs, node string) string {
	t.Helper()
	paths, _ := filepath.Glob(filepath.Join(logs, node+".*"+logformat.Suffix))
	if len(paths) != 1 {
		t.Fatalf("node %s has the logs %v", node, paths)
	}
	return paths[0]
}

func writeFile(t *testing.T, path string, data []byte) {
	t.Helper()
	if err := os.WriteFile(path, data, 0o600); err != nil {
		t.Fatal(err)
	}
}

func warnsOnce(run *trace.Run, text string) bool {
	return len(run.Warnings) == 1 && strings.Contains(run.Warnings[0], text)
}
