package recorder

import "syscall"

const countUnread = syscall.TIOCINQ

// peerPID returns the process at the other end of a Unix socket, or 0.
func peerPID(fd int) int {
	peer, err := syscall.GetsockoptUcred(fd, syscall.SOL_SOCKET, syscall.SO_PEERCRED)
	if err != nil {
		return 0
	}
	return int(peer.Pid)
}

// prefault maps pages in one call, which is cheaper than a fault for each.
func prefault(pages []byte) {
	const populateWrite = 23 // MADV_POPULATE_WRITE, since Linux 5.14
	_ = syscall.Madvise(pages, populateWrite)
}
