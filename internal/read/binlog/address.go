package binlog

import (
	"encoding/binary"
	"net/netip"

	"github.com/cutmine/cutmine/internal/record/logformat"
)

// canonical drops what the two ends may write differently of one address.
func canonical(address string) string {
	if a, err := netip.ParseAddrPort(address); err == nil {
		return netip.AddrPortFrom(a.Addr().Unmap().WithZone(""), a.Port()).String()
	}
	return address
}

func isHostLocal(address string) bool {
	a, err := netip.ParseAddrPort(address)
	return err != nil || a.Addr().IsLoopback()
}

// packAddress returns the last four bytes of an address's IP and then its port, or 0.
func packAddress(address string) logformat.Address {
	a, err := netip.ParseAddrPort(address)
	if err != nil {
		return 0
	}
	ip := a.Addr().As16()
	return logformat.Address(binary.BigEndian.Uint32(ip[12:]))<<portBits | logformat.Address(a.Port())
}

// The port is the low end of a packed address. Alone it stands for every IP of a host.
const (
	portBits = 16
	portMask = 1<<portBits - 1
)

// isGroup reports whether the IP of a packed address may be a multicast or broadcast one.
func isGroup(ip logformat.Address) bool {
	const firstMulticast, broadcast = 224, 255
	return byte(ip>>24) >= firstMulticast || byte(ip) == broadcast
}
