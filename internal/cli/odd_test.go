package cli_test

import (
	"bytes"
	"context"
	"encoding/json"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"
)

var (
	oddSeeds = flag.Uint64("odd", 24, "try this many seeds of odd traces")
	oddFirst = flag.Uint64("odd.first", 1, "begin the odd traces at this seed")
	oddKeep  = flag.String("odd.keep", "", "copy the files of each seed that fails into this folder")
)

// oddLimit cuts short the lines that can only be enumerated.
const oddLimit = "--limit=50000"

// TestOddTraces gives each command that reads runs some that are valid and odd.
// None may crash, hang or refuse them, and what was mined must hold.
func TestOddTraces(t *testing.T) {
	for seed := *oddFirst; seed < *oddFirst+*oddSeeds; seed++ {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			t.Parallel()
			f := &oddFolder{T: t, path: t.TempDir()}
			defer f.keepIfFailed(seed)
			system := newOddSystem(seed)
			f.write("a.jsonl", system.run())
			f.write("b.jsonl", system.run()+pick(system, "", "", `{"node":"n0","recording":{"gaps":[{"role":"r0","cause":"it is odd"}]}}`))

			mined := f.mine(seed%2 == 0)
			f.write("lines.txt", strings.Join(mined, "\n"))
			for i, verdict := range f.verdicts("a.jsonl") {
				if verdict != "holds" {
					t.Errorf("%s was mined, and is %s", mined[i], verdict)
				}
			}

			// Another run breaks some of those lines and most of these, and so needs explanations.
			f.write("lines.txt", strings.Join(append(mined, system.claims()...), "\n"))
			f.write("exported.jsonl", f.cutmine(0, "export", "--to", "jsonl", "b.jsonl"))
			if direct, exported := f.verdicts(oddLimit, "b.jsonl"), f.verdicts(oddLimit, "exported.jsonl"); !slices.Equal(direct, exported) {
				t.Errorf("the verdicts are %q, but %q after an export", direct, exported)
			}
			f.cutmine(2, "report", "--source=", oddLimit, "--check", "lines.txt", "a.jsonl", "b.jsonl")
			f.cutmine(0, "modes", "--format", pick(system, "table", "json", "mermaid", "dot"), "a.jsonl", "b.jsonl")
			f.cutmine(2, "modes", "--save", "modes.txt", "a.jsonl") // there may be no table
			if _, err := os.Stat(filepath.Join(f.path, "modes.txt")); err == nil {
				f.cutmine(0, "modes", "--against", "modes.txt", "a.jsonl")
			}
			f.cutmine(0, "export", "--to", pick(system, "shiviz", "dtrace"), "a.jsonl")
			if system.clock(0, 1) != "" {
				skew := pick(system, "--skew=0", "--skew=1ms", "--skew=2562047h") // which the times may contradict
				f.cutmine(2, "report", skew, "--source=", oddLimit, "--check", "lines.txt", "a.jsonl")
			}
		})
	}
}

// An oddFolder holds the files of one seed.
type oddFolder struct {
	*testing.T
	path string
}

func (f *oddFolder) write(name, text string) {
	if err := os.WriteFile(filepath.Join(f.path, name), []byte(text), 0o600); err != nil {
		f.Fatal(err)
	}
}

func (f *oddFolder) keepIfFailed(seed uint64) {
	if f.Failed() && *oddKeep != "" {
		if err := os.CopyFS(filepath.Join(*oddKeep, fmt.Sprint(seed)), os.DirFS(f.path)); err != nil {
			f.Error(err)
		}
	}
}

// cutmine returns the output of a command that must end with at most the given status.
// It is a process of its own, so that the other seeds outlive a crash or a hang.
func (f *oddFolder) cutmine(worstStatus int, args ...string) string {
	f.Helper()
	ctx, cancel := context.WithTimeout(f.Context(), 2*time.Minute)
	defer cancel()
	var stdout, stderr bytes.Buffer
	cmd := exec.CommandContext(ctx, "cutmine", args...)
	cmd.Dir, cmd.Stdout, cmd.Stderr = f.path, &stdout, &stderr
	cmd.Cancel = func() error { return cmd.Process.Signal(syscall.SIGQUIT) } // it then says where it is
	err := cmd.Run()
	status := cmd.ProcessState.ExitCode()
	if status < 0 || status > worstStatus || ctx.Err() != nil || crashed(stderr.String()) {
		f.Fatalf("cutmine %s: %v\n%.3000s", strings.Join(args, " "), err, &stderr)
	}
	if strings.Contains(stderr.String(), "--help") {
		f.Fatalf("the test misuses cutmine: %s", &stderr)
	}
	return stdout.String()
}

// crashed tells a crash from a refusal, which has the same exit status.
func crashed(stderr string) bool {
	return slices.ContainsFunc([]string{"panic", "fatal error"}, func(sign string) bool {
		return strings.Contains(stderr, sign)
	})
}

func (f *oddFolder) decode(text string, into any) {
	f.Helper()
	if err := json.Unmarshal([]byte(text), into); err != nil {
		f.Fatalf("%v in %.1000s", err, text)
	}
}

func (f *oddFolder) mine(all bool) (lines []string) {
	var analysis struct{ Invariants []struct{ Text string } }
	f.decode(f.cutmine(0, "analyze", "--format=json", fmt.Sprint("--all=", all), "a.jsonl"), &analysis)
	for _, inv := range analysis.Invariants {
		lines = append(lines, inv.Text)
	}
	return lines
}

// verdicts returns the verdict on each line of lines.txt.
func (f *oddFolder) verdicts(args ...string) (verdicts []string) {
	var checked struct{ Results []struct{ Verdict string } }
	f.decode(f.cutmine(2, append([]string{"check", "--format=json", "lines.txt"}, args...)...), &checked)
	for _, r := range checked.Results {
		verdicts = append(verdicts, r.Verdict)
	}
	return verdicts
}
