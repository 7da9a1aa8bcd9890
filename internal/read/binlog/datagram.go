package binlog

// This file finds the messages in datagrams.
//
// Datagrams may be lost, repeated or overtaken, so their order alone says little. They are
// matched by content, of which a log has a digest. Where several have the same, as
// heartbeats do, their addresses narrow the choice, and then their order:
//
//	sent at 1, 2, 3    received at 4, 5, 6    none was lost: 1 → 4, 2 → 5, 3 → 6
//	sent at 1, 2, 5    received at 3, 6       the newest is likelier: 2 → 3, 5 → 6
//
// That is within a host. The times of two hosts do not compare, so there a receive gets
// the earliest send that it can be of.

import (
	"cmp"
	"slices"
	"time"

	"github.com/cutmine/cutmine/internal/read/model"
	"github.com/cutmine/cutmine/internal/record/logformat"
)

// A datagram is one that was sent or received.
type datagram struct {
	transfer
	socket  *endpoint
	local   logformat.Address
	matched bool
}

// clockSlack is how far the clocks of one host may differ: between the cores of a
// virtual machine that was moved, or between processes if the time was set.
const clockSlack = int64(10 * time.Millisecond)

type datagramWay struct{ from, to *endpoint }

// A copies holds all the datagrams with one content.
type copies struct{ sends, receives []*datagram }

func (lr *logRun) matchDatagrams() {
	all := lr.datagramsByContent()
	lr.lastDelivered = map[datagramWay]int64{}
	owners := addressOwners{}
	for _, c := range all {
		if len(c.sends) == 1 && len(c.receives) == 1 {
			owners.learn(c.sends[0].peer, c.receives[0].socket)
			owners.learn(c.receives[0].peer, c.sends[0].socket)
		}
	}
	for _, c := range all {
		type flow struct {
			to   *endpoint
			from logformat.Address
		}
		var flows []flow
		receives := map[flow][]*datagram{}
		for _, d := range c.receives {
			f := flow{d.socket, d.peer}
			if receives[f] == nil {
				flows = append(flows, f)
			}
			receives[f] = append(receives[f], d)
		}
		for _, f := range flows {
			lr.matchFlow(owners.candidates(c.sends, receives[f][0]), receives[f])
		}
	}

	stop := lr.lastActivity()
	for _, c := range all {
		for _, send := range c.sends {
			if send.matched || !lr.awaits(send, owners, stop) {
				continue
			}
			lr.Run.Unread = append(lr.Run.Unread, send.Event)
			if from := send.socket.life; from.last-send.time > longUnread && !from.followed {
				lr.warnOnce("a datagram of %s was never read, so no later state of %[1]s lies in a drained cut", from.node.Name)
			}
		}
	}
}

func (lr *logRun) datagramsByContent() (all []*copies) {
	byDigest := map[uint64]*copies{}
	for _, e := range lr.endpoints {
		if e.kind != logformat.Packets {
			continue
		}
		local, remote := packAddress(e.local), packAddress(e.remote)
		add := func(t transfer) (*copies, *datagram) {
			if byDigest[t.size] == nil {
				byDigest[t.size] = &copies{}
				all = append(all, byDigest[t.size])
			}
			t.peer = cmp.Or(t.peer, remote)
			return byDigest[t.size], &datagram{transfer: t, socket: e, local: local}
		}
		for _, t := range e.sends {
			if !t.failed {
				c, d := add(t)
				c.sends = append(c.sends, d)
			}
		}
		for _, t := range e.receives {
			c, d := add(t)
			c.receives = append(c.receives, d)
		}
	}
	for _, c := range all {
		slices.SortStableFunc(c.sends, func(a, b *datagram) int { return cmp.Compare(a.time, b.time) })
	}
	return all
}

// addressOwners holds the host that has each IP address, as far as datagrams of
// a unique content have shown. It is "" for one that several have.
type addressOwners map[logformat.Address]string

func (o addressOwners) learn(a logformat.Address, e *endpoint) {
	if host, known := o[a>>portBits]; !known {
		o[a>>portBits] = e.life.host
	} else if host != e.life.host {
		o[a>>portBits] = ""
	}
}

// reaches reports whether the address that d has for its peer may be the socket e's.
func (o addressOwners) reaches(d *datagram, e *endpoint, local logformat.Address) bool {
	ip, bound := d.peer>>portBits, local>>portBits
	const loopback4, loopback6 = 127, 1
	switch {
	case d.peer == 0:
		return true
	case d.peer&portMask != local&portMask:
		return false
	case bound != 0 && ip != 0 && ip != bound && !isGroup(ip):
		return false // the socket is bound to another address
	case ip>>24 == loopback4 || ip == loopback6:
		return d.socket.life.host == e.life.host
	}
	return o[ip] == "" || o[ip] == e.life.host
}

// candidates returns the sends that a receive may be of. If no addresses fit,
// the datagram came through a relay, and its content must do.
func (o addressOwners) candidates(sends []*datagram, receive *datagram) []*datagram {
	fitting := slices.DeleteFunc(slices.Clone(sends), func(send *datagram) bool {
		return !o.reaches(send, receive.socket, receive.local) || !o.reaches(receive, send.socket, send.local)
	})
	if len(fitting) == 0 {
		fitting = slices.Clone(sends)
	}
	// An echo has the content of what the receiver itself sent.
	own := func(send *datagram) bool { return send.socket == receive.socket }
	if slices.ContainsFunc(fitting, func(send *datagram) bool { return !own(send) }) {
		return slices.DeleteFunc(fitting, own)
	}
	return fitting
}

// matchFlow matches the copies that one socket received from one address.
func (lr *logRun) matchFlow(sends, receives []*datagram) {
	if len(sends) == 0 {
		return
	}
	from, to := sends[0].socket.life, receives[0].socket.life
	deliver := func(send, receive *datagram) {
		send.matched = true
		way := datagramWay{send.socket, receive.socket}
		lr.lastDelivered[way] = max(lr.lastDelivered[way], send.time)
	}
	join := func(send, receive *datagram) {
		deliver(send, receive)
		lr.Message(send.Event, receive.Event)
	}
	switch {
	case slices.ContainsFunc(sends, func(d *datagram) bool { return d.socket.life.node != from.node }):
		lr.warnOnce("%s received datagrams that any of several nodes may have sent; they count as input from outside", to.node.Name)

	case from.host != to.host:
		// The earliest send that each can be of, so that no false order is claimed.
		duplicates := max(len(receives)-len(sends), 0)
		for i, receive := range receives {
			join(sends[max(i-duplicates, 0)], receive)
		}

	case len(sends) == 1 && receives[0].time < sends[0].time && sends[0].time-receives[0].time < clockSlack:
		for _, receive := range receives {
			deliver(sends[0], receive)
			lr.backdated = append(lr.backdated, model.Message{Send: sends[0].Event, Receive: receive.Event})
		}

	default:
		// With none lost or duplicated they came in order. Otherwise the order
		// would stay behind for good after a loss, and the newest is likelier.
		inOrder := len(sends) == len(receives)
		var waiting []*datagram
		var send *datagram
		for _, receive := range receives {
			for ; len(sends) > 0 && sends[0].time <= receive.time; sends = sends[1:] {
				waiting = append(waiting, sends[0])
			}
			if last := len(waiting) - 1; last >= 0 && inOrder {
				send, waiting = waiting[0], waiting[1:]
			} else if last >= 0 {
				send, waiting = waiting[last], waiting[:last]
			}
			if send != nil {
				join(send, receive)
			}
		}
	}
}

// awaits reports whether a send was still on its way to a socket when the run was
// stopped. Within a host it waits in a queue, unless a later one has come out of
// that. Between hosts it is soon lost.
func (lr *logRun) awaits(send *datagram, owners addressOwners, stop int64) bool {
	return slices.ContainsFunc(lr.endpoints, func(e *endpoint) bool {
		if e.kind != logformat.Packets || e == send.socket || !owners.reaches(send, e, packAddress(e.local)) {
			return false
		}
		if e.life.host != send.socket.life.host {
			return stop-send.time < shutdownGrace && e.listensAt(stop)
		}
		// A socket that was opened later, or whose peer is another, never had it.
		takesSender := e.remote == "" || packAddress(e.remote)&portMask == send.local&portMask
		if e.opened > send.time || !takesSender {
			return false
		}
		overtaken := lr.lastDelivered[datagramWay{send.socket, e}] >= send.time
		return !overtaken && e.listensAt(stop)
	})
}
