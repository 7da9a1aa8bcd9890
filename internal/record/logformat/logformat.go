// Package logformat defines the binary log that a recorded process writes, as
// docs/log-format.md describes it. It is compiled into every target, so it
// keeps to the standard library.
package logformat

import (
	"math/bits"
	"strings"
)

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
	Version = 2
	Suffix  = ".cutmine"

	// Where the header's little-endian fields are.
	VersionAt  = 8  // uint32
	IdleAt     = 12 // uint32: not 0 if the process has been idle since the last record; see IdleTime
	LengthAt   = 16 // uint64: where the last whole record ends
	EndingAt   = 24 // a byte, twice: why the recording ended before the process, or 0
	StatusAt   = 26 // a byte, twice: the status with which the process exited or crashed
	AliveAt    = 28 // uint32: when the process last lived; see AliveTime
	HeaderSize = 32
)

// IdleTime returns by when a process fell idle, in Unix nanoseconds, given the
// time of its last record. The header has the low bits of the microseconds.
func IdleTime(flag uint32, last int64) int64 {
	const micro = 1000
	return max((last/micro+int64(int32(flag-uint32(last/micro))))*micro, last)
}

// AliveTime returns when a process was last alive, in Unix nanoseconds, given the
// time of its last record. The header has the low bits of the milliseconds, and
// then a bit that makes the number of ones odd.
func AliveTime(mark uint32, last int64) (alive int64, intact bool) {
	const milli = 1e6
	later := int64(int32(mark&^1-uint32(last/milli)<<1)) >> 1
	return max((last/milli+later)*milli, last), mark == 0 || bits.OnesCount32(mark)%2 == 1
}

// A Checksum is the FNV-1a hash of a log's records so far. Each record is followed
// by one byte of it, so damage that one record's byte misses shows in the next.
// The zero Checksum is that of no records.
type Checksum uint32

// Add returns the checksum after some more bytes.
func (c Checksum) Add(data []byte) Checksum {
	const basis, prime = 2166136261, 16777619
	c ^= basis
	for _, b := range data {
		c = (c ^ Checksum(b)) * prime
	}
	return c ^ basis
}

// Byte returns what follows a record.
func (c Checksum) Byte() byte { return byte(c ^ c>>8 ^ c>>16 ^ c>>24) }

// Why a recording ended early.
const (
	EndedAtLimit = iota + 1
	EndedByDisk
)

// A record is a tag and its fields. Numbers are unsigned varints, and a string
// is its length and its bytes. Texts, members, sockets and tests are numbered
// from 1 in the order of their records.
const (
	Process      = iota + 1 // node, run, host (strings), whether the run was named, pid, parent's pid, Unix ns
	Text                    // string
	Time                    // nanoseconds since the last Time or Process
	Idle                    // the process was idle here
	Goroutine               // id: whose writes follow
	Member                  // text: a Role as JSON; test
	Gone                    // member
	Write                   // member, text: variable, text: site, count, keys, value
	Socket                  // kind, test, local and remote address (strings)
	Send                    // socket, bytes
	Short                   // socket, bytes: what the last send really sent; with none, what was sent before the log began
	Receive                 // socket, bytes
	SendTo                  // socket, digest, destination (an Address)
	Datagram                // socket, digest, source (an Address): one was received
	Shutdown                // socket: it will send no more
	Close                   // socket
	EOF                     // socket
	BeginTest               // string: its name
	EndTest                 // test
	Warning                 // string
	Exit                    // the process is about to exit
	Token                   // number: the process's name in vector clocks
	Tick                    // socket: the send in progress is stamped with the next count
	Clock                   // socket, sender's socket, count, tokens and counts: the stamp of what is received next
	Audit                   // member, text: variable, value: what it holds, or its length
	GuardedWrite            // a Write by a goroutine that holds a lock
	Paused                  // how, work: what the goroutine did since its step's last write
	Gap                     // role, variable, cause, remedy (strings): state that is not recorded

	// Flags on the tag of a Write. The checksum leaves out EndsStep, which is set
	// in place once the step has ended. It is two bits, so that one flipped is seen.
	EndsStep = 0xa0
	Atomic   = 0x40 // other goroutines may write the variable within this step
)

// How a goroutine paused. The runtime's hooks have the same numbers.
const (
	Waited  = 1 << iota // for another goroutine's answer
	Blocked             // for a timer or a socket, or it let go of one of the step's locks
	Called              // the system, or handed work to another goroutine
	Queued              // for a lock
)

// NoticeableWork is how much work, in a Paused record's units, proves that at
// least a millisecond was spent computing.
const NoticeableWork = 2

// InFunction joins a write's line to its function: "bank.go:41 in account.credit".
const InFunction = " in "

// The kinds of socket.
const (
	Dialed = iota
	Accepted
	Packets
	Listening

	// One way of a pipe, a socket pair or a connection in memory. Its local address
	// is a name that its writers and readers share.
	PipeWriter
	PipeReader
	StandardOutput // a PipeWriter that may be only a log
	StandardInput
)

// An Address is the last four bytes of an IP address, shifted left by 16, and a
// port. It is 0 where the system call names none.
type Address uint64

// A value is a tag and its fields.
const (
	Unset     = iota // not known; at a map's key, deleted
	Nil              //
	False            //
	True             //
	Int              // zigzag varint
	Uint             // varint
	Float            // 8 bytes
	String           // string
	Name             // text: a struct field's name
	Hash             // 8 bytes
	List             // count, values
	Map              // keys and values in turn, then End
	End              //
	Splice           // from, to, count, values: that part of the old list, and then these
	Embedded         // text: the name of a field that is an embedded struct
	Omitted          // text: what was left out
	Identity         // 8 bytes: an address that tells a map's key from the others
	Lost             // text: why the variable's value is not known
	Reference        // member: a pointer to it
)

// TypeField is the field that names the type of a struct in an interface.
const TypeField = "_type"

// OtherFields is the field, Omitted, that stands for those that are not watched.
const OtherFields = "…"

// A Role describes a watched type to the reader.
type Role struct {
	Name  string
	Vars  []Var
	Point bool  `json:",omitempty"` // its variables are copies of locals
	Code  *Code `json:",omitempty"`
}

// Code is what the program's code says of a role's variables. Package model explains it.
type Code struct {
	Places   map[string]string   // by variable
	Usages   map[string]Usage    // by place
	Carriers map[string][]string `json:",omitempty"` // by unit: the fields of messages that have it
}

// A Usage is what the code says of one place.
type Usage struct {
	Unit              string            `json:",omitempty"`
	Branches          int               `json:",omitempty"`
	Tested            []string          `json:",omitempty"` // Go literals
	Compared, Sources []string          `json:",omitempty"` // places
	Sent, Received    bool              `json:",omitempty"`
	Lowered           bool              `json:",omitempty"`
	Parts             map[string]string `json:",omitempty"` // places, by a field's name or one of the following
}

// The names of a collection's parts.
const (
	Elements = "[]"
	Keys     = "keys()"
	Length   = "len()"
)

// Tracked is the role of the values that a process tracks.
const Tracked = "tracked"

// A Var describes one variable of a role.
type Var struct {
	Name      string
	Alias     string `json:",omitempty"` // the name without its embedded structs, if it has any
	Type      string
	Constants []Constant `json:",omitempty"`
	Reference bool       `json:",omitempty"` // it points to a member
	Link      bool       `json:",omitempty"` // it leads to other variables, and is logged only as Nil or Omitted
	Unsigned  bool       `json:",omitempty"`
	Parts     []Var      `json:",omitempty"` // the enumerations in a collection, by field; "" is the element
}

// A Constant is a named value of an enumeration.
type Constant struct {
	Name  string
	Value string // a Go literal: an integer or a quoted string
}
