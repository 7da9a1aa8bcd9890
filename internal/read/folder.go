package read

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/cutmine/cutmine/internal/read/input"
)

// findInFolder returns the traces in a folder and below it. Other files, such as a
// target's output, may lie among them.
func findInFolder(folder string, syntax input.Syntax) ([]piece, error) {
	entries, err := os.ReadDir(folder)
	if err != nil {
		return nil, err
	}
	slices.SortFunc(entries, func(a, b fs.DirEntry) int { return compareNames(a.Name(), b.Name()) })

	var below []piece
	var files batches
	for _, entry := range entries {
		path := filepath.Join(folder, entry.Name())
		if isLeftover(entry.Name()) {
			continue
		}
		if entry.IsDir() {
			found, err := findInFolder(path, syntax)
			if err != nil {
				return nil, err
			}
			below = append(below, found...)
			continue
		}
		if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
			continue
		}
		if err := files.add(input.File{Syntax: syntax, Path: path, Found: true}); err != nil && !errors.Is(err, input.ErrEmpty) && !errors.Is(err, errNoFormat) {
			return nil, err
		}
	}
	return append(files.pieces(folder), below...), nil
}

// isLeftover reports whether a file is hidden, or an editor's copy of another.
func isLeftover(name string) bool {
	return strings.HasPrefix(name, ".") || strings.HasSuffix(name, "~") || slices.Contains([]string{".bak", ".orig"}, filepath.Ext(name))
}

// compareNames puts "part2" before "part10".
func compareNames(a, b string) int {
	digits := func(s string) int { return len(s) - len(strings.TrimLeft(s, "0123456789")) }
	for i := 0; i < len(a) && i < len(b); i++ {
		if m, n := digits(a[i:]), digits(b[i:]); m > 0 && n > 0 && m != n {
			return m - n
		}
		if a[i] != b[i] {
			break
		}
	}
	return strings.Compare(a, b)
}
