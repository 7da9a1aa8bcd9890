package load

// This file finds the go command that will build the target, and checks that cutmine can work with it.

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"go/version"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"

	"golang.org/x/mod/modfile"
)

// OldestGo is the first release whose runtime the hooks fit.
const OldestGo = "go1.26"

// A Toolchain is the go command as it will run for the target. Its exported
// fields are those of "go env".
type Toolchain struct {
	GOROOT, GOMODCACHE, GOVERSION, GOFLAGS string
	GOOS, GOARCH, GOMOD, GOWORK            string

	dir string
	env []string
}

func findToolchain(ctx context.Context, cfg Build) (*Toolchain, error) {
	// This comes first, since the go command may refuse such a module in other words.
	if path, needs := goLine(cfg.Dir); version.Compare(version.Lang(needs), ownLanguage()) > 0 {
		return nil, tooNew(path+" asks for", needs)
	}
	t := &Toolchain{dir: cfg.Dir, env: cfg.Env}
	out, err := t.run(ctx, "env", "-json", "GOROOT", "GOMODCACHE", "GOVERSION", "GOFLAGS", "GOOS", "GOARCH", "GOMOD", "GOWORK")
	if err != nil {
		return nil, err
	}
	if err := json.Unmarshal(out, t); err != nil {
		return nil, fmt.Errorf("go env: %w", err)
	}
	switch language := version.Lang(Release(t.GOVERSION)); {
	case language == "": // a development version: the hooks will say if they do not fit
	case version.Compare(language, OldestGo) < 0:
		return nil, fmt.Errorf("cutmine's hooks need %s or later, and the go command here is %s; upgrade it, or set GOTOOLCHAIN=%s.0",
			OldestGo, t.GOVERSION, OldestGo)
	case version.Compare(language, ownLanguage()) > 0:
		return nil, tooNew("the go command here is", t.GOVERSION)
	}
	if t.GOOS != "linux" && t.GOOS != "darwin" {
		return nil, fmt.Errorf("cutmine records on linux and darwin, not on %s", t.GOOS)
	}
	return t, nil
}

// Release drops what follows a version, as in "go1.26.1 X:arenas".
func Release(v string) string {
	v, _, _ = strings.Cut(v, " ")
	return v
}

// ownLanguage returns the newest Go that this build's type checker knows.
func ownLanguage() string {
	if language := version.Lang(Release(runtime.Version())); language != "" {
		return language
	}
	return "go1.999" // a development version
}

func tooNew(who, v string) error {
	return fmt.Errorf("%s %s, which is newer than the %s that built cutmine; rebuild cutmine with %s or later",
		who, v, runtime.Version(), v)
}

// goLine returns the go.mod that governs dir, and the version that it names.
func goLine(dir string) (path, v string) {
	for ; ; dir = filepath.Dir(dir) {
		path = filepath.Join(dir, "go.mod")
		if data, err := os.ReadFile(path); err == nil {
			if f, err := modfile.ParseLax(path, data, nil); err == nil && f.Go != nil {
				return path, "go" + f.Go.Version
			}
			return path, ""
		}
		if dir == filepath.Dir(dir) {
			return "", ""
		}
	}
}

// run returns the output of a go command, or its complaint as the error.
func (t *Toolchain) run(ctx context.Context, args ...string) ([]byte, error) {
	cmd := exec.CommandContext(ctx, "go", args...)
	cmd.Dir, cmd.Env = t.dir, append(slices.Clip(t.env), "PWD="+t.dir)
	out, err := cmd.Output()
	if exit, ok := errors.AsType[*exec.ExitError](err); ok && len(exit.Stderr) > 0 {
		return nil, errors.New(string(bytes.TrimSpace(exit.Stderr)))
	}
	return out, err
}

// Getenv returns a variable of the go command's environment.
func (t *Toolchain) Getenv(name string) string {
	for _, setting := range slices.Backward(t.env) {
		if value, ok := strings.CutPrefix(setting, name+"="); ok {
			return value
		}
	}
	return ""
}
