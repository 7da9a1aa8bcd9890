package overlay

import (
	"encoding/json"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"github.com/cutmine/cutmine/internal/record/gocmd"
	"github.com/cutmine/cutmine/internal/record/load"
)

// A mounting is the files of one overlay, on their way into the cache.
type mounting struct {
	cache  cache
	prog   *load.Program
	files  map[string][]byte // by the paths under which the go command will look for them
	goroot string            // the toolchain's, or a link to it
}

// mount stores the files, which it takes by the paths that they replace, and
// returns the environment in which the go command compiles them.
func mount(c cache, prog *load.Program, files map[string][]byte) ([]string, error) {
	m := &mounting{cache: c, prog: prog, files: files, goroot: prog.Tool.GOROOT}
	env, err := m.linkToolchain()
	if err != nil {
		return nil, err
	}
	if err := m.linkModules(); err != nil {
		return nil, err
	}
	m.addPhysicalPaths()
	overlay := load.OverlayFile{Replace: map[string]string{}}
	maps.Copy(overlay.Replace, m.prog.UserOverlay)
	for path, data := range m.files {
		overlay.Replace[path], err = m.cache.store(filepath.Base(path), data, 0o600)
		if err != nil {
			return nil, err
		}
	}
	data, err := json.MarshalIndent(overlay, "", "\t")
	if err != nil {
		return nil, err
	}
	path, err := m.cache.store("overlay.json", data, 0o600)
	if err != nil {
		return nil, err
	}
	toolexec, err := m.toolexecFlag(overlay)
	flags := m.prog.Tool.GOFLAGS + " " + gocmd.QuoteWord("-overlay="+path) + " " + toolexec
	return append(env, "GOFLAGS="+strings.TrimSpace(flags)), err
}

// addPhysicalPaths covers a target that is reached through a symbolic link. The
// go command names its files through the link only while PWD does.
func (m *mounting) addPhysicalPaths() {
	for _, path := range slices.Collect(maps.Keys(m.files)) {
		if m.isHook(path) || load.Within(path, string(m.cache)) { // the links in the cache are there to be kept
			continue
		}
		dir, err := filepath.EvalSymlinks(filepath.Dir(path))
		if err == nil && !load.Within(dir, m.prog.Tool.GOMODCACHE) {
			m.files[filepath.Join(dir, filepath.Base(path))] = m.files[path]
		}
	}
}

// isHook reports whether path is in the standard library.
func (m *mounting) isHook(path string) bool {
	return load.Within(path, filepath.Join(m.goroot, "src"))
}
