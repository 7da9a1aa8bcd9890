package model

// This file lists events and messages as an export to JSON Lines will, so that a run and
// its export give the same results.

// ExportOrder returns the events in the order of their lines in JSON Lines.
func ExportOrder(r *Run) []Event {
	if r.Observed {
		return r.Order
	}
	// A reader would take an interleaving for the one that happened.
	return NodeByNode(r)
}

// NodeByNode returns all the first node's events, then all the second's, and so on.
func NodeByNode(r *Run) []Event {
	events := make([]Event, 0, len(r.Order))
	for i, n := range r.Nodes {
		for state := range int32(n.Len()) {
			events = append(events, Event{int32(i), state + 1})
		}
	}
	return events
}

// SortMessages lists a run's messages as its export will. The miner samples them by
// their place, and so finds the same in both.
func SortMessages(r *Run) {
	// A counting sort. Each event has two places, for direct and indirect messages.
	next := make([][][2]int32, len(r.Nodes))
	for i, n := range r.Nodes {
		next[i] = make([][2]int32, n.Len()+1)
	}
	place := func(m Message) *int32 {
		if m.Indirect {
			return &next[m.Receive.Node][m.Receive.State][1]
		}
		return &next[m.Receive.Node][m.Receive.State][0]
	}
	for _, m := range r.Messages {
		*place(m)++
	}
	total := int32(0)
	for _, e := range ExportOrder(r) {
		counts := next[e.Node][e.State]
		next[e.Node][e.State] = [2]int32{total, total + counts[0]}
		total += counts[0] + counts[1]
	}
	sorted := make([]Message, len(r.Messages))
	for _, m := range r.Messages {
		sorted[*place(m)] = m
		*place(m)++
	}
	r.Messages = sorted
}
