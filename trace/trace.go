// Package trace holds one run of a distributed system in memory, and reads and
// writes it in the formats that cutmine knows.
//
// A [Run] has nodes, and messages between their events. A node's events are
// numbered from 1. Its state s is what its variables hold after its first s
// events, so a node with n events has the states 0 to n, and in state 0 nothing
// has a value.
//
// The variables belong to a [Role], such as a bank. Each instance of a role is a
// [Member], on some node, and has a [Column] with the history of each variable.
package trace

import (
	"io"

	"github.com/cutmine/cutmine/internal/read"
	"github.com/cutmine/cutmine/internal/read/jsonl"
)

// Read reads the runs at paths, each of which is a log folder or a trace file.
// A file's content decides its format.
//
// A folder holds one run, unless its files show that they come from several,
// and each folder inside it holds another. Files named one by one are runs of
// their own, unless they are plainly the parts of one.
func Read(paths ...string) ([]*Run, error) { return Reader{}.Read(paths...) }

// A Reader is [Read] with options.
type Reader struct {
	// Pattern is a JavaScript regular expression by which to read every text
	// file, as ShiViz does. It has the groups host and clock, and usually event.
	// Other named groups are variables, as is each key=value in an event.
	Pattern string

	// Delimiter is one that matches between the runs of such a file, or of
	// GoVector's. Its group trace, if it has one, names the run that follows.
	Delimiter string

	// Stdin, if it is not nil, is what the path "-" stands for.
	Stdin io.Reader
}

// Read reads the runs at paths, as the function [Read] does.
func (r Reader) Read(paths ...string) ([]*Run, error) {
	return read.Paths(paths, read.Options{Pattern: r.Pattern, Delimiter: r.Delimiter, Stdin: r.Stdin})
}

// ReadJSONL reads a run in the JSON Lines format, in which each line is one
// event of one node:
//
//	{"node":"n1","role":"bank","state":{"balance":70},"send":"m1"}
//
// The run goes by name, as does r in errors.
func ReadJSONL(name string, r io.Reader) (*Run, error) { return jsonl.ReadStream(name, r) }

// Write writes a run in one of these formats:
//
//   - "jsonl": JSON Lines, which [Read] reads as the same run.
//   - "dtrace": a Daikon trace with its declarations.
//   - "shiviz": a log with vector clocks for ShiViz to draw.
func Write(w io.Writer, format string, run *Run) error { return read.Write(w, format, run) }
