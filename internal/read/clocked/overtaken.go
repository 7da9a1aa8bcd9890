package clocked

// A message that others have overtaken teaches its receiver nothing, and so
// leaves no mark in the clocks. But where a log says "Sending" and "Received",
// as Dinv's do, such receives can be paired with the sends that are left over.
//
// A receive may have any send that happened before it, which adds nothing to the
// order of events. If none of either is left, every pairing has the same
// drained cuts: those with as many receives as sends.
//
//	a1 {a:1} Sending     b1 {a:2, b:1} Received     the clocks show a2 → b1
//	a2 {a:2} Sending     b2 {a:2, b:2} Received     which leaves a1 → b2

import (
	"slices"
	"sort"
	"strings"

	"github.com/cutmine/cutmine/internal/read/model"
)

// deliverOvertaken adds those messages, given the receives that the clocks
// show, and returns the other receives.
func (b *builder) deliverOvertaken(shown []model.Event) []model.Event {
	says := func(e model.Event, word string) bool {
		message := withoutPriority(b.entry(e).message)
		return len(message) >= len(word) && strings.EqualFold(message[:len(word)], word)
	}
	known := map[model.Event]bool{}
	for _, e := range shown {
		known[e] = true
	}
	for _, m := range b.Run.Messages {
		if !says(m.Send, "send") || !says(m.Receive, "receive") {
			return nil // the words are no guide
		}
		known[m.Send] = true
	}
	if len(b.Run.Messages) == 0 {
		return nil
	}

	p := &pairing{builder: b, sends: make([][]int32, len(b.events)), receiver: map[model.Event]model.Event{}}
	var receives []model.Event
	for node, events := range b.events {
		for i := range events {
			switch e := (model.Event{Node: int32(node), State: int32(i + 1)}); {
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
			send := model.Event{Node: int32(node), State: state}
			if receive, ok := p.receiver[send]; ok {
				b.Message(send, receive)
				continue
			}
			lost++
			if int(state) == len(b.events[node]) {
				b.Run.Unread = append(b.Run.Unread, send)
			}
		}
	}
	if len(p.receiver) > 0 {
		guessed := "message scope rests"
		if lost > 0 || len(p.receiver) < len(receives) {
			guessed = "message, drained and settled scopes rest"
		}
		b.Warn("%s: the clocks do not show the senders of %d overtaken messages, so the %s partly on a guess", b.Run.Name, len(p.receiver), guessed)
	}
	return receives
}

// A pairing is a maximum matching of receives and sends, found by augmenting paths.
type pairing struct {
	*builder
	sends    [][]int32 // by node, those that the clocks show no receive of
	free     [][]int32 // those of them that have none yet
	tried    []int     // by node: how many of its sends the search has been through
	receiver map[model.Event]model.Event
}

func (p *pairing) pair(receives []model.Event) {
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
func (p *pairing) place(receive model.Event) bool {
	var best model.Event
	var bestAt int
	senders := p.senders(receive)
	for _, last := range senders {
		if i, _ := slices.BinarySearch(p.free[last.Node], last.State+1); i > 0 {
			send := model.Event{Node: last.Node, State: p.free[last.Node][i-1]}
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
			if send := (model.Event{Node: last.Node, State: p.sends[last.Node][i]}); p.place(p.receiver[send]) {
				p.receiver[send] = receive
				return true
			}
		}
	}
	return false
}

// senders returns each node's last event that happened before a receive. Its
// own node comes last, since nodes seldom write to themselves.
func (p *pairing) senders(receive model.Event) (last []model.Event) {
	for _, entry := range p.entry(receive).clock {
		if n := p.Find(entry.host); n != nil && model.IndexOf(n) != receive.Node {
			events := p.events[model.IndexOf(n)]
			last = append(last, model.Event{Node: model.IndexOf(n), State: int32(sort.Search(len(events), func(i int) bool { return events[i].count > entry.count }))})
		}
	}
	return append(last, receive)
}
