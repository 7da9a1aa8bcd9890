package runner

// This file tells when the nodes are built. "go run ./server" may compile for a minute,
// and neither the workload nor the run's duration should begin before it serves. A node
// is building while it has a go command with no other children than the build's tools.

import (
	"context"
	"path/filepath"
	"slices"
	"strings"
	"time"
)

// settleTime is how long no build must be seen before a node counts as built.
// It covers a script's way to its next go command, and gives servers a head
// start on the workload.
const settleTime = 300 * time.Millisecond

// awaitBuilds returns once none of the jobs is building, or with ctx's error.
// It watches processes, not command lines, since a build may hide in any script.
func awaitBuilds(ctx context.Context, jobs []*job) error {
	if len(jobs) == 0 {
		return nil
	}
	for lastSeen := time.Now(); time.Since(lastSeen) < settleTime; {
		if err := sleep(ctx, settleTime/6); err != nil {
			return err
		}
		if slices.ContainsFunc(jobs, (*job).building) {
			lastSeen = time.Now()
		}
	}
	return nil
}

// building reports whether the node has a go command that is not yet running
// what it builds. The wrapper of the go command, which is this program, is one too.
func (j *job) building() bool {
	members := j.processes()
	return slices.ContainsFunc(members, func(p process) bool {
		runsProgram := func(child process) bool { return child.parent == p.pid && !isBuildTool(child.executable()) }
		isGo := filepath.Base(p.executable()) == "go" || isThisProgram(p.image())
		return isGo && !slices.ContainsFunc(members, runsProgram)
	})
}

// isBuildTool reports whether path is a program that the go command runs in
// the course of a build.
func isBuildTool(path string) bool {
	name := filepath.Base(path)
	return strings.Contains(path, "/pkg/tool/") || name == "git" ||
		strings.Contains(name, "gcc") || strings.HasPrefix(name, "clang")
}
