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
func Read(folder string, files []input.File) ([]*model.Run, error) {
	if folder != "" {
		whole, err := readJSONParts(folder, files)
		if err == nil && !whole.startsOver() {
			run, err := whole.finish()
			return []*model.Run{run}, err
		}
		if err != nil && !errors.Is(err, input.ErrTwoRuns) {
			return nil, err
		}
	}

	parts := make([]*reader, len(files))
	for i, in := range files {
		var err error
		if parts[i], err = readJSONParts(in.Path, files[i:i+1]); err != nil {
			return nil, err
		}
	}
	sizes, err := groupParts(parts)
	if err != nil {
		return nil, err
	}
	var runs []*model.Run
	for _, n := range sizes {
		j := parts[0]
		if n > 1 {
			if j, err = readJSONParts(fmt.Sprintf("%s and %d more", files[0].Path, n-1), files[:n]); err != nil {
				return nil, err
			}
			j.Warn("read %s as one run, since messages pass between them", strings.Join(j.files, ", "))
		}
		run, err := j.finish()
		if err != nil {
			return nil, err
		}
		clear(parts[:n])
		runs, parts, files = append(runs, run), parts[n:], files[n:]
	}
	if folder != "" {
		runs[0].Warnings = append(runs[0].Warnings, fmt.Sprintf("%s holds %d runs, which are kept apart", folder, len(runs)))
	}
	return runs, nil
}

func readJSONParts(name string, files []input.File) (*reader, error) {
	j := newReader(name)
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

// groupParts returns how many parts each run has, in their order. If that joins
// some parts and leaves another waiting for a message, the order is no guide.
func groupParts(parts []*reader) (sizes []int, err error) {
	var stranded *reader
	for rest := parts; len(rest) > 0; {
		n := partsOfOneRun(rest)
		if n == 1 && slices.ContainsFunc(parts, rest[0].awaits) {
			stranded = rest[0]
		}
		sizes, rest = append(sizes, n), rest[n:]
	}
	if stranded != nil && len(sizes) < len(parts) {
		return nil, fmt.Errorf("cannot tell which run %s is part of; give each run a folder of its own", stranded.Run.Name)
	}
	return sizes, nil
}

// partsOfOneRun returns how many of the first parts are plainly one run: no two
// have a node or a send in common, and messages cross between them.
func partsOfOneRun(parts []*reader) int {
	n, crossed := 1, false
	for ; n < len(parts) && !slices.ContainsFunc(parts[:n], parts[n].overlaps); n++ {
		crossed = crossed || slices.ContainsFunc(parts[:n], parts[n].talksTo)
	}
	if !crossed {
		return 1
	}
	return n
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
