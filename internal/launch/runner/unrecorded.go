package runner

// A node that runs the target's code and does not record is missing from the
// run, and nothing in the logs says so: a binary that was built before the run,
// say. This file looks for such processes as the run goes on.
//
// It goes through the table of processes again and again, and examines the binary
// of each one that descends from a node. If that has a module of the target and no
// recorder, or is told to log elsewhere, the run's folder gets a mark of the gap.

import (
	"cmp"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/cutmine/cutmine/internal/record/marks"
)

// ToolVariable is set for a process that may have the target's code and yet is no
// node, such as a generator. Its children inherit that.
const ToolVariable = "CUTMINE_TOOL"

// Most processes start early, so the looks grow rarer. One that lives between
// two of them is missed.
const (
	firstPause   = 5 * time.Millisecond
	longestPause = 100 * time.Millisecond

	// On a host with many processes a look is slow, and must not slow the nodes.
	pausePerLook = 100
	pauseLimit   = time.Second
)

// A Target says which programs ought to record.
type Target struct {
	Modules []string // by their paths: the main ones, and those with watched state
	Folder  string   // the main module's, or ""
}

// A sighting is a node's running a program that leaves no log in the run's folder.
type sighting struct {
	node, file string
	*program
}

// A lookout watches which programs the nodes run.
type lookout struct {
	target func() Target
	logs   string

	files     []os.FileInfo // that have been examined
	programs  []*program    // by file; nil if it is no Go program
	sightings []sighting
	recording []string // the modules of the binaries that record
	err       error
}

// keepWatch looks at each job that it is sent, until the channel is closed.
func (l *lookout) keepWatch(started <-chan *job) {
	var jobs []*job
	longest := longestPause
	for pause := longest; ; pause = min(pause+pause/10, longest) {
		select {
		case j, ok := <-started:
			if !ok {
				l.look(jobs)
				l.judge() // later builds may have added to the target
				return
			}
			jobs, pause = append(jobs, j), firstPause
			l.lookAtLine(j)
		case <-time.After(pause):
		}
		start := time.Now()
		l.look(jobs)
		longest = min(max(longestPause, pausePerLook*time.Since(start)), pauseLimit)
	}
}

// lookAtLine examines the program that a job's command begins with, which may be
// too quick for any look.
func (l *lookout) lookAtLine(j *job) {
	words := j.Args
	if len(words) == 3 && words[1] == "-c" { // a shell's line
		words = strings.Fields(words[2])
	}
	first := slices.IndexFunc(words, func(word string) bool { return word != "exec" && !strings.Contains(word, "=") })
	if first < 0 {
		return
	}
	path := words[first]
	if !strings.Contains(path, "/") {
		path, _ = exec.LookPath(path) // if it is not there, neither is ""
	} else if !filepath.IsAbs(path) {
		path = filepath.Join(j.keeper.Dir, path)
	}
	if b := l.examine(path); b != nil && !b.records {
		l.sight(sighting{j.Name, filepath.Base(path), b})
	}
}

func (l *lookout) look(jobs []*job) {
	table := processes()
	for _, j := range jobs {
		for _, p := range familyIn(table, j.keeper.Process.Pid) {
			l.lookAtProcess(j, p)
		}
	}
}

func (l *lookout) lookAtProcess(j *job, p process) {
	path, b := p.executable(), l.examine(p.image())
	if b == nil {
		return
	}
	// One with no arguments is ending, or is becoming another program.
	args, env := p.command()
	if args == nil || p.executable() != path || slices.Contains(env, ToolVariable+"=1") {
		return
	}
	if !b.records || l.logsElsewhere(j, env) {
		l.sight(sighting{j.Name, filepath.Base(strings.TrimSuffix(path, " (deleted)")), b})
	}
}

// logsElsewhere reports whether env tells a recorder of another folder, or of none.
// If it does not have the variable, the recorder asks its ancestors.
func (l *lookout) logsElsewhere(j *job, env []string) bool {
	for _, setting := range env {
		folder, ok := strings.CutPrefix(setting, logsVariable+"=")
		if !ok {
			continue
		}
		if folder != "" && !filepath.IsAbs(folder) {
			folder = filepath.Join(j.keeper.Dir, folder)
		}
		// Under "cutmine test", each package has a folder within the run's.
		return !sameFile(folder, l.logs) && (folder == "" || !sameFile(filepath.Dir(folder), l.logs))
	}
	return false
}

func (l *lookout) sight(s sighting) {
	if !slices.Contains(l.sightings, s) {
		l.sightings = append(l.sightings, s)
		l.judge()
	}
}

// judge leaves a mark for each sighting of the target's code.
func (l *lookout) judge() {
	if len(l.sightings) == 0 {
		return
	}
	// Outside a module, the binaries from "cutmine build" show what the target is.
	modules := slices.Concat(l.target().Modules, l.recording)
	for _, s := range l.sightings {
		isTarget := slices.ContainsFunc(s.modules, func(m string) bool { return slices.Contains(modules, m) })
		if !isTarget && !s.inTree && !s.records {
			continue
		}
		who := "the command"
		if s.node != "" {
			who = "node " + s.node
		}
		gap := marks.Gap{
			Cause:  fmt.Sprintf("%s ran %s, which was built without cutmine and left no log", who, s.file),
			Remedy: `build it during the run, with the go that is first on PATH, or beforehand with "cutmine build"`,
		}
		if s.records {
			gap.Cause = fmt.Sprintf("%s ran %s with a %s of its own, so it left no log here", who, s.file, logsVariable)
			gap.Remedy = "leave that variable as cutmine sets it"
		}
		l.err = cmp.Or(l.err, marks.AddGap(l.logs, gap))
	}
}
