package main

// This file reads what an example says about itself: yardstick.toml and labels.txt.

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/pelletier/go-toml/v2"

	"github.com/cutmine/cutmine/internal/base/textfile"
	"github.com/cutmine/cutmine/tools/internal/example"
)

const (
	systemFile = "yardstick.toml"
	labelsFile = "labels.txt"
)

// A system is an example that has a yardstick.toml.
type system struct {
	Packages []string // all that --watch is given
	Procfile string
	Command  []string // if there is no Procfile
	HeldOut  bool     `toml:"held_out"`
	Wanted   []wanted
	Bugs     []bug `toml:"bug"`

	// A suite has these in place of packages, a Procfile and wanted invariants.
	SuiteOf string   `toml:"suite_of"` // the system whose own tests it is
	Tests   []string // the full names of tests or subtests
	Flags   []string // for "go test"

	name, dir string
	module    string // the folder that it runs in, if that is not dir
}

// A wanted is one fact that the system's maintainers would like to see mined.
type wanted struct {
	Name   string
	Source string   // where the system's docs or code say so
	Forms  []string // the ways to write it
	Words  string   // instead, if the language cannot say it
}

// A bug is planted by a change of one file.
type bug struct {
	Name string
	example.Change
	State []string // the variables or fields that it corrupts
}

// loadSystems reads the named systems, or else all that are not held out.
func loadSystems(examples string, names []string) ([]*system, error) {
	files, _ := filepath.Glob(filepath.Join(examples, "*", systemFile))
	if len(files) == 0 {
		return nil, fmt.Errorf("no folder of %s has a %s; run this in the root of the repository", examples, systemFile)
	}
	var known []string
	for _, file := range files {
		known = append(known, filepath.Base(filepath.Dir(file)))
	}
	for _, name := range names {
		if !slices.Contains(known, name) {
			return nil, fmt.Errorf("there is no system %q, only %s", name, strings.Join(known, ", "))
		}
	}
	var systems []*system
	for _, name := range known {
		isNamed := slices.Contains(names, name)
		if len(names) > 0 && !isNamed {
			continue
		}
		s, err := loadSystem(filepath.Join(examples, name))
		if err != nil {
			return nil, err
		}
		if isNamed || !s.HeldOut {
			systems = append(systems, s)
		}
	}
	return systems, nil
}

func loadSystem(dir string) (*system, error) {
	s, err := readSystem(dir)
	if err != nil {
		return nil, err
	}
	if s.isSuite() {
		err = s.inherit()
	}
	if err = cmp.Or(err, s.validate()); err != nil {
		return nil, fmt.Errorf("%s: %w", filepath.Join(dir, systemFile), err)
	}
	return s, nil
}

func readSystem(dir string) (*system, error) {
	path := filepath.Join(dir, systemFile)
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	s := &system{name: filepath.Base(dir), dir: dir}
	err = toml.NewDecoder(file).DisallowUnknownFields().Decode(s)
	if strict, ok := errors.AsType[*toml.StrictMissingError](err); ok {
		line, _ := strict.Errors[0].Position()
		return nil, fmt.Errorf("%s:%d: there is no key %s", path, line, strings.Join(strict.Errors[0].Key(), "."))
	}
	if syntax, ok := errors.AsType[*toml.DecodeError](err); ok {
		line, _ := syntax.Position()
		return nil, fmt.Errorf("%s:%d: %w", path, line, err)
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return s, nil
}

func (s *system) validate() error {
	switch {
	case len(s.Packages) == 0:
		return errors.New("it names no packages")
	case s.isSuite():
	case len(s.Tests)+len(s.Flags) > 0:
		return errors.New("tests and flags go with suite_of")
	case (s.Procfile == "") == (len(s.Command) == 0):
		return errors.New("it needs either a procfile or a command")
	}
	for i, w := range s.Wanted {
		switch {
		case w.Name == "" || w.Source == "":
			return fmt.Errorf("wanted invariant %d needs a name and a source", i+1)
		case (len(w.Forms) == 0) == (w.Words == ""):
			return fmt.Errorf("%q needs either forms or words", w.Name)
		}
	}
	for i, b := range s.Bugs {
		if slices.Contains([]string{b.Name, b.File, b.Search}, "") || len(b.State) == 0 {
			return fmt.Errorf("bug %d needs a name, a file, a text to search for and the state that it corrupts", i+1)
		}
	}
	return nil
}

// A label is a model's judgement of a row.
type label string

const (
	unlabelled  label = ""
	meaningful  label = "meaningful"
	trivial     label = "trivial"
	conditional label = "conditional"
	accident    label = "accident"
)

// labels returns the labels of the system's rows, by their text.
func (s *system) labels() (map[string]label, error) {
	text, err := textfile.Open(filepath.Join(s.dir, labelsFile))
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	defer text.Close()
	labels := map[string]label{}
	for text.Scan() {
		line := strings.TrimSpace(text.Text())
		if line == "" || line[0] == '#' {
			continue
		}
		fields := strings.Split(line, "\t")
		if len(fields) != 3 {
			return nil, text.Errorf("a line has a label, a row and a reason, with tabs between")
		}
		l, row := label(fields[0]), strings.TrimSpace(fields[1])
		switch {
		case !slices.Contains([]label{meaningful, trivial, conditional, accident}, l):
			return nil, text.Errorf("the label %q is none of %s, %s, %s and %s", l, meaningful, trivial, conditional, accident)
		case labels[row] != unlabelled && labels[row] != l:
			return nil, text.Errorf("this row is already labelled %s", labels[row])
		}
		labels[row] = l
	}
	return labels, text.Err()
}
