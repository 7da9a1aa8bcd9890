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
	Network atomic.Uint32 // it rises whenever the network's faults change, or the pauses within a process
	Pausing atomic.Bool   // some node within a process is paused
}

// A request is a line of fields between tabs, and a reply a line of numbers.
const (
	Hello = "hello" // the log's path; the reply is a seed
	Hold  = "hold"  // the reply comes when the step may end
)

// These have two fields, and then the numbers of the asking node within its process and of
// its socket, or zeros. The reply says what the peer is, whether the way is cut, how many
// in a million are dropped, and the delay in nanoseconds.
const (
	Stream    = "stream"    // the peer's own address, and its remote one; about what it sends
	Dial      = "dial"      // "", and the address that is dialed
	Datagrams = "datagrams" // an Address, and if that is 0 the socket's remote address
	Steps     = "steps"     // the way is cut while the node is paused
	Shares    = "shares"    // the node has sent on that socket, which is another's
)

// What a peer is.
const (
	Stranger = iota // in no log, though it may be a node that has yet to log its socket
	Known
	Unplaced // in a process with several nodes, and not yet known to be any one's
)
