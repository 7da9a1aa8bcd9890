package runner

// This file tells when the nodes are built. "go run ./server" may compile for a minute,
// and neither the workload nor the run's duration should begin before it serves. A node
// is building while it has a go command with no other children than the build's tools.

import (
	"context"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"time"
)

// settleTime is how long no build must be seen before a node counts as built.
// It covers a script's way to its next go command, and gives servers a head
// start on the workload.
const settleTime = 300 * time.Millisecond

// That time is counted in looks at the processes, since on a busy machine one look may take all of it.
const (
	settleLooks = 6

	// A shell that is ready to run may be on its way to a go command, and only lack a
	// core. But it may also spin until the workload comes, so only so many looks wait for it.
	maxShellLooks = 100
)

// awaitBuilds returns once none of the jobs is building, or with ctx's error.
// It watches processes, not command lines, since a build may hide in any script.
func awaitBuilds(ctx context.Context, jobs []*job) error {
	if len(jobs) == 0 {
		return nil
	}
	for calmLooks, shellLooks := 0, 0; calmLooks < settleLooks; {
		if err := sleep(ctx, settleTime/settleLooks); err != nil {
			return err
		}
		var members []process
		table := processes()
		for _, j := range jobs {
			members = append(members, familyIn(table, j.keeper.Process.Pid)...)
		}
		switch {
		case isBuilding(members):
			calmLooks = 0
		case shellLooks < maxShellLooks && slices.ContainsFunc(members, process.isReadyShell):
			shellLooks++
		default:
			calmLooks++
		}
	}
	return nil
}

// isBuilding reports whether one of the processes is a go command that is not yet running
// what it builds. The wrapper of the go command, which is this program, is one too.
func isBuilding(members []process) bool {
	return slices.ContainsFunc(members, func(p process) bool {
		runsProgram := func(child process) bool { return child.parent == p.pid && child.isProgram() }
		isGo := filepath.Base(p.executable()) == "go" || isThisProgram(p.image())
		return isGo && !slices.ContainsFunc(members, runsProgram)
	})
}

// isProgram reports whether a child of the go command is known to be no part of a build.
// One that has just ended is not. Nor is a -toolexec, which has the tool among its arguments.
func (p process) isProgram() bool {
	args, _ := p.command()
	path := p.executable()
	if len(args) == 0 || path == "" {
		return false
	}
	isGoTool := func(arg string) bool { return strings.Contains(arg, goTools) }
	return !isBuildTool(path) && !slices.ContainsFunc(args, isGoTool)
}

// goTools is in the path of the compiler, the linker and their like.
const goTools = "/pkg/tool/" + runtime.GOOS + "_"

var shells = strings.Fields("sh ash bash busybox dash ksh zsh")

func (p process) isReadyShell() bool {
	return p.ready && slices.Contains(shells, filepath.Base(p.executable()))
}

// isBuildTool reports whether path is a program that the go command runs in
// the course of a build.
func isBuildTool(path string) bool {
	name := filepath.Base(path)
	return strings.Contains(path, goTools) || name == "git" ||
		strings.Contains(name, "gcc") || strings.HasPrefix(name, "clang")
}
