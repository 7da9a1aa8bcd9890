package model

import (
	"fmt"
	"slices"
	"strings"

	"github.com/cutmine/cutmine/internal/base/value"
)

// A Builder is how every reader makes a Run:
//
//	b := model.NewBuilder(path)
//	n, bank := b.Node("east"), b.Role("bank")
//	m := b.Member(n, bank, "east")
//	e := model.AddEvent(n, 0)
//	model.Set(model.EnsureColumn(m, model.EnsureVar(bank, "balance")), e.State, value.OfInt(70), nil)
//	n.Idle[e.State] = true
//	run, err := b.Finish()
//
// Once the nodes, members and variables exist, different goroutines may add to
// different nodes.
type Builder struct {
	Run    *Run
	nodes  map[string]*Node
	roles  map[string]*Role
	usages usageTable

	// Describe names an event in an error, by its place in the input.
	Describe func(Event) string
}

// NewBuilder returns the builder of an empty run.
func NewBuilder(name string) *Builder {
	b := &Builder{Run: &Run{Name: name}, nodes: map[string]*Node{}, roles: map[string]*Role{}}
	b.Describe = func(e Event) string {
		return fmt.Sprintf("event %d of %q", e.State, b.Run.Nodes[e.Node].Name)
	}
	return b
}

// Node returns the node of that name, which it adds if it is new.
func (b *Builder) Node(name string) *Node {
	n := b.nodes[name]
	if n == nil {
		n = &Node{Name: name, Idle: []bool{false}, index: int32(len(b.Run.Nodes))}
		b.nodes[name] = n
		b.Run.Nodes = append(b.Run.Nodes, n)
	}
	return n
}

// Role returns the role of that name, which it adds if it is new.
func (b *Builder) Role(name string) *Role {
	r := b.roles[name]
	if r == nil {
		r = &Role{Name: name, varByName: map[string]*Var{}}
		b.roles[name] = r
		b.Run.Roles = append(b.Run.Roles, r)
	}
	return r
}

// Member adds a member of a role to a node.
func (b *Builder) Member(n *Node, r *Role, name string) *Member {
	m := &Member{Name: name, Role: r, Node: n.index, reference: value.OfReference(name)}
	if name != n.Name && !strings.HasPrefix(name, n.Name+"/") { // another node may have one of that name
		m.reference = value.OfReference(n.Name + "/" + name)
	}
	n.Members = append(n.Members, m)
	r.Members = append(r.Members, m)
	return m
}

// ReferenceTo returns the value that a pointer to a member has.
func ReferenceTo(m *Member) Value { return m.reference }

// SetReference is for a reader that names its members late.
func SetReference(m *Member, reference Value) { m.reference = reference }

// MarkReference records that a variable is declared as a pointer to a member, which its
// values do not show while it is nil.
func MarkReference(v *Var) { v.refers = true }

// Refers reports whether a variable is declared as a pointer to a member.
func Refers(v *Var) bool { return v.refers }

// MarkLink records that a variable is a pointer or interface on the way to other variables.
// Its value is nil or left out.
func MarkLink(v *Var) { v.link, v.Opaque = true, true }

// IsLink reports whether a variable only tells if a pointer to others is nil.
func IsLink(v *Var) bool { return v.link }

// Message adds a direct message.
func (b *Builder) Message(send, receive Event) {
	b.Run.Messages = append(b.Run.Messages, Message{Send: send, Receive: receive})
}

// Warn adds one of the run's Warnings.
func (b *Builder) Warn(format string, args ...any) {
	b.Run.Warnings = append(b.Run.Warnings, fmt.Sprintf(format, args...))
}

// Lack adds a gap, unless the run has it.
func (b *Builder) Lack(gap Gap) {
	if !slices.Contains(b.Run.Gaps, gap) {
		b.Run.Gaps = append(b.Run.Gaps, gap)
	}
}

// Finish orders the events and returns the run. A reader that knows the order
// in which the events were recorded may leave it in b.Run.Order.
func (b *Builder) Finish() (*Run, error) {
	if err := b.order(); err != nil {
		return nil, err
	}
	b.usages.link(b.Run)
	return b.Run, nil
}

// EnsureVar returns the role's variable of that name, which it adds if it is new.
func EnsureVar(r *Role, name string) *Var {
	v := r.varByName[name]
	if v == nil {
		v = &Var{Name: name, index: len(r.Vars)}
		r.varByName[name] = v
		r.Vars = append(r.Vars, v)
	}
	return v
}

// AddEvent adds an event at a time in Unix nanoseconds, or 0 if it is not known.
// The new state is not idle.
func AddEvent(n *Node, time int64) Event {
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

// SetLabel labels the latest event.
func SetLabel(n *Node, label string) {
	if n.Labels == nil && label != "" {
		n.Labels = make([]string, len(n.Idle))
	}
	if label != "" {
		n.Labels[n.Len()] = label
	}
}

// NoFunction is the program point of a recorded member between a receive and the
// first write after it.
var NoFunction = value.OfString("")

// DefaultRole is the role of a member whose trace names none.
const DefaultRole = "node"

// Find returns the node of that name, or nil.
func (b *Builder) Find(name string) *Node { return b.nodes[name] }

// SetStopped records when the run was stopped, in Unix nanoseconds, or 0 if that is not known.
func (b *Builder) SetStopped(time int64) { b.Run.stopped = time }

// Stopped returns when a run was stopped, or 0 if that is not known.
func Stopped(r *Run) int64 { return r.stopped }

// MarkEnding records that a node's last event is part of its run's ending, as an exit
// at the stop is. The run's last state comes before it, and before all that it led to.
func MarkEnding(n *Node) { n.ending = true }

// IsEnding reports whether a node's last event is part of its run's ending.
func IsEnding(n *Node) bool { return n.ending && n.Len() > 0 }

// IndexOf returns a node's place in its run's Nodes.
func IndexOf(n *Node) int32 { return n.index }
