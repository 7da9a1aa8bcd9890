package recorder

import "github.com/cutmine/cutmine/internal/logformat"

// Sync marks a synchronisation point, which ends the goroutine's step.
//
//go:norace
func Sync() {
	if on {
		current().endStep()
	}
}

// Locked follows the taking of a lock.
//
//go:norace
func Locked() {
	if on {
		current().locks++
	}
}

// Unlocking is Sync, unless nothing was written under the lock. Code in the
// middle of a change may take one just to draw a random number or read a cache.
//
//go:norace
func Unlocking() {
	if !on {
		return
	}
	if g := current(); g.locks > 0 {
		g.locks--
	} else {
		g.endStep()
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
		g.endStep()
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
		g.endStep()
	}
}

// endStep flags the step's last write where it lies in the log. That takes no
// lock, and lets the reader put the step where it was complete.
//
//go:norace
func (g *goroutine) endStep() {
	if g.last == nil {
		return
	}
	if g.touched != nil {
		g.callMethods()
	}
	if g.last != nil {
		*g.last |= logformat.EndsStep
		g.last = nil
	}
	if g.holds {
		g.hold()
	}
}

var tests uint32

// beginTest makes a run of what the goroutine and its descendants create.
func beginTest(name string) (end func()) {
	g := lock()
	stamp()
	log.append(appendString([]byte{logformat.BeginTest}, name))
	tests++
	test := tests
	g.test = test
	unlock(g)

	return func() {
		Sync()
		g := lock()
		stamp()
		audit(g, func(m *member) bool { return m.test == test })
		event(logformat.EndTest, uint64(test))
		forget(test)
		unlock(g)
	}
}
