package faults

// This file says why a fault cannot act. Such a fault is refused, and never passes for proper.

import (
	"fmt"
	"slices"
	"sync"

	"github.com/cutmine/cutmine/internal/record/logformat"
)

// runsTests reports whether the process is a test binary that no test has started as a node.
func (p *process) runsTests() bool { return p.HasTests() && p.starter.tester == nil }

// refuse returns why an action cannot strike the nodes that it was resolved to, or "".
func (c *Controller) refuse(a action, f *fault, bound []*member) string {
	switch {
	case f.verb == heal || f.verb == mark:
		return ""
	case f.arena.tester != nil && f.arena.tester.IsBubble(f.arena.number):
		return "the test runs under synctest, whose clock is not that of the faults"
	case f.verb.isOfLinks():
		return ""
	}
	for i, n := range f.from {
		switch target := a.from[i]; {
		case n.isPart() && f.verb == pause:
		case n.isPart():
			return "it is a node within the process of the tests, where it can only be paused or cut off"
		case c.process(n.name).runsTests():
			return fmt.Sprintf("that would %s the process of the tests themselves", f.verb)
		case target.node == "" && c.holdsAll(c.process(n.name), f.arena, bound[target.binding].role):
			return fmt.Sprintf("all the members are in that one process; to %s it whole, name it in quotes", f.verb)
		}
	}
	return ""
}

func (in *Injection) refuse(f *fault, reason string) {
	in.Problem, in.Refused, f.refused = reason, true, true
}

// holdsAll reports whether a process is the whole system, with several members of a role.
func (c *Controller) holdsAll(p *process, a *arena, role string) bool {
	isAlone := !slices.ContainsFunc(c.processes, func(other *process) bool { return other.Node != p.Node })
	return isAlone && a.member(memberID{p.Node, role, 1}) != nil
}

// A sharing is a node's sending on a socket that may be another's.
type sharing struct {
	process *process
	number  uint64
	socket  int
}

// refuseLinks refuses the network's faults whose two sides never talked in a way that a fault can
// reach, or can tell from others' talk. Only the end of the run shows that, since they may connect late.
func (c *Controller) refuseLinks() {
	ways := sync.OnceValue(c.ways)
	for _, in := range c.history.Injections {
		for _, f := range in.faults {
			if f.refused || !f.verb.isOfLinks() {
				continue
			}
			covered := func(way [2]node) bool { return c.covers(f, way[0], way[1]) }
			if reason := c.explainSharing(f); reason != "" {
				in.refuse(f, reason)
			} else if !f.acted && !slices.ContainsFunc(ways(), covered) {
				in.refuse(f, explainIdleLink(f))
			}
		}
	}
}

// ways returns each pair of nodes of which the first could send to the second.
func (c *Controller) ways() (ways [][2]node) {
	seen := map[[2]node]bool{}
	for _, p := range c.processes {
		for socket, traffic := range p.Ways() {
			peer, what := c.peerOf(p, socket, traffic)
			way := [2]node{peer, p.ownerOf(socket)}
			if traffic[0] == logformat.Datagrams { // which their sender asks about
				way[0], way[1] = way[1], way[0]
			}
			if what != logformat.Stranger && !seen[way] {
				seen[way], ways = true, append(ways, way)
			}
		}
	}
	return ways
}

// explainSharing says which of a fault's nodes has a socket in common with another, or returns "".
func (c *Controller) explainSharing(f *fault) string {
	named := slices.Concat(f.from, f.to)
	for _, s := range c.sharings {
		user, owner := s.process.part(s.number), s.process.ownerOf(s.socket)
		if !user.isPart() || !owner.isPart() || user.is(owner) {
			continue
		}
		if among(named, user) || among(named, owner) || named == nil && f.arena.has(user) {
			return fmt.Sprintf("%s and %s send on the same socket of their process, so their traffic cannot be told apart", owner.name, user.name)
		}
	}
	return ""
}

func explainIdleLink(f *fault) string {
	members := f.arena.members
	inOneProcess := len(members) > 1 && !slices.ContainsFunc(members, func(m *member) bool { return m.node != members[0].node })
	switch {
	case f.from != nil && f.to != nil:
		return "no socket or pipe lies between its two sides"
	case inOneProcess && f.arena.tester == nil:
		return `the members are in one process, whose nodes are told apart only under "go test"`
	case inOneProcess:
		return "the members are in one process, and no socket or pipe is known to lie between their nodes; a fault cannot reach a Go channel or a call"
	}
	return `no socket or pipe lies between its two sides; "*" leaves out a process without watched state, such as a workload, so name that in quotes`
}
