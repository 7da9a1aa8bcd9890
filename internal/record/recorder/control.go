package recorder

import (
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"
	"unsafe"

	"github.com/cutmine/cutmine/internal/record/logformat"
)

// This file is a node's end of the channel to "cutmine run --faults". All that
// is decided is decided there. The channel uses bare system calls, and so is
// neither recorded nor subject to faults.

var (
	// controlFolder is "" unless the process is under control. It is set before
	// the target's code runs, as is heldNames.
	controlFolder string
	heldNames     []string

	heldVariables = map[uint64]bool{} // by text; under the recorder's lock

	control struct {
		sync.Mutex
		board  *logformat.Board // nil until the log is open
		fd     int
		broken atomic.Bool // the controller is gone, and its faults with it
		random uint64
	}
)

// joinControl tells the controller of the log.
func joinControl(log string) error {
	file, err := syscall.Open(controlFolder+"/"+logformat.BoardFile, syscall.O_RDONLY|syscall.O_CLOEXEC, 0)
	if err != nil {
		return err
	}
	defer syscall.Close(file)
	page, err := syscall.Mmap(file, 0, int(unsafe.Sizeof(logformat.Board{})), syscall.PROT_READ, syscall.MAP_SHARED)
	if err != nil {
		return err
	}
	syscall.ForkLock.RLock()
	if control.fd, err = syscall.Socket(syscall.AF_UNIX, syscall.SOCK_STREAM, 0); err == nil {
		syscall.CloseOnExec(control.fd)
	}
	syscall.ForkLock.RUnlock()
	if err == nil {
		err = syscall.Connect(control.fd, &syscall.SockaddrUnix{Name: controlFolder + "/" + logformat.ControlSocket})
	}
	if err == nil {
		control.random = exchange(logformat.Hello, log)[0] | 1
		control.board = (*logformat.Board)(unsafe.Pointer(&page[0]))
	}
	return err
}

// noteHeld marks a variable that a rule's condition may name.
func noteHeld(name string, text uint64) {
	for _, held := range heldNames {
		if strings.TrimSuffix(name[strings.LastIndexByte(name, '.')+1:], "()") == held {
			heldVariables[text] = true
		}
	}
}

// hold keeps the goroutine at the end of its step until the faults that the step
// triggers are in place.
//
//go:norace
func (g *goroutine) hold() {
	g.holds = false
	g.unseen(func() {
		if control.board != nil && control.board.Holding.Load() {
			exchange(logformat.Hold)
		}
	})
}

// isHolding reports whether some rule waits for its condition.
//
//go:norace
func isHolding() (holding bool) {
	if controlFolder != "" {
		current().unseen(func() { holding = control.board != nil && control.board.Holding.Load() })
	}
	return holding
}

// unseen calls f out of the race detector's sight, so that it orders nothing.
//
//go:norace
func (g *goroutine) unseen(f func()) {
	g.busy = true
	raceDisable()
	f()
	raceEnable()
	g.busy = false
}

// exchange sends a request, and returns the numbers of the reply. They are zeros
// if the controller is gone.
func exchange(request ...string) (reply [4]uint64) {
	control.Lock()
	defer control.Unlock()
	if control.broken.Load() {
		return reply
	}
	var line [128]byte
	for out, in := []byte(strings.Join(request, "\t")+"\n"), line[:0]; ; {
		var n int
		var err error
		if len(out) > 0 {
			n, err = syscall.Write(control.fd, out)
			out = out[max(n, 0):]
		} else if n, err = syscall.Read(control.fd, line[len(in):]); n > 0 {
			in = line[:len(in)+n]
		}
		if err != syscall.EINTR && n <= 0 {
			control.broken.Store(true)
			return reply
		}
		if text, ok := strings.CutSuffix(string(in), "\n"); ok {
			for i, field := range strings.SplitN(text, " ", len(reply)) {
				reply[i], _ = strconv.ParseUint(field, 10, 64)
			}
			return reply
		}
	}
}

// happens reports, at random, true so many times in a million.
func happens(perMillion uint64) bool {
	control.Lock()
	defer control.Unlock()
	x := &control.random // xorshift
	*x ^= *x << 13
	*x ^= *x >> 7
	*x ^= *x << 17
	return *x%1e6 < perMillion
}
