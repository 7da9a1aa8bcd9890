// Modes keeps modes in variables whose types do not name them.
package main

import (
	"os"
	"sync/atomic"
)

const (
	follower = iota
	candidate
	leader
)

type health uint8

const (
	up health = iota
	down
)

const (
	idle int32 = iota
	busy

	defaultWidth = 8
)

const (
	red   = "r"
	green = "g"
	blue  = "b"
)

const maxRetries = 3

type node struct {
	viaSetter, viaResult, compared int
	converted                      atomic.Uint32
	inValue                        atomic.Value
	byFunction                     int32
	text                           string
	byPeer                         map[string]int

	// These are no modes.
	counted, limited, width int
}

func (n *node) set(state int)    { n.viaSetter = state }
func (n *node) become(state int) { n.set(state) }

func next() int { return candidate }

func main() {
	n := &node{text: green, counted: follower, width: defaultWidth, byPeer: map[string]int{}}
	n.become(leader)
	n.viaResult, n.compared, n.limited = next(), len(os.Args), len(os.Args)
	n.converted.Store(uint32(down))
	n.inValue.Store(down)
	atomic.CompareAndSwapInt32(&n.byFunction, idle, busy)
	n.byPeer["a"] = leader
	switch n.compared {
	case leader:
		n.text = blue
	}
	if n.counted++; n.limited == maxRetries {
		n.limited = maxRetries
	}
}
