package stdlib

// This file makes sockets carry vector clocks. It patches the hooks in turn, so
// that a build without it has none of its cost.

import (
	"fmt"
	"path/filepath"

	"github.com/cutmine/cutmine/internal/record/load"
)

var inbandAdditions = map[string]string{
	"internal/poll/cutmine_inband.go": "inband_poll.go.txt",
	"syscall/cutmine_inband_linux.go": "inband_syscall_linux.go.txt",
}

func inbandPatches() []patch {
	const taps = "internal/poll/cutmine.go"
	const limit = "{ if cutmineLimit(trap, a1, &a3) { return ^uintptr(0), 0, EAGAIN }\n"
	list := []patch{
		{fdFile, "type FD struct", "\n}", "; inband inband$"},
		{taps, "func (fd *FD) CutmineOpen(", "\n}", "; fd.inbandOpen(network, local, remote)$"},
		{taps, "func (fd *FD) tapRead(", "ignoringEINTRIO(syscall.Read, fd.Sysfd, ", "fd.inbandRead("},
		{taps, "func (fd *FD) tapWrite(", "ignoringEINTRIO(syscall.Write, fd.Sysfd, ", "fd.inbandWrite("},
		{taps, "func (fd *FD) tapWritev(", "writev(s, ", "fd.inbandWritev(s, "},
		{taps, "func (fd *FD) tapRaw(", "done := f(uintptr(fd.Sysfd))", "done := fd.inbandRaw(f, writing)"},
		{"runtime/cutmine.go", "type CutmineRaw struct", "\n}", "; Limited bool; Limit uintptr$"},
		{"syscall/syscall_linux.go", "func Syscall(", "{\n", limit},
		{"syscall/syscall_linux.go", "func Syscall6(", "{\n", limit},
	}
	for family, address := range map[string]string{"": "tapAddress(to)", "Inet4": "uint64(to.Port)", "Inet6": "uint64(to.Port)"} {
		method := func(name string) string { return "func (fd *FD) tap" + name + family + "(" }
		for _, name := range []string{"Recvfrom", "Recvmsg"} {
			list = append(list,
				patch{taps, method(name), "(s, p,", "(s, fd.room(p),"},
				patch{taps, method(name), "fd.tapReceived(", "n = fd.unwrap(p, n, err); $"})
		}
		wrapped := "(s, fd.wrap(p, " + address + "),"
		list = append(list,
			patch{taps, method("Sendto"), "(s, p,", wrapped},
			patch{taps, method("SendmsgN"), "(s, p, oob, to, flags)\n\tfd.tapSent(n", wrapped + " oob, to, flags); n = min(n, len(p))\n\tfd.tapSent(n"})
	}
	return list
}

// CarryClocks changes what [Files] returned, so that each message carries a vector clock.
func CarryClocks(t *load.Toolchain, files map[string][]byte) error {
	place := func(name string) string { return filepath.Join(t.GOROOT, "src", name) }
	for _, p := range inbandPatches() {
		var fits bool
		files[place(p.file)], fits = p.apply(files[place(p.file)])
		if !fits {
			return fmt.Errorf("the hook for clocks in %q of %s does not fit %s", p.declaration, p.file, t.GOVERSION)
		}
	}
	for name, source := range inbandAdditions {
		data, err := library.ReadFile("added/" + source)
		if err != nil {
			return err
		}
		files[place(name)] = data
	}
	return nil
}
