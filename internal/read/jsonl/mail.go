package jsonl

import (
	"bytes"
	"hash/maphash"
	"slices"

	"github.com/cutmine/cutmine/internal/read/model"
)

// mail matches receives to sends by the ids of their messages. It is a hash
// table of its own because a map with a million string keys takes more memory
// than the rest of the run, and the collector's time besides.
type mail struct {
	slots    []mailSlot // open addressing; the length is a power of two
	letters  []letter
	ids      []byte // every letter's id, end to end
	receipts []receipt
	decided  map[model.Event]bool // whether a send is unread, where the trace says
}

type mailSlot struct {
	hash   uint32
	letter uint32 // its index plus one
}

// A letter is a message id that has been sent or received.
type letter struct {
	idEnd int
	send  model.Event // State is 0 if no send has been seen
}

type receipt struct {
	letter   uint32
	receive  model.Event
	indirect bool
}

var mailSeed = maphash.MakeSeed()

// send notes a send. If another event has sent the id, it returns that one.
func (m *mail) send(id []byte, e model.Event) (earlier model.Event, ok bool) {
	i := m.intern(id)
	l := &m.letters[i]
	if l.send.State != 0 && l.send != e {
		return l.send, false
	}
	l.send = e
	return e, true
}

func (m *mail) receive(id []byte, e model.Event, indirect bool) {
	m.receipts = append(model.Roomy(m.receipts), receipt{m.intern(id), e, indirect})
}

func (m *mail) decide(send model.Event, unread bool) {
	if m.decided == nil {
		m.decided = map[model.Event]bool{}
	}
	m.decided[send] = unread
}

func (m *mail) id(letter uint32) []byte {
	if letter == 0 {
		return m.ids[:m.letters[0].idEnd]
	}
	return m.ids[m.letters[letter-1].idEnd:m.letters[letter].idEnd]
}

// find returns the slot that has the id, or else the empty one where it belongs.
func (m *mail) find(id []byte) (*mailSlot, uint32) {
	if 2*len(m.letters) >= len(m.slots) {
		m.grow()
	}
	hash, mask := uint32(maphash.Bytes(mailSeed, id)), uint32(len(m.slots)-1)
	for i := hash; ; i++ {
		if s := &m.slots[i&mask]; s.letter == 0 || s.hash == hash && bytes.Equal(m.id(s.letter-1), id) {
			return s, hash
		}
	}
}

func (m *mail) intern(id []byte) uint32 {
	s, hash := m.find(id)
	if s.letter == 0 {
		m.ids = append(m.ids, id...)
		m.letters = append(m.letters, letter{idEnd: len(m.ids)})
		*s = mailSlot{hash, uint32(len(m.letters))}
	}
	return s.letter - 1
}

func (m *mail) grow() {
	const fewestSlots = 64
	old := m.slots
	m.slots = make([]mailSlot, max(2*len(old), fewestSlots))
	m.letters = slices.Grow(m.letters, len(m.slots)/2-len(m.letters))
	mask := uint32(len(m.slots) - 1)
	for _, s := range old {
		if s.letter == 0 {
			continue
		}
		i := s.hash
		for m.slots[i&mask].letter != 0 {
			i++
		}
		m.slots[i&mask] = s
	}
}

// awaits reports whether m has a receive whose send only the other has.
func (m *mail) awaits(other *mail) bool {
	for i, l := range m.letters {
		if l.send.State == 0 && other.sent(m.id(uint32(i))) {
			return true
		}
	}
	return false
}

// repeats reports whether both have a send of one id.
func (m *mail) repeats(other *mail) bool {
	for i, l := range m.letters {
		if l.send.State != 0 && other.sent(m.id(uint32(i))) {
			return true
		}
	}
	return false
}

func (m *mail) sent(id []byte) bool {
	s, _ := m.find(id)
	return s.letter != 0 && m.letters[s.letter-1].send.State != 0
}

// deliver adds the messages to the run. A receive without a send is input from
// outside. A send without a receive was lost, unless its node did nothing
// more: then it is the end of the run that cut the message off.
func (m *mail) deliver(b *model.Builder) {
	run := b.Run
	run.Messages = slices.Grow(run.Messages, len(m.receipts))
	received := make([]bool, len(m.letters))
	for _, r := range m.receipts {
		received[r.letter] = true
		if send := m.letters[r.letter].send; send.State != 0 {
			run.Messages = append(run.Messages, model.Message{Send: send, Receive: r.receive, Indirect: r.indirect})
		}
	}
	unmatched := false
	for i, l := range m.letters {
		if received[i] {
			continue
		}
		unmatched = true
		unread, decided := m.decided[l.send]
		isLastEvent := int(l.send.State) == run.Nodes[l.send.Node].Len()
		if unread || !decided && isLastEvent {
			run.Unread = append(run.Unread, l.send)
			m.decide(l.send, false) // once is enough
		}
	}
	if unmatched && len(m.receipts) > 0 && len(run.Messages) == 0 {
		b.Warn(`%s: no "recv" has the id of any "send", so nothing orders the nodes' events`, run.Name)
	}
}
