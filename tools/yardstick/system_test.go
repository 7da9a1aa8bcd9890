package main

import (
	"path/filepath"
	"strings"
	"testing"
)

func TestExamplesLoad(t *testing.T) {
	systems, err := loadSystems("../../examples", nil)
	if err != nil || len(systems) == 0 {
		t.Fatalf("%d systems: %v", len(systems), err)
	}
	for _, s := range systems {
		if _, err := s.labels(); err != nil {
			t.Error(err)
		}
	}
}

func TestBadSystemFiles(t *testing.T) {
	const head = "packages = ['p']\nprocfile = 'Procfile'\n"
	for text, want := range map[string]string{
		head + "watch = ['x']":                          "yardstick.toml:3: there is no key watch",
		head + "held_out = yes":                         "yardstick.toml:3: ",
		head + "command = ['x']":                        "either a procfile or a command",
		"procfile = 'Procfile'":                         "it names no packages",
		head + "[[wanted]]\nname = 'w'":                 "wanted invariant 1 needs a name and a source",
		head + "[[wanted]]\nname = 'w'\nsource = 's'":   `"w" needs either forms or words`,
		head + "[[bug]]\nname = 'b'\nfile = 'state.go'": "bug 1 needs",
	} {
		dir := t.TempDir()
		write(t, filepath.Join(dir, systemFile), text)
		if _, err := loadSystem(dir); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", text, err, want)
		}
	}
	if _, err := loadSystems("../../examples", []string{"ectd"}); err == nil {
		t.Error("a mistyped system is accepted")
	}
}

func TestLabels(t *testing.T) {
	s := &system{dir: t.TempDir()}
	const sound = "# Model-labelled.\n\naccident\trow 1\tluck\ntrivial\trow 2\tby its type\n"
	write(t, filepath.Join(s.dir, labelsFile), sound)
	if labels, err := s.labels(); err != nil || len(labels) != 2 || labels["row 1"] != accident {
		t.Errorf("got %v, %v", labels, err)
	}
	for _, line := range []string{"accident\trow 3", "?\trow 3\t?", "meaningful\trow 1\tafter all"} {
		write(t, filepath.Join(s.dir, labelsFile), sound+line)
		if _, err := s.labels(); err == nil || !strings.Contains(err.Error(), "labels.txt:5") {
			t.Errorf("%q: got %v, want an error with its line", line, err)
		}
	}
}
