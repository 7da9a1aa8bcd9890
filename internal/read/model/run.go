// Package model holds one run of a distributed system in memory, and is how every
// format builds one.
//
// A node's events are numbered from 1. Its state s is what its variables hold
// after its first s events, so a node with n events has the states 0 to n, and
// in state 0 nothing has a value.
//
// Package trace has an alias for each type in run.go, so their exported fields and
// methods are public API. What only a format needs is therefore a method of
// [Builder] or a function, such as [AddEvent] and [Set].
package model

import (
	"slices"
	"sort"
	"time"

	"github.com/cutmine/cutmine/internal/base/value"
)

// A Value is what a variable holds: nil, a boolean, a number, a string, a list
// or a map. The zero Value means that the variable has no value.
type Value = value.Value

// A Run is one execution of a system. It must not be changed once it is read.
type Run struct {
	Name     string
	Nodes    []*Node
	Roles    []*Role
	Messages []Message

	// Unread holds the sends that were still unread when the run was stopped.
	// They are in flight for good. A send that is neither here nor in Messages
	// was lost, and is in flight in no cut.
	Unread []Event

	// Order lists every event after all that happened before it. If Observed,
	// it is the order in which the recording saw them.
	Order    []Event
	Observed bool

	// Skew is how far the nodes' clocks may differ, if they are trusted.
	Skew *time.Duration

	// Warnings say what the recording lacks.
	Warnings []string

	// Gaps are the parts of the program's state that the recording is known to lack.
	Gaps []Gap

	// Deaths says, a sentence each, which nodes died though nothing asked them to.
	Deaths []string

	stopped  int64 // or 0, if that is not known
	teardown int64 // likewise
	test     *TestRun

	unitDoubt string // see DoubtUnit

	divided, sequential bool // see divide.go
}

// A Gap is state that went unrecorded, for some or all of a run. The rest of the
// run may show that an invariant about it is violated, but not that it holds.
type Gap struct {
	Role string // or "" for every role
	Var  string // or "" for all of the role's

	Cause  string // such as "the log of n1 reached its size limit"
	Remedy string // such as "set CUTMINE_LIMIT higher"
}

// End returns when the run was stopped, or else the time of its last event. The
// nodes stayed in their last states until then.
func (r *Run) End() int64 {
	end := r.stopped
	for _, n := range r.Nodes {
		if len(n.Times) > 0 {
			end = max(end, n.Times[len(n.Times)-1])
		}
	}
	return end
}

// An Event is the one that takes Nodes[Node] into State.
type Event struct{ Node, State int32 }

// A Message joins a send to one of its receives.
type Message struct {
	Send, Receive Event

	// Indirect means that the real send was not logged, and came some time
	// after Send. The message orders the events but is not known to be in
	// flight.
	Indirect bool
}

// A Node is a process across its restarts, or one of the nodes that a test runs within its own.
type Node struct {
	Name    string
	Members []*Member

	// Idle says for each state, from 0, whether the node has finished reacting.
	Idle []bool

	// Times holds Unix nanoseconds for each state, from 0: when it began by the
	// node's own clock, or 0 if not known. It is nil if no time is known.
	Times []int64

	// Labels holds for each state, from 0, what the log says in words of the
	// event that led to it. It is nil if the log says nothing.
	Labels []string

	// Deferred means that a receive only brings bytes in, and that the node
	// acts on them in later events, as a recorded Go process does.
	Deferred bool

	// Sampled means that each state is a sample on its own, and not what became
	// of the one before.
	Sampled bool

	// Before is 0, unless the run is the recent part of one that is still going on.
	// It is then what to add to a state's number, for its number in the whole.
	Before int32

	index   int32
	rests   []rest
	ending  bool   // see MarkEnding
	process string // see ProcessOf
}

// Len returns the number of the node's events.
func (n *Node) Len() int { return len(n.Idle) - 1 }

// A Role is a set of peers with the same variables.
type Role struct {
	Name    string
	Vars    []*Var
	Members []*Member

	// Point means that the role is a program point, whose members hold the
	// local variables that were last dumped there.
	Point bool

	varByName map[string]*Var
}

// A Var is a variable of a role.
type Var struct {
	Name      string     // a nested field's is its path: "raftLog.committed"
	Alias     string     // the path without its embedded structs, or "" if it has none
	Type      string     // as the source has it, or "" if not known
	Constants []Constant // the named values of its type, if it is an enumeration
	Unsigned  bool       // its type keeps it, or its elements, from being negative
	Opaque    bool       // an address or a hash, which has no order
	Class     string     // variables of two different classes, neither "", are unrelated

	// Parts describes the enumerations within a collection, each by the name of
	// its field, or by "" if it is the element.
	Parts []*Var

	index  int
	refers bool // see MarkReference
	link   bool // see MarkLink
	usage  *Usage
	hint   Hint
}

// A Constant is a named value.
type Constant struct {
	Name  string
	Value Value
}

// A Member is one instance of a role, on one node.
type Member struct {
	Name string
	Role *Role
	Node int32

	// Points holds the program point of each state, as a string, where the
	// trace names one. For a Go process it is the function that first wrote the
	// member since the process last received. It is "" until one does, and if the
	// process was busy with messages from several sources.
	Points Column

	columns   []Column
	reference Value
	origins   []Origin
	aliases   []Value // the references to the instances that continue it

	born        int64 // or 0
	departure   int32
	predecessor *Member
}

// Column returns the history of one of the member's variables.
func (m *Member) Column(v *Var) *Column {
	if v.index >= len(m.columns) {
		return &Column{}
	}
	return &m.columns[v.index]
}

// A Column is the history of one variable: it takes Values[i] in state
// States[i] and keeps it until the next. States rise strictly, and no value
// repeats the one before it.
type Column struct {
	States []int32
	Values []Value

	sites []*string // parallel to States, or shorter: the rest are not known

	changing [][2]int32
}

// Changing returns the stretches of states in which a step was in the middle of
// changing the variable, in order, each by its first state and its last. There
// the variable has no value in a cut, though At gives the one that it last had.
func (c *Column) Changing() [][2]int32 { return c.changing }

// IsChanging reports whether a state lies in one of those stretches.
func (c *Column) IsChanging(state int32) bool {
	i := sort.Search(len(c.changing), func(i int) bool { return c.changing[i][1] >= state })
	return i < len(c.changing) && c.changing[i][0] <= state
}

// Index returns the index of the value in the given state, or -1 if the
// variable had never been set by then.
func (c *Column) Index(state int32) int {
	i, found := slices.BinarySearch(c.States, state)
	if !found {
		return i - 1
	}
	return i
}

// At returns the value in the given state.
func (c *Column) At(state int32) Value {
	if i := c.Index(state); i >= 0 {
		return c.Values[i]
	}
	return Value{}
}

// Site returns the source line that wrote the value in the given state, or "".
func (c *Column) Site(state int32) string {
	if site := c.site(c.Index(state)); site != nil {
		return *site
	}
	return ""
}

func (c *Column) site(i int) *string {
	if i < 0 || i >= len(c.sites) {
		return nil
	}
	return c.sites[i]
}
