package main

import (
	"errors"
	"fmt"
	"os"
	"strings"
)

// A study mines one system at one size.
type study struct {
	name, system string
	nodes        string
	setup
	runs     int
	written  []string // the files that a user would have to write
	expected []expectation
	saved    string   // the example's file of invariants
	savedOf  int      // how many other runs -save mines it from; 0 if that is done elsewhere
	claims   []string // of the paper, which today's code refutes
}

func (s study) savingFrom(runs int) study {
	s.savedOf = runs
	return s
}

// conduct prints the study's row of the table.
func (s study) conduct(l *lab) error {
	runs, err := l.record(s.name, s.setup, s.runs)
	if err != nil {
		return err
	}
	if err := s.resave(l); err != nil {
		return err
	}
	a, err := l.analyze(runs)
	if err != nil {
		return err
	}
	var ranks []string
	var missing []error
	for _, e := range s.expected {
		rank, err := a.rank(e)
		if err != nil {
			return fmt.Errorf("%s: %s: %w", s.name, e.name, err)
		}
		if ranks = append(ranks, fmt.Sprint(e.name, " ", rank)); rank == 0 {
			ranks[len(ranks)-1] = e.name + " **not found**"
			missing = append(missing, fmt.Errorf("%s: %s is not among\n%v", s.name, e.name, a.Invariants))
		}
	}
	lines, err := s.linesWritten()
	if err != nil {
		return err
	}
	held := ""
	if _, err := os.Stat(s.path(s.saved)); s.saved != "" && err == nil {
		violated, of, err := l.violations(s.path(s.saved), runs...)
		if err != nil {
			return err
		}
		held = fmt.Sprintf("%d of %d", of-len(violated), of)
	}
	fmt.Printf("| %s | %s | %d, and %d `--watch` | %d | %d | %.1f s | %s | %s |\n",
		s.system, s.nodes, lines, len(s.watch), a.Runs, a.Events, a.took.Seconds(), strings.Join(ranks, "; "), held)

	if s.claims != nil {
		text, err := l.explanation(s.claims, runs...)
		fmt.Fprintf(&l.refutations, "\nThe paper's claims, on %s:\n%s", s.system, text)
		missing = append(missing, err)
	}
	return errors.Join(missing...)
}

// resave mines the example's file anew, if that was asked for. It takes runs of
// its own, so that those of the table put the file to the test.
func (s study) resave(l *lab) error {
	if !*save || s.savedOf == 0 {
		return nil
	}
	runs, err := l.record(s.name+"-saved", s.setup, s.savedOf)
	if err != nil {
		return err
	}
	a, err := l.analyze(runs)
	if err != nil {
		return err
	}
	return a.saveAs(s.path(s.saved))
}

// linesWritten counts those that are neither blank nor comments.
func (s study) linesWritten() (n int, err error) {
	for _, file := range s.written {
		text, err := os.ReadFile(s.path(file))
		if err != nil {
			return 0, err
		}
		for line := range strings.Lines(string(text)) {
			if line = strings.TrimSpace(line); line != "" && !strings.HasPrefix(line, "//") && !strings.HasPrefix(line, "#") {
				n++
			}
		}
	}
	return n, nil
}
