// Package logformat defines the binary log that a recorded process writes, as
// docs/log-format.md describes it. It is compiled into every target, so it
// keeps to the standard library.
package logformat

import "strings"

// ClaimPrefix begins the name of the empty file by which a process claims a
// node's name in a log folder.
const ClaimPrefix = ".node."

// FileName returns a node's name as it goes into the names of files.
func FileName(node string) string {
	return strings.TrimLeft(strings.ReplaceAll(node, "/", "_"), ".")
}

// A log is a header and then records.
const (
	Magic   = "cutmine\n"
	Version = 1
	Suffix  = ".cutmine"

	// Where the header's little-endian fields are.
	VersionAt  = 8  // uint32
	IdleAt     = 12 // uint32: not 0 if the process has been idle since the last record; see IdleTime
	LengthAt   = 16 // uint64: where the last whole record ends
	EndingAt   = 24 // uint32: why the recording ended before the process, or 0
	HeaderSize = 32
)

// IdleTime returns by when a process fell idle, in Unix nanoseconds, given the
// time of its last record. The header has the low bits of the microseconds.
func IdleTime(flag uint32, last int64) int64 {
	const micro = 1000
	return max((last/micro+int64(int32(flag-uint32(last/micro))))*micro, last)
}

// Why a recording ended early.
const (
	EndedAtLimit = iota + 1
	EndedByDisk
)

// A record is a tag and its fields. Numbers are unsigned varints, and a string
// is its length and its bytes. Texts, members, sockets and tests are numbered
// from 1 in the order of their records.
const (
	Process   = iota + 1 // node, run, host (strings), whether the run was named, pid, parent's pid, Unix ns
	Text                 // string
	Time                 // nanoseconds since the last Time or Process
	Idle                 // the process was idle here
	Goroutine            // id: whose writes follow
	Member               // text: a Role as JSON; test
	Gone                 // member
	Write                // member, text: variable, text: site, count, keys, value
	Socket               // kind, test, local and remote address (strings)
	Send                 // socket, bytes
	Short                // socket, bytes: what the last send really sent
	Receive              // socket, bytes
	SendTo               // socket, digest, destination (an Address)
	Datagram             // socket, digest, source (an Address): one was received
	Shutdown             // socket: it will send no more
	Close                // socket
	EOF                  // socket
	BeginTest            // string: its name
	EndTest              // test
	Warning              // string
	Exit                 // the process is about to exit
	Token                // number: the process's name in vector clocks
	Tick                 // socket: the send in progress is stamped with the next count
	Clock                // socket, sender's socket, count, tokens and counts: the stamp of what is received next
	Audit                // member, text: variable, value: what it holds, or its length

	// Flags on the tag of a Write.
	EndsStep = 0x80 // set in place, once the step has ended
	Atomic   = 0x40 // other goroutines may write the variable within this step
	Waited   = 0x20 // set in place: the goroutine then waited for another, in code that is not rewritten
)

// InFunction joins a write's line to its function: "bank.go:41 in account.credit".
const InFunction = " in "

// The kinds of socket.
const (
	Dialed = iota
	Accepted
	Packets
	Listening
)

// An Address is the last four bytes of an IP address, shifted left by 16, and a
// port. It is 0 where the system call names none.
type Address uint64

// A value is a tag and its fields.
const (
	Unset  = iota // not known; at a map's key, deleted
	Nil           //
	False         //
	True          //
	Int           // zigzag varint
	Uint          // varint
	Float         // 8 bytes
	String        // string
	Name          // text: a struct field's name
	Hash          // 8 bytes
	List          // count, values
	Map           // keys and values in turn, then End
	End           //
	Splice        // from, to, count, values: that part of the old list, and then these
)

// A Role describes a watched type to the reader.
type Role struct {
	Name  string
	Vars  []Var
	Point bool `json:",omitempty"` // its variables are copies of locals
}

// Tracked is the role of the values that a process tracks.
const Tracked = "tracked"

// A Var describes one variable of a role.
type Var struct {
	Name      string
	Type      string
	Constants []Constant `json:",omitempty"`
	Unsigned  bool       `json:",omitempty"`
	Parts     []Var      `json:",omitempty"` // the enumerations in a collection, by field; "" is the element
}

// A Constant is a named value of an enumeration.
type Constant struct {
	Name  string
	Value string // a Go literal: an integer or a quoted string
}
