package main

import (
	"errors"
	"fmt"
	"strings"
)

// A study mines one system at one size.
type study struct {
	name, system string
	nodes        string
	setup
	runs     int
	expected []expectation
	saved    string   // the example's file of invariants, which the runs must not violate
	claims   []string // of Dinv's paper, whose verdicts are printed
}

// conduct prints the study's row of the table.
func (s study) conduct(l *lab) error {
	runs, err := l.record(s.name, s.setup, s.runs)
	if err != nil {
		return err
	}
	a, err := l.analyze(runs)
	if err != nil {
		return err
	}
	var found []string
	var failures []error
	for _, e := range s.expected {
		ok, err := e.follows(a.texts(), a.schema)
		switch {
		case err != nil:
			return fmt.Errorf("%s: %w", s.name, err)
		case ok:
			found = append(found, e.name)
		default:
			failures = append(failures, fmt.Errorf("%s: %s does not follow from\n%s", s.name, e.name, strings.Join(a.texts(), "\n")))
		}
	}
	held := ""
	if s.saved != "" {
		verdicts, err := l.check(s.path(s.saved), runs...)
		if err != nil {
			return err
		}
		held = fmt.Sprintf("%d of %d", len(verdicts.with("holds")), len(verdicts))
		for _, text := range verdicts.with("violated") {
			failures = append(failures, fmt.Errorf("%s: a sound run violates the saved %s", s.name, text))
		}
	}
	fmt.Printf("| %s | %s | %d | %d | %s | %s |\n", s.system, s.nodes, a.Runs, a.Events, strings.Join(found, ", "), held)

	if s.claims != nil {
		text, err := l.explanation(s.claims, runs...)
		fmt.Fprintf(&l.refutations, "\nThe paper's claims, on %s:\n%s", s.system, text)
		failures = append(failures, err)
	}
	return errors.Join(failures...)
}
