package binlog

import (
	"slices"
	"time"

	"github.com/cutmine/cutmine/internal/read/model"
	"github.com/cutmine/cutmine/internal/record/logformat"
)

// An endpoint is a socket, with the events in which it was used.
type endpoint struct {
	logSocket
	life            *life
	opened, closed  int64
	sends, receives []transfer
	shut, eof       transfer // when it stopped sending, and found that its peer had

	number uint64 // in its log
	stamps []stamped
	paired bool
	peer   *endpoint  // once the pairs are final
	unread []transfer // what is left of its sends in a pipe
}

func (e *endpoint) isStream() bool { return e.kind == logformat.Dialed || e.kind == logformat.Accepted }

// A transfer is one system call's worth of traffic.
type transfer struct {
	model.Event
	time   int64
	size   uint64 // of a piece of a stream; for a datagram, its digest
	peer   logformat.Address
	failed bool
}

// traffic replays a record of a socket.
func (r *replayer) traffic(record *logRecord) {
	if record.tag == logformat.Socket {
		e := endpoint{logSocket: r.sockets[record.subject], opened: record.time, number: uint64(record.subject) + 1}
		switch forgotten := []transfer{{size: record.number}}; { // see dropPipes
		case record.number > 0 && e.writesPipe():
			e.sends = forgotten
		case record.number > 0:
			e.receives = forgotten
		}
		r.addSocket(record.subject, e, record.time)
		return
	}
	for _, e := range r.endsOf(record.subject) {
		if e.life.run.covers(record.time) {
			e.replay(record)
		}
	}
}

func (e *endpoint) replay(record *logRecord) {
	l := e.life
	happen := func() transfer {
		return transfer{Event: l.event(record.time), time: record.time, size: record.number, peer: record.peer}
	}
	switch record.tag {
	case logformat.Send, logformat.SendTo:
		e.sends = append(e.sends, happen())
	case logformat.Short:
		if n := len(e.sends); n > 0 {
			e.sends[n-1].size, e.sends[n-1].failed = record.number, record.number == 0 || e.kind == logformat.Packets
		} else if e.writesPipe() {
			e.sends = append(e.sends, transfer{size: record.number}) // from before the log began, so it is no event
		}
	case logformat.Receive, logformat.Datagram:
		t := happen()
		e.receives = append(e.receives, t)
		l.attend(e.innerNode()).received(origin{e, t.peer}, t.State)
	case logformat.EOF:
		e.eof = happen()
	case logformat.Close, logformat.Shutdown:
		if record.tag == logformat.Close {
			e.closed = record.time
		}
		if e.shut.State == 0 && (e.isStream() || e.isPipe()) {
			e.shut = happen()
		}
	}
}

// shutdownGrace is how far apart the nodes of a run may end, and still count as
// stopped together.
const shutdownGrace = int64(250 * time.Millisecond)

// listensAt reports whether the socket could still be read as the run ended.
func (e *endpoint) listensAt(stop int64) bool {
	l := e.life
	if slices.ContainsFunc(l.run.lives, func(other *life) bool { return other.host != l.host }) {
		stop = l.last // the others' clocks say nothing of this one
	}
	if e.closed != 0 && e.closed < model.Teardown(l.run.Run) {
		return false // a test says exactly when its run ends
	}
	restarted := slices.ContainsFunc(l.run.lives, func(other *life) bool { return other.node == l.node && other.start > l.start })
	over := func(at int64) bool { return at != 0 && at < stop-shutdownGrace }
	return !l.cutShort && !restarted && !over(l.died) && !over(e.closed)
}

// longUnread is how long a sender must go on after an unread send, for that to be worth a warning.
const longUnread = int64(time.Second)
