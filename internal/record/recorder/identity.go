package recorder

import (
	"errors"
	"os"
	"strconv"
	"strings"
	"syscall"
	"unsafe"

	"github.com/cutmine/cutmine/internal/record/logformat"
)

// An identity places a process among the others whose logs it may be read with.
type identity struct{ node, run, host string }

func identify() (identity, error) {
	self := identity{run: runName, host: hostID()}
	err := os.MkdirAll(folder, 0o700)
	if err == nil && self.run == "" {
		self.run, err = joinRun()
	}
	if err == nil {
		self.node, err = claimName()
	}
	return self, err
}

// path returns a name for the log that no log from another host has.
func (id identity) path() string {
	return folder + "/" + logformat.FileName(id.node) + "." + strconv.FormatInt(now(), 36) + logformat.Suffix
}

// hostID is the same for processes that share a clock and a loopback interface.
func hostID() string {
	id, err := os.ReadFile("/proc/sys/kernel/random/boot_id")
	if err != nil {
		name, _ := os.Hostname()
		id = []byte(name)
	}
	network, _ := os.Readlink("/proc/self/ns/net")
	id = append(id, network...)
	return strconv.FormatUint(digest(unsafe.Pointer(unsafe.SliceData(id)), len(id)), 36)
}

// claimName returns a node name that no living process has. A process that was
// given a name takes it over from a dead one; the others get a new number.
func claimName() (string, error) {
	stem, flags := nodeName, 0
	if stem == "" {
		stem, flags = "node", syscall.O_EXCL
		if len(os.Args) > 0 {
			stem = os.Args[0][strings.LastIndexByte(os.Args[0], '/')+1:]
		}
	}
	for n := 1; ; n++ {
		name := stem
		if n > 1 || nodeName == "" {
			name += "-" + strconv.Itoa(n)
		}
		fd, err := openLock(logformat.ClaimPrefix+logformat.FileName(name), flags)
		if errors.Is(err, os.ErrExist) {
			continue
		}
		if err != nil {
			return "", err
		}
		// The lock is held for life. Without locks, a name must be trusted.
		if !errors.Is(syscall.Flock(fd, syscall.LOCK_EX|syscall.LOCK_NB), syscall.EWOULDBLOCK) {
			return name, nil
		}
		_ = syscall.Close(fd)
	}
}

// joinRun names the run of a process that was started by hand. A run lasts as
// long as any of its processes lives.
func joinRun() (string, error) {
	door, err := openLock(".joining", 0)
	if err != nil {
		return "", err
	}
	defer syscall.Close(door)
	for errors.Is(syscall.Flock(door, syscall.LOCK_EX), syscall.EINTR) {
	}

	fd, err := openLock(".running", 0)
	if err != nil {
		return "", err
	}
	if syscall.Flock(fd, syscall.LOCK_EX|syscall.LOCK_NB) == nil {
		if _, err := syscall.Pwrite(fd, strconv.AppendInt(nil, now(), 36), 0); err != nil {
			return "", err
		}
	}
	_ = syscall.Flock(fd, syscall.LOCK_SH|syscall.LOCK_NB) // held for life
	name := make([]byte, 32)
	n, err := syscall.Pread(fd, name, 0)
	return string(name[:max(n, 0)]), err
}

// openLock returns a bare descriptor, which no finalizer will close.
func openLock(name string, flags int) (int, error) {
	path := folder + "/" + name
	fd, err := syscall.Open(path, flags|syscall.O_RDWR|syscall.O_CREAT|syscall.O_CLOEXEC, 0o600)
	if err != nil {
		return -1, &os.PathError{Op: "open", Path: path, Err: err}
	}
	return fd, nil
}
