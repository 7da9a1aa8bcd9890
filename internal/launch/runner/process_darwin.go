package runner

import (
	"encoding/binary"
	"strings"

	"golang.org/x/sys/unix"
)

// becomeKeeper does nothing: on macOS only launchd adopts orphans.
func becomeKeeper() error { return nil }

// processes reads the process table.
func processes() []process {
	const zombie = 5 // SZOMB in <sys/proc.h>
	entries, _ := unix.SysctlKinfoProcSlice("kern.proc.all")
	var table []process
	for _, e := range entries {
		if e.Proc.P_stat != zombie {
			table = append(table, process{pid: int(e.Proc.P_pid), parent: int(e.Eproc.Ppid), group: int(e.Eproc.Pgid)})
		}
	}
	return table
}

// In kern.procargs2 the path follows the count of arguments. Then come zeros, the
// arguments, and the environment.
const argcSize = 4

// executable returns the path of p's program, or "" if it cannot be known.
func (p process) executable() string {
	args, err := unix.SysctlRaw("kern.procargs2", p.pid)
	if err != nil || len(args) < argcSize {
		return ""
	}
	return unix.ByteSliceToString(args[argcSize:])
}

// image returns a path by which p's program can be read.
func (p process) image() string { return p.executable() }

// command returns the arguments and the environment that p was started with.
func (p process) command() (args, env []string) {
	data, err := unix.SysctlRaw("kern.procargs2", p.pid)
	if err != nil || len(data) < argcSize {
		return nil, nil
	}
	_, rest, _ := strings.Cut(string(data[argcSize:]), "\x00")
	words := strings.Split(strings.TrimLeft(rest, "\x00"), "\x00")
	argc := min(int(binary.NativeEndian.Uint32(data)), len(words))
	return words[:argc], words[argc:]
}
