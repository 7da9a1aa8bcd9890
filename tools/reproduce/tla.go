package main

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/cutmine/cutmine/tools/internal/example"
)

// translations has those of the model's invariants that can be said of what is recorded.
var translations = map[string]expectation{
	"MoreThanOneLeaderInv": electionSafety,
	"LogMatchingInv":       logMatching,
}

// besideTLA prints which invariants of the TLA+ model of etcd's raft are mined.
func besideTLA(l *lab) error {
	runs, err := l.record("etcd", etcd, 3)
	if err != nil {
		return err
	}
	a, err := l.analyze(runs)
	if err != nil {
		return err
	}
	names, err := modelInvariants()
	if err != nil {
		return err
	}
	fmt.Printf("\n| TLA+ invariant | Mined |\n|---|---|\n")
	for _, name := range names {
		e, ok := translations[name]
		if !ok {
			fmt.Printf("| `%s` | no: it has no translation |\n", name)
			continue
		}
		found, err := e.follows(a.texts(), a.schema)
		if err != nil {
			return err
		}
		if !found {
			return fmt.Errorf("%s does not follow from\n%s", name, strings.Join(a.texts(), "\n"))
		}
		fmt.Printf("| `%s` | yes: %s |\n", name, e.name)
	}
	return nil
}

// modelInvariants returns the names with which the model's configuration ends.
func modelInvariants() ([]string, error) {
	dir, err := example.ModuleDir(etcd.path(""), etcdRaft)
	if err != nil {
		return nil, err
	}
	file := filepath.Join(dir, "tla", "MCetcdraft.cfg")
	text, err := os.ReadFile(file)
	if err != nil {
		return nil, err
	}
	_, names, found := strings.Cut(string(text), "\nINVARIANTS\n")
	if !found {
		return nil, fmt.Errorf("%s lists no INVARIANTS", file)
	}
	return strings.Fields(names), nil
}
