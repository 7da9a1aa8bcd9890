package recorder

import (
	"os"
	"strconv"
	"strings"
	"unsafe"

	"github.com/cutmine/cutmine/internal/record/logformat"
)

// A socket logs the traffic of one descriptor. Its methods are called around
// each system call, under the descriptor's read or write lock, so the log has
// a stream's bytes in their true order.
type socket struct {
	id      uint64
	packets bool
	listens bool
	sending int // the length of the send in progress
	ended   bool
	shut    bool // by this end
	failed  bool // a send did since, which says nothing of the peer

	socketFaults
}

var sockets uint64

func openSocket(fd int, network, local, remote string, dialed bool) tap {
	Sync()
	kind := uint64(logformat.Accepted)
	switch {
	case strings.HasPrefix(network, "ip"):
		return nil
	case strings.HasPrefix(network, "udp") || network == "unixgram":
		kind = logformat.Packets
	case strings.HasPrefix(network, "unix") && isPair(fd):
		return openPair(fd)
	case dialed:
		kind = logformat.Dialed
	case remote == "":
		kind = logformat.Listening
	}
	if strings.HasPrefix(network, "unix") && kind != logformat.Packets {
		// A client has no address, so the ends go by their processes.
		if dialed {
			local = remote
		}
		local, remote = "unix:"+local+":"+strconv.Itoa(os.Getpid()), "unix:"+local+":"+strconv.Itoa(peerPID(fd))
	}

	g := lock()
	defer unlock(g)
	return &socket{
		id: logSocket(g.test, kind, local, remote), packets: kind == logformat.Packets, listens: kind == logformat.Listening,
		socketFaults: socketFaults{local: local, remote: remote},
	}
}

// logSocket logs a socket of a test's, and returns its number.
func logSocket(t *test, kind uint64, local, remote string) uint64 {
	stamp()
	record = appendNumbers(append(record[:0], logformat.Socket), kind, t.number())
	log.append(appendString(appendString(record, local), remote))
	sockets++
	current().placeSocket(kind)
	return sockets
}

// Calling comes before a network call, which counts as one that blocks.
//
//go:norace
func (s *socket) Calling() {
	g := current()
	g.pauses |= logformat.Blocked
	g.yield()
	s.waitForOwner(g)
	if s.listens {
		s.accepting()
	}
}

// Sending comes before the system call, so that no receive can precede it.
func (s *socket) Sending(data unsafe.Pointer, n int, to uint64) {
	s.Calling()
	g := lock()
	g.tell(s, to)
	s.noteSharing(g)
	if s.sending = n; s.packets {
		event(logformat.SendTo, s.id, digest(data, n), to)
	} else {
		event(logformat.Send, s.id, uint64(n))
	}
	unlock(g)
}

// Sent takes back what the system call did not send; n is -1 if it failed.
//
//go:norace
func (s *socket) Sent(n int) {
	if n != s.sending {
		g := lock()
		s.failed = s.shut
		event(logformat.Short, s.id, uint64(max(n, 0)))
		unlock(g)
	}
}

func (s *socket) Received(data unsafe.Pointer, n int, from uint64) {
	g := lock()
	g.hear(s)
	if s.packets {
		event(logformat.Datagram, s.id, digest(data, n), from)
	} else {
		event(logformat.Receive, s.id, uint64(n))
	}
	unlock(g)
}

// Ended means that the peer was found to have closed its end, or to have died.
func (s *socket) Ended() {
	g := lock()
	if !s.packets && !s.ended && !s.failed {
		s.ended = true
		event(logformat.EOF, s.id)
	}
	unlock(g)
}

func (s *socket) Closing(both bool) {
	Sync()
	g := lock()
	if both {
		event(logformat.Close, s.id)
	} else {
		s.shut = true
		event(logformat.Shutdown, s.id)
	}
	unlock(g)
}

// Bypassed means that the program does its own system calls on the socket.
func (s *socket) Bypassed() {
	g := lock()
	if !s.listens {
		warn("some messages were not recorded, because a socket was used through its file descriptor")
	}
	unlock(g)
}
