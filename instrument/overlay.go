package instrument

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/mod/modfile"
	"golang.org/x/tools/go/packages"
	"mvdan.cc/sh/v3/syntax"

	"github.com/cutmine/cutmine/internal/record/gocmd"
)

// An overlayFile is what the go command's -overlay flag names.
type overlayFile struct{ Replace map[string]string }

// readTheirOverlay takes in the user's own overlay, since there can be only one.
func (prog *program) readTheirOverlay() error {
	if gocmd.FlagValue(prog.cfg.BuildFlags, "overlay") != "" {
		return errors.New("-overlay on the command line would replace cutmine's; put it in GOFLAGS, and the two are merged")
	}
	covers := slices.ContainsFunc(prog.cfg.BuildFlags, func(flag string) bool { return strings.HasPrefix(flag, "-cover") })
	if covers && gocmd.FlagValue(prog.cfg.BuildFlags, "toolexec") != "" {
		return errors.New("-toolexec on the command line would replace the one that cutmine needs for coverage; put it in GOFLAGS")
	}
	path := gocmd.FlagValue(gocmd.SplitWords(prog.tool.GOFLAGS), "overlay")
	if path == "" {
		return nil
	}
	data, err := os.ReadFile(prog.absolute(path))
	if err != nil {
		return err
	}
	var theirs overlayFile
	if err := json.Unmarshal(data, &theirs); err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	prog.theirs = map[string]string{}
	for from, to := range theirs.Replace {
		if to != "" {
			to = prog.absolute(to)
		}
		prog.theirs[prog.absolute(from)] = to
	}
	return nil
}

func (prog *program) absolute(path string) string { return prog.cfg.absolute(path) }

// flag returns the value of a build flag, wherever it was given.
func (prog *program) flag(name string) string {
	return gocmd.FlagValue(append(gocmd.SplitWords(prog.tool.GOFLAGS), prog.cfg.BuildFlags...), name)
}

// mount stores the files, which it takes by the paths that they replace, and
// returns the environment in which the go command compiles them.
//
// The go command refuses to overlay the module cache. So a module or toolchain
// that lives there is reached through a symbolic link, and overlaid at the link.
func (c cache) mount(prog *program, files map[string][]byte) ([]string, error) {
	env, err := c.linkToolchain(prog.tool, files)
	if err != nil {
		return nil, err
	}
	if err := c.linkModules(prog, files); err != nil {
		return nil, err
	}
	c.addPhysicalPaths(prog, files)
	overlay := overlayFile{map[string]string{}}
	maps.Copy(overlay.Replace, prog.theirs)
	for path, data := range files {
		if overlay.Replace[path], err = c.store(filepath.Base(path), data, 0o600); err != nil {
			return nil, err
		}
	}
	data, err := json.MarshalIndent(overlay, "", "\t")
	if err != nil {
		return nil, err
	}
	path, err := c.store("overlay.json", data, 0o600)
	if err != nil {
		return nil, err
	}
	toolexec, err := c.toolexecFlag(prog, overlay)
	flags := prog.tool.GOFLAGS + " " + gocmd.QuoteWord("-overlay="+path) + " " + toolexec
	return append(env, "GOFLAGS="+strings.TrimSpace(flags)), err
}

// addPhysicalPaths covers a target that is reached through a symbolic link. The
// go command names its files through the link only while PWD does.
func (c cache) addPhysicalPaths(prog *program, files map[string][]byte) {
	for _, path := range slices.Collect(maps.Keys(files)) {
		if prog.isHook(path) || within(path, string(c)) { // the links in the cache are there to be kept
			continue
		}
		dir, err := filepath.EvalSymlinks(filepath.Dir(path))
		if err == nil && !within(dir, prog.tool.GOMODCACHE) {
			files[filepath.Join(dir, filepath.Base(path))] = files[path]
		}
	}
}

// isHook reports whether path is in the standard library.
func (prog *program) isHook(path string) bool {
	return within(path, filepath.Join(cmp.Or(prog.tool.link, prog.tool.GOROOT), "src"))
}

// relink moves the files below dir to a link to it.
func (c cache) relink(dir string, files map[string][]byte) (link string, err error) {
	if link, err = c.link(dir); err != nil {
		return "", err
	}
	for _, path := range slices.Collect(maps.Keys(files)) {
		if within(path, dir) {
			files[link+strings.TrimPrefix(path, dir)] = files[path]
			delete(files, path)
		}
	}
	return link, nil
}

func (c cache) linkToolchain(t *toolchain, files map[string][]byte) (env []string, err error) {
	if !within(t.GOROOT, t.GOMODCACHE) {
		return nil, nil
	}
	root, err := c.relink(t.GOROOT, files)
	if err != nil {
		return nil, err
	}
	t.link = root
	// A go command that switches toolchains resets GOROOT, but first looks on
	// the PATH for a program named for the version.
	script := fmt.Sprintf("#!/bin/sh\nexport GOROOT=%s\nexec \"$GOROOT/bin/go\" \"$@\"\n", shellWord(root))
	path, err := c.store(release(t.GOVERSION), []byte(script), 0o700)
	return []string{"GOROOT=" + root, "PATH=" + filepath.Dir(path) + string(filepath.ListSeparator) + t.getenv("PATH")}, err
}

func shellWord(s string) string {
	word, _ := syntax.Quote(s, syntax.LangPOSIX) // fails only for control characters
	return word
}

// moduleFile returns the file whose replace directives count.
func (prog *program) moduleFile() string {
	if work := prog.tool.GOWORK; work != "" && work != "off" {
		return work
	}
	if path := prog.flag("modfile"); path != "" {
		return prog.absolute(path)
	}
	return prog.tool.GOMOD
}

func (c cache) linkModules(prog *program, files map[string][]byte) error {
	var replacements []*modfile.Replace
	for _, pkg := range prog.packages {
		rewritten := slices.ContainsFunc(pkg.GoFiles, func(path string) bool { return files[path] != nil })
		if !rewritten || pkg.Module == nil || !within(pkg.Dir, prog.tool.GOMODCACHE) {
			continue
		}
		r, err := c.linkModule(pkg.Module, files)
		if err != nil {
			return err
		}
		replacements = append(replacements, r)
	}
	if len(replacements) == 0 {
		return nil
	}
	path := prog.moduleFile()
	data, err := prog.readFile(path)
	if err != nil {
		return err
	}
	files[path], err = withReplacements(path, data, replacements, path == prog.tool.GOWORK)
	return err
}

func (c cache) linkModule(m *packages.Module, files map[string][]byte) (*modfile.Replace, error) {
	r := &modfile.Replace{}
	r.Old.Path, r.Old.Version = m.Path, m.Version
	link, err := c.relink(m.Dir, files)
	if err != nil {
		return nil, err
	}
	r.New.Path = link
	if _, err := os.Stat(filepath.Join(m.Dir, "go.mod")); err != nil {
		// It is older than modules, and a replacement must have a go.mod.
		files[filepath.Join(link, "go.mod")] = []byte("module " + modfile.AutoQuote(m.Path) + "\n")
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
