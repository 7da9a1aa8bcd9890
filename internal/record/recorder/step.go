package recorder

import "github.com/cutmine/cutmine/internal/record/logformat"

// This file says where steps end. A goroutine that holds a mutex under which it
// wrote goes on with its step until the runtime sees it let go. Without one, the
// step ends where the program's own code waits, or returns to the outside. The
// log notes each pause within a step, for the reader to find the states in it.

// Sync marks a point where the goroutine may wait for another.
//
//go:norace
func Sync() {
	if on {
		current().yield()
	}
}

// yield ends the step, unless a mutex keeps it from everyone's sight.
//
//go:norace
func (g *goroutine) yield() {
	if g.holding > 0 {
		checkLocks()
	}
	if g.guards == 0 {
		g.endStep()
	}
	if g.node != nil && control.board != nil {
		g.waitOut(g.node)
	}
}

// Locked follows the taking of a lock that is no mutex, such as a read lock.
//
//go:norace
func Locked() {
	if on {
		current().nested++
	}
}

// Unlocking is Sync, unless nothing was written under that lock. Code in the
// middle of a change may take one just to read a cache.
//
//go:norace
func Unlocking() {
	if !on {
		return
	}
	if g := current(); g.nested > 0 {
		g.nested--
	} else {
		g.yield()
	}
}

// Chan is Sync within an expression that receives from c.
func Chan[C any](c C) C {
	Sync()
	return c
}

// Enter begins a call that can lead to a watched write. Its result is for Leave.
//
//go:norace
func Enter() int32 {
	if !on {
		return 0
	}
	g := current()
	if g.depth == 0 {
		g.yield()
	}
	g.depth++
	return g.depth
}

// Leave ends such a call, and with the outermost the step.
//
//go:norace
func Leave(depth int32) {
	if depth == 0 {
		return
	}
	g := current()
	if g.depth = depth - 1; g.depth == 0 {
		g.yield()
	}
}

// prepareWrite logs what must come before a write, and returns its record's tag.
// A step's first write has the time, and so has one after a pause. The rest go
// without, since the clock costs more than they do.
func (g *goroutine) prepareWrite(m *member) byte {
	g.use(m)
	g.act()
	if m.node != nil && m.root != nil && isPausing() {
		wroteIn = m.node
	}
	work := g.work - g.reported
	paused := g.last != nil && (g.pauses != 0 || work != 0)
	if g.last == nil || paused || needsStamp() {
		stamp()
	}
	if writer != g {
		g.announce()
	}
	if paused {
		log.append(appendNumbers(append(record[:0], logformat.Paused), uint64(g.pauses), uint64(work)))
	}
	if g.last == nil {
		g.steps++
	}
	unstamped++
	g.writes++
	g.pauses, g.reported = 0, g.reported+work
	g.guards, g.nested = g.holding, 0
	if g.guards > 0 {
		return logformat.GuardedWrite
	}
	return logformat.Write
}

//go:norace
func endStep() { current().endStep() }

// endStep flags the step's last write where it lies in the log. That takes no
// lock, and lets the reader put the step where it was complete.
//
//go:norace
func (g *goroutine) endStep() {
	if g.last == nil || g.probing {
		return
	}
	if g.touched != nil {
		g.callMethods()
	}
	if g.last != nil {
		*g.last |= logformat.EndsStep
		g.last, g.guards = nil, 0
	}
	if g.holds {
		g.hold()
	}
}
