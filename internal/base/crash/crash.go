// Package crash turns a crash of this program into one line for the user, and
// a file with the stack. The exit status is the runtime's, which is 2.
//
// No recover can cover every goroutine, nor a fatal error such as a stack
// overflow. But the runtime reports all of those on file descriptor 2. So the
// program's own messages move to another descriptor, and 2 becomes a pipe to a
// second process, the witness.
//
// The witness must speak before the program is gone, or its line would come
// after the shell's prompt. So the runtime is told to copy its report to a
// second pipe, which is full. It waits there until the witness has spoken.
package crash

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"runtime/debug"
	"strings"
	"sync/atomic"
	"syscall"

	"golang.org/x/sys/unix"
)

// toWitness is the pipe that descriptor 2 stands for, or nil.
var toWitness atomic.Pointer[os.File]

// Watch sets the witness, and replaces os.Stderr. Stop undoes both. It must not
// be deferred, for then it would run before a panic is reported.
func Watch() (stop func()) {
	if os.Getenv("GOTRACEBACK") != "" || strings.Contains(os.Getenv("GODEBUG"), "trace") {
		return func() {} // the user wants to hear from the runtime
	}
	stop, err := watch()
	if err != nil {
		return func() {} // a crash is then reported in the runtime's way
	}
	return stop
}

// NoteLogs tells where the user's logs are, for the witness to say.
func NoteLogs(paths ...string) {
	if w := toWitness.Load(); w != nil {
		for _, path := range paths {
			fmt.Fprintf(w, "%c%s%c", noteMark, path, noteMark)
		}
	}
}

func watch() (stop func(), err error) {
	self, err := os.Executable()
	if err != nil {
		return nil, err
	}
	theirReport, report, err := os.Pipe()
	if err != nil {
		return nil, err
	}
	defer theirReport.Close()
	theirGate, gate, err := os.Pipe()
	if err != nil {
		return nil, err
	}
	defer theirGate.Close()
	defer gate.Close() // the runtime keeps a copy
	if err := fill(gate); err != nil {
		return nil, err
	}
	moved, err := unix.FcntlInt(uintptr(syscall.Stderr), unix.F_DUPFD_CLOEXEC, 0)
	if err != nil {
		return nil, err
	}
	original, stderr := os.Stderr, os.NewFile(uintptr(moved), os.Stderr.Name())

	witness := &exec.Cmd{
		Path: self, Args: []string{witnessName},
		Stdin: theirReport, Stderr: stderr, ExtraFiles: []*os.File{theirGate},
		SysProcAttr: &syscall.SysProcAttr{Setpgid: true}, // out of reach of Ctrl-C
	}
	if err := witness.Start(); err != nil {
		return nil, err
	}
	stop = func() {
		toWitness.Store(nil)
		_ = debug.SetCrashOutput(nil, debug.CrashOptions{})
		_ = unix.Dup2(moved, syscall.Stderr)
		os.Stderr = original
		_ = witness.Process.Kill()
		_ = witness.Wait()
		_ = errors.Join(report.Close(), stderr.Close())
	}
	os.Stderr = stderr
	toWitness.Store(report)
	if err := errors.Join(unix.Dup2(int(report.Fd()), syscall.Stderr), debug.SetCrashOutput(gate, debug.CrashOptions{})); err != nil {
		stop()
		return nil, err
	}
	return stop, nil
}

// fill writes to a pipe until one more byte would have to wait.
func fill(pipe *os.File) error {
	fd := int(pipe.Fd())
	if err := syscall.SetNonblock(fd, true); err != nil {
		return err
	}
	for chunk := make([]byte, 4096); len(chunk) > 0; {
		if _, err := syscall.Write(fd, chunk); errors.Is(err, syscall.EAGAIN) {
			chunk = chunk[:len(chunk)/2]
		} else if err != nil {
			return err
		}
	}
	return syscall.SetNonblock(fd, false)
}
