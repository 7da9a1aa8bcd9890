// Package read finds the files at the paths that a user names, chooses the format of
// each, and hands it to that format's package. Package trace is its public face.
//
// A new format is a package beside the others and a row in formats.go. The package
// takes its files as [input.File], and makes its runs with a [model.Builder].
package read

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"slices"
	"time"

	"github.com/cutmine/cutmine/internal/read/clocked"
	"github.com/cutmine/cutmine/internal/read/input"
	"github.com/cutmine/cutmine/internal/read/model"
)

// Options are the fields of trace.Reader, which describes them, and more of [input.Syntax].
type Options struct {
	Pattern, Delimiter string
	Stdin              io.Reader

	NodeKey  string
	TimeUnit time.Duration
	Unquote  bool
}

// Paths reads the runs in files and folders. Those of the folders come first.
func Paths(paths []string, o Options) (runs []*model.Run, err error) {
	err = Each(paths, o, func(run *model.Run, _ float64) error {
		runs = append(runs, run)
		return nil
	})
	if err != nil {
		return nil, err
	}
	return runs, nil
}

// Each is Paths, for runs that need not all be in memory together. It calls use with each,
// and with about what share of the input has then been read. It stops at the first error.
func Each(paths []string, o Options, use func(run *model.Run, share float64) error) error {
	pieces, err := find(paths, o)
	if err != nil {
		return err
	}
	tasks, before := make([]task, len(pieces)), make([]int, len(pieces)+1) // by piece: the files before it
	for i, p := range pieces {
		tasks[i], before[i+1] = p.read, before[i]+len(p.files)
	}
	done, hasRuns := 0, map[string]bool{}
	err = runTasks(tasks, func(run *model.Run, i int) error {
		hasRuns[pieces[i].named] = true
		done = min(max(done+1, before[i]+1), before[i+1])
		return use(run, float64(done)/float64(before[len(pieces)]))
	})
	if i := slices.IndexFunc(pieces, func(p piece) bool { return !hasRuns[p.named] }); err == nil && i >= 0 {
		return holdsNoRun(pieces[i].named)
	}
	return err
}

func holdsNoRun(folder string) error {
	return fmt.Errorf("%s: the folder holds no log or trace with events in it; for a ShiViz log give --pattern, and for a JSON log --node-key", folder)
}

// find returns the files at some paths, in the pieces that are each read by one format.
func find(paths []string, o Options) (pieces []piece, err error) {
	syntax, err := clocked.CompileSyntax(o.Pattern, o.Delimiter)
	if err != nil {
		return nil, err
	}
	syntax.NodeKey, syntax.TimeUnit, syntax.Unquote = o.NodeKey, o.TimeUnit, o.Unquote
	var named batches
	for i, path := range paths {
		if path == "-" && o.Stdin != nil {
			if slices.Contains(paths[:i], path) {
				return nil, errors.New(`standard input can be read only once, but "-" is given twice`)
			}
			if err := named.addPipe(input.File{Syntax: syntax, Path: "stdin"}, o.Stdin); err != nil {
				return nil, err
			}
			continue
		}
		info, err := os.Stat(path)
		switch {
		case errors.Is(err, fs.ErrNotExist):
			return nil, fmt.Errorf("%s: no such file or folder", path)
		case err != nil:
			return nil, err
		case !info.IsDir():
			if err := named.addNamed(input.File{Syntax: syntax, Path: path}, info); err != nil {
				return nil, err
			}
			continue
		}
		found, err := findInFolder(path, syntax)
		if err != nil {
			return nil, err
		}
		if len(found) == 0 && syntax.Pattern != nil {
			return nil, fmt.Errorf("%s: %w in any of its files", path, clocked.ErrNoMatch)
		}
		if len(found) == 0 {
			return nil, holdsNoRun(path)
		}
		for _, p := range found {
			p.named = path
			pieces = append(pieces, p)
		}
	}
	return append(pieces, named.pieces("")...), nil
}
