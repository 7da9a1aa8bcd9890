package truth_test

import (
	"bufio"
	"bytes"
	"context"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/cutmine/cutmine/infer"
	"github.com/cutmine/cutmine/instrument"
	"github.com/cutmine/cutmine/internal/testkit/truth"
	"github.com/cutmine/cutmine/trace"
)

var (
	programs = flag.Uint64("programs", 20, "how many programs to generate")
	first    = flag.Uint64("first", 1, "the seed of the first")
	keep     = flag.String("keep", "", "leave their source and logs in this folder")
)

// batch is how many programs share a binary, since linking takes longer than all else.
const batch = 10

func TestVerdictsAreTheTruth(t *testing.T) {
	var mu sync.Mutex
	tally := map[string]int{}
	t.Cleanup(func() { t.Logf("verdicts that agree with the truth: %v", tally) })
	end := *first + *programs
	for from := *first; from < end; from += batch {
		t.Run(fmt.Sprint("from ", from), func(t *testing.T) {
			t.Parallel()
			dir, until := t.TempDir(), min(from+batch, end)
			if *keep != "" {
				dir = filepath.Join(*keep, fmt.Sprint(from))
			}
			build(t, dir, from, until)
			for seed := from; seed < until; seed++ {
				for _, verdict := range try(t, dir, fmt.Sprint("p", seed)) {
					mu.Lock()
					tally[verdict]++
					mu.Unlock()
				}
			}
		})
	}
}

// build makes dir/node, whose first argument names one of the seeds' programs.
func build(t *testing.T, dir string, from, until uint64) {
	t.Helper()
	write := func(name string, data []byte) {
		path := filepath.Join(dir, name)
		_ = os.MkdirAll(filepath.Dir(path), 0o700)
		if err := os.WriteFile(path, data, 0o600); err != nil {
			t.Fatal(err)
		}
	}
	cfg := instrument.Config{Dir: dir, Patterns: []string{"."}}
	var imports, mains string
	for seed := from; seed < until; seed++ {
		name := fmt.Sprint("p", seed)
		p, err := truth.Generate(name, seed)
		if err != nil {
			t.Fatalf("%s: %v", name, err)
		}
		write(name+"/node.go", p.Source)
		for _, w := range p.Watch {
			cfg.Watch = append(cfg.Watch, name+"."+w)
		}
		imports += fmt.Sprintf("import \"sample/%s\"\n", name)
		mains += fmt.Sprintf("%q: %[1]s.Main,", name)
	}
	write("go.mod", []byte("module sample\n\ngo 1.26\n"))
	write("main.go", fmt.Appendf(nil, "package main\nimport \"os\"\n%sfunc main() { map[string]func(string, string){%s}[os.Args[1]](os.Args[2], os.Args[3]) }\n", imports, mains))

	overlay, err := instrument.Prepare(t.Context(), cfg)
	if err != nil {
		t.Fatal(err)
	}
	for _, warning := range overlay.Warnings {
		t.Error(warning)
	}
	cmd := exec.CommandContext(t.Context(), "go", "build", "-buildvcs=false", "-ldflags=-s", "-o", "node")
	cmd.Dir, cmd.Env = dir, append(os.Environ(), overlay.Env...)
	if out, err := cmd.CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
}

// try runs one program, and returns those of cutmine's verdicts that are its own.
func try(t *testing.T, dir, name string) (agreed []string) {
	t.Helper()
	logs := filepath.Join(dir, name, "logs")
	out, err := record(t.Context(), dir, name, logs)
	if err != nil {
		t.Errorf("%s: %v", name, err)
		return nil
	}
	runs, err := trace.Read(logs)
	if err != nil {
		t.Errorf("%s: %v", name, err)
		return nil
	}
	var want, lines []string
	for line := range strings.Lines(string(out)) {
		verdict, text, _ := strings.Cut(strings.TrimSpace(line), "\t")
		want, lines = append(want, verdict), append(lines, text)
	}
	if len(lines) == 0 {
		t.Errorf("%s reported nothing", name)
	}
	for i, result := range infer.Check(runs, lines, infer.Options{}) {
		if string(result.Verdict) == want[i] {
			agreed = append(agreed, want[i])
		} else {
			t.Errorf("%s: got %s (%v), but the truth is %s: %s", name, result.Verdict, result.Err, want[i], lines[i])
		}
	}
	return agreed
}

// record runs the two processes, and returns what the primary printed.
func record(ctx context.Context, dir, name, logs string) ([]byte, error) {
	ctx, cancel := context.WithTimeout(ctx, time.Minute)
	defer cancel()
	command := func(role string) *exec.Cmd {
		cmd := exec.CommandContext(ctx, "./node", name, role, name+".sock")
		cmd.Dir, cmd.Stderr = dir, new(bytes.Buffer)
		cmd.Env = append(os.Environ(), "CUTMINE_LOGS="+logs, "CUTMINE_NODE="+role, "CUTMINE_RUN=test")
		return cmd
	}
	backup, primary := command("backup"), command("primary")
	ready, _ := backup.StdoutPipe()
	if err := backup.Start(); err != nil {
		return nil, err
	}
	_, _ = bufio.NewReader(ready).ReadString('\n')
	out, err := primary.Output()
	if err != nil {
		cancel()
		err = fmt.Errorf("the primary: %w\n%s", err, primary.Stderr)
	}
	if backupErr := backup.Wait(); backupErr != nil && err == nil {
		err = fmt.Errorf("the backup: %w\n%s", backupErr, backup.Stderr)
	}
	return out, err
}
