// Package example builds cutmine and plants bugs in the examples, for the tools that
// run them. Those are started in the root of the repository.
package example

import (
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"

	"golang.org/x/mod/modfile"
)

// BuildCutmine builds the command from this tree into a folder, and returns its path.
func BuildCutmine(folder string) (string, error) {
	path := filepath.Join(folder, "cutmine")
	if out, err := exec.Command("go", "build", "-o", path, "./cmd/cutmine").CombinedOutput(); err != nil {
		return "", fmt.Errorf("go build: %w\n%s", err, out)
	}
	return path, nil
}

// ModuleDir returns the folder of a module that the example in dir depends on.
func ModuleDir(dir, module string) (string, error) {
	var found string
	// Until a module is downloaded, it is listed without a folder.
	for _, args := range [][]string{{"mod", "download", module}, {"list", "-m", "-f", "{{.Dir}}", module}} {
		var stderr strings.Builder
		cmd := exec.Command("go", args...)
		cmd.Dir, cmd.Stderr = dir, &stderr
		out, err := cmd.Output()
		if err != nil {
			return "", fmt.Errorf("cannot find %s for %s: %w\n%s", module, dir, err, &stderr)
		}
		found = strings.TrimSpace(string(out))
	}
	return found, nil
}

// A Change replaces a piece of one source file.
type Change struct {
	Module  string // or "" for the example's own
	File    string // within the module
	Search  string // occurs once in the file
	Replace string
}

// Overlay returns the flag of the go command under which the example in dir builds
// with the change. What the flag refers to is put in the folder scratch, which is
// made anew. No source is touched.
func (c Change) Overlay(dir, scratch string) (flag string, err error) {
	if dir, err = filepath.Abs(dir); err != nil {
		return "", err
	}
	if err := errors.Join(os.RemoveAll(scratch), os.MkdirAll(scratch, 0o700)); err != nil {
		return "", err
	}
	texts := map[string][]byte{} // by the path of the file that each stands in for
	root := dir
	if c.Module != "" {
		// The go command refuses to overlay the module cache, so a link to the module takes its place.
		root = filepath.Join(scratch, "module")
		goMod := filepath.Join(dir, "go.mod")
		if texts[goMod], err = c.redirect(goMod, root); err != nil {
			return "", err
		}
	}
	file := filepath.Join(root, c.File)
	if texts[file], err = c.apply(file); err != nil {
		return "", err
	}
	return writeOverlay(scratch, texts)
}

// redirect makes a link to the module, and returns a go.mod that uses the link.
func (c Change) redirect(goMod, link string) ([]byte, error) {
	moduleDir, err := ModuleDir(filepath.Dir(goMod), c.Module)
	if err != nil {
		return nil, err
	}
	text, err := os.ReadFile(goMod)
	if err != nil {
		return nil, err
	}
	mod, err := modfile.Parse(goMod, text, nil)
	if err != nil {
		return nil, err
	}
	if err := errors.Join(os.Symlink(moduleDir, link), mod.AddReplace(c.Module, "", link, "")); err != nil {
		return nil, err
	}
	return mod.Format()
}

// apply returns the changed text of the file.
func (c Change) apply(file string) ([]byte, error) {
	source, err := os.ReadFile(file)
	if err != nil {
		return nil, err
	}
	if n := strings.Count(string(source), c.Search); n != 1 {
		return nil, fmt.Errorf("%s has %q %d times, and not once", filepath.Join(c.Module, c.File), c.Search, n)
	}
	return []byte(strings.Replace(string(source), c.Search, c.Replace, 1)), nil
}

func writeOverlay(scratch string, texts map[string][]byte) (flag string, err error) {
	replace := map[string]string{}
	for path, text := range texts {
		replace[path] = filepath.Join(scratch, filepath.Base(path))
		if err := os.WriteFile(replace[path], text, 0o600); err != nil {
			return "", err
		}
	}
	overlay, err := json.Marshal(struct{ Replace map[string]string }{replace})
	if err != nil {
		return "", err
	}
	path := filepath.Join(scratch, "overlay.json")
	return "-overlay=" + path, os.WriteFile(path, overlay, 0o600)
}
