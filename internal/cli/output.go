package cli

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/google/renameio/v2"

	"github.com/cutmine/cutmine/trace"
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
	if err != nil || isStream(path) {
		return nil
	}
	for _, name := range inputs {
		if input, _ := os.Stat(name); os.SameFile(input, target) {
			return fmt.Errorf("cannot save to %s: it is one of the runs", path)
		}
	}
	// Whoever forgets the flag's value gives it the first of the runs.
	if _, err := (trace.Reader{Pattern: f.pattern, Delimiter: f.delimiter}).Read(path); err == nil {
		return fmt.Errorf("cannot save to %s: it holds a recorded run", path)
	}
	return nil
}

// isStream reports whether path is a device or a pipe, or may stand for one.
func isStream(path string) bool {
	info, err := os.Stat(path)
	return err == nil && (!info.Mode().IsRegular() || strings.HasPrefix(path, "/dev/std") || strings.HasPrefix(path, "/dev/fd/"))
}

// replaceFile writes a file whole or not at all. It keeps the permissions of an
// old one, and any link to it.
func replaceFile(path, text string) error {
	if isStream(path) {
		stream, err := os.OpenFile(path, os.O_WRONLY|os.O_APPEND, 0)
		if err != nil {
			return err
		}
		_, err = stream.WriteString(text)
		return errors.Join(err, stream.Close())
	}
	if target, err := filepath.EvalSymlinks(path); err == nil {
		path = target
	}
	if err := renameio.WriteFile(path, []byte(text), 0o666, renameio.WithTempDir(filepath.Dir(path))); err != nil {
		return fmt.Errorf("cannot save to %s: %w", path, err)
	}
	return nil
}
