// Package live reads logs while they are being written. The code is in package
// trace, which registers it here so as not to export it. Member is *trace.Member
// and Run is *trace.Run, which this package cannot import.
package live

import "github.com/cutmine/cutmine/internal/record/logformat"

// A Tail has the latest state of a process that is being recorded.
type Tail[Member any] struct {
	Node    string
	PID     int
	Time    int64    // of the latest record, by the process's clock
	Members []Member // their columns have only state 0
	Log

	Checksum logformat.Checksum // of the records so far, for whoever adds one
}

// A Log is where a Tail comes from.
type Log interface {
	// Advance takes in the steps that have ended. The time now, in Unix
	// nanoseconds, ends those that have long stood open.
	Advance(now int64) error

	// IsPeer reports whether the process has, or had, the far end of the traffic
	// that a node's request to its controller describes.
	IsPeer(request [3]string) bool

	Close() error
}

// A Follower reads a log folder while the processes of one host write to it. It
// keeps only what came after a moment, which Forget moves on.
type Follower[Run any] interface {
	// Window returns the runs from the forgotten moment up to a time, in Unix
	// nanoseconds. Each node's first events restore its state at that moment.
	Window(until int64) ([]Run, error)

	// Forget drops the events before a time of the last Window, or a little
	// earlier, so as not to divide a step.
	Forget(before int64) error
}

var openTail, follow any

// Register is for package trace to call.
func Register[Member, Run any](tail func(path string) (*Tail[Member], error), follower func(folder string) Follower[Run]) {
	openTail, follow = tail, follower
}

// OpenTail returns the Tail of a log, as it is now.
func OpenTail[Member any](path string) (*Tail[Member], error) {
	return openTail.(func(string) (*Tail[Member], error))(path)
}

// Follow returns a Follower that has forgotten nothing.
func Follow[Run any](folder string) Follower[Run] {
	return follow.(func(string) Follower[Run])(folder)
}
