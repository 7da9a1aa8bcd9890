// Package checklist holds the lines of an invariant file with their results, for
// the commands that save, check or shake them.
package checklist

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/cutmine/cutmine/infer"
	"github.com/cutmine/cutmine/internal/decide/lang"
	"github.com/cutmine/cutmine/internal/decide/search"
	"github.com/cutmine/cutmine/trace"
)

// A Line is one line of an invariant file, with its result.
type Line struct {
	infer.Result
	file   string
	Number int
}

// File returns the path of the line's file.
func (c Line) File() string { return c.file }

// Place returns the file and the line.
func (c Line) Place() string { return fmt.Sprintf("%s:%d", c.file, c.Number) }

// A File is a file of invariants, undecided.
type File struct {
	Path     string
	Lines    []Line
	Disabled []Line // those that it has only as comments, as doubtful rows are saved
}

// Read reads a file of invariants.
func Read(path string) (File, error) {
	lines, err := lang.ReadFile(path)
	f := File{Path: path}
	for _, l := range lines {
		line := Line{infer.Result{Text: l.Text}, path, l.Number}
		if l.Disabled {
			f.Disabled = append(f.Disabled, line)
		} else {
			f.Lines = append(f.Lines, line)
		}
	}
	return f, err
}

// All returns the file's lines and its disabled ones, in its order.
func (f File) All() []Line {
	all := slices.Concat(f.Lines, f.Disabled)
	slices.SortFunc(all, func(a, b Line) int { return a.Number - b.Number })
	return all
}

// Lack says that a file has no lines.
func (f File) Lack() string {
	if len(f.Disabled) > 0 {
		return fmt.Sprintf("%s has no invariants, except for %d in comments", f.Path, len(f.Disabled))
	}
	return f.Path + " has no invariants"
}

// FindMistake returns the first error in the lines. Given no schema, it cannot know the names.
func FindMistake(checks []Line, schema *lang.Schema, skew *time.Duration) error {
	for _, c := range checks {
		_, err := lang.Parse(c.Text, cmp.Or(schema, lang.NewSchema()))
		if lang.IsUnknown(err) && schema == nil {
			err = nil
		}
		if err == nil && lang.Exception(c.Text) != 0 && skew == nil {
			err = search.ErrNoClocks
		}
		if err != nil {
			return fmt.Errorf("%s: %w", c.Place(), err)
		}
	}
	return nil
}

// Texts returns the invariants alone.
func Texts(checks []Line) []string {
	lines := make([]string, len(checks))
	for i, c := range checks {
		lines[i] = c.Text
	}
	return lines
}

// Decide gives each line its result on the runs.
func Decide(checks []Line, runs []*trace.Run, opts infer.Options) {
	for i, r := range infer.Check(runs, Texts(checks), opts) {
		checks[i].Result = r
	}
}
