package cli

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"github.com/cutmine/cutmine/internal/base/textfile"
	"github.com/cutmine/cutmine/internal/decide/lang"
	"github.com/cutmine/cutmine/internal/read"
	"github.com/cutmine/cutmine/internal/trial/checklist"
)

// checkOutput refuses, before the work is done, a file that cannot or should not be written.
func (f readFlags) checkOutput(path string, inputs []string) error {
	if _, err := os.Stat(filepath.Dir(path)); err != nil {
		return fmt.Errorf("cannot save to %s: there is no folder %s", path, filepath.Dir(path))
	}
	target, err := os.Stat(path)
	if err == nil && target.IsDir() {
		return fmt.Errorf("cannot save to %s: it is a folder", path)
	}
	if err != nil || textfile.IsStream(path) {
		return nil
	}
	for _, name := range inputs {
		if input, _ := os.Stat(name); os.SameFile(input, target) {
			return fmt.Errorf("cannot save to %s: it is one of the runs", path)
		}
	}
	// Whoever forgets the flag's value gives it the first of the runs.
	if _, err := read.Paths([]string{path}, f.options()); err == nil {
		return fmt.Errorf("cannot save to %s: it holds a recorded run", path)
	}
	return nil
}

// refuseToReplace keeps a flag that lacks its value from writing over the invariants.
func refuseToReplace(path string) error {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() || textfile.IsStream(path) {
		return nil
	}
	if file, _ := checklist.Read(path); slices.ContainsFunc(checklist.Texts(file.Lines), lang.IsInvariant) {
		return fmt.Errorf("cannot save to %s: it holds invariants", path)
	}
	return nil
}
