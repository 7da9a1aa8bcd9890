package sim

import (
	"bufio"
	"math/rand/v2"
)

// A world is nodes joined by FIFO channels, under a random scheduler.
type world struct {
	Options // Bug is cleared once it has fired
	*rand.Rand

	out      *bufio.Writer
	written  int
	sent     int
	channels map[link][]message
	inFlight []link // one entry for each message
}

type link struct{ from, to *node }

type message struct {
	id      int
	deliver func()
}

func (w *world) run(act func()) {
	for w.written < w.Events || len(w.inFlight) > 0 {
		// The more there is in flight the likelier a delivery, so that the
		// network drains now and then.
		if i := w.IntN(len(w.inFlight) + 1); i < len(w.inFlight) {
			w.deliver(i)
		} else if w.written < w.Events {
			act()
		}
	}
}

func (w *world) deliver(i int) {
	l, last := w.inFlight[i], len(w.inFlight)-1
	w.inFlight[i], w.inFlight = w.inFlight[last], w.inFlight[:last]
	m := w.channels[l][0]
	w.channels[l] = w.channels[l][1:]

	l.to.receiving = m.id
	m.deliver()
	l.to.step()
}

// misbehave reports whether the bug fires now. A protocol asks only where its
// misdeed is sure to break the first truth.
func (w *world) misbehave() bool {
	fire := w.Bug && w.written > w.Events/2
	w.Bug = w.Bug && !fire
	return fire
}

func (w *world) chance(p float64) bool { return w.Float64() < p }

// mayGrow spreads the growth of a collection, to about limit entries, over the
// run. Each change writes all of it, so unbounded growth would be quadratic.
func (w *world) mayGrow(size, limit int) bool { return size*w.Events <= limit*w.written }

func pick[T any](w *world, from []T) T { return from[w.IntN(len(from))] }

// pickTwo returns two different elements.
func pickTwo[T any](w *world, from []T) (T, T) {
	i := w.IntN(len(from))
	return from[i], from[(i+1+w.IntN(len(from)-1))%len(from)]
}
