// Package runner runs the nodes of a system as processes, and ends them
// together. No process outlives the run, even if this one is killed.
//
// Each node runs under a keeper (keeper.go), which this side sees as a job (job.go).
// The workload starts once the other nodes are built (building.go). Meanwhile a
// lookout finds the programs that ought to record and do not (unrecorded.go).
package runner

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"os"
	"slices"
	"sync"
	"time"

	"github.com/cutmine/cutmine/internal/record/marks"
)

// Workload is the name of the node whose end is the end of the run.
const Workload = marks.Workload

// A Node is a command and every process that it starts.
type Node struct {
	// Name goes before each line of the node's output, and into CUTMINE_NODE.
	// A node with no name is the user's one command: it has the standard
	// streams and the terminal to itself, and is the workload.
	Name string
	Args []string
	Env  []string // added to Config.Env
	Dir  string   // in place of Config.Dir
}

func (n Node) isWorkload() bool { return n.Name == Workload || n.Name == "" }

// A Config describes a run.
type Config struct {
	Nodes    []Node
	Dir      string        // the nodes' working folder; default: the current one
	Env      []string      // the nodes' environment
	Logs     *LogFolder    // where the nodes record
	Duration time.Duration // if positive, the longest that the nodes run once they are built

	// Each of these may be nil.
	Target   func() Target // may grow as the nodes build
	Restarts chan Restart
	Killed   func(node string) int // how often a fault has killed a process of that node
	Stopping func()                // is called just before the nodes are stopped

	Stdin          io.Reader
	Stdout, Stderr io.Writer
}

// A Result says how a run ended.
type Result struct {
	// Status is the workload's exit status, as a shell would give it, or 0 if
	// the workload was stopped. With no workload, it is the status of the
	// first node to fail.
	Status int
	// Orphans tells that the workload left processes running when it ended.
	Orphans bool
}

// Run starts the nodes, the workload last, and stops them all when the workload
// ends, every node has ended, the duration is up or ctx is done.
func Run(ctx context.Context, cfg Config) (Result, error) {
	r := &run{Config: cfg, console: newConsole(cfg), ended: make(chan *job), over: make(chan struct{})}
	r.started = make(chan *job, len(cfg.Nodes))
	l := &lookout{target: cfg.Target, logs: cfg.Logs.Path}
	if l.target == nil {
		l.target = func() Target { return Target{} }
	}
	var looking sync.WaitGroup
	looking.Go(func() { l.keepWatch(r.started) })

	result, err := r.supervise(ctx)
	close(r.over)
	close(r.started)
	stopErr := r.stop(ctx)
	looking.Wait()
	err = cmp.Or(err, stopErr, l.err)
	if ctx.Err() != nil && result.Status == interruptedStatus {
		result = Result{} // the terminal's Ctrl-C reached the command before us
	}
	return result, err
}

type run struct {
	Config
	console *console
	jobs    []*job
	started chan *job // for the lookout
	ended   chan *job
	over    chan struct{} // closed once no one reads ended
	running []*job
}

// supervise starts the nodes and returns when the run is over.
func (r *run) supervise(ctx context.Context) (Result, error) {
	workload := slices.IndexFunc(r.Nodes, Node.isWorkload)
	for i, n := range r.Nodes {
		if i != workload {
			if err := r.start(n); err != nil {
				return Result{}, err
			}
		}
	}
	if workload >= 0 {
		if awaitBuilds(ctx, r.jobs) != nil {
			return Result{}, nil // an interrupt is one way for a run to end
		}
		if err := r.start(r.Nodes[workload]); err != nil {
			return Result{}, err
		}
	}

	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	if first := slices.Clone(r.jobs); r.Duration > 0 {
		go func() {
			if awaitBuilds(ctx, first) == nil && sleep(ctx, r.Duration-settleTime) == nil {
				cancel()
			}
		}()
	}

	var result Result
	for len(r.running) > 0 {
		select {
		case <-ctx.Done():
			return result, nil
		case request := <-r.Restarts:
			r.restart(request)
		case j := <-r.ended:
			r.running = slices.DeleteFunc(r.running, func(other *job) bool { return other == j })
			if j.isWorkload() {
				return Result{Status: j.status, Orphans: len(j.processes()) > 0}, nil
			}
			if j.status != 0 {
				if err := r.noteFailure(j); err != nil {
					return result, err
				}
			}
			if workload < 0 && result.Status == 0 && r.Restarts == nil {
				result.Status = j.status
			}
		}
	}
	return result, nil
}

// noteFailure tells of a node that has failed. Unless a fault killed it, that is a death.
func (r *run) noteFailure(j *job) error {
	sentence := fmt.Sprintf("%s ended with status %d", j.Name, j.status)
	r.console.notef("%s", sentence)
	if r.kills(j.Name) > j.killsBefore {
		return nil
	}
	return marks.AddDeath(r.Logs.Path, sentence)
}

func (r *run) kills(node string) int {
	if r.Killed == nil {
		return 0
	}
	return r.Killed(node)
}

func (r *run) start(n Node) error {
	env := slices.Concat(r.Env, r.Logs.env(), n.Env)
	if n.Name != "" {
		env = append(env, "CUTMINE_NODE="+n.Name)
	}
	j := newJob(n, cmp.Or(n.Dir, r.Dir), env)
	j.killsBefore = r.kills(n.Name)
	if n.Name == "" {
		j.keeper.Stdin, j.keeper.Stdout, j.keeper.Stderr = r.Stdin, r.Stdout, r.Stderr
		j.onTerminal = hasTerminal()
	} else {
		j.keeper.Stdout, j.keeper.Stderr = r.console.label(n.Name)
	}
	if err := j.start(r.ended, r.over); err != nil {
		return fmt.Errorf("cannot run %s: %w", n.Args[0], err)
	}
	r.jobs, r.running = append(r.jobs, j), append(r.running, j)
	r.started <- j
	return nil
}

// interruptLead is how long before this process a node may have acted on Ctrl-C.
const interruptLead = 100 * time.Millisecond

// stop ends every node and waits until its processes are gone.
func (r *run) stop(ctx context.Context) error {
	stopped := time.Now()
	if ctx.Err() != nil && slices.ContainsFunc(r.jobs, func(j *job) bool { return j.onTerminal }) {
		// The nodes got Ctrl-C when we did, and some have reacted already.
		stopped = stopped.Add(-interruptLead)
	}
	err := MarkStopped(r.Logs.Path, stopped)
	if r.Stopping != nil {
		r.Stopping()
	}

	var wg sync.WaitGroup
	for _, j := range r.jobs {
		wg.Go(j.stop)
	}
	wg.Wait()
	r.console.flush()
	return err
}

func hasTerminal() bool {
	tty, err := os.Open("/dev/tty")
	if err != nil {
		return false
	}
	tty.Close()
	return true
}

// sleep waits for d, or returns ctx's error if that comes first.
func sleep(ctx context.Context, d time.Duration) error {
	select {
	case <-ctx.Done():
		return ctx.Err()
	case <-time.After(d):
		return nil
	}
}
