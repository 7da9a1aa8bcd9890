// Package recorder runs inside a target and writes its log. The overlay adds it
// to the standard library, where rewritten code calls its exported functions.
// Nothing else can link it: it needs the hooks in ../stdlib.
//
// One lock guards all its state. The race detector sees nothing of what happens
// under that lock, so recording neither makes races nor hides them.
package recorder

import (
	"encoding/binary"
	"os"
	"strings"
	"sync"

	"github.com/cutmine/cutmine/internal/record/logformat"
)

var (
	// on is set before the target's code runs, and never changes.
	on bool

	mu sync.Mutex

	// The environment as the process found it: a target may clear it.
	folder, nodeName, runName, sizeLimit string

	log     logFile
	started bool
	record  []byte // the one being made
	texts   map[string]uint64
	warned  map[string]bool

	epoch     int64 // of the last Time record
	unstamped int   // writes since then
	writer    *goroutine
)

func init() {
	getenv := findEnvironment()
	if folder = getenv("CUTMINE_LOGS"); folder == "" {
		return
	}
	if dir, err := os.Getwd(); err == nil && folder[0] != '/' {
		folder = dir + "/" + folder
	}
	nodeName, runName, sizeLimit = getenv("CUTMINE_NODE"), getenv("CUTMINE_RUN"), getenv("CUTMINE_LIMIT")
	controlFolder, heldNames = getenv(logformat.ControlVariable), strings.Fields(getenv(logformat.HoldVariable))
	on = true
	install(openSocket, isUnreachable, endStep, exit)
	followTests(beginTest, testReturned, endTest)
	followReflection(reflected)
	followPipes(openFile, openMemory)
}

// lock takes the recorder's lock, and hides the goroutine from the race detector.
//
//go:norace
func lock() *goroutine {
	g := current()
	if g.holding > 0 {
		checkLocks()
	}
	g.busy = true
	raceDisable()
	mu.Lock()
	if !started {
		start()
	}
	if g.node == nil && isTestBinary() && len(tests) == 0 {
		g.enterCommons()
	}
	return g
}

//go:norace
func unlock(g *goroutine) {
	written := wroteIn
	wroteIn = nil
	mu.Unlock()
	raceEnable()
	g.busy = g.probing
	if written != nil {
		g.waitOut(written)
	}
}

// start opens the log. That waits for the first thing to record, so that a
// program with no state and no sockets does not become a node.
func start() {
	started = true
	texts, warned = map[string]uint64{}, map[string]bool{}
	self, err := identify()
	path := self.path()
	if err == nil {
		err = log.create(path, sizeLimit)
	}
	if err != nil {
		complain("not recording: " + err.Error())
		return
	}
	epoch = now()
	b := []byte{logformat.Process}
	for _, s := range [...]string{self.node, self.run, self.host} {
		b = appendString(b, s)
	}
	named := uint64(0)
	if runName != "" {
		named = 1
	}
	log.append(appendNumbers(b, named, uint64(os.Getpid()), uint64(os.Getppid()), uint64(epoch)))
	if controlFolder != "" {
		if err := joinControl(path); err != nil {
			complain("no fault will reach this process: " + err.Error())
		}
	}
	logEarlyReads()
}

func exit() {
	if !hasStarted() {
		return
	}
	endStep() // nothing more will be written under its locks
	g := lock()
	stamp()
	auditRunning(g)
	event(logformat.Exit)
	unlock(g)
}

//go:norace
func hasStarted() bool { return started }

// event logs a record of numbers, with its time.
func event(tag byte, fields ...uint64) {
	if tag != logformat.Member && tag != logformat.Short {
		publishTracked()
	}
	switch tag {
	case logformat.Send, logformat.SendTo:
		current().noteTraffic(fields[0], false)
	case logformat.Receive, logformat.Datagram:
		current().noteTraffic(fields[0], true)
	}
	stamp()
	record = appendNumbers(append(record[:0], tag), fields...)
	log.append(record)
}

// needsStamp reports whether a write in the middle of a step should have the time.
func needsStamp() bool {
	return unstamped >= 256 || log.wasIdle() || hasTurns() || control.board != nil
}

// stamp logs the time, and before it any idleness that the scheduler has seen.
func stamp() {
	t := now()
	if hasTurns() {
		logTurns(t)
	}
	if flag := log.takeIdle(); flag != 0 {
		advance(min(logformat.IdleTime(flag, epoch), t))
		log.append([]byte{logformat.Idle})
	}
	advance(t)
	unstamped = 0
	if t-swept > sweepInterval {
		swept = t
		sweep()
	}
	if t-audited > auditInterval {
		audited = t
		auditRunning(current())
	}
}

func advance(to int64) {
	var buf [1 + binary.MaxVarintLen64]byte
	log.append(binary.AppendUvarint(append(buf[:0], logformat.Time), uint64(to-epoch)))
	epoch = to
}

// text returns the number of s, which it logs the first time.
func text(s string) uint64 {
	id, ok := texts[s]
	if !ok {
		id = uint64(len(texts) + 1)
		texts[s] = id
		noteHeld(s, id)
		log.append(appendString([]byte{logformat.Text}, s))
	}
	return id
}

// warn tells the log's reader, once, what the recording lacks.
func warn(message string) {
	if !warned[message] {
		warned[message] = true
		log.append(appendString([]byte{logformat.Warning}, message))
	}
}

// lack tells the log's reader, once, of state that is not recorded. The variable
// is "" for all of a role's.
func lack(role, variable, cause, remedy string) {
	b := []byte{logformat.Gap}
	for _, s := range [...]string{role, variable, cause, remedy} {
		b = appendString(b, s)
	}
	if !warned[string(b)] {
		warned[string(b)] = true
		log.append(b)
	}
}

// complain tells the user what the log cannot.
func complain(message string) {
	print("cutmine: " + message + "\n") // os.Stderr is the target's to replace
}

func appendString(b []byte, s string) []byte {
	return append(binary.AppendUvarint(b, uint64(len(s))), s...)
}

func appendNumbers(b []byte, numbers ...uint64) []byte {
	for _, n := range numbers {
		b = binary.AppendUvarint(b, n)
	}
	return b
}
