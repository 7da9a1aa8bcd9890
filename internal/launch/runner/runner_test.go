package runner

import (
	"bytes"
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"
)

// A rig is a run in a folder of its own.
type rig struct {
	Config
	t              *testing.T
	stdout, stderr bytes.Buffer
}

// newRig takes pairs of a node's name and its shell command.
func newRig(t *testing.T, nodes ...string) *rig {
	t.Helper()
	t.Parallel()
	r := &rig{t: t}
	logs, err := ClaimLogFolder(t.TempDir())
	if err != nil {
		t.Fatal(err)
	}
	r.Config = Config{Dir: t.TempDir(), Env: os.Environ(), Logs: logs, Stdout: &r.stdout, Stderr: &r.stderr}
	for pair := range slices.Chunk(nodes, 2) {
		r.Nodes = append(r.Nodes, Node{Name: pair[0], Args: []string{"/bin/sh", "-c", pair[1]}})
	}
	return r
}

func (r *rig) run(ctx context.Context, want Result) {
	r.t.Helper()
	if got, err := Run(ctx, r.Config); got != want || err != nil {
		r.t.Fatalf("got %+v, %v; want %+v\n%s", got, err, want, &r.stderr)
	}
}

// eventually reports whether condition comes to hold.
func eventually(condition func() bool) bool {
	for deadline := time.Now().Add(time.Minute); time.Now().Before(deadline); time.Sleep(10 * time.Millisecond) {
		if condition() {
			return true
		}
	}
	return false
}

// number waits for a file that holds a number and returns it, or 0.
func number(dir, name string) (n int) {
	eventually(func() bool {
		text, _ := os.ReadFile(filepath.Join(dir, name))
		n, _ = strconv.Atoi(strings.TrimSpace(string(text)))
		return n != 0
	})
	return n
}

func alive(pid int) bool {
	return slices.ContainsFunc(processes(), func(p process) bool { return p.pid == pid })
}

func wantText(t *testing.T, what string, got fmt.Stringer, want string) {
	t.Helper()
	if got.String() != want {
		t.Errorf("%s is %q, want %q", what, got, want)
	}
}

func TestCommandPassesThrough(t *testing.T) {
	r := newRig(t, "", `cat; printf 'node=%s' "$CUTMINE_NODE" >&2; exit 7`)
	r.Stdin = strings.NewReader("input")
	r.run(t.Context(), Result{Status: 7})
	wantText(t, "stdout", &r.stdout, "input")
	wantText(t, "stderr", &r.stderr, "node=")
}

func TestDeathBySignal(t *testing.T) {
	newRig(t, "", `kill -9 $$`).run(t.Context(), Result{Status: 137})
}

func TestMissingProgram(t *testing.T) {
	r := newRig(t)
	r.Nodes = []Node{{Args: []string{"./nothing"}}}
	if _, err := Run(t.Context(), r.Config); err == nil || err.Error() != "cannot run ./nothing: no such file or directory" {
		t.Errorf("got error %v", err)
	}
}

func TestWorkloadEndsTheRun(t *testing.T) {
	r := newRig(t,
		"workload", `until [ -e up ]; do sleep 0.01; done; exit 3`,
		"n1", `trap 'test -s "$CUTMINE_LOGS/STOPPED" && printf "%s stopped" $CUTMINE_NODE; exit' TERM
			sleep 100 & touch up; wait`)
	r.run(t.Context(), Result{Status: 3})
	wantText(t, "stdout", &r.stdout, "n1       | n1 stopped\n")
	wantText(t, "stderr", &r.stderr, "")
}

func TestRunOutlastsAFailedNode(t *testing.T) {
	r := newRig(t, "a", "exit 4", "b", "sleep 0.5; echo done")
	r.run(t.Context(), Result{Status: 4})
	wantText(t, "stdout", &r.stdout, "b | done\n")
	wantText(t, "stderr", &r.stderr, "cutmine: a ended with status 4\n")
}

func TestInterrupt(t *testing.T) {
	r := newRig(t, "n1", `echo $$ >pid; kill -STOP $$`)
	ctx, interrupt := context.WithCancel(t.Context())
	go func() {
		number(r.Dir, "pid")
		interrupt()
	}()
	before := time.Now().UnixNano()
	r.run(ctx, Result{})
	if alive(number(r.Dir, "pid")) {
		t.Error("the paused node outlived the run")
	}
	if stopped := int64(number(r.Logs.Path, stoppedFile)); stopped < before || stopped > time.Now().UnixNano() {
		t.Errorf("stopped at %d, outside the run", stopped)
	}
}

func TestOrphansAreKilled(t *testing.T) {
	// The daemon loses its parent, leaves the session if it can, and ignores SIGTERM.
	r := newRig(t, "workload", `
		($(command -v setsid) sh -c 'trap "" TERM; echo $$ >pid; exec sleep 100' &)
		until [ -s pid ]; do sleep 0.01; done`)
	r.run(t.Context(), Result{Orphans: true})
	if alive(number(r.Dir, "pid")) {
		t.Error("the daemon outlived the run")
	}
}

func TestNodesDieWithTheRunner(t *testing.T) {
	if logs := os.Getenv("RUNNER_TO_KILL"); logs != "" {
		node := Node{Args: []string{"/bin/sh", "-c", "sleep 100 & echo $! >pid; wait"}}
		_, err := Run(t.Context(), Config{Nodes: []Node{node}, Dir: logs, Env: os.Environ(), Logs: &LogFolder{Path: logs}})
		t.Fatalf("the run ended by itself: %v", err)
	}
	t.Parallel()
	dir := t.TempDir()
	runner := exec.Command(os.Args[0], "-test.run=^"+t.Name()+"$")
	runner.Env = append(os.Environ(), "RUNNER_TO_KILL="+dir)
	runner.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	if err := runner.Start(); err != nil {
		t.Fatal(err)
	}
	grandchild := number(dir, "pid")
	if err := syscall.Kill(-runner.Process.Pid, syscall.SIGKILL); err != nil {
		t.Fatal(err)
	}
	_ = runner.Wait()
	if grandchild == 0 || !eventually(func() bool { return !alive(grandchild) }) {
		t.Errorf("process %d outlived the runner", grandchild)
	}
	if number(dir, stoppedFile) == 0 {
		t.Error("the run is not marked as stopped")
	}
}

func TestBuildIsNotPartOfTheRun(t *testing.T) {
	// The build is far longer than the run, whatever the state of the cache.
	r := newRig(t,
		"server", "go run slow.go",
		"workload", "test -e up && echo server is up; sleep 100")
	r.Duration = time.Second
	source := `package main

import ("os"; "time")

const fresh = %q

func main() {
	os.WriteFile("up", []byte(fresh), 0o666)
	time.Sleep(time.Hour)
}
`
	for i := range 3000 {
		source += fmt.Sprintf("func F%d(m map[int]string) { for k := range m { m[k+%[1]d] += fresh } }\n", i)
	}
	if err := os.WriteFile(filepath.Join(r.Dir, "slow.go"), fmt.Appendf(nil, source, r.Dir), 0o666); err != nil {
		t.Fatal(err)
	}
	r.run(t.Context(), Result{})
	wantText(t, "stdout", &r.stdout, "workload | server is up\n")
}

func TestToolexecIsPartOfTheBuild(t *testing.T) {
	// The script is the go command's only child, and stays for longer than a node takes to settle.
	r := newRig(t,
		"server", "go run -toolexec=$PWD/slow up.go",
		"workload", "test -e linked && echo server is built")
	for name, text := range map[string]string{
		"slow":  "#!/bin/sh\ncase $1$2 in */link-o) sleep 1; : >'" + r.Dir + "/linked';; esac\nexec \"$@\"\n",
		"up.go": fmt.Sprintf("package main\n\nfunc main() { print(%q[:0]) }\n", r.Dir), // so that it is linked anew
	} {
		if err := os.WriteFile(filepath.Join(r.Dir, name), []byte(text), 0o700); err != nil {
			t.Fatal(err)
		}
	}
	r.run(t.Context(), Result{})
	wantText(t, "stdout", &r.stdout, "workload | server is built\n")
}
