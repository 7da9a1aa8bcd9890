package main

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/cutmine/cutmine/trace"
)

// This file has the experiments of docs/faults.md.

// calmEtcd is a cluster whose workload leaves the leader alone.
var calmEtcd = setup{example: "etcd", command: procfile("Procfile.calm")}

// with returns the setup with more flags for "cutmine run".
func (s setup) with(flags ...string) setup {
	s.command = slices.Concat(flags, s.command)
	return s
}

// campaign cuts off etcd's leader in the middle of the load.
func campaign(l *lab) error {
	out, _, err := l.run("campaign", calmEtcd.with("--faults", "faults.txt", "--runs=20", "--no-analyze"))
	_, summary, _ := strings.Cut(string(out), "Faults:")
	fmt.Printf("\n```\nFaults:%s\n```\n", strings.TrimRight(summary, "\n"))
	return err
}

// shake tries what calm runs of etcd suggest, and then the saved invariants, on the shaken runs.
func shake(l *lab) error {
	out, logs, err := l.run("shake", calmEtcd.with("--shake", "--format=json"))
	var result struct {
		Shaken []struct{ Text, Verdict, Fault string }
	}
	if err = cmp.Or(err, json.Unmarshal(out, &result)); err != nil {
		return err
	}
	fmt.Printf("\nOf the %d invariants of calm runs of etcd, shaking refutes\n\n", len(result.Shaken))
	fell := 0
	for _, inv := range result.Shaken {
		if inv.Verdict == "violated" {
			fmt.Printf("- `%s`, after %s\n", inv.Text, cmp.Or(inv.Fault, "no fault"))
			fell++
		}
	}
	var safety []string
	for _, e := range etcdExpected {
		safety = append(safety, e.text)
	}
	text, err := l.explanation(safety, logs)
	fmt.Printf("\nOn the same runs:\n%s", text)
	if err == nil && (fell == 0 || strings.Contains(text, "\nviolated")) {
		err = errors.New("shake: nothing fell, or a safety invariant did")
	}
	return err
}

// partitionedCache refutes groupcache's disjoint ownership.
func partitionedCache(l *lab) error {
	file, err := l.claims([]string{disjointKeys.text})
	if err != nil {
		return err
	}
	out, _, err := l.run("partitioned-cache", groupcache(4).with("--faults", "faults.txt", "--check", file))
	if err != nil {
		return err
	}
	_, verdict, found := strings.Cut(string(out), "violated")
	if !found {
		return fmt.Errorf("the partition refuted nothing:\n%s", out)
	}
	fmt.Print(quoteVerdicts([]byte("violated"+verdict), file))
	return nil
}

// liveCheck times how soon "run --check" stops each planted bug, and lets a sound run go on.
func liveCheck(l *lab) error {
	planted, err := plantedBugs(etcd)
	if err != nil {
		return err
	}
	// Raft does not promise this, so it is not saved. It holds under the workload,
	// which lets the cluster catch up before each change of leader.
	const leaderIsAhead = "always forall a, b in raft: a.Term == b.Term && a.state == StateLeader => a.committed >= b.committed"
	file, err := l.claims([]string{logMatching.text, leaderIsAhead})
	if err != nil {
		return err
	}
	fmt.Printf("\n| Planted bug | Stopped after its violation by |\n|---|---|\n")
	for i, b := range planted {
		name := fmt.Sprint("live-bug", i+1)
		faulty := etcd.with("--check", file, "--format=json")
		faulty.goFlags, err = b.Overlay(etcd.path(""), filepath.Join(l.scratch, name+"-source"))
		if err != nil {
			return err
		}
		out, logs, err := l.run(name, faulty)
		if err != nil {
			return err
		}
		late, err := lateness(out, logs)
		if err != nil {
			return fmt.Errorf("%s: %w", b.Name, err)
		}
		fmt.Printf("| %s | %.2f s |\n", b.Name, late.Seconds())
	}

	sound := calmEtcd.with("--check", "invariants.txt")
	sound.env = []string{"LOAD=5m"}
	out, _, err := l.run("live-sound", sound)
	lines := strings.Split(strings.TrimSpace(string(out)), "\n")
	fmt.Printf("\nFive minutes of a sound build: %s.\n", lines[len(lines)-1])
	if err == nil && strings.Contains(string(out), "violated") {
		err = fmt.Errorf("a sound run was stopped:\n%s", out)
	}
	return err
}

// lateness returns the time from the last event of the first violation to the stop.
func lateness(verdicts []byte, logs string) (time.Duration, error) {
	var checked struct {
		Results []struct{ Cut map[string]int32 }
	}
	runs, errRead := trace.Read(logs)
	text, errStop := os.ReadFile(filepath.Join(logs, "STOPPED"))
	stopped, errTime := strconv.ParseInt(strings.TrimSpace(string(text)), 10, 64)
	if err := errors.Join(json.Unmarshal(verdicts, &checked), errRead, errStop, errTime); err != nil {
		return 0, err
	}
	var violations []int64
	for _, r := range checked.Results {
		var last int64
		for _, n := range runs[0].Nodes {
			if state := min(int(r.Cut[n.Name]), n.Len()); state > 0 {
				last = max(last, n.Times[state])
			}
		}
		if last > 0 {
			violations = append(violations, last)
		}
	}
	if violations == nil {
		return 0, errors.New("it was not caught")
	}
	return time.Duration(stopped - slices.Min(violations)), nil
}
