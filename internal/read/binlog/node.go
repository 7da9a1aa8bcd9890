package binlog

// This file reads what the log of a test binary says of the nodes within it. The
// recorder's node.go says how they are found.

import (
	"slices"
	"strconv"

	"github.com/cutmine/cutmine/internal/read/model"
	"github.com/cutmine/cutmine/internal/record/logformat"
)

// An innerNode is a node within a process. They go by their numbers, from 1.
type innerNode struct {
	test int32
	into int32 // the one that it was found to be a part of, or 0

	woke      int64 // when it last did
	hasRested bool  // with goroutines in it
	isVacant  bool  // at its last rest; see logformat.Vacant
	stopped   int64 // since when it has had no goroutine of its own left, or 0
	dismissed int64 // when it woke for the work that ended so, or 0 if it had never rested
}

func (n *innerNode) turn(to uint64, time int64) {
	switch {
	case to == logformat.AtWork:
		n.woke = time
		return
	case to == logformat.AtRest:
		n.hasRested, n.stopped, n.dismissed = true, 0, 0
	case to == logformat.Stopped && n.stopped == 0:
		n.stopped = time
		if n.hasRested {
			n.dismissed = n.woke
		}
	}
	n.isVacant = to == logformat.Vacant
}

// A placement says whose a member is.
type placement struct {
	node   int32
	founds bool
}

// innerNodes are those of a process, and what belongs to them.
type innerNodes struct {
	nodes       []innerNode
	memberNodes []placement // by index; may be shorter than the members
	socketNodes []int32     // likewise
}

func (n innerNodes) clone() innerNodes {
	return innerNodes{slices.Clone(n.nodes), slices.Clone(n.memberNodes), slices.Clone(n.socketNodes)}
}

// rootOf returns the node that one is a part of, or 0 for 0.
func (n *innerNodes) rootOf(node int32) int32 {
	for node != 0 && n.nodes[node-1].into != 0 {
		node = n.nodes[node-1].into
	}
	return node
}

func (n *innerNodes) placementOf(member int32) placement {
	if int(member) >= len(n.memberNodes) {
		return placement{}
	}
	return placement{n.rootOf(n.memberNodes[member].node), n.memberNodes[member].founds}
}

func (n *innerNodes) nodeOfSocket(socket int32) int32 {
	if int(socket) >= len(n.socketNodes) {
		return 0
	}
	return n.rootOf(n.socketNodes[socket])
}

func (s *logScanner) innerNode() int32 { return s.index("node", len(s.nodes)) + 1 }

// aboutNodes reads the rest of a Testing record, if it is of a kind that is about nodes.
func (s *logScanner) aboutNodes(kind uint64) bool {
	switch kind {
	case logformat.Node:
		s.nodes = append(s.nodes, innerNode{test: s.test()})
	case logformat.Joined:
		if part, whole := s.innerNode(), s.innerNode(); s.err == nil && s.rootOf(part) != s.rootOf(whole) {
			s.nodes[s.rootOf(part)-1].into = s.rootOf(whole)
		}
	case logformat.MemberOf:
		if i, p := s.index("member", len(s.members)), (placement{s.innerNode(), s.number() != 0}); s.err == nil {
			s.memberNodes = append(s.memberNodes, make([]placement, len(s.members)-len(s.memberNodes))...)
			s.memberNodes[i] = p
		}
	case logformat.SocketOf:
		if i, node := s.index("socket", len(s.sockets)), s.innerNode(); s.err == nil {
			s.socketNodes = append(s.socketNodes, make([]int32, len(s.sockets)-len(s.socketNodes))...)
			s.socketNodes[i] = node
		}
	case logformat.Turn:
		if node, to := s.innerNode(), s.number(); s.err == nil {
			s.records = append(s.records, logRecord{tag: logformat.Testing, time: s.end, subject: node, number: to})
			s.nodes[node-1].turn(to, s.end)
		}
	default:
		return false
	}
	return true
}

// A Part is a node within a test binary. The zero Part is none: what belongs to that
// is the test's own, or of a process that is one node.
//
// Two nodes may turn out to be one, as when a listener is handed to a server. So ask
// again after each [Tail.Advance], and compare only fresh answers.
type Part struct {
	Number uint64 // the log's, which the recorder has too
	Name   string // such as "node2": its place among those of its test that have members
}

// PartOf returns the node that has one of the Tail's Members.
func (t *Tail) PartOf(m *model.Member) Part {
	i := slices.Index(t.Members, m)
	if i < 0 {
		return Part{}
	}
	return t.Part(uint64(t.scanner.placementOf(int32(i)).node))
}

// PartOfSocket returns the node that has a socket, given its number in the log.
func (t *Tail) PartOfSocket(socket uint64) Part {
	if socket == 0 || socket > uint64(len(t.scanner.sockets)) {
		return Part{}
	}
	return t.Part(uint64(t.scanner.nodeOfSocket(int32(socket - 1))))
}

// Part returns the node with a number that the recorder gave, such as a goroutine's.
// That is none if it has no member.
func (t *Tail) Part(number uint64) Part {
	p := t.scanner.process
	if number == 0 || number > uint64(len(p.nodes)) {
		return Part{}
	}
	root, earlier := p.rootOf(int32(number)), map[int32]bool{}
	for i := range p.memberNodes {
		switch node := p.placementOf(int32(i)).node; {
		case node == root:
			return Part{uint64(root), partName(len(earlier) + 1)}
		case node != 0 && p.nodes[node-1].test == p.nodes[root-1].test:
			earlier[node] = true
		}
	}
	return Part{}
}

func partName(ordinal int) string { return "node" + strconv.Itoa(ordinal) }
