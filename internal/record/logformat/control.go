package logformat

import "sync/atomic"

// The channel between a node and "cutmine run --faults" is a folder that only its
// user can enter, with a Unix socket and a Board. It is no part of the log format.
const (
	ControlVariable = "CUTMINE_CONTROL" // the folder
	HoldVariable    = "CUTMINE_HOLD"    // the last names of the variables whose steps are held
	ControlSocket   = "socket"
	BoardFile       = "board"
)

// A Board is shared memory that spares a node from asking when nothing is going on.
type Board struct {
	Holding atomic.Bool   // some rule waits for its condition
	Network atomic.Uint32 // it rises whenever the network's faults change
}

// A request is a line of fields between tabs, and a reply a line of numbers. That
// about traffic says whether the peer is a node, whether the way is cut, how many
// in a million are dropped, and the delay in nanoseconds.
const (
	Hello     = "hello"     // the log's path; the reply is a seed
	Hold      = "hold"      // the reply comes when the step may end
	Stream    = "stream"    // the peer's own address, and its remote one; about what it sends
	Dial      = "dial"      // "", and the address that is dialed
	Datagrams = "datagrams" // an Address, and if that is 0 the socket's remote address
)
