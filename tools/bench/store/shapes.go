package main

import (
	"fmt"
	"sync"
)

// A state is what each node keeps.
type state interface{ apply(Write) }

func newState(shape string) (state, error) {
	switch shape {
	case "table":
		return &table{rows: map[string]row{}}, nil
	case "nested":
		return &nested{buckets: map[string]map[string]int{}}, nil
	case "sets":
		return &sets{live: map[string]bool{}, dead: map[string]bool{}, own: map[string]bool{}}, nil
	case "queue":
		return &queue{done: map[string]int{}}, nil
	case "pointers":
		return &pointers{sessions: map[string]*session{}}, nil
	}
	return nil, fmt.Errorf("no shape %q", shape)
}

// A table has a map of records, and a list of all the writes.
type table struct {
	mu      sync.Mutex
	rev     int
	rows    map[string]row
	history []Write
}

type row struct {
	Rev  int
	Text string
}

func (t *table) apply(w Write) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.rev, t.rows[w.Key] = w.Rev, row{w.Rev, w.Text}
	t.history = append(t.history, w)
}

// A nested has its keys in a few large maps within a map.
type nested struct {
	mu      sync.Mutex
	rev     int
	buckets map[string]map[string]int
}

func (n *nested) apply(w Write) {
	const buckets = 10
	n.mu.Lock()
	defer n.mu.Unlock()
	name := fmt.Sprint("bucket", w.Slot%buckets)
	if n.buckets[name] == nil {
		n.buckets[name] = map[string]int{}
	}
	n.rev, n.buckets[name][w.Key] = w.Rev, w.Rev
}

// A sets moves keys between two sets. A third has the live keys that are this node's own.
type sets struct {
	mu              sync.Mutex
	rev             int
	live, dead, own map[string]bool
}

func (s *sets) apply(w Write) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.rev = w.Rev
	if s.live[w.Key] {
		delete(s.live, w.Key)
		delete(s.own, w.Key)
		s.dead[w.Key] = true
		return
	}
	delete(s.dead, w.Key)
	s.live[w.Key] = true
	if w.Slot%nodes == *number {
		s.own[w.Key] = true
	}
}

// A queue keeps a backlog of writes, and takes the oldest from its front into a map.
type queue struct {
	mu      sync.Mutex
	rev     int
	waiting []Write
	done    map[string]int
}

func (q *queue) apply(w Write) {
	const backlog = 50
	q.mu.Lock()
	defer q.mu.Unlock()
	q.rev, q.waiting = w.Rev, append(q.waiting, w)
	if len(q.waiting) > backlog {
		oldest := q.waiting[0]
		q.done[oldest.Key], q.waiting = oldest.Rev, q.waiting[1:]
	}
}

// A pointers has records behind pointers, which it changes in place.
type pointers struct {
	mu       sync.Mutex
	rev      int
	sessions map[string]*session
}

type session struct {
	Opened, Writes int
	Last           *row
}

func (p *pointers) apply(w Write) {
	p.mu.Lock()
	defer p.mu.Unlock()
	s := p.sessions[w.Key]
	if s == nil {
		s = &session{Opened: w.Rev}
		p.sessions[w.Key] = s
	}
	s.Writes++
	p.rev, s.Last = w.Rev, &row{w.Rev, w.Text}
}
