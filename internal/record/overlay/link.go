package overlay

// This file overlays what lies in the module cache, which the go command refuses to do.
//
// A module there is reached through a symbolic link instead, and overlaid at the
// link. The overlay's own copy of go.mod or go.work leads the go command to it:
//
//	replace go.etcd.io/raft/v3 v3.6.0 => ~/.cache/cutmine/links/1a2b3c4d/v3@v3.6.0
//
// A toolchain that the go command has downloaded lies there too. It gets a link in
// the same way, which GOROOT then names.

import (
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/mod/modfile"
	"golang.org/x/tools/go/packages"

	"github.com/cutmine/cutmine/internal/record/load"
)

// relink moves the files below dir to a link to it.
func (m *mounting) relink(dir string) (link string, err error) {
	link, err = m.cache.link(dir)
	if err != nil {
		return "", err
	}
	for _, path := range slices.Collect(maps.Keys(m.files)) {
		if load.Within(path, dir) {
			m.files[link+strings.TrimPrefix(path, dir)] = m.files[path]
			delete(m.files, path)
		}
	}
	return link, nil
}

// linkToolchain returns the variables that make the go command find GOROOT through a link, if it has to.
func (m *mounting) linkToolchain() (env []string, err error) {
	t := m.prog.Tool
	if !load.Within(t.GOROOT, t.GOMODCACHE) {
		return nil, nil
	}
	root, err := m.relink(t.GOROOT)
	if err != nil {
		return nil, err
	}
	m.goroot = root
	// A go command that switches toolchains resets GOROOT, but first looks on
	// the PATH for a program named for the version.
	script := fmt.Sprintf("#!/bin/sh\nexport GOROOT=%s\nexec \"$GOROOT/bin/go\" \"$@\"\n", shellWord(root))
	path, err := m.cache.store(load.Release(t.GOVERSION), []byte(script), 0o700)
	return []string{"GOROOT=" + root, "PATH=" + filepath.Dir(path) + string(filepath.ListSeparator) + t.Getenv("PATH")}, err
}

// linkModules replaces each module in the module cache that has a rewritten file by a link to it.
func (m *mounting) linkModules() error {
	var replacements []*modfile.Replace
	for _, pkg := range m.prog.Packages {
		rewritten := slices.ContainsFunc(pkg.GoFiles, func(path string) bool { return m.files[path] != nil })
		if !rewritten || pkg.Module == nil || !load.Within(pkg.Dir, m.prog.Tool.GOMODCACHE) {
			continue
		}
		r, err := m.linkModule(pkg.Module)
		if err != nil {
			return err
		}
		replacements = append(replacements, r)
	}
	if len(replacements) == 0 {
		return nil
	}
	path := m.prog.ModuleFile()
	data, err := m.prog.ReadFile(path)
	if err != nil {
		return err
	}
	m.files[path], err = withReplacements(path, data, replacements, path == m.prog.Tool.GOWORK)
	return err
}

func (m *mounting) linkModule(module *packages.Module) (*modfile.Replace, error) {
	r := &modfile.Replace{}
	r.Old.Path, r.Old.Version = module.Path, module.Version
	link, err := m.relink(module.Dir)
	if err != nil {
		return nil, err
	}
	r.New.Path = link
	if _, err := os.Stat(filepath.Join(module.Dir, "go.mod")); err != nil {
		// It is older than modules, and a replacement must have a go.mod.
		m.files[filepath.Join(link, "go.mod")] = []byte("module " + modfile.AutoQuote(module.Path) + "\n")
	}
	return r, nil
}

// withReplacements adds replace directives to a go.mod or go.work file.
func withReplacements(path string, data []byte, replacements []*modfile.Replace, workspace bool) ([]byte, error) {
	var file interface {
		AddReplace(oldPath, oldVersion, newPath, newVersion string) error
		Cleanup()
	}
	var tree *modfile.FileSyntax
	if workspace {
		f, err := modfile.ParseWork(path, data, nil)
		if err != nil {
			return nil, err
		}
		file, tree = f, f.Syntax
	} else {
		f, err := modfile.Parse(path, data, nil)
		if err != nil {
			return nil, err
		}
		file, tree = f, f.Syntax
	}
	for _, r := range replacements {
		if err := file.AddReplace(r.Old.Path, r.Old.Version, r.New.Path, ""); err != nil {
			return nil, err
		}
	}
	file.Cleanup()
	return modfile.Format(tree), nil
}
