package recorder

import "syscall"

// peerPID returns the process at the other end of a Unix socket, or 0.
func peerPID(fd int) int {
	const solLocal, localPeerPID = 0, 2 // from sys/un.h
	pid, _ := syscall.GetsockoptInt(fd, solLocal, localPeerPID)
	return pid
}

func prefault([]byte) {}
