package recorder

import (
	"strconv"
	"syscall"
	"unsafe"

	"github.com/cutmine/cutmine/internal/record/logformat"
)

// This file carries out network faults. A stream's are the reader's doing, so
// that its sender's writes fill the buffers, as they would in a real partition.
// A datagram's are the sender's.

// A fault is what the controller last said of some traffic.
type fault struct {
	generation uint32
	expires    int64 // or 0
	asker      asker

	peer       uint64 // what it is, as package logformat says
	cut        bool
	perMillion uint64 // of datagrams dropped, or of reads that reset the stream
	delay      int64
}

// isStale reports whether the faults may have changed since f was asked for, or the asker has.
func (f *fault) isStale(from asker) bool {
	return control.board.Network.Load() != f.generation || from != f.asker || f.expires != 0 && now() >= f.expires
}

func (f *fault) ask(from asker, request ...string) {
	const remindAfter = 200e6
	generation := control.board.Network.Load()
	reply := exchange(append(request, from.fields()...)...)
	*f = fault{generation: generation, asker: from, peer: reply[0], cut: reply[1] != 0, perMillion: reply[2], delay: int64(reply[3])}
	if f.cut || f.delay > 0 { // to find out if the controller has died
		f.expires = now() + remindAfter
	}
}

// underFaults calls f, unless the process has never known a network fault.
//
//go:norace
func underFaults(f func()) {
	if controlFolder == "" {
		return
	}
	current().unseen(func() {
		if control.board != nil && control.board.Network.Load() != 0 {
			f()
		}
	})
}

// An arrival is some bytes of a delayed stream, and when they were first seen.
type arrival struct {
	bytes int
	time  int64
}

// socketFaults is a socket's part in all this.
type socketFaults struct {
	local, remote string
	shared        bool // a node has sent on it that it is not of

	incoming fault // under the descriptor's read lock, as are these:
	arrivals []arrival
	reset    bool

	outgoing map[uint64]*fault // by destination; under the recorder's lock
}

// What Admit may return besides a count. Package poll knows them by their values.
const (
	admitReset      = -1
	admitOnlyTheEnd = -2 // of the stream, but no bytes that have come since
)

// Admit returns how many of n bytes a read of a stream may take now.
func (s *socket) Admit(fd, n int) int {
	if s.packets || s.listens {
		return n
	}
	var resets bool
	if isHolding() {
		n, resets = s.admitWaiting(n, unread(fd))
	} else {
		n, resets = s.admit(n, func() int { return unread(fd) })
	}
	if resets {
		s.Closing(false)
		_ = syscall.Shutdown(fd, syscall.SHUT_RDWR)
	}
	return n
}

// admitWaiting is admit for a time when a rule's condition may be met at any moment. Its fault may then be
// put in place, and bytes be sent under it, between this call and the read. So the read
// takes only those that were waiting before the faults were looked at.
func (s *socket) admitWaiting(n, waiting int) (_ int, resets bool) {
	n, resets = s.admit(n, func() int { return waiting })
	if n > 0 && waiting == 0 {
		return admitOnlyTheEnd, resets
	}
	return min(n, waiting), resets
}

// admit also says whether the stream is to be reset now.
//
// It admits no byte that was not there when it looked. A connection is made before
// it is accepted, so its peer may be in no log at first, and yet have answered by
// the time of the read. But a node logs its socket before it sends, so whoever is
// still a stranger once its bytes are here is not a node. One that is unplaced may become
// a node's at any time, and is asked about before each read.
func (s *socket) admit(n int, unread func() int) (_ int, resets bool) {
	underFaults(func() {
		f, waiting := &s.incoming, -1
		count := func() int {
			if waiting < 0 {
				waiting = unread()
			}
			return waiting
		}
		if from := s.asker(); f.isStale(from) || f.peer != logformat.Known && count() > 0 {
			hasSent := count() > 0
			f.ask(from, logformat.Stream, s.remote, s.local)
			if hasSent && f.peer == logformat.Stranger {
				f.peer = logformat.Known
			}
		}
		switch {
		case s.reset:
			n = admitReset
		case f.cut:
			n = 0
		case f.peer == logformat.Known && f.perMillion == 0 && f.delay == 0:
			s.arrivals = nil
		case count() == 0:
			n, s.arrivals = admitOnlyTheEnd, nil
		case f.perMillion > 0 && happens(f.perMillion):
			n, s.reset, resets = admitReset, true, true
		case f.delay > 0:
			n = s.ripe(count(), n)
		}
	})
	return n, resets
}

// ripe returns how many of n bytes have waited out the delay, and counts them as
// read.
func (s *socketFaults) ripe(unread, n int) int {
	for _, a := range s.arrivals {
		unread -= a.bytes
	}
	if unread > 0 {
		s.arrivals = append(s.arrivals, arrival{unread, now()})
	}
	first := &s.arrivals[0]
	if now() < first.time+s.incoming.delay {
		return 0
	}
	n = min(n, first.bytes)
	if first.bytes -= n; first.bytes == 0 {
		s.arrivals = s.arrivals[1:]
	}
	return n
}

func unread(fd int) int {
	var n int32
	_, _, _ = syscall.RawSyscall(syscall.SYS_IOCTL, uintptr(fd), countUnread, uintptr(unsafe.Pointer(&n)))
	return int(n)
}

// Fate says whether a datagram is dropped, and else how long it is delayed. A
// second call, for one that is waiting, does not drop it again by chance.
func (s *socket) Fate(to uint64, waiting bool) (dropped bool, delay int64) {
	if !s.packets {
		return false, 0
	}
	underFaults(func() {
		from := s.asker()
		mu.Lock()
		defer mu.Unlock()
		if s.outgoing == nil {
			s.outgoing = map[uint64]*fault{}
		}
		if s.outgoing[to] == nil {
			s.outgoing[to] = &fault{}
		}
		f := s.outgoing[to]
		if f.isStale(from) || f.peer != logformat.Known { // a node may have bound the address since
			f.ask(from, logformat.Datagrams, strconv.FormatUint(to, 10), s.remote)
		}
		dropped, delay = f.cut || !waiting && happens(f.perMillion), f.delay
	})
	return dropped, delay
}

// isUnreachable reports whether a connection to an address must wait.
func isUnreachable(address string) bool {
	var f fault
	underFaults(func() {
		var from asker
		if n := current().node.root(); n != nil {
			from.node = n.id
		}
		f.ask(from, logformat.Dial, "", address)
	})
	return f.cut
}
