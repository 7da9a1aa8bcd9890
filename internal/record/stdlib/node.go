package stdlib

// nodePatches keep count of each node's goroutines that are at work.
var nodePatches = []patch{
	{"runtime/proc.go", "func casgstatus(", "if gp.bubble != nil {", "if newval == _Grunnable && gp.cutmine.resting { systemstack(func() { gp.cutmine.resume() }) }; $"},
	{"runtime/time.go", "func timeSleep(", "{\n", "{ defer CutmineWaiting(getg().cutmine.nap(ns))\n"},
}
