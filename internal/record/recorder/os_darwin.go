package recorder

import "syscall"

const countUnread = 0x4004667f // FIONREAD, from sys/filio.h

// peerPID returns the process at the other end of a Unix socket, or 0.
func peerPID(fd int) int {
	const solLocal, localPeerPID = 0, 2 // from sys/un.h
	pid, _ := syscall.GetsockoptInt(fd, solLocal, localPeerPID)
	return pid
}

func prefault([]byte) {}

// peerInode would return the other end of a socket pair, which macOS does not tell.
func peerInode(uint64) uint64 { return 0 }

// doze sleeps for a millisecond, by the real clock and without the scheduler's knowing.
func doze() { _ = syscall.Select(0, nil, nil, nil, &syscall.Timeval{Usec: 1000}) }
