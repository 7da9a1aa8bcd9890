package cli

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"unicode"

	"github.com/cutmine/cutmine/infer"
	"github.com/cutmine/cutmine/internal/launch/runner"
	"github.com/cutmine/cutmine/internal/trial/faults"
	"github.com/cutmine/cutmine/internal/trial/monitor"
	"github.com/cutmine/cutmine/trace"
)

const (
	calmRuns   = 2
	shakenRuns = 5 // unless --runs says otherwise

	// The files that a shake leaves in the log folders.
	suggestedFile = "suggested.txt"
	rulesFile     = "rules.txt"
)

// A shake tries to refute, with faults, what calm runs suggest.
type shake struct {
	*recorder
	options   *runOptions
	logs      *runner.LogFolder
	command   []string
	suggested []shaken
	runs      []string // every log folder
	faults    int
}

// A shaken is an invariant, with how it fell if it did.
type shaken struct {
	check
	fault  string // the last before its violation, or ""
	repeat string // the command
}

func (sh *shake) conduct(ctx context.Context) error {
	shaker, err := sh.runCalmly(ctx)
	runs := sh.options.runs
	if runs == 0 {
		runs = shakenRuns
	}
	for i := 1; i <= runs && err == nil; i++ {
		sh.notef("shaken run %d of %d", i, runs)
		var logs *runner.LogFolder
		if logs, err = numberedFolder(sh.logs, "shaken", i, runs); err == nil {
			err = sh.runShaken(ctx, logs, shaker, sh.options.seed+uint64(i-1))
		}
	}
	if errors.Is(err, errInterrupted) && shaker != nil {
		return nil
	}
	return err
}

var errInterrupted = errors.New("interrupted before there was anything to shake")

// runCalmly finds the invariants to shake, unless a baseline has them, and the modes to aim at.
func (sh *shake) runCalmly(ctx context.Context) (*faults.Shaker, error) {
	for i := 1; i <= calmRuns; i++ {
		sh.notef("calm run %d of %d", i, calmRuns)
		logs, err := numberedFolder(sh.logs, "calm", i, calmRuns)
		if err != nil {
			return nil, err
		}
		switch rec, err := sh.record(ctx, logs, nil, 0); {
		case err != nil:
			return nil, err
		case rec.interrupted:
			return nil, errInterrupted
		case rec.Status != 0:
			sh.notef("the workload fails without any fault")
			return nil, exitStatus(rec.Status)
		}
		sh.runs = append(sh.runs, logs.Name)
	}
	runs, err := sh.read(sh.runs...)
	if err != nil {
		return nil, err
	}
	file := sh.options.analysis.baseline
	if file == "" {
		a := analysis{runs: runs}
		if a.Report, err = infer.Mine(runs, infer.Options{All: sh.options.analysis.all}); err != nil {
			return nil, err
		}
		file = filepath.Join(sh.logs.Name, suggestedFile)
		if err := replaceFile(file, savedText(a)); err != nil {
			return nil, err
		}
	}
	checks, err := readInvariants(file)
	decide(checks, runs, infer.Options{})
	for _, c := range checks {
		sh.suggested = append(sh.suggested, shaken{check: c})
	}
	return faults.NewShaker(runs), err
}

func (sh *shake) read(paths ...string) ([]*trace.Run, error) {
	bar := newProgress(sh.streams)
	defer bar.clear()
	return readRuns(sh.streams, bar, paths, readFlags{skew: sh.skew})
}

func (sh *shake) runShaken(ctx context.Context, logs *runner.LogFolder, shaker *faults.Shaker, seed uint64) error {
	rules, path := shaker.Rules(seed), filepath.Join(logs.Name, rulesFile)
	plan, err := faults.Read(path, strings.NewReader(rules), nil)
	if err != nil {
		return fmt.Errorf("found no watched state to aim faults at: %w", err)
	}
	rec, err := sh.record(ctx, logs, plan, seed) // that its workload fails under faults refutes nothing
	if err == nil {
		err = os.WriteFile(path, []byte(rules), 0o600)
	}
	if err != nil {
		return err
	}
	run, err := rec.verify()
	if err == nil && sh.skew.bound != nil {
		run, err = run.TrustClocks(*sh.skew.bound)
	}
	if err != nil {
		return err
	}
	sh.runs, sh.faults = append(sh.runs, logs.Name), sh.faults+len(rec.history.Injections)
	var standing []*shaken
	var lines []string
	for i, inv := range sh.suggested {
		if inv.Verdict != infer.Violated {
			standing, lines = append(standing, &sh.suggested[i]), append(lines, inv.Text)
		}
	}
	for i, result := range infer.Check([]*trace.Run{run}, lines, infer.Options{}) {
		inv := standing[i]
		if inv.Result = monitor.Weightier(inv.Result, result); inv.Verdict == infer.Violated {
			// By itself, or another's violation would stop the repeat before its fault.
			alone := filepath.Join(logs.Name, fmt.Sprintf("fell-%d.txt", inv.line))
			if err := os.WriteFile(alone, []byte(inv.Text+"\n"), 0o600); err != nil {
				return err
			}
			inv.fault, inv.repeat = blame(rec.history, inv.Counterexample), sh.repeatCommand(path, seed, alone)
		}
	}
	if rec.interrupted {
		return errInterrupted
	}
	return nil
}

func blame(h *faults.History, c *infer.Counterexample) string {
	var nodes []string
	for _, r := range c.Readings {
		nodes = append(nodes, c.Run.Nodes[r.Member.Node].Name)
	}
	if in := h.Blame(c.Run, c.Cut, nodes); in != nil {
		return fmt.Sprintf("%s, %v into the run", in.Fault, in.After)
	}
	return ""
}

func (sh *shake) fallen() []shaken {
	return slices.DeleteFunc(slices.Clone(sh.suggested), func(inv shaken) bool { return inv.Verdict != infer.Violated })
}

func (sh *shake) repeatCommand(rules string, seed uint64, invariants string) string {
	o := sh.options
	words := []string{"cutmine", "run"}
	for _, w := range o.target.watch {
		words = append(words, "--watch", w)
	}
	for _, flag := range []struct {
		given bool
		text  string
	}{
		{o.target.auto, "--auto"},
		{o.target.clocks.chosen == "inband", "--clocks=inband"},
		{o.duration > 0, fmt.Sprint("--duration=", o.duration)},
		{o.analysis.skew.bound != nil, "--skew=" + o.analysis.skew.String()},
	} {
		if flag.given {
			words = append(words, flag.text)
		}
	}
	words = append(words, "--faults", rules, "--seed", fmt.Sprint(seed), "--check", invariants)
	if o.procfile != "" {
		words = append(words, "--procfile", o.procfile)
	} else {
		words = slices.Concat(words, []string{"--"}, sh.command)
	}
	for i, w := range words {
		if strings.ContainsFunc(w, func(r rune) bool {
			return !strings.ContainsRune("-=_./", r) && !unicode.IsLetter(r) && !unicode.IsDigit(r)
		}) {
			words[i] = shellWord(w)
		}
	}
	return strings.Join(words, " ")
}

func (p *page) shake(sh *shake) {
	fallen := sh.fallen()
	p.linef("Shaken by %s in %s: %d of %s fell", counted(sh.faults, "fault"), counted(len(sh.runs)-calmRuns, "run"),
		len(fallen), counted(len(sh.suggested), "invariant"))
	for _, inv := range fallen {
		const indent = "          "
		p.linef("")
		p.linef("%-9s %s", "fell", inv.Text)
		if inv.fault != "" {
			p.linef("%safter: %s", indent, inv.fault)
		} else {
			p.linef("%sbefore any fault", indent)
		}
		if p.counterexample(indent, inv.Text, inv.Counterexample, false); inv.repeat != "" {
			p.linef("%sto repeat: %s", indent, inv.repeat)
		}
	}
	p.linef("")
	for _, inv := range sh.suggested {
		if inv.Verdict == infer.Holds {
			p.linef("%-9s %s", "survived", inv.Text)
		} else if inv.Verdict != infer.Violated {
			p.check(inv.check)
		}
	}
	p.linef("")
}
