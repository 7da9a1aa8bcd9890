package recorder

// This file logs pipes, socket pairs, and connections in memory such as net.Pipe.
//
// They have no addresses. Each way that bytes can flow has a name instead, which
// its writers and its readers find alike, and a descriptor is logged as one socket
// for each way in which it is used:
//
//	a pipe           reads or writes "pipe:14:3001", by its device and inode
//	a socket pair    reads "pair:7001", by its own inode, and writes "pair:7002", by its peer's
//	in memory        reads "memory:812:1", and writes "memory:812:2"
//
// Most output is only a log, and nothing here can know whether a node will read it.
// So a write to a pipe ends no step, and is left for the log's reader to ignore.
// Nor does output alone make a node of a process; see Sending.

import (
	"os"
	"strconv"
	"sync/atomic"
	"syscall"
	"unsafe"

	"github.com/cutmine/cutmine/internal/record/logformat"
)

// A pipe is the tap of one descriptor, or of one end of a connection in memory.
type pipe struct {
	in, out way

	connection bool // it is used as a socket is, and never for a log
	own        bool // the process made it, as it does for a child's output
	lent       bool // its descriptor was given out, to a child or for a copy
}

// A way is one direction of a pipe. Its socket has no id until it is in the log.
type way struct {
	socket
	kind  uint64
	name  string // or "", if nothing flows this way
	early int    // bytes that it moved before the log began
}

var (
	// Before the log begins.
	earlyReaders []*way
	heardOutside bool // the process has read from a pipe that it did not make

	hasReadPipes bool
	memoryPipes  atomic.Uint64
)

func newPipe(in, out string) *pipe {
	p := &pipe{in: way{kind: logformat.PipeReader, name: in}, out: way{kind: logformat.PipeWriter, name: out}}
	p.in.remote, p.out.remote = in, out // by which a reader finds its writer
	return p
}

// openFile returns the tap of a file that is a pipe or half a socket pair, or else nil.
func openFile(fd int, own bool) tap {
	var file syscall.Stat_t
	if fd == syscall.Stderr || syscall.Fstat(fd, &file) != nil {
		return nil
	}
	var p *pipe
	switch file.Mode & syscall.S_IFMT {
	case syscall.S_IFIFO:
		p = openFIFO(fd, &file)
		p.own = own
	case syscall.S_IFSOCK:
		if !isPair(fd) {
			return nil
		}
		if kind, _ := syscall.GetsockoptInt(fd, syscall.SOL_SOCKET, syscall.SO_TYPE); kind == syscall.SOCK_DGRAM {
			return openSocket(fd, "unixgram", "@", "@", false)
		}
		p = openPair(fd)
	default:
		return nil
	}
	switch fd {
	case syscall.Stdin:
		p.in.kind, p.connection = logformat.StandardInput, false
	case syscall.Stdout:
		p.out.kind, p.connection = logformat.StandardOutput, false
	}
	return p
}

func openFIFO(fd int, file *syscall.Stat_t) *pipe {
	name := "pipe:" + strconv.FormatUint(uint64(file.Dev), 10) + ":" + strconv.FormatUint(file.Ino, 10) //nolint:unconvert // not on macOS
	switch flags, _, _ := syscall.RawSyscall(syscall.SYS_FCNTL, uintptr(fd), syscall.F_GETFL, 0); flags & syscall.O_ACCMODE {
	case syscall.O_RDONLY:
		return newPipe(name, "")
	case syscall.O_WRONLY:
		return newPipe("", name)
	}
	return newPipe(name, name)
}

// isPair reports whether a socket came from socketpair: neither of its ends has a name.
func isPair(fd int) bool {
	unnamed := func(address syscall.Sockaddr, _ error) bool {
		a, ok := address.(*syscall.SockaddrUnix)
		return ok && (a.Name == "" || a.Name == "@")
	}
	return unnamed(syscall.Getsockname(fd)) && unnamed(syscall.Getpeername(fd))
}

// openPair names a socket's peer at once, while that is likeliest to be there. If
// the system does not tell, what is written goes to a pipe that no one reads.
func openPair(fd int) *pipe {
	var file syscall.Stat_t
	_ = syscall.Fstat(fd, &file)
	p := newPipe("pair:"+strconv.FormatUint(file.Ino, 10), "pair:"+strconv.FormatUint(peerInode(file.Ino), 10))
	p.connection = true
	return p
}

// openMemory returns the taps of the two ends of a connection in memory.
func openMemory() (memoryTap, memoryTap) {
	prefix, n := "memory:"+strconv.Itoa(os.Getpid())+":", memoryPipes.Add(2)
	first, second := prefix+strconv.FormatUint(n-1, 10), prefix+strconv.FormatUint(n, 10)
	a, b := newPipe(first, second), newPipe(second, first)
	a.connection, b.connection = true, true
	return a, b
}

// withoutLog calls f under the recorder's lock, if the log has yet to begin and the
// pipe is no reason to begin it. It reports whether it called f, and that returned true.
//
//go:norace
func (p *pipe) withoutLog(f func() bool) (done bool) {
	if p.connection || hasStarted() {
		return false
	}
	current().unseen(func() {
		mu.Lock()
		defer mu.Unlock()
		done = !started && f()
	})
	return done
}

// logEarlyReads begins a log with all that the process had read from pipes.
func logEarlyReads() {
	for _, w := range earlyReaders {
		w.open(current())
		event(logformat.Receive, w.id, uint64(w.early))
	}
	earlyReaders, hasReadPipes = nil, earlyReaders != nil
}

// open puts the way into the log. That waits for its first use, so that it belongs to who uses it.
func (w *way) open(g *goroutine) {
	owner := g.test
	if w.kind == logformat.StandardInput || w.kind == logformat.StandardOutput {
		owner = nil // they are the whole process's
	}
	w.id = logSocket(owner, w.kind, w.name, "")
	if w.early > 0 && (w.kind == logformat.PipeWriter || w.kind == logformat.StandardOutput) {
		event(logformat.Short, w.id, uint64(w.early))
	}
}

// open opens a way, unless it is open. Both of a connection's belong to one node.
func (p *pipe) open(w *way, g *goroutine) {
	if w.id != 0 {
		return
	}
	w.open(g)
	if p.in.id == 0 || p.out.id == 0 {
		return
	}
	switch in, out := nodeOfSocket(p.in.id), nodeOfSocket(p.out.id); {
	case in == nil || out == nil || in == out:
	case !out.peopled && out.awaited == nil:
		in.absorb(out)
	case !in.peopled && in.awaited == nil:
		out.absorb(in)
	}
}

// Calling comes before a read.
func (p *pipe) Calling() {
	p.in.Calling()
	if p.in.name != "" && (p.connection || hasStarted()) {
		g := lock()
		p.open(&p.in, g)
		unlock(g)
	}
}

// Sending begins the log only if the process may be passing on what it has read, as
// a relay does. One that merely prints, or prints what its children do, orders nothing.
func (p *pipe) Sending(_ unsafe.Pointer, n int, _ uint64) {
	w := &p.out
	if w.name == "" {
		return
	}
	if p.connection || answersHeldStep() {
		w.Calling()
	}
	counted := p.withoutLog(func() bool {
		if heardOutside || earlyReaders != nil && w.kind != logformat.StandardOutput {
			return false
		}
		w.sending, w.early = n, w.early+n
		return true
	})
	if !counted {
		g := lock()
		p.open(w, g)
		g.tell(&w.socket, 0)
		w.noteSharing(g)
		w.sending = n
		event(logformat.Send, w.id, uint64(n))
		unlock(g)
	}
}

// answersHeldStep reports whether a write to a pipe is likely to tell of a step that a fault is
// waiting for. That step must end first, or the message would escape.
//
//go:norace
func answersHeldStep() bool { return current().holds && hasReadPipes }

//go:norace
func (p *pipe) Sent(n int) {
	switch w := &p.out; {
	case w.id != 0:
		w.Sent(n)
	case w.early > 0:
		w.early -= w.sending - max(n, 0)
	}
}

func (p *pipe) Received(_ unsafe.Pointer, n int, _ uint64) {
	w := &p.in
	counted := n == 0 || p.withoutLog(func() bool {
		if w.early == 0 {
			earlyReaders = append(earlyReaders, w)
		}
		w.early, heardOutside = w.early+n, heardOutside || !p.own
		return true
	})
	if !counted {
		g := lock()
		p.open(w, g)
		g.hear(&w.socket)
		hasReadPipes = true
		event(logformat.Receive, w.id, uint64(n))
		unlock(g)
	}
}

// Ended means that a read found no writer left, or a write no reader.
func (p *pipe) Ended() {
	w := &p.in
	if w.name == "" {
		w = &p.out
	}
	if hasStarted() {
		g := lock()
		p.open(w, g)
		unlock(g)
		w.Ended()
	}
}

// Closing logs the close of an unused writer too, since its reader may wait for
// just that; but not of a parent's copy of what it has given to its child.
func (p *pipe) Closing(both bool) {
	if p.connection {
		Sync()
	}
	if !hasStarted() {
		return
	}
	g := lock()
	defer unlock(g)
	if p.out.name != "" && !p.lent {
		p.open(&p.out, g)
	}
	if p.out.id != 0 {
		event(logformat.Close, p.out.id)
	}
	if both && p.in.id != 0 {
		event(logformat.Close, p.in.id)
	}
}

// Lend means that the program has asked for the descriptor.
//
//go:norace
func (p *pipe) Lend() { p.lent = true }

func (p *pipe) Bypassed() { p.Lend() }

func (p *pipe) Admit(fd, n int) int {
	n, resets := p.in.admit(n, func() int { return unread(fd) })
	if resets {
		p.Closing(true)
		_ = syscall.Shutdown(fd, syscall.SHUT_RDWR) // a pipe's writer cannot be told
	}
	return n
}

// Release is Admit for a connection in memory, which knows how many bytes wait in it.
func (p *pipe) Release(waiting, n int) int {
	n, _ = p.in.admit(n, func() int { return waiting })
	return n
}

func (p *pipe) Fate(uint64, bool) (dropped bool, delay int64) { return false, 0 }

// A memoryTap must be the same type as the runtime's CutmineMemoryTap.
type memoryTap = interface {
	tap
	Release(waiting, n int) int
}

// followPipes has package os ask file for the tap of each file, from standard input
// on, and those that make connections in memory ask memory.
//
//go:linkname followPipes
func followPipes(file func(fd int, own bool) tap, memory func() (memoryTap, memoryTap))
