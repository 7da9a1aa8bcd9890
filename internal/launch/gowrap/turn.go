package gowrap

// This file lets identical builds wait for the first.
//
// Go commands share only what is already in the cache. So five nodes that each begin with
// "go run ./node" would compile every package five times, side by side. Instead the first
// takes a lock, and the others wait until it has exited or has started its program. Then
// they all go on at once, and find its work in the cache.
//
// The lock is fcntl's. It stays with the wrapper when that becomes the go command, passes
// to none of its children, and ends with it, however it dies.

import (
	"fmt"
	"os"
	"syscall"
	"time"
)

// turnPause is the time between two looks at the first build.
const turnPause = 20 * time.Millisecond

// A turn is the file that identical builds lock. It is empty until one has begun.
type turn string

func (f folder) turnOf(b build, m method) turn {
	return turn(f.path("turn-" + digest(fmt.Appendf(nil, "%s %q %q", b.key(), b.Flags, m.buildFlags))))
}

// await returns at once to the first build, and to the others when that is over.
// It gives up on any error, since to wait only saves work.
func (t turn) await() {
	fd, err := syscall.Open(string(t), syscall.O_RDWR|syscall.O_CREAT, 0o600) // os would close it on exec
	if err != nil {
		return
	}
	if t.lock(fd) && t.begin(fd) {
		return
	}
	_ = syscall.Close(fd)
}

// lock waits for the lock, and reports false if the turn has ended meanwhile.
func (t turn) lock(fd int) bool {
	for !t.hasEnded() {
		err := syscall.FcntlFlock(uintptr(fd), syscall.F_SETLK, &syscall.Flock_t{Type: syscall.F_WRLCK})
		if err != syscall.EAGAIN && err != syscall.EACCES {
			return err == nil
		}
		time.Sleep(turnPause)
	}
	return false
}

// begin reports whether no build has had the lock before.
func (t turn) begin(fd int) bool {
	info, err := os.Stat(string(t))
	return err == nil && info.Size() == 0 && syscall.Ftruncate(fd, 1) == nil
}

// end tells that the build is done, though its go command lives on to run the program.
func (t turn) end() {
	_ = os.WriteFile(t.marker(), nil, 0o600) // it fails if the run is over, and its folder gone
}

func (t turn) hasEnded() bool {
	_, err := os.Stat(t.marker())
	return err == nil
}

func (t turn) marker() string { return string(t) + ".ended" }
