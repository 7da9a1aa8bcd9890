package runner

// A process is an entry in the system's table of live processes.
type process struct {
	pid, parent, group int
	ready              bool // it runs, or waits for a core or the disk; macOS does not tell
}

// family returns the processes that descend from a keeper or are in its group.
// The group finds orphans on systems that do not let the keeper adopt them.
func family(keeper int) []process { return familyIn(processes(), keeper) }

func familyIn(table []process, keeper int) []process {
	var members []process
	children := make(map[int][]process)
	for _, p := range table {
		switch {
		case p.pid == keeper:
		case p.parent == keeper || p.group == keeper:
			members = append(members, p)
		default:
			children[p.parent] = append(children[p.parent], p)
		}
	}
	for i := 0; i < len(members); i++ {
		members = append(members, children[members[i].pid]...)
	}
	return members
}

// Arguments returns the command line of a live process, or nil if it cannot be known.
func Arguments(pid int) []string {
	args, _ := process{pid: pid}.command()
	return args
}
