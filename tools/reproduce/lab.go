package main

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/cutmine/cutmine/internal/decide/imply"
	"github.com/cutmine/cutmine/internal/decide/lang"
	"github.com/cutmine/cutmine/trace"
)

// A lab uses the cutmine command as a user would.
type lab struct {
	cutmine       string
	scratch, logs string
	refutations   strings.Builder // to print below the table
}

// A setup is how to record one run of an example.
type setup struct {
	example string   // its folder
	watch   []string // what the user names
	command []string // the rest of "cutmine run"
	goFlags string
	env     []string
}

func (s setup) path(file string) string { return filepath.Join("examples", s.example, file) }

// record returns the log folders of n runs. It makes those that it lacks.
func (l *lab) record(name string, s setup, n int) (runs []string, err error) {
	for i := 1; i <= n; i++ {
		run := fmt.Sprint(name, "-run", i)
		logs := filepath.Join(l.logs, run)
		if _, err := os.Stat(logs); err != nil {
			if _, _, err := l.run(run, s.with("--no-analyze")); err != nil {
				return nil, errors.Join(err, os.RemoveAll(logs))
			}
		}
		runs = append(runs, logs)
	}
	return runs, nil
}

// run returns the output of "cutmine run", and the log folder that it made anew.
func (l *lab) run(name string, s setup) (out []byte, logs string, err error) {
	log.Printf("recording %s", name)
	logs = filepath.Join(l.logs, name)
	if err := os.RemoveAll(logs); err != nil {
		return nil, "", err
	}
	args := []string{"run", "--logs", logs}
	for _, w := range s.watch {
		args = append(args, "--watch", w)
	}
	cmd := exec.Command(l.cutmine, append(args, s.command...)...)
	cmd.Dir, cmd.Env = s.path(""), slices.Concat(os.Environ(), s.env, []string{"GOFLAGS=" + os.Getenv("GOFLAGS") + " " + s.goFlags})
	out, err = l.outputOf(cmd, slices.Contains(s.command, "--check"))
	return out, logs, err
}

func (l *lab) output(args ...string) ([]byte, error) {
	return l.outputOf(exec.Command(l.cutmine, args...), true)
}

// outputOf returns what a command prints. If it checks, a violation is no error.
func (l *lab) outputOf(cmd *exec.Cmd, checks bool) ([]byte, error) {
	var stderr bytes.Buffer
	cmd.Stderr = &stderr
	out, err := cmd.Output()
	if err != nil && (!checks || cmd.ProcessState.ExitCode() != 1) {
		return nil, fmt.Errorf("%s: %w\n%s%s", cmd, err, out, &stderr)
	}
	return bytes.ReplaceAll(out, []byte(l.logs+string(filepath.Separator)), nil), nil
}

type analysis struct {
	Runs, Events int
	Invariants   []struct{ Text string }

	file   string // in which they are saved
	took   time.Duration
	schema *lang.Schema
}

func (l *lab) analyze(runs []string, flags ...string) (*analysis, error) {
	a := &analysis{file: filepath.Join(l.scratch, "mined.txt")}
	start := time.Now()
	out, err := l.output(slices.Concat([]string{"analyze", "--format=json", "--save", a.file}, flags, runs)...)
	if a.took = time.Since(start); err != nil {
		return nil, err
	}
	read, err := trace.Read(runs[0])
	if err != nil {
		return nil, err
	}
	a.schema = lang.NewSchema(read...)
	return a, json.Unmarshal(out, a)
}

// saveAs copies the invariants to an example's file, if that was asked for.
func (a *analysis) saveAs(path string) error {
	if !*save {
		return nil
	}
	text, err := os.ReadFile(a.file)
	if err != nil {
		return err
	}
	return os.WriteFile(path, text, 0o666)
}

// An expectation is a property, which any of some invariants expresses.
type expectation struct {
	name  string
	forms []string
}

// isImpliedBy reports whether an invariant says at least as much as one of the forms.
func (e expectation) isImpliedBy(text string, schema *lang.Schema) (bool, error) {
	inv, err := lang.Parse(text, schema)
	if err != nil {
		return false, err
	}
	var facts imply.Facts
	facts.Add(inv)
	for _, form := range e.forms {
		if goal, err := lang.Parse(form, schema); err != nil || facts.Imply(goal) {
			return err == nil, err
		}
	}
	return false, nil
}

// rank returns the number of the first row that meets an expectation, or 0.
func (a *analysis) rank(e expectation) (int, error) {
	for i, inv := range a.Invariants {
		if ok, err := e.isImpliedBy(inv.Text, a.schema); ok || err != nil {
			return i + 1, err
		}
	}
	return 0, nil
}

type verdict struct{ Text, Verdict string }

// violations returns the invariants of a file that the runs violate, and how many it has.
func (l *lab) violations(file string, runs ...string) (violated []string, of int, err error) {
	out, err := l.output(append([]string{"check", "--format=json", file}, runs...)...)
	if err != nil {
		return nil, 0, err
	}
	var checked struct{ Results []verdict }
	err = json.Unmarshal(out, &checked)
	for _, r := range checked.Results {
		if r.Verdict == "violated" {
			violated = append(violated, r.Text)
		}
	}
	return violated, len(checked.Results), err
}

// claims writes some invariants to a file, for check.
func (l *lab) claims(invariants []string) (file string, err error) {
	file = filepath.Join(l.scratch, "claims.txt")
	return file, os.WriteFile(file, []byte(strings.Join(invariants, "\n")), 0o600)
}

// explanation returns what check prints of some invariants.
func (l *lab) explanation(invariants []string, runs ...string) (string, error) {
	file, err := l.claims(invariants)
	if err != nil {
		return "", err
	}
	out, err := l.output(append([]string{"check", file}, runs...)...)
	return quoteVerdicts(out, file), err
}

// quoteVerdicts makes a block of Markdown of the verdicts on a file.
func quoteVerdicts(out []byte, file string) string {
	lines := slices.DeleteFunc(strings.Split(string(out), "\n"), func(line string) bool { return strings.Contains(line, file) })
	text, _, _ := strings.Cut(strings.Join(lines, "\n"), "\n\n") // without the tally
	return "\n```\n" + text + "\n```\n"
}
