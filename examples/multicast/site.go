package main

import (
	"log"
	"slices"
)

// A mode is what a site has to do with the token. The file modes.txt says how it changes.
type mode int

// The modes of a site.
const (
	NotTokenSite mode = iota
	Getting           // it has been passed the token, but lacks earlier packets
	TokenSite         // it may put messages in order
	Passing           // it repeats its ack until it hears of a later one
	Leaving           // it has passed the token for the last time, and still answers nacks
	Left
)

type site struct {
	id    int
	group *group
	queue *orderingQueue

	mode      mode
	ring      []int
	named     int      // whom the latest ack passed the token to
	latest    int      // the highest timestamp heard of
	missing   int      // timestamps up to that which it cannot deliver yet
	delivered []string // in the order of their timestamps
	sent      int

	passed  *ack  // its own latest
	awaited []int // when leaving, the sites that have yet to hold the token
}

func newSite(g *group, id, sites int) *site {
	s := &site{id: id, group: g, queue: newOrderingQueue()}
	for i := range sites {
		s.ring = append(s.ring, i)
	}
	if id == s.named {
		s.mode = TokenSite
	}
	return s
}

// say multicasts a message. If the token site misses it, this site will order it in its turn.
func (s *site) say(text string) {
	s.sent++
	d := &data{dataID{s.id, s.sent}, text}
	s.queue.messages[d.ID] = d
	s.group.multicast(packet{Data: d})
}

func (s *site) onPacket(p packet) {
	switch {
	case s.mode == Left:
	case p.Nack != nil:
		s.onNack(p.Nack)
	case p.Ack != nil && s.mode == Leaving:
		s.onAckWhileLeaving(p.Ack)
	case p.Ack != nil:
		s.onAck(p.Ack)
	case p.Data != nil && s.mode != Leaving:
		s.onData(p.Data)
	}
}

func (s *site) onData(d *data) {
	s.queue.messages[d.ID] = d
	if s.mode == TokenSite {
		s.passToken()
		return
	}
	s.deliver()
	s.finishGetting()
}

func (s *site) onAck(a *ack) {
	s.queue.acks[a.Timestamp] = a
	if a.Timestamp <= s.latest { // sent again
		s.deliver()
		s.finishGetting()
		return
	}
	s.latest, s.named, s.ring = a.end(), a.Next, a.Ring
	s.deliver()
	switch {
	case s.named != s.id:
		s.mode = NotTokenSite
	case s.missing == 0:
		s.mode = TokenSite
	default:
		s.mode = Getting
		s.group.multicast(packet{Nack: s.queue.gaps(s.latest)})
	}
}

func (s *site) deliver() {
	s.delivered = append(s.delivered, s.queue.advance()...)
	s.missing = s.latest - s.queue.complete
}

func (s *site) finishGetting() {
	if s.mode == Getting && s.missing == 0 && *bug != livelock {
		s.mode = TokenSite
	}
}

func (s *site) onNack(n *nack) {
	for _, id := range n.Data {
		if d := s.queue.messages[id]; d != nil && id.Source == s.id {
			s.group.multicast(packet{Data: d})
		}
	}
	if a := s.queue.acks[n.Ack]; a != nil && a.From == s.id {
		s.group.multicast(packet{Ack: a})
	}
}

func (s *site) onAlarm() {
	switch {
	case s.mode == TokenSite:
		s.passToken() // with nothing to order, if need be
	case s.mode == Passing, s.mode == Leaving && s.latest == s.passed.end():
		s.group.multicast(packet{Ack: s.passed})
	case s.missing > 0:
		s.group.multicast(packet{Nack: s.queue.gaps(s.latest)})
	}
}

func (s *site) passToken() {
	leaving := *leave > 0 && len(s.delivered) >= *leave && len(s.ring) > 1
	if leaving {
		s.say("goodbye")
	}
	place := slices.Index(s.ring, s.id)
	a := &ack{Timestamp: s.latest + 1, From: s.id, Next: s.ring[(place+1)%len(s.ring)], Orders: s.queue.unordered(s.ring), Ring: s.ring}
	switch {
	case leaving:
		a.Ring = slices.Concat(s.ring[:place], s.ring[place+1:])
		s.mode, s.awaited = Leaving, slices.Clone(a.Ring)
	case a.Next != s.id:
		s.mode = Passing
	}
	s.queue.acks[a.Timestamp], s.passed = a, a
	s.latest, s.named, s.ring = a.end(), a.Next, a.Ring
	s.deliver()
	s.group.multicast(packet{Ack: a})
}

// onAckWhileLeaving waits for the token to go round. A site passes it only when it
// lacks nothing, so after that nobody needs this one's packets.
func (s *site) onAckWhileLeaving(a *ack) {
	if a.Timestamp < s.passed.Timestamp {
		return
	}
	s.latest = max(s.latest, a.end())
	s.awaited = slices.DeleteFunc(s.awaited, func(other int) bool { return other == a.From || !slices.Contains(a.Ring, other) })
	done := len(s.awaited) == 0
	if *bug == timestamps {
		done = s.latest-s.passed.Timestamp >= len(s.ring)
	}
	if done {
		s.mode = Left
		log.Printf("left the ring after %d messages", len(s.delivered))
	}
}
