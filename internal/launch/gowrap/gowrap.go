// Package gowrap instruments whatever the commands of a run build.
//
// An overlay that is fixed before a script starts cannot know the script's tags,
// its GOFLAGS, or the files that it generates. So a wrapper named "go" comes
// first on PATH. It sees each real command line, prepares the overlay for just
// that build, and then becomes the real go command (see wrap.go).
//
// A go command that is called by its full path does not meet the wrapper. For its
// sake there is a fallback: an overlay in GOFLAGS, with a guard that notices
// when it does not fit the build (see fallback.go).
//
// The wrapper and the guard are this program under other names. All that they
// know is in one temporary folder, so they need nothing from the environment:
//
//	bin/go            a script that runs wrap
//	wrap, exec, guard links to this program
//	ledger.json       what to watch, and what the builds have found (see ledger.go)
//	turn-…            which builds are under way, and which are done (see turn.go)
package gowrap

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"

	"mvdan.cc/sh/v3/syntax"

	"github.com/cutmine/cutmine/instrument"
	"github.com/cutmine/cutmine/internal/launch/runner"
)

// folderPrefix begins the name of a wrapper's folder. By it, what the wrapper
// has put into an environment can be taken out again.
const folderPrefix = "cutmine-go-"

// A folder is a wrapper's.
type folder string

func (f folder) path(name string) string { return filepath.Join(string(f), name) }

// A Wrapper stands in for the go command during the runs of one system.
type Wrapper struct {
	Env []string // all of the environment for the nodes

	// Roles describes all that can be recorded, as instrument.Overlay does. It is
	// nil if that is not known before the nodes run.
	Roles []string

	// Stateless tells that the foreseen builds are known to record nothing.
	Stateless bool

	// Doomed tells that a foreseen build does not seem to compile, and that what
	// is to be watched was not found without it.
	Doomed bool

	folder folder   // or "" if there is no go command
	told   []string // the warnings that Findings has returned
}

// Start returns a wrapper for nodes that run in cfg.Dir. Of the rest of cfg, only
// what says what to record counts. The caller must Close it.
func Start(ctx context.Context, cfg instrument.Config, forecast Forecast) (*Wrapper, error) {
	goPath, err := exec.LookPath("go")
	if err != nil && len(cfg.Watch) == 0 {
		return &Wrapper{Env: os.Environ()}, nil // there are only binaries from "cutmine build" to run
	} else if err != nil {
		return nil, err
	}
	l, err := newLedger(ctx, cfg, goPath)
	if err != nil {
		return nil, err
	}
	l.Config.Needs = forecast.Needs
	l.folder, err = makeFolder()
	if err != nil {
		return nil, err
	}
	w := &Wrapper{folder: l.folder}
	if err := w.rehearse(ctx, l, cfg.Dir, forecast); err != nil {
		w.Close()
		return nil, err
	}
	return w, nil
}

func makeFolder() (folder, error) {
	self, err := os.Executable()
	if err != nil {
		return "", err
	}
	temp, err := filepath.Abs(os.TempDir())
	if err != nil {
		return "", err
	}
	dir, err := os.MkdirTemp(temp, folderPrefix)
	if err != nil {
		return "", err
	}
	f := folder(dir)
	// A link named go would be called with no path, and so not find its folder.
	wrap, err := syntax.Quote(f.path(wrapName), syntax.LangPOSIX)
	err = errors.Join(err,
		os.Mkdir(f.path("bin"), 0o700),
		os.WriteFile(f.path("bin/go"), fmt.Appendf(nil, "#!/bin/sh\nexec %s \"$@\"\n", wrap), 0o700))
	for _, name := range []string{wrapName, execName, guardName} {
		err = errors.Join(err, os.Symlink(self, f.path(name)))
	}
	if err != nil {
		return "", errors.Join(err, os.RemoveAll(dir))
	}
	return f, nil
}

// Go returns the program to run for the go command.
func (w *Wrapper) Go() string {
	if w.folder == "" {
		return "go"
	}
	return w.folder.path("bin/go")
}

// Close removes the wrapper.
func (w *Wrapper) Close() {
	if w.folder != "" {
		_ = os.RemoveAll(string(w.folder)) // it is in the temporary folder
	}
}

func (w *Wrapper) ledger() (*ledger, error) {
	if w.folder == "" {
		return &ledger{}, nil
	}
	return w.folder.readLedger()
}

// Target returns the modules that the builds so far have instrumented.
func (w *Wrapper) Target() runner.Target {
	l, err := w.ledger()
	if err != nil || l.Home == "" && len(l.Modules) == 0 {
		return runner.Target{} // Findings reports the error
	}
	return runner.Target{Modules: l.Modules, Folder: l.Root}
}
