package faults

import (
	"slices"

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

// heal ends an arena's pauses and network faults that name one of the nodes, or
// with none all of them.
func (c *Controller) heal(a *arena, nodes []string) {
	named := func(node string) bool { return nodes == nil || slices.Contains(nodes, node) }
	c.removeLinks(func(f *fault) bool {
		return f.arena == a && (nodes == nil || slices.ContainsFunc(slices.Concat(f.from, f.to), named))
	})
	for _, p := range c.processes {
		if named(p.Node) && p.starter == a.testID {
			p.pauses = 0
			p.resume()
		}
	}
}

// peerOf returns the node at the far end of some traffic: the latest, since a port may be used again.
func (c *Controller) peerOf(traffic binlog.Traffic) (node string, found bool) {
	var opened int64
	for _, p := range c.processes {
		if socket, ok := p.Peer(traffic); ok && socket.Opened >= opened {
			node, opened, found = p.Node, socket.Opened, true
		}
	}
	return node, found
}

// judge answers a process that asks about some traffic.
func (c *Controller) judge(asking *process, request binlog.Traffic) []uint64 {
	peer, found := c.peerOf(request)
	if !found && len(c.links) > 0 {
		return []uint64{0}
	}
	var cut, perMillion, nanoseconds uint64
	for _, f := range c.links {
		sends, receives := c.covers(f, asking.Node, peer), c.covers(f, peer, asking.Node)
		affected := map[string]bool{logformat.Datagrams: sends, logformat.Stream: receives, logformat.Dial: sends || receives}
		f.acted = f.acted || affected[request[0]]
		switch {
		case !affected[request[0]]:
		case f.verb == partition:
			cut = 1
		case f.verb == drop:
			perMillion = max(perMillion, uint64(f.percent*1e4))
		default:
			nanoseconds += uint64(f.delay)
		}
	}
	return []uint64{1, cut, perMillion, nanoseconds}
}

// covers reports whether a fault is on the way from one node to another.
func (c *Controller) covers(f *fault, from, to string) bool {
	in := func(node string, group, opposite []string) bool {
		return slices.Contains(group, node) || group == nil && c.hasState[node] && !slices.Contains(opposite, node)
	}
	leads := func(from, to string) bool { return in(from, f.from, f.to) && in(to, f.to, f.from) }
	if from == to || f.from == nil && f.to == nil && !f.arena.has(from) && !f.arena.has(to) {
		return false
	}
	return leads(from, to) || !f.oneWay && leads(to, from)
}
