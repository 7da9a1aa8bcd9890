package model

// This file puts the events of a run in one order.
//
// A trace gives each node's events in order, and the messages. Analysis needs one list
// in which no receive comes before its send, and which is as near as can be to what
// happened. So each event gets a rank: its time, if all have one; else its place in the
// order that the reader left; else its number, so that the nodes take turns. The sorter
// then lists the lowest-ranked of the nodes' next events, again and again, but sets a
// node aside while its next event waits for a send:
//
//	a1 at time 5 sends m
//	b1 at time 3 receives m       order: c1, a1, b1
//	c1 at time 4
//
// Here b1 had to wait, so the ranks were not the truth and the run is not Observed. If
// every node that is left waits, the trace has a cycle, and that is an error.

import (
	"container/heap"
	"fmt"
	"math"
	"slices"
)

// order sets run.Order, or reports events that each claim to follow the other.
// Times, where every event has one, rank above the order that a reader left.
func (b *Builder) order() error {
	run := b.Run
	rank, ranked := run.timeRanks()
	if run.inOrder(rank) {
		run.Observed = true
		return nil
	}
	if !ranked {
		rank, ranked = run.listRanks()
	}
	s := newSorter(run, rank)
	for s.ready.Len() > 0 {
		s.step()
	}
	for i, n := range run.Nodes {
		if int(s.done[i]) < n.Len() {
			first, second := s.cycle(int32(i))
			return fmt.Errorf("%s and %s each claim to follow the other", b.Describe(first), b.Describe(second))
		}
	}
	run.Order, run.Observed = s.order, ranked && !s.inverted
	return nil
}

// inOrder reports whether r.Order can stay as it is: it is complete, has each
// receive after its send, and agrees with the times, if they are not nil.
func (r *Run) inOrder(times [][]int64) bool {
	place, events := make([][]int32, len(r.Nodes)), 0
	for i, n := range r.Nodes {
		events += n.Len()
		place[i] = make([]int32, 1, min(n.Len(), len(r.Order))+1)
	}
	if events != len(r.Order) || events == 0 {
		return false
	}
	now := int64(math.MinInt64)
	for i, e := range r.Order {
		if int(e.State) != len(place[e.Node]) || times != nil && times[e.Node][e.State] < now {
			return false
		}
		place[e.Node] = append(place[e.Node], int32(i))
		if times != nil {
			now = times[e.Node][e.State]
		}
	}
	return !slices.ContainsFunc(r.Messages, func(m Message) bool {
		return place[m.Send.Node][m.Send.State] >= place[m.Receive.Node][m.Receive.State]
	})
}

// timeRanks returns the time of each state, if every event has one.
func (r *Run) timeRanks() ([][]int64, bool) {
	rank := make([][]int64, len(r.Nodes))
	for i, n := range r.Nodes {
		for s := 1; s <= n.Len(); s++ {
			if n.Times == nil || n.Times[s] == 0 {
				return nil, false
			}
		}
		rank[i] = n.Times
	}
	return rank, true
}

// listRanks returns the place of each event in r.Order. Without that order it
// lets the nodes take turns.
func (r *Run) listRanks() ([][]int64, bool) {
	rank := make([][]int64, len(r.Nodes))
	for i, n := range r.Nodes {
		rank[i] = make([]int64, n.Len()+1)
		for s := range rank[i] {
			rank[i][s] = int64(s)
		}
	}
	for i, e := range r.Order {
		rank[e.Node][e.State] = int64(i)
	}
	return rank, len(r.Order) > 0
}

// A sorter lists the events by rank, except that no receive precedes its send.
type sorter struct {
	sends    [][]Event // by node: the sends that its receives wait for, in its order
	first    [][]int32 // by node and state: where that event's sends begin
	done     []int32   // by node: how many of its events are listed
	waiting  map[Event][]int32
	ready    nodeQueue
	order    []Event
	inverted bool // a receive was ranked before its send
}

func newSorter(run *Run, rank [][]int64) *sorter {
	n := len(run.Nodes)
	s := &sorter{
		sends: make([][]Event, n), first: make([][]int32, n), done: make([]int32, n),
		waiting: map[Event][]int32{}, order: run.Order[:0],
	}
	for i, node := range run.Nodes {
		s.first[i] = make([]int32, node.Len()+2)
	}
	// A counting sort of the sends, by their receives.
	for _, m := range run.Messages {
		s.first[m.Receive.Node][m.Receive.State]++
		if rank[m.Send.Node][m.Send.State] > rank[m.Receive.Node][m.Receive.State] {
			s.inverted = true
		}
	}
	for i, first := range s.first {
		for state := 1; state < len(first); state++ {
			first[state] += first[state-1]
		}
		s.sends[i] = make([]Event, first[len(first)-1])
	}
	for _, m := range run.Messages {
		at := &s.first[m.Receive.Node][m.Receive.State]
		*at--
		s.sends[m.Receive.Node][*at] = m.Send
	}
	s.ready.rank = func(node int32) int64 { return rank[node][s.done[node]+1] }
	for i, node := range run.Nodes {
		if node.Len() > 0 {
			heap.Push(&s.ready, int32(i))
		}
	}
	return s
}

// step lists the next event of the first ready node, or sets the node aside
// until the send that it needs is listed.
func (s *sorter) step() {
	node := s.ready.nodes[0]
	if send, ok := s.missing(node); ok {
		heap.Pop(&s.ready)
		s.waiting[send] = append(s.waiting[send], node)
		return
	}
	e := Event{node, s.done[node] + 1}
	s.order = append(s.order, e)
	if isLast := int(e.State)+2 == len(s.first[node]); isLast {
		heap.Pop(&s.ready)
		s.done[node]++
	} else {
		s.done[node]++
		heap.Fix(&s.ready, 0)
	}
	if len(s.waiting) > 0 {
		for _, woken := range s.waiting[e] {
			heap.Push(&s.ready, woken)
		}
		delete(s.waiting, e)
	}
}

// missing returns a send that the node's next event needs and that is not listed.
func (s *sorter) missing(node int32) (Event, bool) {
	first := s.first[node][s.done[node]+1:]
	for _, send := range s.sends[node][first[0]:first[1]] {
		if send.State > s.done[send.Node] {
			return send, true
		}
	}
	return Event{}, false
}

// cycle follows what a stuck node waits for, until it comes round.
func (s *sorter) cycle(node int32) (receive, send Event) {
	for range s.done {
		send, _ = s.missing(node)
		node = send.Node
	}
	send, _ = s.missing(node)
	return Event{node, s.done[node] + 1}, send
}

// A nodeQueue is a heap of nodes by the rank of their next event.
type nodeQueue struct {
	nodes []int32
	rank  func(node int32) int64
}

func (q *nodeQueue) Len() int           { return len(q.nodes) }
func (q *nodeQueue) Less(i, j int) bool { return q.rank(q.nodes[i]) < q.rank(q.nodes[j]) }
func (q *nodeQueue) Swap(i, j int)      { q.nodes[i], q.nodes[j] = q.nodes[j], q.nodes[i] }
func (q *nodeQueue) Push(node any)      { q.nodes = append(q.nodes, node.(int32)) }
func (q *nodeQueue) Pop() any {
	q.nodes = q.nodes[:len(q.nodes)-1]
	return nil
}

// IsTimed reports whether every event of a run has a time.
func IsTimed(r *Run) bool {
	_, timed := r.timeRanks()
	return timed
}
