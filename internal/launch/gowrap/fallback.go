package gowrap

import (
	"context"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/cutmine/cutmine/internal/launch/runner"
	"github.com/cutmine/cutmine/internal/record/gocmd"
	"github.com/cutmine/cutmine/internal/record/marks"
	"github.com/cutmine/cutmine/internal/record/overlay"
)

// A go command that does not meet the wrapper finds an overlay in GOFLAGS. That
// was made earlier, and for another command line. So it comes with a -toolexec,
// the guard, which holds it against the build before anything is compiled.
//
// If a file has changed since, the overlay would bring back its old text, and
// the guard fails the build. If the overlay only lacks hooks, as in a file that
// a tag adds, the program is the right one, and the guard notes a gap.

// A fallback is the overlay of one build, which those that bypass the wrapper get too.
type fallback struct {
	Overlay  string            // the value of -overlay
	Toolexec string            // and of -toolexec
	Env      []string          // GOROOT and PATH, if the toolchain is overlaid through a link
	Replace  map[string]string // the overlay's, without the standard library
	Sources  map[string]string // the digest that each of those files had

	file string
}

// saveFallback returns the file that describes an overlay.
func (f folder) saveFallback(prepared *overlay.Overlay, goroot string) (string, error) {
	flags := gocmd.SplitWords(getenv(prepared.Env, "GOFLAGS"))
	fb := fallback{
		Overlay: gocmd.FlagValue(flags, "overlay"), Toolexec: gocmd.FlagValue(flags, "toolexec"),
		Env:     slices.DeleteFunc(slices.Clone(prepared.Env), func(setting string) bool { return strings.HasPrefix(setting, "GOFLAGS=") }),
		Sources: map[string]string{},
	}
	var content struct{ Replace map[string]string }
	if err := readJSON(fb.Overlay, &content); err != nil {
		return "", err
	}
	fb.Replace = content.Replace
	maps.DeleteFunc(fb.Replace, func(path, _ string) bool { return strings.HasPrefix(path, goroot+"/src/") })
	for path := range fb.Replace {
		fb.Sources[path] = digestOf(path)
	}
	file := f.path("fallback-" + digest(fmt.Append(nil, fb)))
	// Through this link, the flag that names the overlay is known for the wrapper's.
	if err := os.Symlink(fb.Overlay, file+".overlay"); err != nil && !os.IsExist(err) {
		return "", err
	}
	return file, writeJSON(file, &fb)
}

func readFallback(file string) (*fallback, error) {
	fb := &fallback{file: file}
	return fb, readJSON(file, fb)
}

// flags returns the words for GOFLAGS.
func (fb *fallback) flags(f folder) []string {
	return []string{"-overlay=" + fb.file + ".overlay", "-toolexec=" + gocmd.JoinWords([]string{f.path(guardName), fb.file})}
}

// addEnv returns env with the variables that the overlay needs.
func (fb *fallback) addEnv(env []string) []string {
	for _, setting := range fb.Env {
		name, value, _ := strings.Cut(setting, "=")
		env = setenv(env, name, value)
	}
	return env
}

// guard runs a tool of the go command. Its arguments are the fallback's file and
// the tool's command line.
func (f folder) guard(ctx context.Context, args []string) error {
	fb, err := readFallback(args[0])
	if err != nil {
		return err
	}
	// The go command asks this once, even if it then finds everything in its cache.
	tool := args[1:]
	if len(tool) == 2 && filepath.Base(tool[0]) == "compile" && tool[1] == "-V=full" {
		if err := f.checkParent(ctx, fb); err != nil {
			return err
		}
	}
	return become(append(gocmd.SplitWords(fb.Toolexec), tool...), os.Environ())
}

const useWrapper = `call "go" by that name, and leave the first folder of PATH in front`

// checkParent holds the fallback against the go command that started this process.
func (f folder) checkParent(ctx context.Context, fb *fallback) error {
	parent := runner.Arguments(os.Getppid())
	if len(parent) == 0 {
		return fmt.Errorf("cannot tell what the go command is building; %s", useWrapper)
	}
	c := gocmd.Parse(slices.DeleteFunc(parent[1:], isOurs))
	if !c.Builds() { // vet or list, which may read any file
		return fb.checkFresh(func(string) bool { return true })
	}
	b, err := f.here(c)
	if err != nil {
		return err
	}
	return f.update(func(l *ledger) error {
		p, err := l.planWatched(ctx, b)
		if err != nil {
			return err
		}
		if p.Settings.GOOS != "linux" && p.Settings.GOOS != "darwin" {
			return fmt.Errorf("a build for %s got cutmine's overlay from GOFLAGS; %s", p.Settings.GOOS, useWrapper)
		}
		needs := func(path string) bool {
			if strings.HasSuffix(path, "_test.go") && b.Verb != "test" {
				return false
			}
			return slices.Contains(p.Inputs, path) || slices.Contains(p.Inputs, filepath.Dir(path))
		}
		if err := fb.checkFresh(needs); err != nil || p.Fallback == "" {
			return err
		}
		l.made(p)
		return l.checkHooks(fb, p, needs)
	})
}

// checkFresh returns an error if a file that is needed has changed.
func (fb *fallback) checkFresh(needs func(path string) bool) error {
	for _, path := range slices.Sorted(maps.Keys(fb.Sources)) {
		if needs(path) && digestOf(path) != fb.Sources[path] {
			return fmt.Errorf("%s has changed during the run, and a go command that bypasses cutmine's would compile its old text; %s", path, useWrapper)
		}
	}
	return nil
}

// checkHooks notes a gap if the fallback rewrites a file otherwise than the build's own overlay.
func (l *ledger) checkHooks(fb *fallback, p *plan, needs func(path string) bool) error {
	own, err := readFallback(p.Fallback)
	if err != nil {
		return err
	}
	for _, path := range slices.Sorted(maps.Keys(own.Replace)) {
		if needs(path) && own.Replace[path] != fb.Replace[path] {
			cause := fmt.Sprintf("a go command that bypassed cutmine's compiled %s without its hooks", strings.TrimPrefix(path, l.Root+"/"))
			l.Gaps = appendNew(l.Gaps, marks.Gap{Cause: cause, Remedy: useWrapper})
			break
		}
	}
	return nil
}
