package main

// This file records the runs that are missing. Each has a folder, which gets its name
// only once the run is complete, so a recording can be killed and started again:
//
//	LOGS/etcd/mined-1  …  bug-5d41402a-1  …  fresh-1  …  fresh-20.partial
//	LOGS/../etcd.lock

import (
	"cmp"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"syscall"
	"time"

	"golang.org/x/sync/semaphore"
)

const (
	tries      = 3                // of one run, which may fail on a busy machine
	runTimeout = 30 * time.Minute // the first run of a system also builds it

	failedMark = ".failed-" // follows the name of a run in that of a failed try's output
)

// A batch is some runs of one build of a system.
type batch struct {
	name string
	runs int
	bug  *bug // or nil, if it is sound

	// For a suite.
	plain bool     // it runs without cutmine
	check []string // the invariants to fail its tests by, or nil
}

func (plan) minedBatch() batch   { return batch{name: "mined", runs: minedRuns} }
func (p plan) freshBatch() batch { return batch{name: "fresh", runs: p.fresh} }

// bugBatch goes by the bug's change, so that an edited bug is recorded again.
func (p plan) bugBatch(b *bug) batch {
	sum := sha256.Sum256(fmt.Appendf(nil, "%q", b.Change))
	return batch{name: fmt.Sprintf("bug-%x", sum[:4]), runs: p.perBug, bug: b}
}

// folders returns where a batch's runs belong.
func (p plan) folders(s *system, b batch) []string {
	var folders []string
	for i := range b.runs {
		folders = append(folders, filepath.Join(p.logs, s.name, fmt.Sprint(b.name, "-", i+1)))
	}
	return folders
}

// recorded returns those of the folders that are there.
func (p plan) recorded(s *system, b batch) []string {
	return slices.DeleteFunc(p.folders(s, b), func(folder string) bool { return !exists(folder) })
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}

// A recorder records one system.
type recorder struct {
	plan
	*system

	// The systems share turns, one to a run, and get them in order. So all have
	// their runs to mine before any is far into its fresh ones.
	turns *semaphore.Weighted
}

func (p plan) record(systems []*system) error {
	if err := os.MkdirAll(p.logs, 0o700); err != nil {
		return err
	}
	turns := semaphore.NewWeighted(int64(p.jobs))
	failures := make([]error, len(systems))
	var wg sync.WaitGroup
	for i, s := range systems {
		wg.Go(func() { failures[i] = recorder{p, s, turns}.recordAll() })
	}
	wg.Wait()
	return errors.Join(failures...)
}

func (r recorder) recordAll() error {
	if r.again {
		if err := r.locked(func(*os.File) error { return os.RemoveAll(filepath.Join(r.logs, r.name)) }); err != nil {
			return err
		}
	}
	if err := r.recordBatch(r.minedBatch()); err != nil {
		return err // the rest would be of no use
	}
	var failures []error
	if r.isSuite() {
		failures = append(failures, r.recordBatch(r.plainBatch()))
	}
	for i := range r.Bugs {
		failures = append(failures, r.recordBatch(r.bugBatch(&r.Bugs[i])))
	}
	return errors.Join(append(failures, r.recordBatch(r.freshBatch()))...)
}

func (r recorder) recordBatch(b batch) error {
	for _, folder := range r.folders(r.system, b) {
		for try := 1; !exists(folder); try++ {
			err := r.inTurn(func(lock *os.File) error { return r.recordRun(b, folder, lock) })
			if err == nil {
				break
			}
			err = fmt.Errorf("%s, %s: %w", r.name, filepath.Base(folder), err)
			if _, ran := errors.AsType[*exec.ExitError](err); !ran || try == tries {
				return err
			}
			log.Printf("%v; trying again", err)
		}
	}
	return nil
}

// inTurn is locked, once fewer than the most systems are running.
func (r recorder) inTurn(do func(lock *os.File) error) error {
	if err := r.turns.Acquire(context.Background(), 1); err != nil {
		return err
	}
	defer r.turns.Release(1)
	return r.locked(do)
}

// locked calls do while no one else runs the system, whose ports are fixed. The lock
// is the one that flock(1) takes.
func (r recorder) locked(do func(lock *os.File) error) error {
	lock, err := os.OpenFile(filepath.Join(filepath.Dir(r.logs), r.name+".lock"), os.O_CREATE|os.O_RDONLY, 0o666)
	if err != nil {
		return err
	}
	defer lock.Close()
	if err := syscall.Flock(int(lock.Fd()), syscall.LOCK_EX); err != nil {
		return fmt.Errorf("cannot lock %s: %w", lock.Name(), err)
	}
	return do(lock)
}

func (r recorder) recordRun(b batch, folder string, lock *os.File) error {
	if exists(folder) {
		return nil // another recording made it while this one waited
	}
	partial := folder + ".partial"
	if err := errors.Join(os.RemoveAll(partial), os.MkdirAll(partial, 0o700)); err != nil {
		return err
	}
	ctx, cancel := context.WithTimeout(context.Background(), runTimeout)
	defer cancel()
	line, err := r.commandLine(b, partial)
	if err != nil {
		return err
	}
	cmd := exec.CommandContext(ctx, line[0], line[1:]...)
	cmd.Dir = cmp.Or(r.module, r.dir)
	cmd.ExtraFiles = []*os.File{lock} // it stays locked if this process is killed and the run goes on
	if b.bug != nil {
		// The same folder each time lets the go command use its cache.
		overlay, err := b.bug.Overlay(cmd.Dir, filepath.Join(filepath.Dir(folder), r.bugBatch(b.bug).name+".source"))
		if err != nil {
			return fmt.Errorf("%s: %w", b.bug.Name, err)
		}
		cmd.Env = append(cmd.Environ(), "GOFLAGS="+os.Getenv("GOFLAGS")+" "+overlay)
	}
	output, err := os.Create(folder + ".txt")
	if err != nil {
		return err
	}
	defer output.Close()
	cmd.Stdout, cmd.Stderr = output, output
	log.Printf("recording %s, %s", r.name, filepath.Base(folder))
	err = cmd.Run()
	if b.check != nil && cmd.ProcessState.ExitCode() > 0 && hasLogs(partial) {
		err = nil // its tests are meant to fail
	}
	if err != nil {
		failed := fmt.Sprint(folder, failedMark, time.Now().Unix(), ".txt")
		return errors.Join(fmt.Errorf("%w; see %s", err, failed), os.Rename(output.Name(), failed))
	}
	return os.Rename(partial, folder)
}

func hasLogs(folder string) bool {
	entries, _ := os.ReadDir(folder)
	return slices.ContainsFunc(entries, os.DirEntry.IsDir) // one for each package
}

// commandLine returns the command for one run into a folder.
func (r recorder) commandLine(b batch, folder string) ([]string, error) {
	switch {
	case b.plain:
		return append([]string{"go", "test"}, r.testArguments()...), nil
	case b.check != nil:
		file := filepath.Join(filepath.Dir(folder), b.name+".invariants")
		line := append([]string{r.cutmine, "test", "--check", file, "--logs", folder, "--"}, r.testArguments()...)
		return line, os.WriteFile(file, []byte(strings.Join(b.check, "\n")+"\n"), 0o600)
	case r.isSuite(): // which watches the packages under test
		return append([]string{r.cutmine, "test", "--no-analyze", "--logs", folder, "--"}, r.testArguments()...), nil
	}
	line := []string{r.cutmine, "run", "--no-analyze", "--logs", folder}
	for _, pkg := range r.Packages {
		line = append(line, "--watch", pkg)
	}
	if r.Procfile != "" {
		return append(line, "--procfile", r.Procfile), nil
	}
	return slices.Concat(line, []string{"--"}, r.Command), nil
}
