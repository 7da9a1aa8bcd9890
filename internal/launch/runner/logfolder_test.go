package runner

import (
	"os"
	"path/filepath"
	"testing"
)

func TestRunsDoNotShareAFolder(t *testing.T) {
	parent := t.TempDir()
	seen := make(map[string]bool)
	for range 3 {
		l, err := NewLogFolder(parent)
		if err != nil {
			t.Fatal(err)
		}
		if seen[l.Path] || seen[l.run] {
			t.Errorf("folder %s or id %s was given out twice", l.Path, l.run)
		}
		seen[l.Path], seen[l.run] = true, true
		if _, err := ClaimLogFolder(l.Path); err == nil {
			t.Errorf("%s was claimed twice", l.Path)
		}
	}
}

func TestReleaseLeavesWhatWasThere(t *testing.T) {
	dir := t.TempDir()
	keep := filepath.Join(dir, ".gitkeep")
	if err := os.WriteFile(keep, nil, 0o666); err != nil {
		t.Fatal(err)
	}
	for range 2 {
		l, err := ClaimLogFolder(dir)
		if err != nil {
			t.Fatal(err)
		}
		if !l.Empty() {
			t.Error("a folder without logs is not empty")
		}
		l.Release()
	}
	if _, err := os.Stat(keep); err != nil {
		t.Error(err)
	}
}
