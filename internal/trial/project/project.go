// Package project reads cutmine.toml, which holds what a project would otherwise
// repeat on every command, and applies its hints to runs.
package project

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/pelletier/go-toml/v2/unstable"

	"github.com/cutmine/cutmine/internal/decide/lang"
)

// Name is the name of a project's file.
const Name = "cutmine.toml"

// A File is a project's file. The zero File says nothing.
type File struct {
	Path string

	Watch      []string // a folder among them is absolute, since builds are made anywhere
	Procfile   Setting  // a path from the working directory
	Invariants Setting  // likewise
	Hints      Hints
}

// A Setting is a string in the file, or the zero Setting if the file lacks it.
type Setting struct {
	Text  string
	Place string // its file and line
}

// Find reads the nearest file from the working directory up to the root of its module.
// Outside a module only the working directory counts.
func Find() (File, error) {
	here, err := os.Getwd()
	if err != nil {
		return File{}, nil //nolint:nilerr // a folder that is gone has no file, and absolute paths still work
	}
	for _, dir := range foldersUpToModule(here) {
		if _, err := os.Lstat(filepath.Join(dir, Name)); err == nil {
			return Read(filepath.Join(shortest(here, dir), Name))
		}
	}
	return File{}, nil
}

func foldersUpToModule(here string) []string {
	var folders []string
	for dir := here; !slices.Contains(folders, dir); dir = filepath.Dir(dir) {
		folders = append(folders, dir)
		if _, err := os.Stat(filepath.Join(dir, "go.mod")); err == nil {
			return folders
		}
	}
	return []string{here}
}

// shortest returns a folder as a relative path, unless a link makes ".." lead elsewhere.
func shortest(here, dir string) string {
	relative, _ := filepath.Rel(here, dir)
	named, _ := os.Stat(relative)
	if meant, _ := os.Stat(dir); os.SameFile(named, meant) {
		return relative
	}
	return dir
}

// Read reads a project's file.
func Read(path string) (File, error) {
	entries, err := readEntries(path)
	if err != nil {
		return File{}, err
	}
	f := File{Path: path}
	for _, e := range entries {
		if err := f.set(e); err != nil {
			return File{}, fmt.Errorf("%s: %w", e.place, err)
		}
	}
	return f, nil
}

var (
	topKeys  = []string{"watch", "procfile", "invariants", "roles"}
	roleKeys = []string{"identity", "group", "retired"}
)

func (f *File) set(e entry) (err error) {
	switch e.key[0] {
	case "watch":
		return f.setWatch(e)
	case "procfile":
		f.Procfile, err = f.path(e)
	case "invariants":
		f.Invariants, err = f.path(e)
	case "roles":
		return f.setHint(e)
	default:
		if slices.Contains(roleKeys, e.key[0]) {
			return fmt.Errorf("%s belongs under a role, such as [roles.raft]", e.key[0])
		}
		return fmt.Errorf("unknown key %q%s", e.key[0], lang.Nearest(e.key[0], topKeys))
	}
	return err
}

func (f *File) setWatch(e entry) error {
	if len(e.key) > 1 || e.kind != unstable.Array || !e.allStrings {
		return errors.New(`watch takes a list of strings, such as ["raft.Node"]`)
	}
	dir, err := filepath.Abs(filepath.Dir(f.Path))
	for _, w := range e.strings {
		if w.Text == "" {
			return errors.New("watch has an empty name")
		}
		if strings.HasPrefix(w.Text, ".") {
			w.Text = filepath.Join(dir, w.Text)
		}
		f.Watch = append(f.Watch, w.Text)
	}
	return err
}

// path returns the file that an entry names, as seen from the working directory.
func (f *File) path(e entry) (Setting, error) {
	s, err := e.oneString(1)
	if err == nil && !filepath.IsAbs(s.Text) {
		s.Text = filepath.Join(filepath.Dir(f.Path), s.Text)
	}
	return s, err
}

// setHint takes an entry whose key begins with "roles".
func (f *File) setHint(e entry) (err error) {
	const depth = 3 // of roles.raft.identity
	if len(e.key) < depth && e.kind != unstable.Table {
		return fmt.Errorf("%s takes a table, such as [roles.raft]", strings.Join(e.key, "."))
	}
	if len(e.key) == 1 {
		return nil
	}
	i := slices.IndexFunc(f.Hints, func(h roleHints) bool { return h.role.Text == e.key[1] })
	if i < 0 {
		i, f.Hints = len(f.Hints), append(f.Hints, roleHints{role: Setting{e.key[1], e.place}})
	}
	if len(e.key) < depth {
		return nil
	}
	switch h, key := &f.Hints[i], e.key[2]; {
	case key == "identity":
		h.identity, err = e.oneString(depth)
	case key == "retired":
		h.retired, err = e.oneString(depth)
	case key == "group" && len(e.key) == depth && e.allStrings:
		h.group = e.strings
	case key == "group":
		return errors.New("group takes a string, or a list of strings")
	case slices.Contains(topKeys, key):
		return fmt.Errorf("%s belongs at the top of the file, before any [roles] table", key)
	case e.kind == unstable.Table:
		return fmt.Errorf("unknown table %q; a role with a dot in its name goes in quotes: [roles.%q]", key, strings.Join(e.key[1:], "."))
	default:
		return fmt.Errorf("unknown key %q%s", key, lang.Nearest(key, roleKeys))
	}
	return err
}

// Missing returns an error if a setting names a file that is not there.
func (s Setting) Missing() error {
	if _, err := os.Stat(s.Text); errors.Is(err, fs.ErrNotExist) {
		return fmt.Errorf("%s: there is no file %s", s.Place, s.Text)
	}
	return nil
}
