// Package wire has the message that the two programs share.
package wire

// An Append tells a follower of one entry.
type Append struct{ Term, Index int }
