package binlog

import (
	"maps"
	"slices"
	"time"

	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/read/model"
	"github.com/cutmine/cutmine/internal/record/logformat"
)

// This file carries a process over the moment before which a follower forgets.
//
// The window begins with three events on each node. The first sends all that the
// node ever sent, and the third receives all that it received and gives its
// variables their values, so messages are matched as in a whole run. The second
// makes each third follow every first: no cut has only a part of the moment.
const prologue = 3

type carried struct {
	time       int64
	idle, dead bool
	ticks      uint64
	busy       map[int32]bool
	members    []carriedMember
	sockets    map[int32]*endpoint
}

type carriedMember struct {
	index  int32
	gone   bool
	values []carriedValue
}

type carriedValue struct {
	variable int32
	value    value.Value
	refers   bool
	past     past
	site     string
}

// carry returns what a replayed process is at its end. It remembers in delivered
// the sends of each run that were received.
func (r *replayer) carry(at int64, delivered map[*logRun]map[model.Event]bool) *carried {
	c := &carried{time: at, ticks: r.ticks, busy: r.busy, sockets: map[int32]*endpoint{}}
	c.members = make([]carriedMember, 0, len(r.made)+len(r.dormant))
	for _, l := range r.lives {
		c.idle, c.dead = c.idle || l.node.Idle[l.node.Len()], c.dead || l.exited.State != 0
	}
	for i, in := range r.instances {
		if len(r.dormant) > 0 && int(r.dormant[0].index) == i {
			c.members, r.dormant = append(c.members, r.dormant[0]), r.dormant[1:]
		}
		if in == nil || !in.life.run.covers(at) {
			continue
		}
		m := carriedMember{index: int32(i), gone: in.gone}
		for _, name := range slices.Sorted(maps.Keys(in.variables)) {
			if v := in.variables[name]; !in.gone && !c.dead {
				m.values = append(m.values, carriedValue{name, v.value, v.refers, v.past, model.EnsureColumn(in.member, v.Var).Site(int32(in.life.node.Len()))})
			}
		}
		c.members = append(c.members, m)
	}
	for i, e := range r.ends {
		if views := r.socketViews[int32(i)]; len(views) > 0 {
			e = views[0] // it knows its peer
		}
		if e == nil || e.isOver() && (e.peer == nil || e.peer.isOver()) {
			continue
		}
		lr := e.life.run
		if delivered[lr] == nil && e.kind == logformat.Packets {
			delivered[lr] = map[model.Event]bool{}
			for _, m := range lr.Run.Messages {
				delivered[lr][m.Send] = true
			}
		}
		c.sockets[int32(i)] = e.summary(at, delivered[lr])
	}
	return c
}

func (e *endpoint) isOver() bool { return e.closed != 0 || e.life.exited.State != 0 }

// summary returns a stream with all its bytes in one send and one receive, or a
// pipe or a socket of datagrams with only what may still arrive.
func (e *endpoint) summary(at int64, delivered map[model.Event]bool) *endpoint {
	const longestFlight = int64(30 * time.Second)
	s := &endpoint{logSocket: e.logSocket, opened: e.opened, closed: e.closed, shut: e.shut, eof: e.eof, number: e.number}
	if e.isPipe() {
		s.sends = e.unread
		return s
	}
	if !e.isStream() {
		for _, t := range e.sends {
			if !t.failed && at-t.time < longestFlight && !delivered[t.Event] {
				s.sends = append(s.sends, t)
			}
		}
		return s
	}
	s.sends, s.receives = total(e.sends), total(e.receives)
	return s
}

// total returns one transfer with the bytes of them all, or none if they have no bytes.
func total(transfers []transfer) []transfer {
	var sum transfer
	for _, t := range transfers {
		sum.size, sum.time = sum.size+t.size, t.time
	}
	return []transfer{sum}[:min(sum.size, 1)]
}

// resume begins the process with what it carries.
func (r *replayer) resume(c *carried) error {
	r.ticks, r.busy = c.ticks, maps.Clone(c.busy)
	enter := func(l *life) *life {
		for l != nil && l.node.Len() < prologue {
			l.event(c.time)
			l.node.Before--
			l.restated = prologue
		}
		return l
	}
	if err := r.beginTests(c.time); err != nil {
		return err
	}
	var awake []carriedMember
	awake, r.dormant = r.splitDormant(c.members)
	for _, m := range awake {
		if err := r.addMember(&logRecord{subject: m.index, time: c.time}); err != nil {
			return err
		}
	}
	for _, m := range awake {
		for in := range r.instances[m.index].each {
			in.gone, r.writing = m.gone, enter(in.life)
			for _, held := range m.values {
				v := r.variable(in, held.variable)
				v.value, v.refers, v.last, v.right = held.value, held.refers, &logRecord{}, prologue
				v.past = held.past
				in.life.run.refers[v.Var] = in.life.run.refers[v.Var] || held.refers
				if held.refers && in != r.instances[m.index] {
					v.value = r.renamed(v.value)
				}
				model.Set(model.EnsureColumn(in.member, v.Var), prologue, v.value, &held.site)
			}
		}
	}
	for _, i := range slices.Sorted(maps.Keys(c.sockets)) {
		r.addSocket(i, *c.sockets[i], c.time)
		for _, e := range r.endsOf(i) {
			node := model.IndexOf(enter(e.life).node)
			e.restate(model.Event{Node: node, State: 1}, model.Event{Node: node, State: prologue})
		}
	}
	for _, l := range r.lives {
		l.node.Idle[prologue] = c.idle
		if c.dead {
			l.exit(c.time)
			l.node.Before--
		}
	}
	return nil
}

// restate puts all a socket's sends into one event, and its receives into another.
func (e *endpoint) restate(first, last model.Event) {
	e.sends, e.receives = slices.Clone(e.sends), slices.Clone(e.receives)
	for i := range e.sends {
		e.sends[i].Event = first
	}
	for i := range e.receives {
		e.receives[i].Event = last
	}
	if e.shut.State != 0 {
		e.shut.Event = first
	}
	if e.eof.State != 0 {
		e.eof.Event = last
	}
}

// joinPrologues orders the nodes' prologues, through the first node that has one.
func (lr *logRun) joinPrologues() {
	nodes := slices.DeleteFunc(slices.Clone(lr.Run.Nodes), func(n *model.Node) bool { return n.Before == 0 })
	for _, n := range nodes[min(1, len(nodes)):] {
		hub := model.Event{Node: model.IndexOf(nodes[0]), State: 2}
		lr.Run.Messages = append(lr.Run.Messages,
			model.Message{Send: model.Event{Node: model.IndexOf(n), State: 1}, Receive: hub, Indirect: true},
			model.Message{Send: hub, Receive: model.Event{Node: model.IndexOf(n), State: prologue}, Indirect: true})
	}
}
