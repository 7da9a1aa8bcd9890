package load

import (
	"fmt"
	"os"
	"path/filepath"

	"github.com/cutmine/cutmine/internal/record/gocmd"
)

// A Build says which program the go command will compile, and how.
type Build struct {
	Dir        string   // where the go command will run; default: the current folder
	Patterns   []string // the packages that will be built; default: ./...
	Tests      bool     // their tests will be built too
	BuildFlags []string // flags such as -tags, which decide what is compiled
	Env        []string // the go command's environment; default: this process's

	// Lenient is for one build of many, which may have only a part of the system.
	// A watch that matches nothing and a package that does not compile are then
	// no errors.
	Lenient bool
}

// withDefaults fills in what the caller left out.
func (b Build) withDefaults() (Build, error) {
	if b.Env == nil {
		b.Env = os.Environ()
	}
	dir, err := filepath.Abs(b.Dir)
	if err != nil {
		return b, err
	}
	if info, err := os.Stat(dir); err != nil || !info.IsDir() {
		return b, fmt.Errorf("%s: no such folder", b.Dir)
	}
	b.Dir = dir
	return b, nil
}

// Abs returns a path that is relative to the folder of the build as an absolute one.
func (b Build) Abs(path string) string {
	if filepath.IsAbs(path) {
		return path
	}
	return filepath.Join(b.Dir, path)
}

// splitPatterns tells the files of one package from the other patterns.
func (b Build) splitPatterns() (files, others []string) {
	for _, pattern := range b.Patterns {
		if info, err := os.Stat(b.Abs(pattern)); gocmd.IsFile(pattern) && err == nil && !info.IsDir() {
			files = append(files, pattern)
		} else {
			others = append(others, pattern)
		}
	}
	return files, others
}

// flag returns the value of a build flag, wherever it was given.
func (prog *Program) flag(name string) string {
	return gocmd.FlagValue(append(gocmd.SplitWords(prog.Tool.GOFLAGS), prog.Build.BuildFlags...), name)
}

// ModuleFile returns the file whose replace directives count.
func (prog *Program) ModuleFile() string {
	if work := prog.Tool.GOWORK; work != "" && work != "off" {
		return work
	}
	if path := prog.flag("modfile"); path != "" {
		return prog.Build.Abs(path)
	}
	return prog.Tool.GOMOD
}
