package binlog

import (
	"cmp"
	"net/netip"
	"slices"
	"strings"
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
	peer   *endpoint // once the pairs are final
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
	socket := r.sockets[record.subject]
	l := r.life(socket.test, record.time)
	if l == nil {
		return
	}
	if record.tag == logformat.Socket {
		r.ends[record.subject] = &endpoint{logSocket: socket, life: l, opened: record.time, number: uint64(record.subject) + 1}
		l.run.endpoints = append(l.run.endpoints, r.ends[record.subject])
		return
	}
	e := r.ends[record.subject]
	if e == nil {
		return
	}
	happen := func() transfer {
		return transfer{Event: l.event(record.time), time: record.time, size: record.number, peer: record.peer}
	}
	switch record.tag {
	case logformat.Send, logformat.SendTo:
		e.sends = append(e.sends, happen())
	case logformat.Short:
		if n := len(e.sends); n > 0 {
			e.sends[n-1].size, e.sends[n-1].failed = record.number, record.number == 0 || e.kind == logformat.Packets
		}
	case logformat.Receive, logformat.Datagram:
		t := happen()
		e.receives = append(e.receives, t)
		l.received(origin{e, t.peer}, t.State)
	case logformat.EOF:
		e.eof = happen()
	case logformat.Close, logformat.Shutdown:
		if record.tag == logformat.Close {
			e.closed = record.time
		}
		if e.shut.State == 0 && e.isStream() {
			e.shut = happen()
		}
	}
}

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
		remote := packAddress(e.remote)
		for _, l := range listeners {
			local, sameHost := packAddress(l.local), l.life.host == e.life.host
			reached := canonical(l.local) == canonical(e.remote) && (sameHost || !isHostLocal(e.remote)) ||
				sameHost && isHostLocal(e.remote) && local != 0 && local == remote&0xffff // on every address
			if reached && l.listensAt(stop) && (!sameHost || l.opened < e.opened) {
				lr.matchBytes(e, l, stop)
				break
			}
		}
	}
}

// canonical drops what the two ends may write differently of one address.
func canonical(address string) string {
	if a, err := netip.ParseAddrPort(address); err == nil {
		return netip.AddrPortFrom(a.Addr().Unmap().WithZone(""), a.Port()).String()
	}
	return address
}

func isHostLocal(address string) bool {
	a, err := netip.ParseAddrPort(address)
	return err != nil || a.Addr().IsLoopback()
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
		if (inOrder || client.life.host == server.life.host) && couldFeed(client, server) && couldFeed(server, client) {
			pairs, dialed = append(pairs, [2]*endpoint{client, server}), dialed[1:]
		} else if lr.warnOnce("some connections between %s and %s could not be matched, and count as input from outside", client.life.node.Name, server.life.node.Name); inOrder {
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
			if left, taken = left-n, taken+n; taken == receives[0].size {
				receives, taken = receives[1:], 0
			}
		}
		if left == 0 || !to.listensAt(stop) {
			continue
		}
		lr.Run.Unread = append(lr.Run.Unread, send.Event)
		if from.life.last-send.time > int64(time.Second) && !from.life.followed {
			lr.warnOnce("%s never read some of what %s sent, so no later state of %[2]s lies in a drained cut", to.life.node.Name, from.life.node.Name)
		}
	}
}

// shutdownGrace is how far apart the nodes of a run may end, and still count as
// stopped together.
const shutdownGrace = int64(250 * time.Millisecond)

// lastActivity returns the time of the run's last event.
func (lr *logRun) lastActivity() (last int64) {
	for _, l := range lr.lives {
		last = max(last, l.last)
	}
	return last
}

// listensAt reports whether the socket could still be read as the run ended.
func (e *endpoint) listensAt(stop int64) bool {
	l := e.life
	if slices.ContainsFunc(l.run.lives, func(other *life) bool { return other.host != l.host }) {
		stop = l.last // the others' clocks say nothing of this one
	}
	restarted := slices.ContainsFunc(l.run.lives, func(other *life) bool { return other.node == l.node && other.start > l.start })
	over := func(at int64) bool { return at != 0 && at < stop-shutdownGrace }
	return !l.cutShort && !restarted && !over(l.died) && !over(e.closed)
}

// warnOfProxies says so if recorded nodes both dialed and accepted, and yet
// none of their connections meet.
func (lr *logRun) warnOfProxies() {
	used := func(kind uint64) bool {
		return slices.ContainsFunc(lr.endpoints, func(e *endpoint) bool { return e.kind == kind && len(e.receives)+len(e.sends) > 0 })
	}
	if len(lr.Run.Messages) == 0 && len(lr.Run.Nodes) > 1 && used(logformat.Dialed) && used(logformat.Accepted) {
		lr.Warn("no connection has both its ends in the logs, as happens behind a proxy or NAT, so no message orders the nodes' events; there, record with --clocks=inband")
	}
}

func (lr *logRun) warnOnce(format string, args ...any) {
	lr.Warn(format, args...)
	warnings := lr.Run.Warnings
	if last := len(warnings) - 1; slices.Contains(warnings[:last], warnings[last]) {
		lr.Run.Warnings = warnings[:last]
	}
}
