package model

// This file draws on the nodes' own clocks.
//
// Without messages between them, two nodes' events may have happened in any order, though
// their times lie an hour apart. A user who knows how far the clocks can differ may rule
// such orders out. That takes no new kind of edge: an event gets an Indirect message from
// the last event of each other node that was surely earlier. With a skew of 2:
//
//	a1 at time 1, a2 at 4, a3 at 10
//	b1 at time 5                        adds a1 → b1 and b1 → a3
//
// and a2 and b1 stay concurrent. A recorded event's time is only a lower bound, so
// "surely earlier" goes by latestTimes.

import (
	"cmp"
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
		sent, received := from.Times[m.Send.State], latest[m.Receive.Node][m.Receive.State]
		if sent > shift(received, int64(skew)) {
			return nil, fmt.Errorf("%s: the clocks differ by more than %v: event %d of %s receives what %s sent %v later",
				r.Name, skew, m.Receive.State, to.Name, from.Name, time.Unix(0, sent).Sub(time.Unix(0, received)))
		}
	}

	trusted := *r
	trusted.Skew, trusted.Messages, trusted.Order = &skew, slices.Clone(r.Messages), slices.Clone(r.Order)
	for to, later := range r.Nodes {
		for from, earlier := range r.Nodes {
			known := 0
			for state := 1; state <= later.Len() && from != to; state++ {
				before := known
				for known < earlier.Len() && latest[from][known+1] < shift(later.Times[state], -int64(skew)) {
					known++
				}
				if known > before {
					trusted.Messages = append(trusted.Messages, Message{Event{int32(from), int32(known)}, Event{int32(to), int32(state)}, true})
				}
			}
		}
	}
	b := NewBuilder(r.Name)
	b.Run = &trusted
	if err := b.order(); err != nil {
		return nil, fmt.Errorf("%s: the clocks differ by more than %v: %w", r.Name, skew, err)
	}
	return &trusted, nil
}

// timeZero stands for the time 0, since that means that there is none.
const timeZero = 1

// StartAtZero gives a node's first events the time 0.
func StartAtZero(n *Node, events int) {
	if events > 0 && n.Times == nil {
		n.Times = make([]int64, len(n.Idle))
	}
	for state := 1; state <= events; state++ {
		n.Times[state] = timeZero
	}
}

// DoubtUnit records a warning that the unit of the run's times is a guess. Their order
// is the same in any unit, so it concerns only those who trust the clocks.
func (b *Builder) DoubtUnit(warning string) { b.Run.unitDoubt = warning }

// WarningsOfClocks returns what to tell one who trusts the run's clocks.
func WarningsOfClocks(r *Run) []string {
	if r.unitDoubt == "" {
		return nil
	}
	return []string{r.unitDoubt}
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
		latest[state] = max(bound, n.Times[state])
		if n.Times[state-1] < n.Times[state] {
			bound = n.Times[state]
		}
	}
	return latest
}

// LatestTimes returns by when each of a node's states had surely begun, by its own clock.
func LatestTimes(n *Node) []int64 { return n.latestTimes() }

// When returns the times between which an event surely happened, on a clock that all
// the nodes share. It reports false if the run's times do not tell: they are missing,
// go back, or are of clocks that may differ by any amount. It takes time in
// proportion to the node's events.
func (r *Run) When(e Event) (earliest, latest int64, ok bool) {
	n := r.Nodes[e.Node]
	if e.State == 0 || r.Skew == nil && !r.Observed {
		return 0, 0, false
	}
	if n.Times == nil || slices.Contains(n.Times[1:], 0) || !slices.IsSorted(n.Times[1:]) {
		return 0, 0, false
	}
	var margin int64
	if r.Skew != nil {
		margin = int64(*r.Skew/2 + *r.Skew%2)
	}
	return shift(n.Times[e.State], -margin), shift(n.latestTimes()[e.State], margin+n.tick()-1), true
}

// tick returns the unit to which the node's times seem to be cut, up to a second.
// A few times may be round by chance, and say nothing.
func (n *Node) tick() int64 {
	const few = 4
	if n.Len() <= few {
		return 1
	}
	tick := int64(time.Second)
	for _, t := range n.Times[1:] {
		for t != timeZero && t%tick != 0 {
			tick /= 1000
		}
	}
	return tick
}

// shift adds to a time, and stops at the ends of time.
func shift(t, by int64) int64 {
	switch {
	case by > 0 && t > math.MaxInt64-by:
		return math.MaxInt64
	case by < 0 && t < math.MinInt64-by:
		return math.MinInt64
	}
	return t + by
}

// AddRest records when a node fell idle in a state, which is no earlier than that of the call before.
func AddRest(n *Node, state int32, time int64) { n.rests = append(n.rests, rest{state, time}) }

// RestIn returns when a node fell idle in a state, if that is known.
func RestIn(n *Node, state int32) (time int64, ok bool) {
	i, ok := slices.BinarySearchFunc(n.rests, state, func(r rest, state int32) int { return cmp.Compare(r.state, state) })
	if !ok {
		return 0, false
	}
	return n.rests[i].time, true
}
