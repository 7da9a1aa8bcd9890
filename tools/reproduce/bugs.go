package main

import (
	"fmt"
	"slices"
	"strings"
)

// transferBug checks what was mined from hashicorp/raft v1.2.0 on that version
// and on v1.1.2, in which a leader may hand over to a server that has no vote.
func transferBug(l *lab) error {
	for _, v := range []struct {
		version string
		broken  bool
	}{{"v1.2.0", false}, {"v1.1.2", true}} {
		s := setup{example: "raft", command: procfile("Procfile.transfer"), goFlags: "-modfile=" + v.version + ".mod"}
		runs, err := l.record("raft-"+v.version, s, 1)
		if err != nil {
			return err
		}
		verdicts, err := l.check(s.path("transfer-invariants.txt"), runs...)
		if err != nil {
			return err
		}
		violated := verdicts.with("violated")
		fmt.Printf("\nhashicorp/raft %s violates %d of %d saved invariants.\n", v.version, len(violated), len(verdicts))
		aboutVoters := slices.ContainsFunc(violated, func(text string) bool { return strings.Contains(text, "Suffrage") })
		switch {
		case v.broken && !aboutVoters:
			return fmt.Errorf("%s: no invariant about voters is violated; these are: %q", v.version, violated)
		case v.broken:
			text, err := l.explanation(violated, runs...)
			fmt.Print(text)
			return err
		case violated != nil:
			return fmt.Errorf("%s violates %q", v.version, violated)
		}
	}
	return nil
}

// heartbeatBug refutes log matching on hashicorp/raft v1.7.2, and shows that it
// holds without the fast path for heartbeats.
func heartbeatBug(l *lab) error {
	file, err := l.claims([]string{`always forall a, b in InmemStore: matching(a.logs, b.logs, "Term")`})
	if err != nil {
		return err
	}
	s := setup{example: "raft", command: procfile("Procfile.heartbeat")}.with("--check", file)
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
