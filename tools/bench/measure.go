package main

import (
	"bufio"
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"syscall"
	"time"
)

// A job is a process to measure.
type job struct {
	name   string
	args   []string
	dir    string
	inputs []input

	env    []string
	before func() error // is called before each run, and not measured
	status int          // with which it must exit
	since  string       // if not "", a file that it creates, from when its time counts
}

func (j job) named(name string) job {
	j.name = name
	return j
}

// An input is a file or a log folder that a job reads. The user supplies one that has no way to be made.
type input struct {
	path   string
	write  func(io.Writer) error
	record func(logs string) error
}

func (b *bench) input(name string, write func(io.Writer) error) input {
	return input{path: filepath.Join(b.data, name), write: write}
}

// generate writes the file, unless it is there.
func (in input) generate() error {
	if _, err := os.Stat(in.path); err == nil || in.write == nil && in.record == nil {
		return err
	}
	if in.record != nil {
		return in.record(in.path)
	}
	if err := os.MkdirAll(filepath.Dir(in.path), 0o777); err != nil {
		return err
	}
	f, err := os.Create(in.path + ".part")
	if err != nil {
		return err
	}
	out := bufio.NewWriterSize(f, 1<<20)
	if err := errors.Join(in.write(out), out.Flush(), f.Close()); err != nil {
		return err
	}
	return os.Rename(f.Name(), in.path)
}

const mib = 1 << 20

// A cost is what a process took.
type cost struct {
	time   time.Duration
	memory int64         // its peak resident bytes
	cpu    time.Duration // which other work on the machine inflates less
}

func (c cost) String() string {
	if c.memory == 0 {
		return fmt.Sprintf("%.3g s", c.time.Seconds())
	}
	if c.time == c.cpu {
		return fmt.Sprintf("CPU %.3g s, %d MiB", c.cpu.Seconds(), c.memory/mib)
	}
	return fmt.Sprintf("%.3g s (CPU %.3g s), %d MiB", c.time.Seconds(), c.cpu.Seconds(), c.memory/mib)
}

// measure returns the median cost of each job. The jobs take turns, so that a
// change in the machine's load falls on all alike.
func (b *bench) measure(jobs ...job) ([]cost, error) {
	for _, j := range jobs {
		for _, in := range j.inputs {
			if err := in.generate(); err != nil {
				return nil, err
			}
		}
	}
	runs := make([][]cost, len(jobs))
	for range max(b.repeat, 1) {
		for i, j := range jobs {
			c, err := b.once(j)
			if err != nil {
				return nil, err
			}
			runs[i] = append(runs[i], c)
		}
	}
	costs := make([]cost, len(jobs))
	for i := range costs {
		costs[i] = cost{
			median(runs[i], func(c cost) time.Duration { return c.time }),
			median(runs[i], func(c cost) int64 { return c.memory }),
			median(runs[i], func(c cost) time.Duration { return c.cpu }),
		}
	}
	return costs, nil
}

func median[T ~int64](runs []cost, of func(cost) T) T {
	slices.SortFunc(runs, func(a, b cost) int { return cmp.Compare(of(a), of(b)) })
	return of(runs[len(runs)/2])
}

func (b *bench) once(j job) (cost, error) {
	var stderr bytes.Buffer
	cmd := exec.CommandContext(b.ctx, j.args[0], j.args[1:]...)
	cmd.Dir, cmd.Env, cmd.Stderr = j.dir, append(os.Environ(), j.env...), &stderr
	if j.before != nil {
		if err := j.before(); err != nil {
			return cost{}, err
		}
	}
	start := time.Now()
	if err := cmd.Run(); cmd.ProcessState.ExitCode() != j.status {
		err = cmp.Or(err, errors.New("it should have failed"))
		return cost{}, fmt.Errorf("%s: %w\n%s", cmd, err, &stderr)
	}
	ended := cmd.ProcessState
	c := cost{time.Since(start), ended.SysUsage().(*syscall.Rusage).Maxrss, ended.UserTime() + ended.SystemTime()}
	if b.byCPU {
		c.time = c.cpu
	}
	if runtime.GOOS != "darwin" {
		c.memory *= 1024
	}
	if j.since == "" {
		return c, nil
	}
	info, err := os.Stat(j.since)
	if err != nil {
		return cost{}, err
	}
	return cost{time: time.Since(info.ModTime())}, nil
}
