package binlog

// This file reads what a log folder says of a run besides the logs.

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/cutmine/cutmine/internal/read/model"
	"github.com/cutmine/cutmine/internal/record/logformat"
	"github.com/cutmine/cutmine/internal/record/marks"
)

// readFolderMarks reads what the folder says besides the logs.
func (r *recording) readFolderMarks(folder string, all []*process) {
	if folder == "" {
		return
	}
	// The time is the runner's, and so means nothing on another host.
	first, stopped := r.processes[0], readStopTime(folder)
	if info, err := os.Stat(filepath.Join(folder, stoppedFile)); err == nil && info.Size() > 0 && stopped == 0 {
		r.warnings = append(r.warnings, filepath.Join(folder, stoppedFile)+" does not hold a time, so the nodes' shutting down is taken for part of the run")
	}
	if first.runIsNamed && stopped > first.start &&
		!slices.ContainsFunc(r.processes, func(p *process) bool { return p.host != first.host }) {
		r.stopped = stopped
	}

	r.readRunnersMarks(folder)

	entries, _ := os.ReadDir(folder)
	for _, e := range entries {
		node, ok := strings.CutPrefix(e.Name(), logformat.ClaimPrefix)
		if ok && !slices.ContainsFunc(all, func(p *process) bool { return logformat.FileName(p.node) == node }) {
			r.warnings = append(r.warnings, fmt.Sprintf("node %s left no log, so what it sent counts as input from outside", node))
			r.gaps = append(r.gaps, model.Gap{Cause: "node " + node + " left no log", Remedy: "copy its log into the folder, or see its output for why it has none"})
		}
	}
}

// readRunnersMarks reads what "cutmine run" saw of the processes from outside.
func (r *recording) readRunnersMarks(folder string) {
	for _, g := range marks.Gaps(folder) {
		r.gaps = append(r.gaps, model.Gap{Role: g.Role, Cause: g.Cause, Remedy: g.Remedy})
		r.warnings = append(r.warnings, g.Cause+"; "+g.Remedy)
	}
	r.deaths = append(r.deaths, marks.Deaths(folder)...)
}

const stoppedFile = "STOPPED"

// readStopTime returns when the nodes were told to stop, or 0.
func readStopTime(folder string) int64 {
	data, _ := os.ReadFile(filepath.Join(folder, stoppedFile))
	stopped, _ := strconv.ParseInt(strings.TrimSpace(string(data)), 10, 64)
	return stopped
}
