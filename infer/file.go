package infer

import (
	"fmt"
	"os"

	"github.com/cutmine/cutmine/internal/base/textfile"
	"github.com/cutmine/cutmine/internal/decide/lang"
)

// A File is a file of invariants, as "cutmine analyze --save" writes them.
type File struct {
	Invariants []string // for [Check], without comments or blank lines
	Lines      []int    // the number of each one's line, from 1
}

// ReadFile reads a file of invariants. It does not parse them: what their names
// mean depends on the runs, so a mistake in one is [Check]'s to report.
func ReadFile(path string) (*File, error) {
	if info, err := os.Stat(path); err == nil && info.IsDir() {
		return nil, fmt.Errorf("%s is a folder; the file of invariants comes before the runs", path)
	}
	text, err := textfile.Open(path)
	if err != nil {
		return nil, err
	}
	defer text.Close()
	file := &File{}
	for text.Scan() {
		invariant := lang.StripComment(text.Text())
		if invariant == "" {
			continue
		}
		if file.Invariants == nil && invariant[0] == '{' {
			return nil, text.Errorf("this is JSON, not an invariant; the file of invariants comes before the runs")
		}
		file.Invariants, file.Lines = append(file.Invariants, invariant), append(file.Lines, text.Line())
	}
	if err := text.Err(); err != nil {
		return nil, err
	}
	return file, nil
}
