package main

import (
	"errors"
	"fmt"
	"strings"
)

// transferBug mines hashicorp/raft v1.2.0 and checks v1.1.2, in which a leader
// may hand over to a server that has no vote.
func transferBug(l *lab) error {
	version := func(v string) setup {
		return setup{
			example: "raft", command: procfile("Procfile.transfer"), goFlags: "-modfile=" + v + ".mod",
			watch: []string{"github.com/hashicorp/raft", "raft.Raft.configurations.latest.Servers"},
		}
	}
	fixed, err := l.record("raft-v1.2.0", version("v1.2.0"), 20)
	if err != nil {
		return err
	}
	broken, err := l.record("raft-v1.1.2", version("v1.1.2"), 1)
	if err != nil {
		return err
	}
	a, err := l.analyze(fixed)
	if err == nil {
		err = a.saveAs(version("v1.2.0").path("transfer-invariants.txt"))
	}
	if err != nil {
		return err
	}
	const own = `by(a.Servers, "ID")`
	onlyVoters := expectation{"only voters stand", []string{
		"always forall a in Raft: a.localID in " + own + " && a.state == Candidate => " + own + "[a.localID].Suffrage == Voter",
	}}
	return l.catch("Mined on v1.2.0, checked on v1.1.2", a, onlyVoters, broken[0])
}

// heartbeatBug refutes log matching on hashicorp/raft v1.7.2, and shows that it
// holds without the fast path for heartbeats.
func heartbeatBug(l *lab) error {
	file, err := l.claims(raftLogMatching.forms)
	if err != nil {
		return err
	}
	s := setup{example: "raft", watch: raftWatch, command: procfile("Procfile.heartbeat")}.with("--check", file)
	for _, fastPath := range []bool{true, false} {
		s.env = []string{fmt.Sprint("FAST_PATH=", fastPath)}
		out, _, err := l.run(fmt.Sprint("raft-fast-path-", fastPath), s)
		if err != nil {
			return err
		}
		fmt.Printf("\nhashicorp/raft v1.7.2, with -fast-path=%t:\n%s", fastPath, quoteVerdicts(out, file))
		if violated := strings.Contains(string(out), "violated"); violated != fastPath {
			return fmt.Errorf("with -fast-path=%t, log matching is violated: %t", fastPath, violated)
		}
	}
	return nil
}

// catch prints the violation, in a faulty run, of the mined invariant that says
// what is expected.
func (l *lab) catch(title string, a *analysis, e expectation, run string) error {
	violated, of, err := l.violations(a.file, run)
	if err != nil {
		return err
	}
	for _, text := range violated {
		if ok, err := e.isImpliedBy(text, a.schema); err != nil {
			return err
		} else if ok {
			explanation, err := l.explanation([]string{text}, run)
			fmt.Printf("\n%s: %d of %d invariants fail, among them\n%s", title, len(violated), of, explanation)
			return err
		}
	}
	return fmt.Errorf("%s: no invariant for %q fails; these do: %q", title, e.name, violated)
}

// plantedBugs mines sound runs of etcd, and checks more of them and one with each bug.
func plantedBugs(l *lab) error {
	const mined, fresh = 20, 10
	sound, err := l.record("etcd", etcd, mined+fresh)
	if err != nil {
		return err
	}
	a, err := l.analyze(sound[:mined])
	if err == nil {
		err = a.saveAs(etcd.path("invariants.txt"))
	}
	if err != nil {
		return err
	}
	var failures []error
	for _, run := range sound[mined:] {
		violated, _, err := l.violations(a.file, run)
		if err != nil {
			return err
		}
		if violated != nil {
			failures = append(failures, fmt.Errorf("a sound run violates %q", violated))
		}
	}
	fmt.Printf("\nThe %d invariants of %d sound runs of etcd pass %d of %d fresh ones.\n", len(a.Invariants), mined, fresh-len(failures), fresh)

	for _, b := range planted {
		faulty := etcd
		if faulty.goFlags, err = b.overlay(l.scratch); err != nil {
			return err
		}
		runs, err := l.record("etcd-"+b.name(), faulty, 1)
		if err != nil {
			return err
		}
		failures = append(failures, l.catch(b.about, a, b.against, runs[0]))
	}
	return errors.Join(failures...)
}
