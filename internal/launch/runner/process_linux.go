package runner

import (
	"bytes"
	"fmt"
	"os"
	"strconv"
	"strings"

	"golang.org/x/sys/unix"
)

// becomeKeeper makes this process the parent of its descendants' orphans, so
// that not even a daemon leaves the family.
func becomeKeeper() error {
	// Under its own name, a keeper is spared by "killall -9 cutmine".
	_ = os.WriteFile("/proc/self/comm", []byte(keeperName), 0)
	return os.NewSyscallError("prctl", unix.Prctl(unix.PR_SET_CHILD_SUBREAPER, 1, 0, 0, 0))
}

// processes reads the process table. Processes come and go meanwhile, so one
// that cannot be read is left out.
func processes() []process {
	entries, _ := os.ReadDir("/proc")
	var table []process
	for _, entry := range entries {
		pid, err := strconv.Atoi(entry.Name())
		if err != nil {
			continue
		}
		stat, err := os.ReadFile("/proc/" + entry.Name() + "/stat")
		if err != nil {
			continue
		}
		// "pid (name) state parent group …", where name is any text.
		afterName := string(stat[bytes.LastIndexByte(stat, ')')+1:])
		p, state := process{pid: pid}, ""
		if _, err := fmt.Sscan(afterName, &state, &p.parent, &p.group); err == nil && state != "Z" {
			p.ready = state == "R" || state == "D"
			table = append(table, p)
		}
	}
	return table
}

// executable returns the path of p's program, or "" if it cannot be known.
func (p process) executable() string {
	path, _ := os.Readlink(p.image())
	return path
}

// image returns a path by which p's program can be read, even if it has been deleted.
func (p process) image() string { return fmt.Sprintf("/proc/%d/exe", p.pid) }

// command returns the arguments and the environment that p was started with.
func (p process) command() (args, env []string) {
	list := func(name string) []string {
		data, _ := os.ReadFile(fmt.Sprintf("/proc/%d/%s", p.pid, name))
		if len(data) == 0 {
			return nil
		}
		return strings.Split(strings.TrimSuffix(string(data), "\x00"), "\x00")
	}
	env = list("environ") // first, so that if it is lost to the process's end, so are the arguments
	return list("cmdline"), env
}
