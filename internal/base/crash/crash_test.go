package crash_test

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime/debug"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/cutmine/cutmine/internal/base/crash"
)

// endings are the ways in which the test binary, run again as a program, may end.
var endings = map[string]func(){
	"well":  func() {},
	"panic": func() { panic("the cause") },
	"worker": func() {
		go panic("the cause")
		select {}
	},
	"overflow": func() {
		debug.SetMaxStack(1 << 20)
		var recur func(int) int
		recur = func(n int) int { return recur(n+1) + 1 }
		recur(0)
	},
	"fatal": func() { new(sync.Mutex).Unlock() },
}

func TestMain(m *testing.M) {
	if end := endings[os.Getenv("ENDING")]; end != nil {
		stop := crash.Watch()
		crash.NoteLogs("logs", "logs/run-1", "removed")
		fmt.Fprintln(os.Stderr, "a message")
		end()
		stop()
		return
	}
	m.Run()
}

// run returns what is in the program's standard error at the moment when it is
// gone. That is a file, since a pipe would wait for the witness too.
func run(t *testing.T, ending string) (stderr string, status int) {
	self, err := os.Executable()
	dir := t.TempDir()
	if err == nil {
		err = os.MkdirAll(filepath.Join(dir, "logs", "run-1"), 0o700)
	}
	if err != nil {
		t.Fatal(err)
	}
	file, err := os.Create(filepath.Join(dir, "stderr"))
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	cmd := exec.Command(self)
	cmd.Dir, cmd.Env, cmd.Stderr = dir, []string{"ENDING=" + ending, "TMPDIR=" + dir}, file
	if err := cmd.Run(); cmd.ProcessState == nil {
		t.Fatal(err)
	}
	text, err := os.ReadFile(file.Name())
	if err != nil {
		t.Fatal(err)
	}
	return string(text), cmd.ProcessState.ExitCode()
}

func TestNoCrash(t *testing.T) {
	if stderr, status := run(t, "well"); stderr != "a message\n" || status != 0 {
		t.Errorf("status %d, and it said %q", status, stderr)
	}
}

func TestCrash(t *testing.T) {
	want := regexp.MustCompile(`^a message\ncutmine: crashed.* the stack is in (\S+), and your logs are in logs\n$`)
	for ending, cause := range map[string]string{
		"panic": "panic: the cause", "worker": "panic: the cause", "overflow": "stack overflow", "fatal": "unlocked mutex",
	} {
		t.Run(ending, func(t *testing.T) {
			stderr, status := run(t, ending)
			match := want.FindStringSubmatch(stderr)
			if match == nil || status != 2 {
				t.Fatalf("status %d, and it said %q", status, stderr)
			}
			// The witness may still be writing.
			var stack []byte
			for deadline := time.Now().Add(time.Minute); time.Now().Before(deadline); time.Sleep(time.Millisecond) {
				stack, _ = os.ReadFile(match[1])
				if strings.Contains(string(stack), cause) && strings.Contains(string(stack), "crash_test.go") {
					return
				}
			}
			t.Errorf("the file lacks %q or its stack:\n%s", cause, stack)
		})
	}
}
