package faults

// This file says why a fault cannot act. Such a fault is refused, and never passes for proper.

import (
	"fmt"
	"slices"

	"github.com/cutmine/cutmine/internal/read/binlog"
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
	for i, node := range f.from {
		p := c.process(node)
		if p.runsTests() {
			return fmt.Sprintf("that would %s the process of the tests themselves", f.verb)
		}
		if target := a.from[i]; target.node == "" && c.holdsAll(p, f.arena, bound[target.binding].role) {
			return fmt.Sprintf("all the members are in that one process; to %s it whole, name it in quotes", f.verb)
		}
	}
	return ""
}

// holdsAll reports whether a process is the whole system, with several members of a role.
func (c *Controller) holdsAll(p *process, a *arena, role string) bool {
	isAlone := !slices.ContainsFunc(c.processes, func(other *process) bool { return other.Node != p.Node })
	return isAlone && a.member(memberID{p.Node, role, 1}) != nil
}

// refuseIdleLinks refuses the network's faults whose two sides never talked in a way that
// a fault can reach. Only the end of the run can tell, since they may connect late.
func (c *Controller) refuseIdleLinks() {
	var ways [][2]string
	for _, in := range c.history.Injections {
		for _, f := range in.faults {
			if f.acted || !f.verb.isOfLinks() {
				continue
			}
			if ways == nil {
				ways = c.ways()
			}
			if !c.coversAny(f, ways) {
				in.Problem, in.Refused = c.explainIdleLink(f), true
			}
		}
	}
}

// ways returns each pair of nodes of which the first could send to the second.
func (c *Controller) ways() [][2]string {
	ways, seen := [][2]string{}, map[[2]string]bool{}
	for _, p := range c.processes {
		for _, traffic := range p.Ways() {
			peer, found := c.peerOf(traffic)
			way := [2]string{p.Node, peer}
			if !sends(traffic) {
				way = [2]string{peer, p.Node}
			}
			if found && !seen[way] {
				seen[way], ways = true, append(ways, way)
			}
		}
	}
	return ways
}

func (c *Controller) coversAny(f *fault, ways [][2]string) bool {
	for _, way := range ways {
		if c.covers(f, way[0], way[1]) {
			return true
		}
	}
	return false
}

func (c *Controller) explainIdleLink(f *fault) string {
	nodes := map[string]bool{}
	for _, m := range f.arena.members {
		nodes[m.node] = true
	}
	switch {
	case len(nodes) == 1 && len(f.arena.members) > 1 && (f.from == nil || f.to == nil):
		return "the members are in one process, and no socket or pipe is known to lie between them; a fault cannot reach a Go channel or a call"
	case f.from == nil || f.to == nil:
		return `no socket or pipe lies between its two sides; "*" leaves out a process without watched state, such as a workload or a relay, so name that in quotes`
	}
	return "no socket or pipe lies between its two sides"
}

// sends reports whether whoever asks about some traffic is its sender.
func sends(traffic binlog.Traffic) bool { return traffic[0] == logformat.Datagrams }
