package jsonl

// This file decides which files are one run.
//
// A run may have one file, one for each node, or several that were rotated, and nothing
// in a file says which. A folder is read as one run, unless its files contradict that,
// as by sending one id twice. Then, and for files that are named one by one, neighbours
// are joined while they share no node and no send, if a message passes between them:
//
//	1a.jsonl  a sends m
//	1b.jsonl  b receives m    one run
//	2a.jsonl  a sends m       a again, and so the next
//	2b.jsonl  b receives m

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/cutmine/cutmine/internal/read/input"
	"github.com/cutmine/cutmine/internal/read/model"
)

// Read decides which files belong to one run, and reads the runs.
func Read(folder string, files []input.File) (runs []*model.Run, err error) {
	err = Each(folder, files, func(run *model.Run) error {
		runs = append(runs, run)
		return nil
	})
	return runs, err
}

// Each is Read, with one run in memory at a time. It stops at the first error of yield.
func Each(folder string, files []input.File, yield func(*model.Run) error) error {
	if folder != "" {
		whole, err := readJSONParts(folder, files)
		if err == nil && !whole.startsOver() {
			return whole.handOn(yield)
		}
		if err != nil && !errors.Is(err, input.ErrTwoRuns) {
			return err
		}
	}
	g := &grouper{folder: folder, files: files, yield: yield}
	for g.first < len(files) {
		if err := g.nextRun(); err != nil {
			return err
		}
	}
	return nil
}

func (j *reader) handOn(yield func(*model.Run) error) error {
	run, err := j.finish()
	if err != nil {
		return err
	}
	return yield(run)
}

// A grouper goes through files that may be several runs.
type grouper struct {
	folder string
	files  []input.File
	yield  func(*model.Run) error

	first int       // of the files that no run has yet
	parts []*reader // of some files from there on, each read alone
	runs  int
	alone []int // the files that were a run each
}

// nextRun reads the run that the next files make.
func (g *grouper) nextRun() error {
	n, err := g.partsOfOneRun()
	if err != nil {
		return err
	}
	j, files := g.parts[0], g.files[g.first:][:n]
	if n > 1 {
		if j, err = readJSONParts(fmt.Sprintf("%s and %d more", files[0].Path, n-1), files); err != nil {
			return err
		}
		j.Warn("read %s as one run, since messages pass between them", strings.Join(j.files, ", "))
	} else {
		g.alone = append(g.alone, g.first)
	}
	g.first, g.parts, g.runs = g.first+n, slices.Delete(g.parts, 0, n), g.runs+1
	if g.first < len(g.files) {
		return j.handOn(g.yield)
	}
	if err := g.findStranded(); err != nil {
		return err
	}
	if g.folder != "" {
		j.Warn("%s holds %d runs, which are kept apart", g.folder, g.runs)
	}
	return j.handOn(g.yield)
}

// partsOfOneRun returns how many of the next files are plainly one run: no two
// have a node or a send in common, and messages cross between them.
func (g *grouper) partsOfOneRun() (int, error) {
	n, crossed := 0, false
	for ; g.first+n < len(g.files); n++ {
		if n == len(g.parts) {
			part, err := g.readAlone(g.first + n)
			if err != nil {
				return 0, err
			}
			g.parts = append(g.parts, part)
		}
		if slices.ContainsFunc(g.parts[:n], g.parts[n].overlaps) {
			break
		}
		crossed = crossed || slices.ContainsFunc(g.parts[:n], g.parts[n].talksTo)
	}
	if !crossed {
		return 1, nil
	}
	return n, nil
}

func (g *grouper) readAlone(file int) (*reader, error) {
	return readJSONParts(g.files[file].Path, g.files[file:file+1])
}

// findStranded returns an error if some files were joined, and one that was not waits for
// a message from another. Their order is then no guide. That is rare, so it reads them again.
func (g *grouper) findStranded() error {
	if g.runs == len(g.files) || g.alone == nil {
		return nil
	}
	parts := make([]*reader, len(g.files))
	for i := range parts {
		var err error
		if parts[i], err = g.readAlone(i); err != nil {
			return err
		}
	}
	for _, i := range slices.Backward(g.alone) {
		if slices.ContainsFunc(parts, parts[i].awaits) {
			return fmt.Errorf("cannot tell which run %s is part of; give each run a folder of its own", parts[i].Run.Name)
		}
	}
	return nil
}

func readJSONParts(name string, files []input.File) (*reader, error) {
	j := newReader(name, files[0].Syntax)
	for _, in := range files {
		if j.nested {
			break
		}
		f, err := in.Open()
		if err != nil {
			return nil, err
		}
		j.survey(f)
		f.Close()
	}
	for _, in := range files {
		f, err := in.Open()
		if err != nil {
			return nil, err
		}
		err = j.read(f)
		f.Close()
		if err != nil {
			return nil, err
		}
	}
	return j, nil
}

func (j *reader) overlaps(other *reader) bool {
	shared := slices.ContainsFunc(j.byIndex, func(n *jsonNode) bool { return other.byName[n.Name] != nil })
	return shared || j.mail.repeats(&other.mail)
}

func (j *reader) talksTo(other *reader) bool { return j.awaits(other) || other.awaits(j) }

func (j *reader) awaits(other *reader) bool {
	return j != other && (j.mail.awaits(&other.mail) || j.clocks.Awaits(&other.clocks))
}

// startsOver reports whether the files are separate runs that no repeated
// message id gives away: every node is introduced anew in every file, by a role
// that its other lines do not repeat.
func (j *reader) startsOver() bool {
	return len(j.files) > 1 && len(j.byIndex) > 0 && !slices.ContainsFunc(j.byIndex, func(n *jsonNode) bool {
		return n.own.introductions != len(j.files) || n.own.introductions == n.Len()
	})
}
