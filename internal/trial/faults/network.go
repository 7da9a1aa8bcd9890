package faults

import (
	"slices"
	"strconv"

	"github.com/cutmine/cutmine/internal/read/binlog"
	"github.com/cutmine/cutmine/internal/record/logformat"
)

func (c *Controller) addLink(f *fault) {
	c.links = append(c.links, f)
	c.channel.board.Network.Add(1)
}

func (c *Controller) removeLinks(match func(*fault) bool) {
	c.links = slices.DeleteFunc(c.links, match)
	c.postNetwork()
}

// postNetwork has the nodes ask again, if they have ever had to.
func (c *Controller) postNetwork() {
	if generation := &c.channel.board.Network; generation.Load() != 0 {
		generation.Add(1)
	}
}

func (c *Controller) addPause(f *fault) {
	c.paused = append(c.paused, f)
	c.channel.board.Network.Add(1)
	c.channel.board.Pausing.Store(true)
}

func (c *Controller) removePauses(match func(*fault) bool) {
	c.paused = slices.DeleteFunc(c.paused, match)
	c.postNetwork()
	c.channel.board.Pausing.Store(len(c.paused) > 0)
}

func (c *Controller) isPaused(n node) bool {
	return slices.ContainsFunc(c.paused, func(f *fault) bool { return among(f.from, n) })
}

// heal ends an arena's pauses and network faults that name one of the nodes, or
// with none all of them.
func (c *Controller) heal(a *arena, nodes []node) {
	named := func(n node) bool { return nodes == nil || among(nodes, n) }
	healed := func(f *fault) bool {
		return f.arena == a && (nodes == nil || slices.ContainsFunc(slices.Concat(f.from, f.to), named))
	}
	c.removeLinks(healed)
	c.removePauses(healed)
	for _, p := range c.processes {
		if named(node{name: p.Node}) && p.starter == a.testID {
			p.pauses = 0
			p.resume()
		}
	}
}

// answer replies to a request about traffic, or about a node within the asking process.
func (c *Controller) answer(p *process, request []string) []uint64 {
	var number, socket uint64
	if len(request) == 5 { // a binary from an older "cutmine build" sends neither
		number, _ = strconv.ParseUint(request[3], 10, 64)
		socket, _ = strconv.ParseUint(request[4], 10, 64)
	}
	switch asking := p.part(number); {
	case request[0] == logformat.Shares:
		c.sharings = append(c.sharings, sharing{p, number, int(socket) - 1})
		return []uint64{logformat.Known}
	case request[0] != logformat.Datagrams && c.isPaused(asking):
		return []uint64{logformat.Known, 1}
	case request[0] == logformat.Steps || len(c.links) == 0:
		return []uint64{logformat.Known}
	default:
		peer, what := c.peerOf(p, int(socket)-1, binlog.Traffic(request))
		return append([]uint64{what}, c.judge(request[0], asking, peer)...)
	}
}

// peerOf returns the node at the far end of a socket's traffic, and what package logformat
// calls it. Of several sockets it takes the latest, since a port may be used again.
func (c *Controller) peerOf(asking *process, socket int, traffic binlog.Traffic) (peer node, what uint64) {
	owner := asking
	far, found := asking.Twin(socket)
	for _, p := range c.processes {
		if s, ok := p.Peer(traffic); ok && s.Opened >= far.Opened {
			owner, far, found = p, s, true
		}
	}
	if !found {
		return node{}, logformat.Stranger
	}
	peer = owner.ownerOf(far.Index)
	if owner.runsTests() && !peer.isPart() {
		return peer, logformat.Unplaced
	}
	return peer, logformat.Known
}

// judge returns what the faults do to a kind of traffic: whether they cut it, how many in
// a million they drop, and its delay in nanoseconds.
func (c *Controller) judge(kind string, asking, peer node) []uint64 {
	var cut, perMillion, nanoseconds uint64
	for _, f := range c.links {
		sends, receives := c.covers(f, asking, peer), c.covers(f, peer, asking)
		affected := map[string]bool{logformat.Datagrams: sends, logformat.Stream: receives, logformat.Dial: sends || receives}
		f.acted = f.acted || affected[kind]
		switch {
		case !affected[kind]:
		case f.verb == partition:
			cut = 1
		case f.verb == drop:
			perMillion = max(perMillion, uint64(f.percent*1e4))
		default:
			nanoseconds += uint64(f.delay)
		}
	}
	return []uint64{cut, perMillion, nanoseconds}
}

// covers reports whether a fault is on the way from one node to another.
func (c *Controller) covers(f *fault, from, to node) bool {
	in := func(n, peer node, group, opposite []node) bool {
		return among(group, n) || group == nil && c.countsAsOther(n, peer) && !among(opposite, n)
	}
	leads := func(from, to node) bool { return in(from, to, f.from, f.to) && in(to, from, f.to, f.from) }
	switch {
	case from.is(to):
		return false
	case f.from == nil && f.to == nil:
		return leads(from, to) && (f.arena.has(from) || f.arena.has(to))
	}
	return leads(from, to) || !f.oneWay && leads(to, from)
}

// countsAsOther reports whether "*" stands for a node, in its traffic with a peer. It does for
// one with state, and for the harness through which a process with only pipes reaches the rest.
func (c *Controller) countsAsOther(n, peer node) bool {
	if n.isPart() {
		return true
	}
	p, other := c.process(n.name), c.process(peer.name)
	if p == nil {
		return false
	}
	isHarness := !peer.isPart() && other != nil && c.hasState[peer.name] && other.HasOnlyPipes()
	return isHarness || c.hasState[n.name] && !p.runsTests()
}
