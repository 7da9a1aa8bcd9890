package runner

import (
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"strconv"
	"syscall"
	"time"
)

// A job is a running node, seen from this side of its keeper.
type job struct {
	Node
	onTerminal  bool // the node joins our process group, so that it may read the terminal
	killsBefore int  // how often faults had killed the node when this job began

	keeper   *exec.Cmd
	lifeline *os.File // closing it stops the node
	status   int      // set once the job is sent as ended
}

func newJob(n Node, dir string, env []string) *job {
	return &job{Node: n, keeper: &exec.Cmd{
		Dir:         dir,
		Env:         env,
		SysProcAttr: &syscall.SysProcAttr{Setpgid: true}, // out of reach of signals to our group
		WaitDelay:   time.Second,                         // a read of Stdin may never return
	}}
}

// start starts the node, and sends j on ended when its command ends, unless the run is over.
func (j *job) start(ended chan<- *job, over <-chan struct{}) (err error) {
	j.keeper.Path, err = os.Executable()
	if err != nil {
		return err
	}
	group := 0
	if j.onTerminal {
		group = syscall.Getpgrp()
	}
	j.keeper.Args = append([]string{keeperName, strconv.Itoa(group)}, j.Args...)

	reports, err := j.startKeeper()
	if err != nil {
		return err
	}
	decoder := json.NewDecoder(reports)
	var started report
	if err := decoder.Decode(&started); err != nil {
		started.Error = fmt.Sprintf("its keeper did not start: %v", err)
	}
	if started.Error != "" {
		reports.Close()
		j.stop()
		return errors.New(started.Error)
	}

	go func() {
		defer reports.Close()
		var last report
		if decoder.Decode(&last) != nil {
			last.Status = signalStatus + int(syscall.SIGKILL) // nothing else silences a keeper
		}
		j.status = last.Status
		select {
		case ended <- j:
		case <-over:
		}
	}()
	return nil
}

// startKeeper starts the keeper with its two pipes, and returns the one on
// which it reports.
func (j *job) startKeeper() (*os.File, error) {
	theirLifeline, lifeline, err := os.Pipe()
	if err != nil {
		return nil, err
	}
	defer theirLifeline.Close()
	reports, theirReports, err := os.Pipe()
	if err != nil {
		lifeline.Close()
		return nil, err
	}
	defer theirReports.Close()

	j.keeper.ExtraFiles = []*os.File{theirLifeline, theirReports}
	if err := j.keeper.Start(); err != nil {
		lifeline.Close()
		reports.Close()
		return nil, err
	}
	j.lifeline = lifeline
	return reports, nil
}

// processes returns the node's live processes.
func (j *job) processes() []process { return family(j.keeper.Process.Pid) }

// stop ends the node's processes and waits until they are gone.
func (j *job) stop() {
	j.lifeline.Close()
	_ = j.keeper.Wait() // the node's status came in a report
}
