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

// A setup is how to record one run of an example, beyond what its cutmine.toml says.
type setup struct {
	example string   // its folder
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
	cmd := exec.Command(l.cutmine, append([]string{"run", "--logs", logs}, s.command...)...)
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
	Invariants   []struct{ Text string } // the rows shown, doubtful ones too

	schema *lang.Schema
}

func (l *lab) analyze(runs []string) (*analysis, error) {
	out, err := l.output(append([]string{"analyze", "--format=json"}, runs...)...)
	if err != nil {
		return nil, err
	}
	read, err := trace.Read(runs[0])
	if err != nil {
		return nil, err
	}
	a := &analysis{schema: lang.NewSchema(read...)}
	return a, json.Unmarshal(out, a)
}

func (a *analysis) texts() (texts []string) {
	for _, inv := range a.Invariants {
		texts = append(texts, inv.Text)
	}
	return texts
}

// An expectation is an invariant that is known by a name.
type expectation struct{ name, text string }

// follows reports whether some invariants together imply what is expected.
func (e expectation) follows(invariants []string, schema *lang.Schema) (bool, error) {
	goal, err := lang.Parse(e.text, schema)
	if err != nil {
		return false, fmt.Errorf("%s: %w", e.name, err)
	}
	var facts imply.Facts
	for _, text := range invariants {
		inv, err := lang.Parse(text, schema)
		if err != nil {
			return false, err
		}
		facts.Add(inv)
	}
	return facts.Imply(goal), nil
}

type verdicts []struct{ Text, Verdict string }

// with returns the invariants that got a verdict.
func (vs verdicts) with(verdict string) (texts []string) {
	for _, v := range vs {
		if v.Verdict == verdict {
			texts = append(texts, v.Text)
		}
	}
	return texts
}

// check decides the invariants of a file on some runs.
func (l *lab) check(file string, runs ...string) (verdicts, error) {
	out, err := l.output(append([]string{"check", "--format=json", file}, runs...)...)
	if err != nil {
		return nil, err
	}
	var checked struct{ Results verdicts }
	err = json.Unmarshal(out, &checked)
	return checked.Results, err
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
