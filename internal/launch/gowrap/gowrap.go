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
package gowrap

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"

	"mvdan.cc/sh/v3/syntax"

	"github.com/cutmine/cutmine/instrument"
	"github.com/cutmine/cutmine/internal/launch/runner"
	"github.com/cutmine/cutmine/internal/record/gocmd"
	"github.com/cutmine/cutmine/internal/record/marks"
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

	// Doomed tells that a foreseen build does not seem to compile, and that what
	// is to be watched was not found without it.
	Doomed bool

	folder folder   // or "" if there is no go command
	told   []string // the warnings that Findings has returned
}

// A Forecast is what the nodes' command lines show of their builds.
type Forecast struct {
	Builds   []gocmd.Command
	Complete bool // they can make no others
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
	if l.folder, err = makeFolder(); err != nil {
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

// rehearse prepares the builds that are foreseen. That finds mistakes before
// anything runs, settles what the slice chooses, and gives the fallback.
func (w *Wrapper) rehearse(ctx context.Context, l *ledger, dir string, forecast Forecast) error {
	var builds []build
	for _, c := range forecast.Builds {
		if at, err := gocmd.Folder(dir, c.Dir); err == nil { // or else the go command will object
			builds = append(builds, build{Command: c, dir: at, env: slices.Concat(os.Environ(), c.Env)})
		}
	}
	whole := build{Command: gocmd.Command{Verb: "test", Packages: []string{wholeModule}}, dir: l.Config.Dir, env: os.Environ()}

	certain := forecast.Complete && len(builds) > 0
	var plans []*plan
	var err error
	if certain {
		l.narrowScope(ctx, builds)
		plans, err = l.planAll(ctx, builds)
	}
	// A test may build other packages than those that it imports.
	testsLackWatch := l.Config.Tests && len(l.Unmatched) > 0
	if err == nil && (!certain || testsLackWatch) {
		if l.widenScope(); l.Home != "" {
			builds = slices.Insert(builds, 0, whole)
		}
		plans, err = l.planAll(ctx, builds)
	}
	if err != nil {
		return err
	}

	// What does not compile may have the missing names. The go command will say more.
	if certain && slices.ContainsFunc(plans, func(p *plan) bool { return p.Broken }) {
		certain = false
		w.Doomed = len(l.Unmatched) > 0 || len(l.Config.Watch)+len(l.Chosen) == 0
	}
	if err := l.unmatched(); err != nil && certain {
		return err
	} else if err != nil && !forecast.Complete {
		l.warn(err.Error() + " (an error, unless a later build has it)")
	}
	for _, p := range plans {
		l.Fallback = cmp.Or(l.Fallback, p.Fallback)
	}
	if certain {
		w.Roles = commonRoles(plans)
	}
	if w.Env, err = w.folder.enter(os.Environ(), l.Fallback); err != nil {
		return err
	}
	return l.save()
}

// commonRoles returns the roles of the plans, if they all have the same.
func commonRoles(plans []*plan) []string {
	if slices.ContainsFunc(plans, func(p *plan) bool { return !slices.Equal(p.Roles, plans[0].Roles) }) {
		return nil
	}
	return plans[0].Roles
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

// Findings are what the builds have to tell the user.
type Findings struct {
	Warnings []string // since the last call
	Gaps     []marks.Gap
	Failure  error // of cutmine, to instrument a build
	Missing  error // a --watch has matched in no build
}

// Findings returns those of the builds so far.
func (w *Wrapper) Findings() Findings {
	l, err := w.ledger()
	if err != nil {
		return Findings{Failure: err}
	}
	// With a --watch, Missing says so. And a build that was only rehearsed proves nothing.
	if !l.HasState && len(l.Config.Watch) == 0 && len(l.Linked) > 0 {
		l.warn(l.Stateless)
	}
	found := Findings{Gaps: l.Gaps, Missing: l.unmatched()}
	for _, warning := range l.Warnings {
		if !slices.Contains(w.told, warning) {
			w.told, found.Warnings = append(w.told, warning), append(found.Warnings, warning)
		}
	}
	if l.Failure != "" {
		found.Failure = errors.New(l.Failure)
	}
	return found
}

func (l *ledger) unmatched() error {
	if len(l.Unmatched) == 0 {
		return nil
	}
	first := slices.Min(slices.Collect(maps.Keys(l.Unmatched)))
	return fmt.Errorf("--watch %s: %s", strings.TrimPrefix(first, l.Config.Dir+"/"), l.Unmatched[first])
}
