// Package suite has tests that each run several nodes in one process.
package suite

// A Node counts.
type Node struct{ n int }

// Add adds to the count.
func (n *Node) Add(delta int) { n.n += delta }
