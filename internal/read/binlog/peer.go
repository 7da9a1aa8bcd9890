package binlog

// This file tells, of a process that is being recorded, which traffic it has an end of.

import (
	"iter"
	"slices"
	"strconv"

	"github.com/cutmine/cutmine/internal/record/logformat"
)

// A Traffic is a request to the controller about some traffic, as package logformat has
// them. It describes the far end.
type Traffic [3]string

// key spells the far end as the one who has it does.
func (t Traffic) key() Traffic {
	if t[0] == logformat.Stream {
		return Traffic{t[0], canonical(t[1]), canonical(t[2])}
	}
	if t[1] != "" && t[1] != "0" {
		return Traffic{t[0], "", t[1]}
	}
	return Traffic{t[0], "", placeOf(t[2])}
}

// placeOf spells an address as a datagram's destination is, if it can be.
func placeOf(address string) string {
	if packed := packAddress(address); packed != 0 {
		return strconv.FormatUint(uint64(packed), 10)
	}
	return address
}

// A TailSocket is one of a Tail's sockets, by its index.
type TailSocket struct {
	Index  int
	Opened int64
}

// A way is traffic that a socket has had.
type way struct {
	socket int
	Traffic
}

// ends are a Tail's sockets, closed ones too.
type ends struct {
	byTraffic  map[Traffic]TailSocket
	ways       map[way]bool
	twins      map[twin]TailSocket
	twinOf     map[int]twin
	twinCounts map[twin]int // by the first
}

func newEnds() ends {
	return ends{map[Traffic]TailSocket{}, map[way]bool{}, map[twin]TailSocket{}, map[int]twin{}, map[twin]int{}}
}

func (t *Tail) addEnd(r *logRecord) {
	s, own := t.scanner.sockets[r.subject], TailSocket{int(r.subject), r.time}
	switch {
	case s.kind == logformat.Listening:
		t.byTraffic[Traffic{logformat.Dial, "", s.local}.key()] = own
	case s.kind == logformat.Packets:
		t.byTraffic[Traffic{logformat.Datagrams, "", s.local}.key()] = own
	case s.readsPipe():
		t.ways[way{own.Index, Traffic{logformat.Stream, s.local, ""}}] = true
	case s.writesPipe():
		t.byTraffic[Traffic{logformat.Stream, s.local, ""}] = own
	case s.local == s.remote:
		t.addTwin(s, own)
		t.ways[way{own.Index, Traffic{logformat.Stream, s.remote, s.local}}] = true
	default:
		t.byTraffic[Traffic{logformat.Stream, s.local, s.remote}.key()] = own
		t.ways[way{own.Index, Traffic{logformat.Stream, s.remote, s.local}}] = true
	}
}

// A twin is an end of a Unix connection within the process. All those to one path have the
// same addresses, and are told apart by their order.
type twin struct {
	address string
	kind    uint64
	ordinal int
}

func (t *Tail) addTwin(s logSocket, own TailSocket) {
	first := twin{address: s.local, kind: s.kind}
	next := twin{s.local, s.kind, t.twinCounts[first]}
	t.twinCounts[first]++
	t.twins[next], t.twinOf[own.Index] = own, next
}

// Twin returns the far end of a socket, if that is of a Unix connection within the process.
func (t *Tail) Twin(socket int) (TailSocket, bool) {
	other, ok := t.twinOf[socket]
	other.kind = logformat.Dialed + logformat.Accepted - other.kind
	peer, found := t.twins[other]
	return peer, ok && found
}

func (t *Tail) addDestination(r *logRecord) {
	to := Traffic{logformat.Datagrams, strconv.FormatUint(uint64(r.peer), 10), t.scanner.sockets[r.subject].remote}
	t.ways[way{int(r.subject), to}] = true
}

// Peer returns the process's latest socket that is, or was, the far end of some traffic.
func (t *Tail) Peer(traffic Traffic) (TailSocket, bool) {
	key := traffic.key()
	exact, ok := t.byTraffic[key]
	packed, _ := strconv.ParseUint(key[2], 10, 64)
	if traffic[0] == logformat.Stream || packed == 0 {
		return exact, ok && (traffic[0] != logformat.Datagrams) // an unconnected Unix datagram names no one
	}
	key[2] = strconv.FormatUint(packed&portMask, 10)
	if everywhere, found := t.byTraffic[key]; found && everywhere.Opened > exact.Opened {
		return everywhere, true
	}
	return exact, ok
}

// HasOnlyPipes reports whether the process has no socket with an address.
func (t *Tail) HasOnlyPipes() bool {
	return !slices.ContainsFunc(t.scanner.sockets, func(s logSocket) bool { return !s.isPipe() })
}

// Ways yields the index of each socket with each traffic that it could have asked about.
func (t *Tail) Ways() iter.Seq2[int, Traffic] {
	return func(yield func(int, Traffic) bool) {
		for w := range t.ways {
			if !yield(w.socket, w.Traffic) {
				return
			}
		}
	}
}
