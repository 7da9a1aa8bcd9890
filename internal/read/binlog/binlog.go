// Package binlog reads the binary logs that recorded Go processes write, whose bytes
// package logformat defines.
//
// A log has the writes and the system calls of one process. They become a run in five passes:
//
//  1. Each log's records are found and checked (process.go, scan.go).
//  2. Its writes are grouped into steps (step.go, interim.go).
//  3. The processes are sorted into runs (binlog.go).
//  4. Each process is replayed, which makes events of its steps and its traffic (replay.go, publish.go).
//  5. Sends are matched to receives (stream.go, pipe.go, datagram.go, clock.go).
//
// [Read] does that for finished logs, and a [Follower] for the recent part of logs
// that are still growing. A [Tail] keeps only the latest state of one process.
package binlog

// This file sorts the logs of recorded processes into runs.

import (
	"bytes"
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"sync"

	"github.com/cutmine/cutmine/internal/read/input"
	"github.com/cutmine/cutmine/internal/read/model"
	"github.com/cutmine/cutmine/internal/record/logformat"
)

// Claims reports whether a file that begins with head is a log of cutmine's.
func Claims(head []byte) bool { return bytes.HasPrefix(head, []byte(logformat.Magic)) }

// Read returns the runs in the logs of a folder, or in logs that the user named if
// folder is "".
func Read(folder string, files []input.File) ([]*model.Run, error) {
	processes, errs := make([]*process, len(files)), make([]error, len(files))
	var wg sync.WaitGroup
	for i, in := range files {
		wg.Go(func() { processes[i], errs[i] = readProcess(in) })
	}
	wg.Wait()
	if err := cmp.Or(errs...); err != nil {
		return nil, err
	}
	// One that died before its first record has not even a name.
	processes = slices.DeleteFunc(processes, func(p *process) bool { return p.node == "" })
	slices.SortStableFunc(processes, func(a, b *process) int {
		return cmp.Or(cmp.Compare(a.start, b.start), cmp.Compare(len(b.data), len(a.data)))
	})
	// A copy of a log is no restart.
	processes = slices.CompactFunc(processes, func(a, b *process) bool {
		return a.start == b.start && a.pid == b.pid && a.host == b.host && a.node == b.node
	})

	dropLoosePipes(processes)
	for _, p := range processes {
		wg.Go(p.findSteps)
	}
	wg.Wait()

	name := cmp.Or(folder, files[0].Path)
	groups, err := groupByRun(processes)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	var runs []*model.Run
	for i, group := range groups {
		r := &recording{name: name, processes: group}
		if len(groups) > 1 {
			r.name = fmt.Sprintf("%s (run %d of %d)", name, i+1, len(groups))
			r.warnings = append(r.warnings, fmt.Sprintf("the folder holds %d runs, which are kept apart", len(groups)))
		}
		r.readFolderMarks(folder, processes)
		found, err := r.runs()
		if err != nil {
			return nil, err
		}
		for _, run := range found {
			model.SortMessages(run)
		}
		runs = append(runs, found...)
	}
	if len(runs) == 0 && slices.ContainsFunc(processes, func(p *process) bool { return len(p.tests) > 0 }) {
		return nil, fmt.Errorf("%s: %w", name, input.ErrOnlyTests)
	}
	if len(runs) == 0 {
		return nil, fmt.Errorf("%s: %w", name, input.ErrEmpty)
	}
	return runs, nil
}

// groupByRun returns the processes of each run. Those that were started by hand
// agree on a run's name only within a host, so there the hosts' first runs go
// together, and their second, and so on.
func groupByRun(processes []*process) (groups [][]*process, err error) {
	runsOn := map[string][]string{}
	index := map[string]int{}
	for _, p := range processes {
		key := "named " + p.run
		if !p.runIsNamed {
			if !slices.Contains(runsOn[p.host], p.run) {
				runsOn[p.host] = append(runsOn[p.host], p.run)
			}
			key = strconv.Itoa(slices.Index(runsOn[p.host], p.run))
		}
		if _, ok := index[key]; !ok {
			index[key], groups = len(groups), append(groups, nil)
		}
		groups[index[key]] = append(groups[index[key]], p)
	}

	// A host whose only node restarted seems to have seen two runs.
	counts := map[int]bool{}
	for _, runs := range runsOn {
		counts[len(runs)] = true
	}
	if len(counts) <= 1 {
		return groups, nil
	}
	if !counts[1] {
		return nil, fmt.Errorf("its hosts saw different numbers of runs %v; give each run a folder, or a name in CUTMINE_RUN",
			slices.Sorted(maps.Keys(counts)))
	}
	for _, p := range processes {
		if !p.runIsNamed {
			p.run, p.runIsNamed = "", true
			p.warnings = append(p.warnings, "a host saw all its nodes exit and start again, which is taken for a restart within the run")
		}
	}
	return groupByRun(processes)
}
