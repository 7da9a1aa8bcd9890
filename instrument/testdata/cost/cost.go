// Package cost measures what recording adds to a write.
package cost

import "sync"

// A Node has the state that is watched.
type Node struct {
	mu     sync.Mutex
	term   int
	counts map[int]int
	log    []int
}

// NewNode returns an empty node.
func NewNode() *Node { return &Node{counts: map[int]int{}} }

// Write makes n scalar writes in one step.
func (n *Node) Write(times int) {
	for i := range times {
		n.term = i
	}
}

// Step makes a whole step of one scalar write.
func (n *Node) Step() {
	n.mu.Lock()
	n.term++
	n.mu.Unlock()
}

// Count writes one entry of a map.
func (n *Node) Count(key int) { n.counts[key]++ }

// Append adds an element to a slice.
func (n *Node) Append(x int) { n.log = append(n.log, x) }

// Fill writes memory of a watched type that is not watched.
func Fill(s []int, times int) {
	for i := range times {
		s[i%len(s)] = i
	}
}
