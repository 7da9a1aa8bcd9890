// Package cost has writes to which recording must add no allocation.
package cost

import "sync"

// A Node has the state that is watched.
type Node struct {
	mu     sync.Mutex
	term   int
	counts map[int]int
}

// NewNode returns an empty node.
func NewNode() *Node { return &Node{counts: map[int]int{}} }

// Step makes a whole step of one scalar write.
func (n *Node) Step() {
	n.mu.Lock()
	n.term++
	n.mu.Unlock()
}

// Count writes one entry of a map.
func (n *Node) Count(key int) { n.counts[key]++ }
