package recorder

import (
	"encoding/binary"
	"syscall"
)

const countUnread = syscall.TIOCINQ

// peerPID returns the process at the other end of a Unix socket, or 0.
func peerPID(fd int) int {
	peer, err := syscall.GetsockoptUcred(fd, syscall.SOL_SOCKET, syscall.SO_PEERCRED)
	if err != nil {
		return 0
	}
	return int(peer.Pid)
}

// peerInode returns the inode at the other end of a Unix socket, or 0. It asks as
// ss(8) does; see sock_diag(7).
func peerInode(inode uint64) uint64 {
	const (
		byFamily, showPeer, peerAttribute = 20, 4, 2
		anything                          = 1<<32 - 1
		requestSize, attributesAt         = 40, 32
	)
	fd, err := syscall.Socket(syscall.AF_NETLINK, syscall.SOCK_DGRAM|syscall.SOCK_CLOEXEC, syscall.NETLINK_INET_DIAG)
	if err != nil {
		return 0
	}
	defer syscall.Close(fd)
	order := binary.NativeEndian
	request := order.AppendUint16(order.AppendUint16(order.AppendUint32(nil, requestSize), byFamily), syscall.NLM_F_REQUEST)
	request = append(order.AppendUint64(request, 0), syscall.AF_UNIX, 0, 0, 0)
	for _, field := range [...]uint32{anything, uint32(inode), showPeer, anything, anything} { // states, inode, what to show, cookie
		request = order.AppendUint32(request, field)
	}
	if _, err := syscall.Write(fd, request); err != nil {
		return 0
	}
	var reply [128]byte
	n, _ := syscall.Read(fd, reply[:]) // the kernel has answered within the write
	if n < attributesAt+8 || order.Uint16(reply[4:]) != byFamily || order.Uint16(reply[attributesAt+2:]) != peerAttribute {
		return 0
	}
	return uint64(order.Uint32(reply[attributesAt+4:]))
}

// prefault maps pages in one call, which is cheaper than a fault for each.
func prefault(pages []byte) {
	const populateWrite = 23 // MADV_POPULATE_WRITE, since Linux 5.14
	_ = syscall.Madvise(pages, populateWrite)
}

// doze sleeps for a millisecond, by the real clock and without the scheduler's knowing.
func doze() { _, _ = syscall.Select(0, nil, nil, nil, &syscall.Timeval{Usec: 1000}) }
