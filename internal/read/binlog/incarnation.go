package binlog

// This file gathers the signs that a node within a process has ended, for restart.go.

import (
	"cmp"
	"math"
	"slices"

	"github.com/cutmine/cutmine/internal/read/model"
	"github.com/cutmine/cutmine/internal/record/logformat"
)

// never is the time of what did not happen.
const never = math.MaxInt64

// An incarnation is an inner node, as one run has it.
type incarnation struct {
	node      int32
	instances []*instance
	born      int64 // when it had all its founders

	stopped  int64 // when it had no goroutine or no listener left
	down     int64 // when it had closed all its sockets, a listener among them
	isVacant bool  // it never had a goroutine or a listener, and runs only when it is called
	woke     int64 // when it last did, before the test's teardown; or 0

	retired  int64 // when it did
	replaced bool
}

// principals returns the members by which the node is known.
func (c *incarnation) principals() []*instance {
	founders := slices.DeleteFunc(slices.Clone(c.instances), func(in *instance) bool { return !in.founds })
	if len(founders) == 0 { // its server is not watched
		return c.instances
	}
	return founders
}

func (c *incarnation) has(role *model.Role) bool {
	return slices.ContainsFunc(c.instances, func(in *instance) bool { return in.member.Role == role })
}

// isSilentFrom reports whether nothing writes its principals from a time on. A store
// that the next node takes over does not count.
func (c *incarnation) isSilentFrom(time int64, next *incarnation) bool {
	return !slices.ContainsFunc(c.principals(), func(in *instance) bool { return in.written() >= time && next.has(in.member.Role) })
}

// incarnations returns the life's inner nodes, in the order of their births.
func (l *life) incarnations(isSpare func(node int32) bool) (all []*incarnation) {
	byNode := map[int32]*incarnation{}
	for _, in := range l.instances {
		if isSpare(in.node) {
			continue
		}
		c := byNode[in.node]
		if c == nil {
			c = &incarnation{node: in.node, born: in.born, stopped: never, down: never, retired: never}
			byNode[in.node], all = c, append(all, c)
		}
		c.instances = append(c.instances, in)
		if in.founds {
			c.born = in.born
		}
	}
	for _, t := range l.turns() {
		if c := byNode[l.rootOf(t.node)]; c != nil && t.busy && !l.run.isTornDown(t.time) {
			c.woke = t.time
		}
	}
	for _, c := range all {
		l.noteEnd(c)
	}
	slices.SortStableFunc(all, func(a, b *incarnation) int { return cmp.Compare(a.born, b.born) })
	return all
}

func (l *life) noteEnd(c *incarnation) {
	n, closing := l.nodes[c.node-1], l.sharing.closings()[c.node]
	// A node that only ran an errand for its constructor has not stopped.
	if n.stopped != 0 && slices.ContainsFunc(c.instances, (*instance).hasVaried) && !l.run.isTornDown(n.stopped) {
		c.stopped = cmp.Or(n.dismissed, n.stopped) // few tests wait for a node to wind down
	}
	if closing.listeners != 0 {
		c.down = closing.all
		if !l.run.isTornDown(closing.listeners) {
			c.stopped = min(c.stopped, closing.listeners)
		}
	}
	c.isVacant = n.isVacant && closing.listeners == 0
}

// A closing says when a node had closed its listeners, and all its sockets. It has 0 if there were none.
type closing struct{ listeners, all int64 }

func (p *process) findClosings() map[int32]closing {
	closings := map[int32]closing{}
	for i, s := range p.sockets {
		if s.isPipe() {
			continue
		}
		node, closed := p.nodeOfSocket(int32(i)), cmp.Or(s.closedAt, never)
		c := closings[node]
		if s.kind == logformat.Listening || s.kind == logformat.Packets && s.remote == "" {
			c.listeners = max(c.listeners, closed)
		}
		c.all = max(c.all, closed)
		closings[node] = c
	}
	return closings
}
