package main

// An orderingQueue holds packets until all with earlier timestamps are there.
type orderingQueue struct {
	acks     map[int]*ack // by timestamp
	messages map[dataID]*data
	ordered  map[int]int // by source, how many of its messages are complete
	complete int         // the timestamp up to which nothing is missing
}

func newOrderingQueue() *orderingQueue {
	return &orderingQueue{acks: map[int]*ack{}, messages: map[dataID]*data{}, ordered: map[int]int{}}
}

// advance returns the messages whose turn has come.
func (q *orderingQueue) advance() (texts []string) {
	for a := q.acks[q.complete+1]; a != nil && q.lacking(a) == nil; a = q.acks[q.complete+1] {
		for _, id := range a.Orders {
			texts = append(texts, q.messages[id].Text)
			q.ordered[id.Source] = id.Seq
		}
		q.complete = a.end()
	}
	return texts
}

func (q *orderingQueue) lacking(a *ack) (ids []dataID) {
	for _, id := range a.Orders {
		if q.messages[id] == nil {
			ids = append(ids, id)
		}
	}
	return ids
}

// gaps asks for what is missing up to a timestamp. It cannot see past a missing ack.
func (q *orderingQueue) gaps(latest int) *nack {
	n := &nack{}
	for t := q.complete + 1; t <= latest; t = q.acks[t].end() + 1 {
		if q.acks[t] == nil {
			n.Ack = t
			break
		}
		n.Data = append(n.Data, q.lacking(q.acks[t])...)
	}
	return n
}

// unordered returns the messages that may get timestamps next: each source's in its own order.
func (q *orderingQueue) unordered(ring []int) (ids []dataID) {
	for _, source := range ring {
		for id := (dataID{source, q.ordered[source] + 1}); q.messages[id] != nil; id.Seq++ {
			ids = append(ids, id)
		}
	}
	return ids
}
