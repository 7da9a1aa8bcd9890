package binlog

// This file says so when nodes share no message. Each state of one then lies in a cut with
// every state of the other, and next to nothing holds between them. They may really not
// talk, but more often they do so in a way that is in no log.

import (
	"fmt"
	"slices"
	"strings"

	"github.com/cutmine/cutmine/internal/record/logformat"
)

// circles are the sets of nodes that messages join, directly or through others.
type circles struct {
	joined map[string]string // by node: another of its circle, nearer to the one that stands for it
	open   bool              // the run is still going on, so they may yet grow
}

func (c *circles) find(node string) string {
	for c.joined[node] != "" {
		node = c.joined[node]
	}
	return node
}

func (c *circles) join(a, b string) {
	if c.joined == nil {
		c.joined = map[string]string{}
	}
	if a, b = c.find(a), c.find(b); a != b {
		c.joined[b] = a
	}
}

// strangers returns one node of each circle that has watched state.
func (lr *logRun) strangers() (nodes []string) {
	c := &circles{}
	if len(lr.lives) > 0 && lr.lives[0].circles != nil {
		c = lr.lives[0].circles // a follower's, which outlast its windows
	}
	seen := map[[2]int32]bool{}
	for _, m := range lr.Run.Messages {
		from := lr.Run.Nodes[m.Send.Node]
		inPrologue := m.Indirect && from.Before != 0 && m.Send.State <= prologue
		if pair := [2]int32{m.Send.Node, m.Receive.Node}; !seen[pair] && !inPrologue {
			seen[pair] = true
			c.join(from.Name, lr.Run.Nodes[m.Receive.Node].Name)
		}
	}
	for _, m := range lr.backdated {
		c.join(lr.Run.Nodes[m.Send.Node].Name, lr.Run.Nodes[m.Receive.Node].Name)
	}
	if c.open {
		return nil
	}
	named := map[string]bool{}
	for _, l := range lr.lives {
		if circle := c.find(l.node.Name); len(l.members) > 0 && !named[circle] {
			named[circle], nodes = true, append(nodes, l.node.Name)
		}
	}
	return nodes
}

func (lr *logRun) warnOfSilence() {
	nodes := lr.strangers()
	switch {
	case len(lr.Run.Messages) == 0 && len(lr.Run.Nodes) > 1 && lr.seemsProxied():
		lr.Warn("no connection has both its ends in the logs, as happens behind a proxy or NAT, so no message orders the nodes' events; there, record with --clocks=inband")
	case len(nodes) > 1:
		lr.Warn("%s share no message that was recorded, so no message orders their events; %s", listNodes(nodes), lr.explainSilence())
	}
}

// warnOfSilentParts says so if several nodes within a process have goroutines, and no traffic.
// Without goroutines they are mere objects, of which no one expects any.
func (l *life) warnOfSilentParts(parts map[int32]int, silent []bool) {
	active := map[int]bool{}
	for node, part := range parts {
		if silent[part] && l.nodes[node-1].hasRested {
			active[part] = true
		}
	}
	if len(active) > 1 && !slices.Contains(silent, false) {
		l.run.warnOnce("the nodes within a test share no message that was recorded, as when they talk through Go channels; " +
			"their events keep the order that they had, but no message is ever in flight")
	}
}

// hasUnpaired reports whether a connection of some kind was used, whose other end is in no log.
func (lr *logRun) hasUnpaired(kind uint64) bool {
	return slices.ContainsFunc(lr.endpoints, func(e *endpoint) bool {
		return e.kind == kind && !e.paired && len(e.receives)+len(e.sends) > 0
	})
}

func (lr *logRun) seemsProxied() bool {
	return lr.hasUnpaired(logformat.Dialed) && lr.hasUnpaired(logformat.Accepted)
}

// explainSilence gives the likeliest cause that the logs show, with its remedy.
func (lr *logRun) explainSilence() string {
	const byClock = "--skew 0 orders them by the clock of their host"
	switch {
	case slices.ContainsFunc(lr.lives, func(l *life) bool { return l.readsLoosePipe && len(l.members) > 0 }):
		return "they read pipes that no recorded process wrote, so a program that is not recorded may relay between them; relay with a recorded one, or " + byClock
	case lr.seemsProxied():
		return "some connections have only one end in the logs, as happens behind a proxy or NAT; there, record with --clocks=inband"
	case lr.hasUnpaired(logformat.Dialed) || lr.hasUnpaired(logformat.Accepted):
		return "they talk to programs that are not recorded, such as a database or a client; " + byClock
	}
	return "if they talk through files, shared memory, signals or C code, " + byClock
}

func listNodes(nodes []string) string {
	const most = 4
	if len(nodes) > most {
		return fmt.Sprintf("%s and %d other nodes", strings.Join(nodes[:most-1], ", "), len(nodes)-most+1)
	}
	last := len(nodes) - 1
	return strings.Join(nodes[:last], ", ") + " and " + nodes[last]
}
