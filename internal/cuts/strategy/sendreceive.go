package strategy

import (
	"iter"
	"slices"

	"github.com/cutmine/cutmine/internal/cuts/blocks"
	"github.com/cutmine/cutmine/trace"
)

// SendReceive puts the state in which a node sent a message with the one in which
// that reached its receiver. If n1 sends in its state 4, and n2 receives by its
// event 7, the pair is (n1 4, n2 7).
//
// In one cut only each sender's latest message counts. Over a whole run every
// message does, and a receiver that acts on a message in later events is taken
// when it has done so.
var SendReceive = &Strategy{Name: "send-receive", Points: latestExchanges, Scope: "message", Pairs: allExchanges}

// exchanges yields the messages whose sends were logged. The others only order events.
func exchanges(run *trace.Run) iter.Seq[trace.Message] {
	return func(yield func(trace.Message) bool) {
		for _, m := range run.Messages {
			if !m.Indirect && !yield(m) {
				return
			}
		}
	}
}

func latestExchanges(run *trace.Run, cut []int32) [][]trace.Event {
	var delivered []trace.Message
	latest := make([]int32, len(cut)) // each node's last send or receive
	for m := range exchanges(run) {
		if m.Receive.State <= cut[m.Receive.Node] {
			delivered = append(delivered, m)
			latest[m.Send.Node] = max(latest[m.Send.Node], m.Send.State)
			latest[m.Receive.Node] = max(latest[m.Receive.Node], m.Receive.State)
		}
	}
	var points [][]trace.Event
	paired := make([]bool, len(cut))
	for _, m := range delivered {
		if m.Send.State == latest[m.Send.Node] {
			points = append(points, []trace.Event{m.Send, m.Receive})
			paired[m.Send.Node], paired[m.Receive.Node] = true, true
		}
	}
	for _, e := range frontier(cut) {
		if !paired[e.Node] {
			points = append(points, []trace.Event{e})
		}
	}
	return points
}

func allExchanges(l *blocks.Lattices) iter.Seq2[trace.Event, trace.Event] {
	return func(yield func(a, b trace.Event) bool) {
		for m := range exchanges(l.Run) {
			after, reacted := reaction(l, m.Receive)
			if reacted && !yield(m.Send, after) {
				return
			}
		}
	}
}

// reaction returns the state in which a receive left its node. One that acts on
// what it receives in later events has done so when it is next idle, if it ever is.
func reaction(l *blocks.Lattices, receive trace.Event) (trace.Event, bool) {
	if !l.Run.Nodes[receive.Node].Deferred {
		return receive, true
	}
	idle := l.IdleStates(receive.Node)
	next, _ := slices.BinarySearch(idle, receive.State)
	if next == len(idle) {
		return receive, false
	}
	return trace.Event{Node: receive.Node, State: idle[next]}, true
}
