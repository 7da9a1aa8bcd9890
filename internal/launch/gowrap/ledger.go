package gowrap

// This file keeps what the builds of a run know in common. Each is a process of its
// own, so that is a file, which is changed under a lock.

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"

	"github.com/cutmine/cutmine/instrument"
	"github.com/cutmine/cutmine/internal/record/gocmd"
	"github.com/cutmine/cutmine/internal/record/load"
	"github.com/cutmine/cutmine/internal/record/marks"
	"github.com/cutmine/cutmine/internal/record/overlay"
	"github.com/cutmine/cutmine/internal/record/watch"
)

// wholeModule is the go command's pattern for every package of the main modules.
const wholeModule = "work"

// A ledger is all that the builds of a run share. One process at a time changes
// it, so nodes that build at once wait for the first, and then find its plan.
type ledger struct {
	// Config's Patterns and Tests are the scope: the packages that each build
	// loads beside its own, so that the slice sees the same program in all.
	Config overlay.Config

	GoFolder string // holds the real go command
	Home     string // the target's go.work or go.mod, or "" if the run is in no module
	Root     string // Home's folder, or else the run's
	Fallback string // for a process that no instrumented build started, or ""

	Plans   map[string]*plan // by build.key
	Chosen  []watch.Choice   // by any build, and so watched by each later one
	Linked  []string         // the packages of the builds that were really made
	Modules []string         // see runner.Target

	Unmatched map[string]string // the watches that no build has matched, and why
	Stateless string            // the warning to give unless HasState
	HasState  bool              // some build has had something to record
	Warnings  []string
	Gaps      []marks.Gap
	Failure   string

	folder folder
}

func newLedger(ctx context.Context, cfg instrument.Config, goPath string) (*ledger, error) {
	dir, err := gocmd.Folder(cfg.Dir)
	if err != nil {
		return nil, err
	}
	env, err := build{dir: dir, env: os.Environ()}.goEnv(ctx)
	if err != nil {
		return nil, err
	}
	l := &ledger{
		Config: overlay.Config{
			Build:   load.Build{Dir: dir, Lenient: true},
			Request: watch.Request{Auto: cfg.Auto},
			Inband:  cfg.Inband,
		},
		GoFolder: filepath.Dir(goPath), Home: env.home(), Root: dir,
		Plans: map[string]*plan{}, Unmatched: map[string]string{},
	}
	if l.Home != "" {
		l.Root = filepath.Dir(l.Home)
	}
	for _, name := range cfg.Watch {
		if strings.HasPrefix(name, ".") { // a build may run in any folder
			name = dir + "/" + name
		}
		l.Config.Watch = append(l.Config.Watch, name)
		l.Unmatched[name] = "matches nothing, since no package of the target was built"
	}
	return l, nil
}

// widenScope makes the scope all that a script may build.
func (l *ledger) widenScope() {
	l.Config.Patterns, l.Config.Tests = []string{wholeModule}, true
	clear(l.Plans)
}

// narrowScope makes the scope the packages of builds, for a run that makes no others.
func (l *ledger) narrowScope(ctx context.Context, builds []build) {
	var seen []string
	for _, b := range builds {
		l.Config.Tests = l.Config.Tests || b.Verb == "test"
		if slices.Contains(seen, b.key()) {
			continue
		}
		seen = append(seen, b.key())
		if s, err := b.survey(ctx); err == nil && sameFile(s.home(), l.Home) && !b.namesFiles() {
			l.Config.Patterns = appendNew(l.Config.Patterns, s.roots()...)
		}
	}
}

const ledgerName = "ledger.json"

func (f folder) readLedger() (*ledger, error) {
	l := &ledger{folder: f}
	if err := readJSON(f.path(ledgerName), l); err != nil {
		return nil, fmt.Errorf("the wrapper of the go command has lost its notes: %w", err)
	}
	return l, nil
}

func (l *ledger) save() error { return writeJSON(l.folder.path(ledgerName), l) }

// update lets change have the ledger to itself. An error from it is the run's too.
func (f folder) update(change func(*ledger) error) error {
	lock, err := os.OpenFile(f.path("lock"), os.O_RDWR|os.O_CREATE, 0o600)
	if err != nil {
		return err
	}
	defer lock.Close()
	for err = syscall.EINTR; errors.Is(err, syscall.EINTR); {
		err = syscall.Flock(int(lock.Fd()), syscall.LOCK_EX)
	}
	if err != nil {
		return os.NewSyscallError("flock", err)
	}
	l, err := f.readLedger()
	if err != nil {
		return err
	}
	err = change(l)
	if err != nil && l.Failure == "" {
		l.Failure = err.Error()
	}
	return errors.Join(err, l.save())
}

func (l *ledger) warn(warnings ...string) { l.Warnings = appendNew(l.Warnings, warnings...) }

// made notes that a build is really being made.
func (l *ledger) made(p *plan) {
	l.Linked = appendNew(l.Linked, p.Linked...)
	l.warn(p.Warnings...)
}

// choose adds a build's choice to those of the run.
func (l *ledger) choose(choice watch.Choice) {
	if slices.ContainsFunc(l.Chosen, func(old watch.Choice) bool { return old.Watch == choice.Watch }) {
		return
	}
	l.Chosen = append(l.Chosen, choice)
	clear(l.Plans) // they lack it
	if slices.Contains(l.Linked, choice.Package) {
		l.Gaps = appendNew(l.Gaps, marks.Gap{
			Role:   choice.Role,
			Cause:  fmt.Sprintf("one build was made before another, with other files, chose to record more of %s", choice.Role),
			Remedy: "name the state with --watch",
		})
	}
}

func appendNew[T comparable](list []T, more ...T) []T {
	for _, item := range more {
		if !slices.Contains(list, item) {
			list = append(list, item)
		}
	}
	return list
}

func readJSON[T any](path string, into *T) error {
	data, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	return json.Unmarshal(data, into)
}

// writeJSON replaces a file in one step, so that it may be read without a lock.
func writeJSON[T any](path string, value *T) error {
	data, err := json.Marshal(value)
	if err != nil {
		return err
	}
	return writeWhole(path, data)
}

// writeWhole does not wait for the disk, since no file here outlasts the run.
func writeWhole(path string, data []byte) error {
	temporary := fmt.Sprint(path, ".", os.Getpid())
	if err := os.WriteFile(temporary, data, 0o600); err != nil {
		return err
	}
	return os.Rename(temporary, path)
}
