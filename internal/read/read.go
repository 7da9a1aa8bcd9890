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

	"github.com/cutmine/cutmine/internal/read/clocked"
	"github.com/cutmine/cutmine/internal/read/input"
	"github.com/cutmine/cutmine/internal/read/model"
)

// Options are the fields of trace.Reader, which describes them.
type Options struct {
	Pattern, Delimiter string
	Stdin              io.Reader
}

// Paths reads the runs in files and folders. Those of the folders come first.
func Paths(paths []string, o Options) ([]*model.Run, error) {
	syntax, err := clocked.CompileSyntax(o.Pattern, o.Delimiter)
	if err != nil {
		return nil, err
	}
	var runs []*model.Run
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
		found, err := readFolder(path, syntax)
		if err != nil {
			return nil, err
		}
		if len(found) == 0 && syntax.Pattern != nil {
			return nil, fmt.Errorf("%s: %w in any of its files", path, clocked.ErrNoMatch)
		}
		if len(found) == 0 {
			return nil, fmt.Errorf("%s: the folder holds no log or trace with events in it; for a ShiViz log give --pattern", path)
		}
		runs = append(runs, found...)
	}
	found, err := named.read("")
	if err != nil {
		return nil, err
	}
	return append(runs, found...), nil
}
