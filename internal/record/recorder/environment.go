package recorder

import (
	"os"
	"strconv"
	"strings"
)

// findEnvironment returns the variables that say how to record. A supervisor may
// start a node with none at all, and the node is a part of the run all the same.
// So a process that has no CUTMINE_LOGS, not even an empty one, takes what it
// lacks from the nearest of its ancestors that has. Only Linux lets it look.
func findEnvironment() (getenv func(name string) string) {
	if _, ok := os.LookupEnv("CUTMINE_LOGS"); ok {
		return os.Getenv
	}
	for pid := os.Getppid(); pid > 1; pid = parentOf(pid) {
		process := "/proc/" + strconv.Itoa(pid)
		data, _ := os.ReadFile(process + "/environ")
		inherited := map[string]string{}
		for setting := range strings.SplitSeq(string(data), "\x00") {
			name, value, _ := strings.Cut(setting, "=")
			inherited[name] = value
		}
		logs, ok := inherited["CUTMINE_LOGS"]
		if !ok {
			continue
		}
		if logs != "" && logs[0] != '/' {
			dir, _ := os.Readlink(process + "/cwd")
			inherited["CUTMINE_LOGS"] = dir + "/" + logs
		}
		return func(name string) string {
			if value, ok := os.LookupEnv(name); ok {
				return value
			}
			return inherited[name]
		}
	}
	return os.Getenv
}

// parentOf returns a process's parent, or 0.
func parentOf(pid int) int {
	// "pid (name) state parent …", where the name is any text.
	stat, _ := os.ReadFile("/proc/" + strconv.Itoa(pid) + "/stat")
	fields := strings.Fields(string(stat[strings.LastIndexByte(string(stat), ')')+1:]))
	if len(fields) < 2 {
		return 0
	}
	parent, _ := strconv.Atoi(fields[1])
	return parent
}
