// Package holders keeps values in atomics and in containers.
package holders

import (
	"sync"
	"sync/atomic"
)

type clock struct{ now atomic.Uint64 }

func (c *clock) read() uint64 { return c.now.Load() }

func (c *clock) witness(t uint64) {
	if now := c.now.Load(); t >= now {
		c.now.CompareAndSwap(now, t+1)
	}
}

type queue[T any] struct {
	mu    sync.Mutex
	items []T
	taken int
}

func (q *queue[T]) push(x T) { q.items = append(q.items, x) }
func (q *queue[T]) peek() T  { return q.items[q.taken] }

type node struct {
	events    clock          // want .now event compared=node.lastEvent
	lastEvent uint64         // want event
	events2   *queue[uint64] // want .items [] event
	queries   clock          // want .now query
	lastQuery uint64         // want query
	queries2  *queue[uint64] // want .items [] query
	nextQuery uint64         // want query sources=node.queries2.items[]

	term    uint64       // want term
	vote    uint64       // want term sources=node.term
	count   atomic.Int64 // want count
	issued  int64        // want count sources=node.count
	leader  atomic.Value // want id sources=node.id
	id      string       // want id
	known   string       // want id sources=node.leader
	peers   sync.Map     // want keys() id; [] count
	seen    int64        // want count sources=node.peers[]
	mystery any          // want ?
}

func (n *node) step() {
	n.events.witness(n.lastEvent)
	n.queries.witness(n.lastQuery)
	n.events2.push(n.events.read())
	n.queries2.push(n.queries.read())
	n.nextQuery = n.queries2.peek()

	atomic.StoreUint64(&n.vote, atomic.LoadUint64(&n.term))
	n.issued = n.count.Add(1)
	n.leader.Store(n.id)
	n.known = n.leader.Load().(string)
	n.peers.Store(n.id, n.issued)
	n.peers.Range(func(_, v any) bool {
		n.seen = v.(int64)
		return true
	})
}
