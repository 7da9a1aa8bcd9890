package cli

import (
	"os"
	"runtime"
	"runtime/debug"
)

// paceCollector suits the garbage collector to the runs that have been read. A
// small heap may as well grow, and a large one is mostly cheap to mark.
func paceCollector() {
	if os.Getenv("GOGC") != "" {
		return
	}
	const large = 64 << 20
	var stats runtime.MemStats
	if runtime.ReadMemStats(&stats); stats.HeapAlloc < large {
		debug.SetGCPercent(200)
	} else {
		debug.SetGCPercent(40)
	}
}
