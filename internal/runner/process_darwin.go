package runner

import "golang.org/x/sys/unix"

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

// executable returns the path of p's program, or "" if it cannot be known.
func (p process) executable() string {
	const argcSize = 4 // the path follows the argument count
	args, err := unix.SysctlRaw("kern.procargs2", p.pid)
	if err != nil || len(args) < argcSize {
		return ""
	}
	return unix.ByteSliceToString(args[argcSize:])
}
