package trace

// A message that others have overtaken teaches its receiver nothing, and so
// leaves no mark in the clocks. But where a log says "Sending" and "Received",
// as Dinv's do, such receives can be paired with the sends that are left over.
//
// A receive may have any send that happened before it, which adds nothing to the
// order of events. If none of either is left, every pairing has the same
// drained cuts: those with as many receives as sends.

import (
	"slices"
	"sort"
	"strings"
)

// deliverOvertaken adds those messages, given the receives that the clocks
// show, and returns the other receives.
func (b *stampedBuilder) deliverOvertaken(shown []Event) []Event {
	says := func(e Event, word string) bool {
		message := withoutPriority(b.entry(e).message)
		return len(message) >= len(word) && strings.EqualFold(message[:len(word)], word)
	}
	known := map[Event]bool{}
	for _, e := range shown {
		known[e] = true
	}
	for _, m := range b.run.Messages {
		if !says(m.Send, "send") || !says(m.Receive, "receive") {
			return nil // the words are no guide
		}
		known[m.Send] = true
	}
	if len(b.run.Messages) == 0 {
		return nil
	}

	p := &pairing{stampedBuilder: b, sends: make([][]int32, len(b.events)), receiver: map[Event]Event{}}
	var receives []Event
	for node, events := range b.events {
		for i := range events {
			switch e := (Event{int32(node), int32(i + 1)}); {
			case known[e]:
			case says(e, "send"):
				p.sends[node] = append(p.sends[node], e.State)
			case says(e, "receive"):
				receives = append(receives, e)
			}
		}
	}
	p.pair(receives)

	lost := 0
	for node, states := range p.sends {
		for _, state := range states {
			send := Event{int32(node), state}
			if receive, ok := p.receiver[send]; ok {
				b.message(send, receive)
			} else if lost++; int(state) == len(b.events[node]) {
				b.run.Unread = append(b.run.Unread, send)
			}
		}
	}
	if len(p.receiver) > 0 {
		guessed := "message scope rests"
		if lost > 0 || len(p.receiver) < len(receives) {
			guessed = "message, drained and settled scopes rest"
		}
		b.warn("%s: the clocks do not show the senders of %d overtaken messages, so the %s partly on a guess", b.run.Name, len(p.receiver), guessed)
	}
	return receives
}

// A pairing is a maximum matching of receives and sends, found by augmenting paths.
type pairing struct {
	*stampedBuilder
	sends    [][]int32 // by node, those that the clocks show no receive of
	free     [][]int32 // those of them that have none yet
	tried    []int     // by node: how many of its sends the search has been through
	receiver map[Event]Event
}

func (p *pairing) pair(receives []Event) {
	p.tried = make([]int, len(p.sends))
	for _, states := range p.sends {
		p.free = append(p.free, slices.Clone(states))
	}
	sort.SliceStable(receives, func(i, j int) bool { return p.entry(receives[i]).weight < p.entry(receives[j]).weight })
	for _, r := range receives {
		if p.place(r) { // what a failed search has tried stays hopeless
			clear(p.tried)
		}
	}
}

// place finds a send for a receive, if need be by finding another for the
// receive that has it.
func (p *pairing) place(receive Event) bool {
	var best Event
	var bestAt int
	senders := p.senders(receive)
	for _, last := range senders {
		if i, _ := slices.BinarySearch(p.free[last.Node], last.State+1); i > 0 {
			send := Event{last.Node, p.free[last.Node][i-1]}
			if best.State == 0 || send.Node != receive.Node && p.entry(send).weight > p.entry(best).weight {
				best, bestAt = send, i-1
			}
		}
	}
	if best.State != 0 {
		p.receiver[best], p.free[best.Node] = receive, slices.Delete(p.free[best.Node], bestAt, bestAt+1)
		return true
	}
	for _, last := range senders {
		// The latest sends come first, as their receives have the most choice.
		from := p.tried[last.Node]
		to, _ := slices.BinarySearch(p.sends[last.Node], last.State+1)
		p.tried[last.Node] = max(from, to)
		for i := to - 1; i >= from; i-- {
			if send := (Event{last.Node, p.sends[last.Node][i]}); p.place(p.receiver[send]) {
				p.receiver[send] = receive
				return true
			}
		}
	}
	return false
}

// senders returns each node's last event that happened before a receive. Its
// own node comes last, since nodes seldom write to themselves.
func (p *pairing) senders(receive Event) (last []Event) {
	for _, entry := range p.entry(receive).clock {
		if n := p.nodes[entry.host]; n != nil && n.index != receive.Node {
			events := p.events[n.index]
			last = append(last, Event{n.index, int32(sort.Search(len(events), func(i int) bool { return events[i].count > entry.count }))})
		}
	}
	return append(last, receive)
}
