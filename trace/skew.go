package trace

import (
	"fmt"
	"math"
	"slices"
	"time"
)

// TrustClocks returns the run under the assumption that no two nodes' clocks
// differ by more than skew. An event then precedes all that the clocks put more
// than that after it, as if by an Indirect message.
func (r *Run) TrustClocks(skew time.Duration) (*Run, error) {
	latest := make([][]int64, len(r.Nodes))
	for i, n := range r.Nodes {
		if n.Len() > 0 && (n.Times == nil || slices.Contains(n.Times[1:], 0)) {
			return nil, fmt.Errorf("%s: not every event of %s has a time, so there is no clock to trust", r.Name, n.Name)
		}
		if n.Len() > 0 && !slices.IsSorted(n.Times[1:]) {
			return nil, fmt.Errorf("%s: the clock of %s goes back, so it cannot be trusted", r.Name, n.Name)
		}
		latest[i] = n.latestTimes()
	}
	for _, m := range r.Messages {
		from, to := r.Nodes[m.Send.Node], r.Nodes[m.Receive.Node]
		if gap := time.Duration(from.Times[m.Send.State] - latest[m.Receive.Node][m.Receive.State]); gap > skew {
			return nil, fmt.Errorf("%s: the clocks differ by more than %v: event %d of %s receives what %s sent %v later",
				r.Name, skew, m.Receive.State, to.Name, from.Name, gap)
		}
	}

	trusted := *r
	trusted.Skew, trusted.Messages, trusted.Order = &skew, slices.Clone(r.Messages), slices.Clone(r.Order)
	for to, later := range r.Nodes {
		for from, earlier := range r.Nodes {
			known := 0
			for state := 1; state <= later.Len() && from != to; state++ {
				before := known
				for known < earlier.Len() && latest[from][known+1] < later.Times[state]-int64(skew) {
					known++
				}
				if known > before {
					trusted.Messages = append(trusted.Messages, Message{Event{int32(from), int32(known)}, Event{int32(to), int32(state)}, true})
				}
			}
		}
	}
	b := newBuilder(r.Name)
	b.run = &trusted
	if err := b.order(); err != nil {
		return nil, fmt.Errorf("%s: the clocks differ by more than %v: %w", r.Name, skew, err)
	}
	return &trusted, nil
}

// A rest is when a recorded process fell idle, in some state.
type rest struct {
	state int32
	time  int64
}

// latestTimes returns by when each event had surely happened. A recorded write
// has the time of the last reading of the clock, and was made before the next.
func (n *Node) latestTimes() []int64 {
	if !n.Deferred {
		return n.Times
	}
	latest, rests := make([]int64, len(n.Times)), n.rests
	bound := int64(math.MaxInt64)
	for state := n.Len(); state > 0; state-- {
		for ; len(rests) > 0 && int(rests[len(rests)-1].state) >= state; rests = rests[:len(rests)-1] {
			bound = min(bound, rests[len(rests)-1].time)
		}
		if latest[state] = max(bound, n.Times[state]); n.Times[state-1] < n.Times[state] {
			bound = n.Times[state]
		}
	}
	return latest
}
