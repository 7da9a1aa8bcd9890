// Package collections has keys, elements, lengths and indexes.
package collections

import (
	"maps"
	"slices"
)

type node struct {
	id      string            // want id compared=node.next.keys()
	leader  string            // want id compared=node.sorted[]
	next    map[string]int    // want keys() id compared=node.id; [] index; len() peers compared=node.quorum
	copied  map[string]int    // want keys() id sources=node.next.keys(); [] index sources=node.next[]
	ranged  []string          // want [] id sources=node.next.keys()
	sorted  []string          // want [] id sources=node.next.keys()
	yielded string            // want id sources=node.next.keys()
	most    int               // want index sources=node.next[]
	quorum  int               // want peers
	log     []byte            // want bytes
	terms   []int             // want len() position compared=node.commit; [] term
	commit  int               // want position
	term    int               // want term sources=node.terms[]
	conns   []bool            // want len() slot
	votes   []bool            // want len() slot
	chosen  int               // want slot
	user    string            // want user
	host    string            // want host
	labels  map[string]string // want [] label
}

func (n *node) all(yield func(string) bool) {
	for id := range n.next {
		if !yield(id) {
			return
		}
	}
}

func (n *node) step() bool {
	n.next[n.id]++
	n.copied = maps.Clone(n.next)
	var ids []string
	for id := range n.next {
		ids = append(ids, id)
	}
	n.ranged = ids
	n.sorted = slices.Sorted(maps.Keys(n.next))
	for id := range n.all {
		n.yielded = id
	}
	n.most = slices.Max(slices.Collect(maps.Values(n.next)))
	n.term = n.terms[n.commit]
	for i := range n.conns {
		if n.votes[i] {
			n.chosen = i
		}
	}
	n.labels["user"], n.labels["host"] = n.user, n.host
	return len(n.next) >= n.quorum && slices.Contains(n.sorted, n.leader)
}
