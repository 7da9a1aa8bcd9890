// Package checklist holds the lines of an invariant file with their results, for
// the commands that save, check or shake them.
package checklist

import (
	"cmp"
	"fmt"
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

// Place returns the file and the line.
func (c Line) Place() string { return fmt.Sprintf("%s:%d", c.file, c.Number) }

// Read returns the lines of a file, undecided.
func Read(path string) ([]Line, error) {
	file, err := infer.ReadFile(path)
	if err != nil {
		return nil, err
	}
	var checks []Line
	for i, text := range file.Invariants {
		checks = append(checks, Line{infer.Result{Text: text}, path, file.Lines[i]})
	}
	return checks, nil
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
