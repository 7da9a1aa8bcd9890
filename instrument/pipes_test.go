package instrument_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/cutmine/cutmine/infer"
	"github.com/cutmine/cutmine/trace"
)

func TestPipes(t *testing.T) {
	t.Parallel()
	if runtime.GOOS != "linux" {
		t.Skip("only on Linux")
	}
	f := buildFixture(t, "pipes", nil, "main.peer")
	for kind := range strings.FieldsSeq("standard greeting combined copied extra named pair pair-conn pair-packets") {
		t.Run(kind, func(t *testing.T) {
			logs := t.TempDir()
			runNode(t, f.command(logs, "n", kind, t.TempDir()))
			checkEchoes(t, logs)
		})
	}

	// In a script, $0 is the program, and back is a named pipe.
	shell := func(t *testing.T, script string) (logs string) {
		logs = t.TempDir()
		cmd := exec.CommandContext(t.Context(), "sh", "-c", "mkfifo back && "+script, f.binary)
		cmd.Dir, cmd.Env = t.TempDir(), f.command(logs, "").Env
		runNode(t, cmd)
		return logs
	}
	t.Run("a shell's pipeline", func(t *testing.T) {
		checkEchoes(t, shell(t, `"$0" ask . <back | "$0" answer . >back`))
	})
	t.Run("a writer that is not recorded", func(t *testing.T) {
		checkEchoes(t, shell(t, `(echo from the shell; exec "$0" ask .) <back | "$0" answer . >back`))
	})
	t.Run("a relay that is not recorded", func(t *testing.T) {
		run := onlyRun(t, shell(t, `"$0" ask . <back | cat | "$0" answer . | cat >back`))
		if len(run.Messages) > 0 || len(run.Warnings) != 1 || !strings.Contains(run.Warnings[0], "a program that is not recorded may relay") {
			t.Errorf("got %d messages, and the warnings %q", len(run.Messages), run.Warnings)
		}
	})

	t.Run("in memory", func(t *testing.T) {
		run, _ := f.record(t, "memory", ".")
		checkEchoesInOneProcess(t, run)
	})

	t.Run("output that a parent ignores", func(t *testing.T) {
		run, _ := f.record(t, "chatter", ".")
		if len(run.Messages) == 0 || len(run.Unread) > 0 || len(run.Warnings) > 0 {
			t.Errorf("got %d messages, %d unread, and the warnings %q", len(run.Messages), len(run.Unread), run.Warnings)
		}
	})
	t.Run("a log changes nothing", func(t *testing.T) {
		run, _ := f.record(t, "log", "true")
		got := history(t, run, roleOf(t, run, "peer").Members[0], "said", "heard")
		quiet, _ := f.record(t, "log", "false")
		if want := history(t, quiet, roleOf(t, quiet, "peer").Members[0], "said", "heard"); got != want || len(run.Unread) > 0 {
			t.Errorf("got the states %s and %d unread; want %s", got, len(run.Unread), want)
		}
	})
	t.Run("output alone makes no node", func(t *testing.T) {
		logs := t.TempDir()
		runNode(t, f.command(logs, "n", "print", "."))
		if files, _ := os.ReadDir(logs); len(files) > 0 {
			t.Errorf("the folder has %s", files[0].Name())
		}
	})
}

func TestRelayOfJSONLines(t *testing.T) {
	t.Parallel()
	if runtime.GOOS != "linux" {
		t.Skip("only on Linux")
	}
	run, _ := buildFixture(t, "relay", nil, "main.node").record(t)
	if len(run.Nodes) != 4 || len(run.Warnings) > 0 {
		t.Fatalf("got %d nodes, and the warnings %q", len(run.Nodes), run.Warnings)
	}
	expectVerdict(t, run, infer.Holds, "always forall a, b in node: a.id < b.id && a.id >= 0 => b.latest <= a.latest")
	expectVerdict(t, run, infer.Holds, "always forall a, b in node: a.latest <= b.latest + 1")
	expectVerdict(t, run, infer.Violated, "always forall a, b in node: a.latest == b.latest")
}

func TestBufconn(t *testing.T) {
	t.Parallel()
	download := exec.CommandContext(t.Context(), "go", "mod", "download", "google.golang.org/grpc")
	download.Dir = filepath.Join("testdata", "bufconn")
	if !*exhaustive {
		download.Env = append(os.Environ(), "GOPROXY=off")
	}
	if out, err := download.CombinedOutput(); err != nil && !*exhaustive {
		t.Skipf("gRPC is not in the module cache: %s", out)
	}
	run, _ := buildFixture(t, "bufconn", nil, "main.peer").record(t)
	checkEchoesInOneProcess(t, run)
}

// checkEchoesInOneProcess checks that each number went there and back as messages.
func checkEchoesInOneProcess(t *testing.T, run *trace.Run) {
	t.Helper()
	direct := slices.DeleteFunc(slices.Clone(run.Messages), func(m trace.Message) bool { return m.Indirect })
	if len(direct) < 2*rounds || len(run.Warnings) > 0 {
		t.Errorf("got %d messages, and the warnings %q", len(direct), run.Warnings)
	}
	expectVerdict(t, run, infer.Holds, "always forall a, b in peer: a.heard <= b.said")
}

func expectVerdict(t *testing.T, run *trace.Run, want infer.Verdict, invariant string) {
	t.Helper()
	if result := infer.Check([]*trace.Run{run}, []string{invariant}, infer.Options{})[0]; result.Verdict != want {
		t.Errorf("want %s, and got\n%s", want, result)
	}
}
