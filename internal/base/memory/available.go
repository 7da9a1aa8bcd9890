package memory

import (
	"io/fs"
	"math"
	"path"
	"strconv"
	"strings"
)

// available returns how many bytes this process may come to use, by what Linux says under
// root: what the machine has free, or else the limit of a container.
func available(root fs.FS) (bytes uint64, known bool) {
	free, known := kibibytes(root, "proc/meminfo", "MemAvailable")
	if !known {
		return 0, false
	}
	swap, _ := kibibytes(root, "proc/meminfo", "SwapFree")
	own, _ := kibibytes(root, "proc/self/status", "VmRSS")
	return min((free+swap+own)<<10, groupLimit(root)), true
}

// kibibytes returns the number on a line such as "MemAvailable:  2048 kB".
func kibibytes(root fs.FS, file, name string) (n uint64, found bool) {
	text, _ := fs.ReadFile(root, file)
	for line := range strings.Lines(string(text)) {
		if fields := strings.Fields(line); len(fields) > 1 && fields[0] == name+":" {
			n, err := strconv.ParseUint(fields[1], 10, 64)
			return n, err == nil
		}
	}
	return 0, false
}

// groupLimit returns the least limit of the process's control group and those around it.
func groupLimit(root fs.FS) uint64 {
	least := uint64(math.MaxUint64)
	groups, _ := fs.ReadFile(root, "proc/self/cgroup")
	for line := range strings.Lines(string(groups)) {
		_, rest, _ := strings.Cut(strings.TrimSpace(line), ":")
		controllers, group, _ := strings.Cut(rest, ":")
		mount, file := "sys/fs/cgroup", "memory.max"
		if controllers == "memory" { // of version 1
			mount, file = "sys/fs/cgroup/memory", "memory.limit_in_bytes"
		} else if controllers != "" {
			continue
		}
		for dir := path.Join(mount, group); strings.HasPrefix(dir, mount); dir = path.Dir(dir) {
			text, _ := fs.ReadFile(root, path.Join(dir, file))
			if limit, err := strconv.ParseUint(strings.TrimSpace(string(text)), 10, 64); err == nil {
				least = min(least, limit)
			}
		}
	}
	return least
}
