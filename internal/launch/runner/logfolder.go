package runner

import (
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"time"

	"github.com/cutmine/cutmine/internal/record/marks"
)

const (
	logsVariable = "CUTMINE_LOGS"
	runVariable  = "CUTMINE_RUN"

	claimFile   = ".run"    // holds the id of the run that owns the folder
	stoppedFile = "STOPPED" // holds when the nodes were told to stop, in Unix nanoseconds
)

// markFiles are what the runner itself writes about a run.
var markFiles = []string{stoppedFile, marks.GapFile, marks.DeathFile}

// A LogFolder holds the logs of one run.
type LogFolder struct {
	Name string // as the user would write it
	Path string // absolute

	run     string
	created bool
}

// CheckLogFolder returns an error if a run cannot have the named folder to
// itself. The folder need not exist.
func CheckLogFolder(name string) error {
	entries, err := os.ReadDir(name)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	if slices.ContainsFunc(entries, func(e fs.DirEntry) bool { return !hidden(e) || e.Name() == claimFile }) {
		return fmt.Errorf("%s is not empty; each run needs a log folder of its own", name)
	}
	return nil
}

// ClaimLogFolder takes the named folder, which must be new or empty, for a run.
func ClaimLogFolder(name string) (*LogFolder, error) {
	if err := CheckLogFolder(name); err != nil {
		return nil, err
	}
	_, err := os.Stat(name)
	l := &LogFolder{Name: name, run: rand.Text(), created: err != nil}
	if err := os.MkdirAll(name, 0o700); err != nil {
		return nil, err
	}
	l.Path, err = absolute(name)
	if err != nil {
		return nil, err
	}
	// Two runs that start at once both find the folder empty.
	if err := writeNew(filepath.Join(l.Path, claimFile), l.run); err != nil {
		return nil, fmt.Errorf("cannot claim %s: %w", name, err)
	}
	return l, nil
}

// absolute is filepath.Abs, which would take "../logs" back through a link in PWD.
func absolute(name string) (string, error) {
	if filepath.IsAbs(name) {
		return filepath.Clean(name), nil
	}
	dir, err := syscall.Getwd()
	return filepath.Join(dir, name), os.NewSyscallError("getwd", err)
}

// NewLogFolder makes a folder for a run under parent, named for the time.
func NewLogFolder(parent string) (*LogFolder, error) {
	if err := os.MkdirAll(parent, 0o700); err != nil {
		return nil, err
	}
	stem := filepath.Join(parent, time.Now().Format("20060102-150405"))
	for name, n := stem, 2; ; name, n = fmt.Sprintf("%s-%d", stem, n), n+1 {
		err := os.Mkdir(name, 0o700)
		if errors.Is(err, fs.ErrExist) {
			continue
		}
		if err != nil {
			return nil, err
		}
		l, err := ClaimLogFolder(name)
		if err == nil {
			l.created = true
		}
		return l, err
	}
}

func (l *LogFolder) env() []string {
	return []string{logsVariable + "=" + l.Path, runVariable + "=" + l.run}
}

// Empty reports whether no node has left a log.
func (l *LogFolder) Empty() bool {
	entries, _ := os.ReadDir(l.Path)
	return !slices.ContainsFunc(entries, func(e fs.DirEntry) bool { return !hidden(e) && !slices.Contains(markFiles, e.Name()) })
}

// Release undoes the claim on an empty folder, so that the next try may use it.
func (l *LogFolder) Release() {
	for _, name := range markFiles {
		_ = os.Remove(filepath.Join(l.Path, name))
	}
	_ = os.Remove(filepath.Join(l.Path, claimFile))
	if l.created {
		_ = os.Remove(l.Path)
	}
}

// MarkStopped notes when the run was stopped, unless that is already noted.
// What happens after it is the run's end and not the system's behaviour.
func MarkStopped(folder string, t time.Time) error {
	err := writeNew(filepath.Join(folder, stoppedFile), fmt.Sprint(t.UnixNano()))
	if errors.Is(err, fs.ErrExist) {
		return nil
	}
	return err
}

// StopWithParent gives a folder the time at which the run of the folder above it was stopped.
func StopWithParent(folder string) error {
	text, err := os.ReadFile(filepath.Join(filepath.Dir(folder), stoppedFile))
	if err != nil {
		return err
	}
	return os.WriteFile(filepath.Join(folder, stoppedFile), text, 0o600)
}

// writeNew creates a file of one line, and fails if it exists.
func writeNew(path, line string) error {
	f, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600)
	if err != nil {
		return err
	}
	_, err = fmt.Fprintln(f, line)
	return errors.Join(err, f.Close())
}

func hidden(e fs.DirEntry) bool { return strings.HasPrefix(e.Name(), ".") }
