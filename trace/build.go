package trace

import (
	"fmt"
	"slices"

	"github.com/cutmine/cutmine/internal/base/value"
)

// A builder is how every reader makes a Run. Once the nodes, members and
// variables exist, different goroutines may add to different nodes.
type builder struct {
	run   *Run
	nodes map[string]*Node
	roles map[string]*Role

	// describe names an event in an error, by its place in the input.
	describe func(Event) string
}

func newBuilder(name string) *builder {
	b := &builder{run: &Run{Name: name}, nodes: map[string]*Node{}, roles: map[string]*Role{}}
	b.describe = func(e Event) string {
		return fmt.Sprintf("event %d of %q", e.State, b.run.Nodes[e.Node].Name)
	}
	return b
}

// node returns the node of that name, which it adds if it is new.
func (b *builder) node(name string) *Node {
	n := b.nodes[name]
	if n == nil {
		n = &Node{Name: name, Idle: []bool{false}, index: int32(len(b.run.Nodes))}
		b.nodes[name] = n
		b.run.Nodes = append(b.run.Nodes, n)
	}
	return n
}

// role returns the role of that name, which it adds if it is new.
func (b *builder) role(name string) *Role {
	r := b.roles[name]
	if r == nil {
		r = &Role{Name: name, varByName: map[string]*Var{}}
		b.roles[name] = r
		b.run.Roles = append(b.run.Roles, r)
	}
	return r
}

// member adds a member of a role to a node.
func (b *builder) member(n *Node, r *Role, name string) *Member {
	m := &Member{Name: name, Role: r, Node: n.index}
	n.Members = append(n.Members, m)
	r.Members = append(r.Members, m)
	return m
}

func (b *builder) message(send, receive Event) {
	b.run.Messages = append(b.run.Messages, Message{Send: send, Receive: receive})
}

func (b *builder) warn(format string, args ...any) {
	b.run.Warnings = append(b.run.Warnings, fmt.Sprintf(format, args...))
}

// lack adds a gap, unless the run has it.
func (b *builder) lack(gap Gap) {
	if !slices.Contains(b.run.Gaps, gap) {
		b.run.Gaps = append(b.run.Gaps, gap)
	}
}

// finish orders the events and returns the run. A reader that knows the order
// in which the events were recorded may leave it in run.Order.
func (b *builder) finish() (*Run, error) {
	if err := b.order(); err != nil {
		return nil, err
	}
	return b.run, nil
}

// variable returns the role's variable of that name, which it adds if it is new.
func (r *Role) variable(name string) *Var {
	v := r.varByName[name]
	if v == nil {
		v = &Var{Name: name, index: len(r.Vars)}
		r.varByName[name] = v
		r.Vars = append(r.Vars, v)
	}
	return v
}

// event adds an event at a time in Unix nanoseconds, or 0 if it is not known.
// The new state is not idle.
func (n *Node) event(time int64) Event {
	if time != 0 && n.Times == nil {
		n.Times = make([]int64, len(n.Idle))
	}
	if n.Times != nil {
		n.Times = append(n.Times, time)
	}
	if n.Labels != nil {
		n.Labels = append(n.Labels, "")
	}
	n.Idle = append(n.Idle, false)
	return Event{n.index, int32(n.Len())}
}

// setLabel labels the latest event.
func (n *Node) setLabel(label string) {
	if n.Labels == nil && label != "" {
		n.Labels = make([]string, len(n.Idle))
	}
	if label != "" {
		n.Labels[n.Len()] = label
	}
}

// column is Column for a reader. The result is good until the next call.
func (m *Member) column(v *Var) *Column {
	for len(m.columns) <= v.index {
		m.columns = append(m.columns, Column{})
	}
	return &m.columns[v.index]
}

// unset takes the values of all the member's variables away, as an exit does.
func (m *Member) unset(state int32) {
	for i := range m.columns {
		m.columns[i].set(state, Value{}, nil)
	}
	m.Points.set(state, Value{}, nil)
}

// last returns the latest value.
func (c *Column) last() Value {
	if len(c.Values) == 0 {
		return Value{}
	}
	return c.Values[len(c.Values)-1]
}

// set gives the variable a value from a state on, which is no earlier than
// that of the call before. The site is the line that wrote it, or nil.
func (c *Column) set(state int32, v Value, site *string) {
	if n := len(c.States) - 1; n >= 0 && c.States[n] == state {
		if value.Same(v, c.Values[n]) {
			return
		}
		c.States, c.Values, c.sites = c.States[:n], c.Values[:n], c.sites[:min(n, len(c.sites))]
	}
	if value.Same(v, c.last()) {
		return
	}
	if site != nil {
		c.sites = append(c.sites, make([]*string, len(c.States)-len(c.sites))...)
		c.sites = append(c.sites, site)
	}
	c.States = append(roomy(c.States), state)
	c.Values = append(roomy(c.Values), v)
}

// change marks the states from one up to another as Changing, in any order.
func (c *Column) change(from, until int32) {
	if from < until {
		c.changing = append(c.changing, [2]int32{from, until - 1})
	}
}

// joinChanges puts them in order, once the node's last state is known.
func (c *Column) joinChanges(last int32) {
	slices.SortFunc(c.changing, func(a, b [2]int32) int { return int(a[0] - b[0]) })
	joined := c.changing[:0]
	for _, stretch := range c.changing {
		stretch[1] = min(stretch[1], last)
		if n := len(joined) - 1; n >= 0 && stretch[0] <= joined[n][1]+1 {
			joined[n][1] = max(joined[n][1], stretch[1])
		} else if stretch[0] <= last {
			joined = append(joined, stretch)
		}
	}
	c.changing = joined
}

// roomy doubles the capacity of a full slice. Append grows a long one by a
// quarter, which copies each element four times and leaves as much garbage.
func roomy[T any](s []T) []T {
	if len(s) < cap(s) || len(s) < 256 {
		return s
	}
	return append(make([]T, 0, 2*len(s)), s...)
}

// A cursor reads a column forward.
type cursor struct {
	*Column
	next int
}

// advance returns the value in a state no earlier than the last one asked for,
// and whether it has been written since.
func (c *cursor) advance(state int32) (v Value, written bool) {
	for c.next < len(c.States) && c.States[c.next] <= state {
		c.next++
		written = true
	}
	if c.next == 0 {
		return Value{}, false
	}
	return c.Values[c.next-1], written
}
