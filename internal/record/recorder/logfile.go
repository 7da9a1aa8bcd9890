package recorder

import (
	"encoding/binary"
	"errors"
	"os"
	"strconv"
	"strings"
	"syscall"
	"unsafe"

	"github.com/cutmine/cutmine/internal/record/logformat"
)

const defaultLimit = 256 << 20

// A logFile is written through a shared mapping. A record costs no system call,
// and it is the kernel's to keep from the moment that it is copied.
type logFile struct {
	fd   int
	data []byte // as long as the limit; nil if the log is not being written

	// used <= reserved <= len(data). The file is really written up to reserved,
	// because a store to a hole on a full disk would raise SIGBUS.
	used, reserved int

	idle     *uint32
	checksum logformat.Checksum
}

func (l *logFile) create(path, size string) error {
	limit, err := parseSize(size)
	if err != nil {
		return err
	}
	l.fd, err = syscall.Open(path, syscall.O_RDWR|syscall.O_CREAT|syscall.O_EXCL|syscall.O_CLOEXEC, 0o600)
	if err != nil {
		return &os.PathError{Op: "create", Path: path, Err: err}
	}
	var data []byte
	if err = l.reserve(min(limit, 4096)); err == nil {
		data, err = syscall.Mmap(l.fd, 0, limit, syscall.PROT_READ|syscall.PROT_WRITE, syscall.MAP_SHARED)
	}
	if err != nil {
		_, _ = syscall.Close(l.fd), syscall.Unlink(path)
		return &os.PathError{Op: "write", Path: path, Err: err}
	}
	l.data, l.used = data, logformat.HeaderSize
	binary.LittleEndian.PutUint32(data[logformat.VersionAt:], logformat.Version)
	binary.LittleEndian.PutUint64(data[logformat.LengthAt:], logformat.HeaderSize)
	copy(data, logformat.Magic)
	l.idle = (*uint32)(unsafe.Pointer(&data[logformat.IdleAt]))
	shareHeader(&data[0])
	return nil
}

// parseSize reads a size such as 4096, 64K or 2GiB.
func parseSize(s string) (int, error) {
	if s == "" {
		return defaultLimit, nil
	}
	digits := strings.TrimSuffix(strings.TrimSuffix(strings.ToUpper(s), "B"), "I")
	shift := 0
	for i, unit := range [...]string{"K", "M", "G"} {
		if rest, ok := strings.CutSuffix(digits, unit); ok {
			digits, shift = rest, 10*(i+1)
			break
		}
	}
	n, err := strconv.Atoi(digits)
	if err != nil || n<<shift>>shift != n || n<<shift < 1024 {
		return 0, errors.New("CUTMINE_LIMIT=" + s + " is not a size of 1K or more, such as 500M")
	}
	return n << shift, nil
}

// append adds a record and returns its tag's place, or nil if the log has ended.
func (l *logFile) append(record []byte) *byte {
	end := l.used + len(record) + 1
	if l.data == nil || end > l.reserved && !l.grow(end) {
		return nil
	}
	tag := &l.data[l.used]
	copy(l.data[l.used:], record)
	l.commit(len(record))
	return tag
}

// roomSize is enough for a shortcut's record: its prefix, a string and a few numbers.
const roomSize = logformat.MaxString + 32

// room returns space in which to make a short record, or nil if none is ready.
func (l *logFile) room() *[roomSize]byte {
	if l.data == nil || l.used+roomSize > l.reserved {
		return nil
	}
	return (*[roomSize]byte)(l.data[l.used:])
}

// commit makes the next size bytes a record of the log, and adds its check byte.
func (l *logFile) commit(size int) {
	l.checksum = l.checksum.Add(l.data[l.used : l.used+size])
	l.data[l.used+size] = l.checksum.Byte()
	l.used += size + 1
	binary.LittleEndian.PutUint64(l.data[logformat.LengthAt:], uint64(l.used))
}

// grow makes the file at least size long, or ends the recording.
func (l *logFile) grow(size int) bool {
	if size > len(l.data) {
		l.end(logformat.EndedAtLimit, "the log has reached its limit of "+strconv.Itoa(len(l.data))+" bytes (set CUTMINE_LIMIT to change it)")
		return false
	}
	from := l.reserved &^ (os.Getpagesize() - 1)
	err := l.reserve(min(size+min(size, 256<<10), len(l.data)))
	if l.reserved < size {
		l.end(logformat.EndedByDisk, "the log cannot grow: "+err.Error())
		return false
	}
	prefault(l.data[from:l.reserved])
	return true
}

var zeros [64 << 10]byte

func (l *logFile) reserve(size int) error {
	for l.reserved < size {
		n, err := syscall.Pwrite(l.fd, zeros[:min(size-l.reserved, len(zeros))], int64(l.reserved))
		if err != nil && !errors.Is(err, syscall.EINTR) {
			return err
		}
		l.reserved += max(n, 0)
	}
	return nil
}

// end stops the recording. The mapping stays, since open steps point into it.
func (l *logFile) end(why byte, message string) {
	shareHeader(nil)
	l.takeIdle()
	l.data[logformat.EndingAt], l.data[logformat.EndingAt+1] = why, why
	l.data, l.idle = nil, nil
	complain(message + "; the program runs on, unrecorded")
}

func (l *logFile) wasIdle() bool { return l.idle != nil && *l.idle != 0 }

// takeIdle returns the flag, which is 0 unless the process has been idle since
// the last call. It cannot be set meanwhile, because this goroutine is running.
func (l *logFile) takeIdle() (flag uint32) {
	if l.wasIdle() {
		flag, *l.idle = *l.idle, 0
	}
	return flag
}
