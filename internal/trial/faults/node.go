package faults

// This file says what a fault is aimed at: a process, or a node within a test binary.

import (
	"slices"

	"github.com/cutmine/cutmine/internal/read/binlog"
	"github.com/cutmine/cutmine/internal/read/model"
)

// A node is a process across its restarts, or a part of one. What lies in no part of a test
// binary, such as a test's own client, is a node by the process's name.
type node struct {
	name string

	// Of a part. Two may turn out to be one, so they are compared by is.
	within *process
	number uint64

	origin model.Origin // of the member by which a rule found it, if any
}

func (n node) isPart() bool { return n.within != nil }

func (n node) is(other node) bool {
	if !n.isPart() || n.within != other.within {
		return n.within == other.within && n.name == other.name
	}
	return n.within.part(n.number).number == n.within.part(other.number).number
}

func among(nodes []node, n node) bool { return slices.ContainsFunc(nodes, n.is) }

func namesOf(nodes []node) (names []string) {
	for _, n := range nodes {
		names = append(names, n.name)
	}
	return names
}

// node returns a part of the process, or the process for none. Only the tests' own
// binary has parts: one that a test has started is a single node.
func (p *process) node(part binlog.Part) node {
	if part.Number == 0 || !p.runsTests() {
		return node{name: p.Node}
	}
	return node{name: part.Name, within: p, number: part.Number}
}

// part returns the node that has a number in the process's log.
func (p *process) part(number uint64) node {
	n, ok := p.parts[number]
	if !ok {
		n = p.node(p.Part(number))
		p.parts[number] = n
	}
	return n
}

func (p *process) ownerOf(socket int) node { return p.node(p.PartOfSocket(uint64(socket) + 1)) }

// home returns the node that has the member.
func (m *member) home() node {
	if m.process == nil { // it is of a finished run
		return node{name: m.node}
	}
	n := m.process.node(m.process.PartOf(m.Member))
	n.origin = model.Origins(m.Member)[0]
	return n
}

// find returns the node that a rule names in an arena, if it has started.
func (c *Controller) find(a *arena, name string) (node, bool) {
	if c.process(name) != nil {
		return node{name: name}, true
	}
	for _, m := range a.members {
		if home := m.home(); home.name == name {
			return home, true
		}
	}
	return node{}, false
}

// findParts replaces the names that are not those of processes by an arena's nodes.
func (c *Controller) findParts(a *arena, nodes []node) {
	for i, n := range nodes {
		if found, ok := c.find(a, n.name); ok && !n.isPart() && found.isPart() {
			nodes[i] = found
		}
	}
}
