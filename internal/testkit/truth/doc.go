// Package truth writes small concurrent Go programs that know the truth about
// themselves, so that cutmine's verdicts on them can be held against it.
//
// A seed picks from three grammars: the shape of a piece of state and how it is
// written later (shape.go), a way to lock and what is done in the middle of a
// change (locking.go), and a way to hand a number to the goroutine that sends it
// (handoff.go). It also decides which of four bugs the program has. The program
// runs as two processes. Each looks at its own state wherever another goroutine
// could, and the first prints the verdict that each invariant deserves. Nothing
// in that comes from the recorder.
package truth
