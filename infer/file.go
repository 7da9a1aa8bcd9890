package infer

import "github.com/cutmine/cutmine/internal/decide/lang"

// A File is a file of invariants, as "cutmine analyze --save" writes them.
type File struct {
	Invariants []string // for [Check], without comments or blank lines
	Lines      []int    // the number of each one's line, from 1
}

// ReadFile reads a file of invariants. It does not parse them: what their names
// mean depends on the runs, so a mistake in one is [Check]'s to report.
func ReadFile(path string) (*File, error) {
	lines, err := lang.ReadFile(path)
	if err != nil {
		return nil, err
	}
	file := &File{}
	for _, line := range lines {
		if !line.Disabled {
			file.Invariants, file.Lines = append(file.Invariants, line.Text), append(file.Lines, line.Number)
		}
	}
	return file, nil
}
