package main

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/cutmine/cutmine/tools/internal/example"
)

// translations has the ways to write those of the model's invariants that are mined.
var translations = map[string][]expectation{
	"MoreThanOneLeaderInv": {electionSafety},
	"LogMatchingInv":       {logMatching},
	"LogInv":               {appliedAgree("entries", ""), appliedAgree("terms", ".Term")},
}

// appliedAgree says that two members have the same entry, or the same field of it,
// at each index that both have applied.
func appliedAgree(what, field string) expectation {
	const first, second = `by(a.ents[1:], "Index")`, `by(b.ents[1:], "Index")`
	return expectation{
		"applied " + what + " agree",
		"always forall a, b in MemoryStorage, c, d in raft: node(a) == node(c) && node(d) == node(b) => " +
			fmt.Sprintf("all(keys(%[1]s), # not in %[2]s || # > c.applied || # > d.applied || %[1]s[#]%[3]s == %[2]s[#]%[3]s)", first, second, field),
	}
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
		forms, ok := translations[name]
		if !ok {
			fmt.Printf("| `%s` | no |\n", name)
			continue
		}
		e, err := a.firstImplied(forms)
		if err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
		fmt.Printf("| `%s` | yes: %s |\n", name, e.name)
	}
	return nil
}

// firstImplied returns the first of some expectations that follows from the rows.
func (a *analysis) firstImplied(forms []expectation) (expectation, error) {
	for _, e := range forms {
		found, err := e.follows(a.texts(), a.schema)
		if found || err != nil {
			return e, err
		}
	}
	return expectation{}, fmt.Errorf("it does not follow from\n%s", strings.Join(a.texts(), "\n"))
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
