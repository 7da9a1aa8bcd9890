package runner

// A keeper is a copy of this program that stands between it and one node. A
// process cannot clean up after its own SIGKILL, but its keeper can: it holds
// the far end of a pipe, the lifeline, and ends the node when that closes.

import (
	"encoding/json"
	"errors"
	"io"
	"os"
	"os/exec"
	"os/signal"
	"strconv"
	"syscall"
	"time"
)

// keeperName is a keeper's argv[0]. Its arguments are the process group for the
// node to join, or 0 for the keeper's own, and then the node's command.
const keeperName = "node-keeper"

// The descriptors of a keeper's two pipes, which come after the standard streams.
const (
	lifelineFD = 3
	reportsFD  = 4
)

// endingPause is the time between two looks at a family that was asked to end.
const endingPause = 10 * time.Millisecond

// grace is how long a node has between SIGTERM and SIGKILL.
const grace = 3 * time.Second

// A shell reports death by a signal as signalStatus plus the signal's number.
const (
	signalStatus      = 128
	interruptedStatus = signalStatus + int(syscall.SIGINT)
)

// A keeper sends one report when its node's command has started or failed to,
// and one when it has ended.
type report struct {
	Error  string
	Status int
}

// Any program that can start a keeper must be able to act as one, tests
// included, so this is not left to main.
func init() {
	if len(os.Args) > 2 && os.Args[0] == keeperName {
		group, _ := strconv.Atoi(os.Args[1])
		keep(group, os.Args[2:], inherited(lifelineFD, "lifeline"), json.NewEncoder(inherited(reportsFD, "reports")))
		os.Exit(0)
	}
}

// inherited returns an open file that came from the parent and goes no further.
func inherited(fd int, name string) *os.File {
	syscall.CloseOnExec(fd)
	return os.NewFile(uintptr(fd), name)
}

// keep runs a command until the lifeline closes. Errors in reporting are
// ignored: they mean that the runner is dead, and the lifeline says so too.
func keep(group int, args []string, lifeline io.Reader, reports *json.Encoder) {
	// Survive a script's "kill 0". The node would inherit signal.Ignore.
	signal.Notify(make(chan os.Signal, 1), syscall.SIGINT, syscall.SIGTERM, syscall.SIGHUP, syscall.SIGQUIT)

	pid, err := startCommand(group, args)
	if err != nil {
		_ = reports.Encode(report{Error: err.Error()})
		return
	}
	_ = reports.Encode(report{})

	childless := make(chan struct{})
	go func() {
		reap(pid, reports)
		close(childless)
	}()

	_, _ = io.Copy(io.Discard, lifeline)
	_ = MarkStopped(os.Getenv(logsVariable), time.Now()) // in case the runner could not
	endFamily(childless)
}

func startCommand(group int, args []string) (pid int, err error) {
	if err := becomeKeeper(); err != nil {
		return 0, err
	}
	cmd := exec.Command(args[0], args[1:]...)
	cmd.Stdin, cmd.Stdout, cmd.Stderr = os.Stdin, os.Stdout, os.Stderr
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: group != 0, Pgid: group}
	if err := cmd.Start(); err != nil {
		if cause := errors.Unwrap(err); cause != nil {
			err = cause // the runner names the command
		}
		return 0, err
	}
	return cmd.Process.Pid, nil
}

// reap waits for children, adopted ones too, until there are none. It reports
// the end of the one that runs the node's command.
func reap(command int, reports *json.Encoder) {
	for {
		var status syscall.WaitStatus
		pid, err := syscall.Wait4(-1, &status, 0, nil)
		switch {
		case errors.Is(err, syscall.ECHILD):
			return
		case pid == command && status.Signaled():
			_ = reports.Encode(report{Status: signalStatus + int(status.Signal())})
		case pid == command:
			_ = reports.Encode(report{Status: status.ExitStatus()})
		}
	}
}

// endFamily asks the keeper's family to end, and kills what is left after the
// grace period. It gives up on what it may not kill, such as a child of sudo.
func endFamily(childless <-chan struct{}) {
	signalFamily(syscall.SIGTERM)
	signalFamily(syscall.SIGCONT) // a paused process cannot act on SIGTERM
	for start := time.Now(); time.Since(start) < 2*grace; time.Sleep(endingPause) {
		select {
		case <-childless:
			if len(family(os.Getpid())) == 0 {
				return
			}
		default:
		}
		if time.Since(start) > grace {
			signalFamily(syscall.SIGKILL)
		}
	}
}

func signalFamily(sig syscall.Signal) {
	for _, p := range family(os.Getpid()) {
		_ = syscall.Kill(p.pid, sig) // it may have ended since
	}
}
