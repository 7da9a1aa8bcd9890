package gowrap

// This file is the wrapper at work. A script's
//
//	go test -tags=x ./raft
//
// reaches this program first. It finds or makes the overlay for that build, and
// then becomes the real
//
//	go test -overlay=… -toolexec=… -count=1 -exec=… -tags=x ./raft
//
// The -count keeps a cached result from standing in for a run. The -exec puts the
// wrapper back on the PATH of the test, which may build programs in its turn.

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"syscall"

	"github.com/cutmine/cutmine/internal/base/crash"
	"github.com/cutmine/cutmine/internal/launch/runner"
	"github.com/cutmine/cutmine/internal/record/gocmd"
)

// The names under which this program plays a part, each a link in the wrapper's folder.
const (
	wrapName  = "wrap"
	execName  = "exec"
	guardName = "guard"
)

// Any program that can start a wrapper must be able to act as one, tests
// included, so this is not left to main.
func init() {
	dir, name := filepath.Split(os.Args[0])
	if !strings.HasPrefix(filepath.Base(dir), folderPrefix) {
		return
	}
	ctx, f, args := context.Background(), folder(filepath.Clean(dir)), os.Args[1:]
	var err error // each part ends by becoming another program, unless it fails
	switch {
	case name == wrapName:
		err = f.wrap(ctx, args)
	case name == execName && len(args) > 2:
		turn(args[0]).end()
		err = f.exec(args[1], args[2:])
	case name == guardName && len(args) > 1:
		err = f.guard(ctx, args)
	default:
		return
	}
	fmt.Fprintln(os.Stderr, "cutmine:", err)
	os.Exit(2)
}

// wrap is the go command.
func (f folder) wrap(ctx context.Context, args []string) error {
	args = slices.DeleteFunc(args, isOurs) // as from a Makefile's "go build $(GOFLAGS)"
	plain := append([]string{"go"}, args...)
	c := gocmd.Parse(args)
	if err := f.leave(); err != nil {
		return err
	}
	if c.Verb == "generate" {
		return become(plain, setenv(os.Environ(), runner.ToolVariable, "1"))
	}
	if !c.Builds() && c.Verb != "tool" {
		return become(plain, os.Environ())
	}
	if c.Dir != "" && os.Chdir(c.Dir) != nil {
		return become(plain, os.Environ()) // for its words
	}
	b, err := f.here(c)
	if err != nil {
		return err
	}
	if c.Verb == "tool" {
		return f.runTool(ctx, b)
	}
	m, err := f.method(ctx, b)
	if err != nil {
		return err
	}
	if !m.settings.foreign() { // or nothing would tell when its program starts
		f.turnOf(b, m).await()
	}
	return become(slices.Concat([]string{"go", b.Verb}, m.buildFlags, f.runFlags(b, m), b.Args), m.env)
}

// leave makes "go" mean the real command, even if PATH had only the wrapper.
func (f folder) leave() error {
	Leave()
	if _, err := exec.LookPath("go"); err == nil {
		return nil
	}
	l, err := f.readLedger()
	if err != nil {
		return err
	}
	return os.Setenv("PATH", strings.Join(append(filepath.SplitList(os.Getenv("PATH")), l.GoFolder), string(filepath.ListSeparator)))
}

// here returns c as a build in this process's folder and environment.
func (f folder) here(c gocmd.Command) (build, error) {
	err := f.leave()
	dir, dirErr := gocmd.Folder()
	return build{Command: c, dir: dir, env: os.Environ()}, errors.Join(err, dirErr)
}

// A method is what the real go command is given for one build.
type method struct {
	settings   goEnv
	buildFlags []string
	env        []string
	fallback   string // for the programs that it runs
}

func (f folder) method(ctx context.Context, b build) (method, error) {
	m := method{buildFlags: b.buildHooks(), env: b.env}
	err := f.update(func(l *ledger) error {
		p, err := l.planWatched(ctx, b)
		if err != nil {
			return err
		}
		m.settings, m.fallback = p.Settings, l.Fallback
		if p.Fallback == "" {
			return nil
		}
		l.made(p)
		fb, err := readFallback(p.Fallback)
		if err != nil {
			return err
		}
		m.buildFlags = []string{"-overlay=" + fb.Overlay, "-toolexec=" + fb.Toolexec}
		m.env, m.fallback = fb.addEnv(b.env), p.Fallback
		return nil
	})
	return m, err
}

// planWatched is plan for a process of the wrapper's own, whose crash no one else would report.
func (l *ledger) planWatched(ctx context.Context, b build) (*plan, error) {
	if p := l.remembered(b); p != nil {
		return p, nil
	}
	stopWatching := crash.Watch()
	if logs := os.Getenv("CUTMINE_LOGS"); logs != "" {
		crash.NoteLogs(logs)
	}
	p, err := l.plan(ctx, b)
	stopWatching()
	return p, err
}

// runFlags returns the flags that concern the running of what b builds. They go
// before the user's, whose own -count therefore wins.
func (f folder) runFlags(b build, m method) (flags []string) {
	goFlags := gocmd.SplitWords(m.settings.GOFLAGS)
	if b.Verb == "test" && !setsCount(goFlags) {
		flags = append(flags, "-count=1")
	}
	// Without -exec, the go command looks for an emulator of a foreign target.
	if b.Verb != "test" && b.Verb != "run" || m.settings.foreign() {
		if theirs := gocmd.FlagValue(b.Hooks, "exec"); theirs != "" {
			flags = append(flags, "-exec="+theirs)
		}
		return flags
	}
	theirs := gocmd.SplitWords(gocmd.FlagValue(append(goFlags, b.Hooks...), "exec"))
	ours := []string{f.path(execName), string(f.turnOf(b, m)), cmp.Or(m.fallback, noFallback)}
	return append(flags, "-exec="+gocmd.JoinWords(append(ours, theirs...)))
}

const noFallback = "none"

// exec runs a program for "go run" or "go test". Those put the real go command
// first on its PATH, and the program may well build others.
func (f folder) exec(fallback string, args []string) error {
	if fallback == noFallback {
		fallback = ""
	}
	if err := separateLogs(); err != nil {
		return err
	}
	env, err := f.enter(os.Environ(), fallback)
	if err != nil {
		return err
	}
	return become(args, env)
}

// become replaces this process, so that signals and the exit status need no passing on.
func become(args, env []string) error {
	path, err := exec.LookPath(args[0])
	if err != nil {
		return err
	}
	return &os.PathError{Op: "exec", Path: path, Err: syscall.Exec(path, args, env)}
}
