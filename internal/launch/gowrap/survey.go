package gowrap

// This file asks the go command what a build consists of.

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"

	"github.com/cutmine/cutmine/internal/record/gocmd"
)

// A build is a go command that builds, where it runs.
type build struct {
	gocmd.Command
	dir string   // after -C
	env []string // with nothing of the wrapper's
}

// key is the same for builds that compile the same files, while none changes.
func (b build) key() string {
	steering := map[string]string{}
	for _, setting := range b.env {
		if name, value, _ := strings.Cut(setting, "="); gocmd.SteersBuild(name) {
			steering[name] = value
		}
	}
	return digest(fmt.Appendf(nil, "%q %t %q %q %q %q", b.dir, b.Verb == "test", b.SelectingFlags(), b.buildHooks(), b.Packages, steering))
}

// buildHooks returns the user's -overlay and -toolexec.
func (b build) buildHooks() (flags []string) {
	for _, name := range []string{"overlay", "toolexec"} {
		if value := gocmd.FlagValue(b.Hooks, name); value != "" {
			flags = append(flags, "-"+name+"="+value)
		}
	}
	return flags
}

func (b build) namesFiles() bool { return gocmd.IsFile(b.Packages[0]) }

// output returns what a go command prints, or its complaint as the error.
func (b build) output(ctx context.Context, args ...string) ([]byte, error) {
	cmd := exec.CommandContext(ctx, "go", args...)
	cmd.Dir, cmd.Env = b.dir, append(slices.Clip(b.env), "PWD="+b.dir)
	out, err := cmd.Output()
	if exit, ok := errors.AsType[*exec.ExitError](err); ok && len(exit.Stderr) > 0 {
		return nil, errors.New(string(bytes.TrimSpace(exit.Stderr)))
	}
	return out, err
}

// A goEnv is a part of what "go env" prints.
type goEnv struct {
	GOMOD, GOWORK, GOENV, GOFLAGS, GOROOT, GOMODCACHE string
	GOOS, GOARCH, GOHOSTOS, GOHOSTARCH                string
}

func (b build) goEnv(ctx context.Context) (env goEnv, err error) {
	out, err := b.output(ctx, strings.Fields("env -json GOMOD GOWORK GOENV GOFLAGS GOROOT GOMODCACHE GOOS GOARCH GOHOSTOS GOHOSTARCH")...)
	if err != nil {
		return env, err
	}
	return env, json.Unmarshal(out, &env)
}

// home returns the file that names the main modules, or "".
func (e goEnv) home() string {
	switch {
	case e.GOWORK != "" && e.GOWORK != "off":
		return e.GOWORK
	case e.GOMOD != os.DevNull:
		return e.GOMOD
	}
	return ""
}

// foreign reports whether the build is for another kind of machine.
func (e goEnv) foreign() bool {
	runsHere := e.GOARCH == e.GOHOSTARCH || e.GOARCH == "386" && e.GOHOSTARCH == "amd64"
	return e.GOOS != e.GOHOSTOS || !runsHere
}

// A survey is what a build consists of.
type survey struct {
	goEnv
	packages []listed // but for the standard library
}

// A listed is a part of what "go list" prints.
type listed struct {
	ImportPath, Dir, ForTest string
	Standard, DepOnly        bool
	Module                   *listedModule
}

type listedModule struct {
	Path, Version, GoMod string
	Main                 bool
	Replace              *listedModule
}

// path returns the import path without the test that the package is built for.
func (pkg listed) path() string {
	path, _, _ := strings.Cut(pkg.ImportPath, " ")
	return path
}

// isLocal reports whether the package is the user's to edit, and no copy of a release.
func (pkg listed) isLocal() bool {
	m := pkg.Module
	return m == nil || m.Main || m.Replace != nil && m.Replace.Version == ""
}

// survey finds no packages in a build that is no concern of cutmine's.
func (b build) survey(ctx context.Context) (s survey, err error) {
	s.goEnv, err = b.goEnv(ctx)
	if err != nil {
		return s, err
	}
	// With a version, the go command ignores the module that it runs in.
	versioned := !b.namesFiles() && !filepath.IsAbs(b.Packages[0]) && strings.Contains(b.Packages[0], "@")
	if versioned || s.foreign() {
		return s, nil
	}
	args := []string{"list", "-e", "-deps", "-json=ImportPath,Dir,ForTest,Standard,DepOnly,Module", fmt.Sprint("-test=", b.Verb == "test")}
	out, err := b.output(ctx, slices.Concat(args, b.SelectingFlags(), b.buildHooks(), b.Packages)...)
	if err != nil {
		return s, err
	}
	for decoder := json.NewDecoder(bytes.NewReader(out)); decoder.More(); {
		var pkg listed
		if err := decoder.Decode(&pkg); err != nil {
			return s, err
		}
		if !pkg.Standard && pkg.Dir != "" {
			s.packages = append(s.packages, pkg)
		}
	}
	return s, nil
}

// roots returns the import paths of the packages that the command names.
func (s survey) roots() (paths []string) {
	for _, pkg := range s.packages {
		tested, isTestMain := strings.CutSuffix(pkg.ImportPath, ".test")
		isTestMain = isTestMain && slices.ContainsFunc(s.packages, func(other listed) bool { return other.ImportPath == tested })
		if !pkg.DepOnly && pkg.ForTest == "" && !isTestMain {
			paths = append(paths, pkg.ImportPath)
		}
	}
	return paths
}

// inputs returns the files and folders whose change could change the build.
func (s survey) inputs() []string {
	paths := []string{s.GOMOD, s.GOWORK, s.GOENV}
	for _, pkg := range s.packages {
		if !within(pkg.Dir, s.GOMODCACHE) {
			paths = appendNew(paths, pkg.Dir)
		}
		if pkg.Module != nil && pkg.isLocal() {
			paths = appendNew(paths, pkg.Module.GoMod)
		}
	}
	return paths
}

// within reports whether path is dir or lies below it, by any symbolic links.
func within(path, dir string) bool {
	path, pathErr := filepath.EvalSymlinks(path)
	dir, dirErr := filepath.EvalSymlinks(dir)
	rel, err := filepath.Rel(dir, path)
	return errors.Join(pathErr, dirErr, err) == nil && filepath.IsLocal(rel)
}

func sameFile(a, b string) bool {
	infoA, errA := os.Stat(a)
	infoB, errB := os.Stat(b)
	return errA == nil && errB == nil && os.SameFile(infoA, infoB)
}
