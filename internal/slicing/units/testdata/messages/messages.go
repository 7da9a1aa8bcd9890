// Package messages sends state through an encoder, and by hand.
package messages

import (
	"encoding/binary"
	"encoding/gob"
	"strconv"
)

type node struct {
	term   uint64 // want term compared=node.term sources=node.term sent=true received=true
	id     string // want id sent=true received=false
	leader string // want id sources=node.id sent=false received=true
	last   uint64 // want index sent=true received=false
	match  uint64 // want index sources=node.last sent=false received=true
	ready  int    // want ready received=true
	draft  uint64 // want draft sent=false received=false
	kept   uint64 // want draft sources=node.draft sent=false received=false

	enc *gob.Encoder
	dec *gob.Decoder
}

type vote struct {
	Term uint64
	From []byte
}

type ack struct{ index uint64 }

// A memo never leaves the node.
type memo struct{ Draft uint64 }

func (n *node) send(m any) error { return n.enc.Encode(m) }

func (n *node) campaign() error {
	n.term++
	return n.send(&vote{Term: n.term, From: []byte(n.id)})
}

func (n *node) receive() {
	var m vote
	if n.dec.Decode(&m) == nil && m.Term > n.term {
		n.term, n.leader = m.Term, string(m.From)
	}
}

func (a ack) encode() []byte { return binary.BigEndian.AppendUint64(nil, a.index) }
func decode(b []byte) ack    { return ack{binary.BigEndian.Uint64(b)} }

func (n *node) acknowledge() []byte   { return ack{n.last}.encode() }
func (n *node) acknowledged(b []byte) { n.match = decode(b).index }
func (n *node) command(line string)   { n.ready, _ = strconv.Atoi(line) }

func (n *node) remember(memos chan memo) {
	memos <- memo{n.draft}
	n.kept = (<-memos).Draft
}
