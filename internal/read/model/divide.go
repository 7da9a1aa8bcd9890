package model

// This file divides a process into the nodes that run within it.
//
// They share memory, so one may act on what another did without any message. The process's
// own order of events is therefore kept: wherever it passes from one node to another, an
// Indirect message joins the two events. The cuts are then just the states that the process had.
//
// An event that changes several nodes becomes several, and no cut between them may show half
// of it. So all but one of the nodes first lose the values that are to change:
//
//	process    a.x, b.y = 1, 1
//	A          a.x is changing ─┐           ┌─ a.x = 1
//	B                           └─ b.y = 1 ─┘

import (
	"cmp"
	"slices"

	"github.com/cutmine/cutmine/internal/base/value"
)

// A Division says how a node falls into parts, which go by their index.
type Division struct {
	Names   []string        // of the parts. The first has whatever belongs to no other
	Members map[*Member]int // their parts
	Traffic map[int32]int   // by state: the part that must have its event, as one whose socket it is of
	Turns   []Turn          // in order
}

// A Turn is a part's waking or falling idle. A part is at work until its first.
type Turn struct {
	After int32 // the state of the whole
	Part  int
	Idle  bool
	Time  int64
}

// Divide returns a run in which some nodes have given way to their parts, and leaves the
// original as it is. It calls name for each new node, to name its members. The references
// in some variables are changed to match.
func Divide(run *Run, divisions map[*Node]*Division, name func(*Node), refers map[*Var]bool) (*Run, error) {
	b := NewBuilder(run.Name)
	*b.Run = *run
	b.Run.Nodes, b.Run.Roles, b.Run.Messages, b.Run.Unread, b.Run.Order = nil, nil, nil, nil, nil
	b.Run.divided, b.Run.sequential = true, len(run.Nodes) == 1

	inMessage := map[Event]bool{}
	for _, m := range run.Messages {
		inMessage[m.Send], inMessage[m.Receive] = true, true
	}
	for _, e := range run.Unread {
		inMessage[e] = true
	}
	copies, dividers := map[*Member]*Member{}, make([]*divider, len(run.Nodes))
	for i, n := range run.Nodes {
		d := &divider{Builder: b, Division: divisions[n], whole: n}
		dividers[i] = d
		if d.Division == nil {
			d.keep(copies)
			continue
		}
		d.divideEvents(inMessage)
		d.divideMembers(copies)
		for _, p := range d.parts {
			if p.Node != nil {
				name(p.Node)
			}
		}
	}
	for _, m := range run.Messages {
		b.Run.Messages = append(b.Run.Messages, Message{dividers[m.Send.Node].moved(m.Send), dividers[m.Receive.Node].moved(m.Receive), m.Indirect})
	}
	for _, e := range run.Unread {
		b.Run.Unread = append(b.Run.Unread, dividers[e.Node].moved(e))
	}
	b.copyRoles(run, copies, refers)

	err := b.order()
	b.Run.Observed = b.Run.Observed && run.Observed
	return b.Run, err
}

// IsOnlyOrder reports whether a message may stand for no traffic at all, but for what the
// clocks or a process's own order say.
func IsOnlyOrder(r *Run, m Message) bool { return m.Indirect && (r.Skew != nil || r.divided) }

// IsDivided reports whether some of a run's nodes are parts of one process.
func IsDivided(r *Run) bool { return r.divided }

// ProcessOf returns the name of the process that a node is a part of, or "" if it is a whole one.
func ProcessOf(n *Node) string { return n.process }

// IsSequential reports whether a run is known to have no two events that are concurrent.
func IsSequential(r *Run) bool { return r.sequential }

type divider struct {
	*Builder
	*Division
	whole *Node
	parts []part
	sends map[int32]Event // by state of the whole: the event that has its messages

	latest Event // of any part
	isWake bool  // that is all it is, so the part's next event can take its place
}

type part struct {
	*Node // nil until it has an event
	idle  bool
	marks []mark
}

// A mark has the first and the last event that a part got for one of the whole's.
type mark struct{ state, first, last int32 }

// A touch is what an event of the whole does to a part.
type touch struct {
	state int32
	part  int
	shows bool // it gives a value, and does not only hide one
	gives bool // that is no mere taking away
}

func (d *divider) add(n *Node) {
	n.index = int32(len(d.Run.Nodes))
	d.Run.Nodes = append(d.Run.Nodes, n)
}

// keep copies a node that stays whole.
func (d *divider) keep(copies map[*Member]*Member) {
	n := new(*d.whole)
	d.add(n)
	d.parts, n.Members = []part{{Node: n}}, nil
	for _, m := range d.whole.Members {
		copies[m] = new(*m)
		copies[m].Node, n.Members = n.index, append(n.Members, copies[m])
	}
}

func (d *divider) moved(e Event) Event {
	if d.Division == nil {
		return Event{d.parts[0].index, e.State}
	}
	return d.sends[e.State]
}

// touches returns all of them, by state and part.
func (d *divider) touches() (all []touch) {
	for _, m := range d.whole.Members {
		part := d.Members[m]
		for _, c := range slices.Concat(m.columns, []Column{m.Points}) {
			for i, state := range c.States {
				all = append(all, touch{state, part, true, value.IsSet(c.Values[i])})
			}
			for _, stretch := range c.changing {
				all = append(all, touch{stretch[0], part, false, false}, touch{stretch[1] + 1, part, true, true})
			}
		}
	}
	slices.SortFunc(all, func(a, b touch) int { return cmp.Or(cmp.Compare(a.state, b.state), a.part-b.part) })
	joined := all[:0]
	for _, t := range all {
		last := len(joined) - 1
		if last < 0 || joined[last].state != t.state || joined[last].part != t.part {
			joined = append(joined, t)
			continue
		}
		joined[last].shows, joined[last].gives = joined[last].shows || t.shows, joined[last].gives || t.gives
	}
	return joined
}

func (d *divider) divideEvents(inMessage map[Event]bool) {
	d.parts, d.sends = make([]part, len(d.Names)), map[int32]Event{}
	touches, turns := d.touches(), d.Turns
	for state := int32(1); int(state) <= d.whole.Len()+1; state++ {
		for ; len(turns) > 0 && turns[0].After < state; turns = turns[1:] {
			d.turn(turns[0])
		}
		if int(state) > d.whole.Len() {
			break
		}
		count := 0
		for count < len(touches) && touches[count].state == state {
			count++
		}
		pivot, isTraffic := d.Traffic[state]
		if !isTraffic && !inMessage[Event{d.whole.index, state}] {
			pivot = pivotOf(touches[:count])
		}
		d.divideEvent(state, pivot, touches[:count])
		touches = touches[count:]
	}
}

// pivotOf returns the last part that is given values, or -1.
func pivotOf(touches []touch) int {
	for _, t := range slices.Backward(touches) {
		if t.gives {
			return t.part
		}
	}
	return -1
}

// divideEvent gives one event to the pivot, which may be -1 for none. The other parts
// lose values before that, and get new ones after it.
func (d *divider) divideEvent(state int32, pivot int, touches []touch) {
	step := func(part int) Event {
		e, p := d.event(part, d.whole.Times[state]), &d.parts[part]
		if n := len(p.marks) - 1; n < 0 || p.marks[n].state != state {
			p.marks = append(p.marks, mark{state: state, first: e.State})
		}
		p.marks[len(p.marks)-1].last = e.State
		if state <= -d.whole.Before {
			p.Before--
		}
		p.ending = d.whole.ending && int(state) == d.whole.Len()
		return e
	}
	for _, t := range touches {
		if t.part != pivot {
			step(t.part)
		}
	}
	if pivot >= 0 {
		d.sends[state] = step(pivot)
	}
	for _, t := range slices.Backward(touches) {
		if t.part != pivot && t.gives {
			step(t.part)
		}
	}
}

// event adds one to a part, after all so far.
func (d *divider) event(part int, time int64) Event {
	p := &d.parts[part]
	if p.Node == nil {
		p.Node = &Node{Name: d.Names[part], Idle: []bool{false}, Deferred: d.whole.Deferred, process: d.whole.Name}
		d.add(p.Node)
	}
	e := d.latest
	if e.State > 0 {
		time = max(time, d.Run.Nodes[e.Node].Times[e.State])
	}
	if d.isWake && e.Node == p.index {
		p.Times[e.State] = time
	} else {
		e = AddEvent(p.Node, time)
	}
	if d.latest.State > 0 && d.latest.Node != e.Node {
		d.Run.Messages = append(d.Run.Messages, Message{d.latest, e, true})
	}
	p.Idle[e.State] = p.idle && (d.Run.teardown == 0 || time <= d.Run.teardown)
	d.latest, d.isWake = e, false
	return e
}

// turn makes an event of a part's waking or falling idle. Without one, it would count as
// idle in cuts that come before it was, or after another has given it work.
func (d *divider) turn(t Turn) {
	p := &d.parts[t.Part]
	p.idle = t.Idle
	switch {
	case p.Node == nil || p.ending:
		return
	case t.Idle && d.latest.Node == p.index:
		p.Idle[p.Len()], d.isWake = true, false
	default:
		d.event(t.Part, t.Time)
		d.isWake = !t.Idle
	}
	if _, known := RestIn(p.Node, int32(p.Len())); t.Idle && !known {
		AddRest(p.Node, int32(p.Len()), t.Time)
	}
}

func (d *divider) divideMembers(copies map[*Member]*Member) {
	for _, m := range d.whole.Members {
		p := &d.parts[d.Members[m]]
		if p.Node == nil { // its members never had a value
			d.event(d.Members[m], d.whole.Times[d.whole.Len()])
		}
		copied := &Member{Role: m.Role, Node: p.index, Points: p.column(m.Points), origins: m.origins}
		copied.born, copied.departure = m.born, p.first(m.departure)
		for _, c := range m.columns {
			copied.columns = append(copied.columns, p.column(c))
		}
		copies[m], p.Members = copied, append(p.Members, copied)
	}
}

// mark returns that of one of the whole's states, or of the part's end.
func (p *part) mark(state int32) mark {
	i, _ := slices.BinarySearchFunc(p.marks, state, func(m mark, state int32) int { return cmp.Compare(m.state, state) })
	if i == len(p.marks) {
		return mark{state, int32(p.Len()) + 1, int32(p.Len()) + 1}
	}
	return p.marks[i]
}

func (p *part) first(state int32) int32 {
	if state == 0 {
		return 0
	}
	return p.mark(state).first
}

// column returns a column of the whole's in the part's states.
func (p *part) column(whole Column) Column {
	c := Column{States: make([]int32, len(whole.States)), Values: whole.Values, sites: whole.sites}
	for i, state := range whole.States {
		m := p.mark(state)
		c.States[i] = m.last
		MarkChanging(&c, m.first, m.last)
	}
	for _, stretch := range whole.changing {
		MarkChanging(&c, p.mark(stretch[0]).first, p.mark(stretch[1]+1).last)
	}
	JoinChanging(&c, int32(p.Len()))
	return c
}

// copyRoles gives the new run its roles, and makes references point to the new members.
func (b *Builder) copyRoles(old *Run, copies map[*Member]*Member, refers map[*Var]bool) {
	renamed := map[string]Value{}
	for m, copied := range copies {
		if !value.IsSet(copied.reference) {
			copied.reference = value.OfReference(copied.Name)
		}
		for _, reference := range append(slices.Clip(m.aliases), m.reference) {
			renamed[value.Referent(reference)] = copied.reference
		}
	}
	rename := func(reference Value) Value { return renamed[value.Referent(reference)] }
	for _, r := range old.Roles {
		role := new(*r)
		b.Run.Roles, role.Members = append(b.Run.Roles, role), nil
		for _, m := range r.Members {
			copied := copies[m]
			copied.Role, role.Members = role, append(role.Members, copied)
			copied.predecessor = copies[m.predecessor]
			for _, v := range r.Vars {
				if refers[v] && v.index < len(copied.columns) {
					copied.columns = slices.Clone(copied.columns)
					copied.columns[v.index] = copied.columns[v.index].mapped(rename)
				}
			}
		}
	}
}

func (c Column) mapped(rename func(Value) Value) Column {
	mapped := Column{changing: c.changing}
	for i, v := range c.Values {
		Set(&mapped, c.States[i], MapReferences(v, rename), c.site(i))
	}
	return mapped
}

// MapReferences returns a value with each reference in it replaced.
func MapReferences(v Value, replace func(reference Value) Value) Value {
	switch {
	case value.IsReference(v):
		return replace(v)
	case v.Kind() == value.List:
		var elems []Value
		for elem := range value.Elems(v) {
			elems = append(elems, MapReferences(elem, replace))
		}
		return value.OfList(elems, v)
	case v.Kind() == value.Map:
		var entries []value.Entry
		for key, val := range v.All() {
			entries = append(entries, value.Entry{Key: MapReferences(key, replace), Val: MapReferences(val, replace)})
		}
		return value.OfMap(entries, v)
	}
	return v
}
