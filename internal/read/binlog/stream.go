package binlog

// This file finds the messages in TCP and Unix streams.
//
// A log has only how many bytes each system call moved, and the two sides cut the stream
// differently. But the bytes keep their order. So once the two ends of a connection are
// paired, by their addresses, a send is joined to each receive that took any of its bytes:
//
//	sends      s1: bytes 0-9    s2: 10-14
//	receives   r1: bytes 0-3    r2: 4-11        s1 → r1, s1 → r2, s2 → r2
//
// Bytes 12 to 14 were never read, so s2 is also Unread, if its receiver was still there
// when the run ended. The end of a stream is a message too: from the close, or else from
// the death of the process that never closed it.

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"github.com/cutmine/cutmine/internal/record/logformat"
)

// matchStreams joins the two ends of each connection, and their bytes by offset.
func (lr *logRun) matchStreams() {
	pairs := lr.readStamps()
	type connection struct{ host, client, server string }
	type ends struct{ dialed, accepted []*endpoint }
	byName := map[connection]*ends{}
	var all []*ends
	for _, e := range lr.endpoints {
		if !e.isStream() || e.paired {
			continue
		}
		c := connection{client: canonical(e.local), server: canonical(e.remote)}
		if e.kind == logformat.Accepted {
			c.client, c.server = c.server, c.client
		}
		if isHostLocal(c.server) {
			c.host = e.life.host
		}
		if byName[c] == nil {
			byName[c] = &ends{}
			all = append(all, byName[c])
		}
		if e.kind == logformat.Dialed {
			byName[c].dialed = append(byName[c].dialed, e)
		} else {
			byName[c].accepted = append(byName[c].accepted, e)
		}
	}

	for _, c := range all {
		pairs = append(pairs, lr.pair(c.dialed, c.accepted)...)
	}
	// Every death must be known before it is asked what was unread at the stop.
	for _, p := range pairs {
		p[0].paired, p[1].paired, p[0].peer, p[1].peer = true, true, p[1], p[0]
		lr.matchEnd(p[0], p[1])
		lr.matchEnd(p[1], p[0])
	}
	stop := lr.lastActivity()
	for _, p := range pairs {
		lr.matchBytes(p[0], p[1], stop)
		lr.matchBytes(p[1], p[0], stop)
	}
	lr.matchBacklog(stop)
}

// matchBacklog finds what was sent on connections that had yet to be accepted
// when the run was stopped.
func (lr *logRun) matchBacklog(stop int64) {
	listeners := slices.DeleteFunc(slices.Clone(lr.endpoints), func(e *endpoint) bool { return e.kind != logformat.Listening })
	for _, e := range lr.endpoints {
		if e.kind != logformat.Dialed || e.paired || len(e.receives) > 0 || e.eof.State != 0 {
			continue
		}
		for _, l := range listeners {
			openedInTime := l.life.host != e.life.host || l.opened < e.opened // only one host's times compare
			if e.dials(l) && l.listensAt(stop) && openedInTime {
				lr.matchBytes(e, l, stop)
				break
			}
		}
	}
}

// dials reports whether the address that e was connected to is a listener's.
func (e *endpoint) dials(listener *endpoint) bool {
	sameHost := listener.life.host == e.life.host
	if isHostLocal(e.remote) && !sameHost {
		return false // each host has its own loopback
	}
	if canonical(listener.local) == canonical(e.remote) {
		return true
	}
	local := packAddress(listener.local)
	onEveryAddress := local != 0 && local == packAddress(e.remote)&portMask
	return onEveryAddress && isHostLocal(e.remote)
}

// pair joins the ends that have the same addresses, which over time many may.
func (lr *logRun) pair(dialed, accepted []*endpoint) (pairs [][2]*endpoint) {
	if len(dialed) == 0 || len(accepted) == 0 {
		return nil
	}
	byOpening := func(a, b *endpoint) int { return cmp.Compare(a.opened, b.opened) }
	slices.SortStableFunc(dialed, byOpening)
	slices.SortStableFunc(accepted, byOpening)

	// If some were never accepted, only the clock can tell which.
	inOrder := len(dialed) == len(accepted) || strings.HasPrefix(dialed[0].local, "unix:")
	for _, server := range accepted {
		apart := func(i int) int64 { return max(dialed[i].opened-server.opened, server.opened-dialed[i].opened) }
		for !inOrder && len(dialed) > 1 && dialed[0].life.host == server.life.host && apart(1) < apart(0) {
			dialed = dialed[1:]
		}
		if len(dialed) == 0 {
			break
		}
		client := dialed[0]
		isNext := inOrder || client.life.host == server.life.host
		if isNext && couldFeed(client, server) && couldFeed(server, client) {
			pairs, dialed = append(pairs, [2]*endpoint{client, server}), dialed[1:]
			continue
		}
		lr.warnOnce("some connections between %s and %s could not be matched, and count as input from outside", client.life.node.Name, server.life.node.Name)
		if inOrder {
			dialed = dialed[1:]
		}
	}
	return pairs
}

// couldFeed reports whether from sent as many bytes as to received. At the stop
// a send may have missed the cut by the small error between two processes' clocks.
func couldFeed(from, to *endpoint) bool {
	var sent, received uint64
	for _, t := range from.sends {
		sent += t.size
	}
	for _, t := range to.receives {
		if stop := to.life.run.stop; stop == 0 || t.time < stop-int64(time.Millisecond) {
			received += t.size
		}
	}
	return received <= sent || from.life.cutShort
}

// matchEnd delivers a close, or else a death, as the end of the file.
func (lr *logRun) matchEnd(from, to *endpoint) {
	sameClock := from.life.host == to.life.host
	switch {
	case to.eof.State == 0:
	case from.shut.State != 0:
		// A connection can also be reset from outside, before either end closes it.
		if !sameClock || from.shut.time <= to.eof.time {
			lr.Message(from.shut.Event, to.eof.Event)
		}
	case !from.life.cutShort && from.life.node != to.life.node && (!sameClock || from.life.end <= to.eof.time):
		lr.Message(from.life.exit(to.eof.time), to.eof.Event)
	}
}

func (lr *logRun) matchBytes(from, to *endpoint, stop int64) {
	receives := to.receives
	var taken uint64 // from receives[0]
	for _, send := range from.sends {
		left := send.size
		for left > 0 && len(receives) > 0 {
			lr.Message(send.Event, receives[0].Event)
			n := min(left, receives[0].size-taken)
			left, taken = left-n, taken+n
			if taken == receives[0].size {
				receives, taken = receives[1:], 0
			}
		}
		if left > 0 && to.listensAt(stop) {
			lr.leaveUnread(send, from, to)
		}
	}
}

func (lr *logRun) leaveUnread(send transfer, from, to *endpoint) {
	lr.Run.Unread = append(lr.Run.Unread, send.Event)
	if from.life.last-send.time > longUnread && !from.life.followed {
		lr.warnOnce("%s never read some of what %s sent, so no later state of %[2]s lies in a drained cut", to.life.node.Name, from.life.node.Name)
	}
}
