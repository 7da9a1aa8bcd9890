package trace

// "go doc" does not follow an alias, so each comment here lists the fields and
// methods of its type. A test holds the lists to the types.

import "github.com/cutmine/cutmine/internal/read/model"

// A Run is one execution of a system. It must not be changed once it is read.
//
//	Name string         // of its file or folder
//	Nodes []*Node       // an Event or a Member names one by its index
//	Roles []*Role       // of all the nodes' members
//	Messages []Message  // those that were received
//	Unread []Event      // sends still unread at the stop, and so in flight for good;
//	                    // a send that is neither here nor in Messages was lost
//	Order []Event       // every event, after all that happened before it
//	Observed bool       // Order is that in which the recording saw them
//	Skew *time.Duration // how far the nodes' clocks may differ, if they are trusted
//	Warnings []string   // what the recording lacks, in words
//	Gaps []Gap          // the state that it is known to lack
//	Deaths []string     // which nodes died though nothing asked them to, a sentence each
//
// Its methods are:
//
//	// End returns when the run was stopped, or else the time of its last event,
//	// in Unix nanoseconds. The nodes stayed in their last states until then.
//	End() int64
//
//	// TrustClocks returns the run under the assumption that no two nodes' clocks
//	// differ by more than skew. An event then precedes all that the clocks put
//	// more than that after it, as if by an Indirect message.
//	TrustClocks(skew time.Duration) (*Run, error)
//
//	// When returns the times between which an event surely happened, on a clock
//	// that all the nodes share. It reports false if the run's times are missing,
//	// go back, or are of clocks that may differ by any amount. It takes time in
//	// proportion to the node's events.
//	When(e Event) (earliest, latest int64, ok bool)
type Run = model.Run

// A Node is a process, across its restarts. Idle, Times and Labels have an entry
// for each state, from 0.
//
//	Name string       // as the log has it
//	Members []*Member // the instances of roles that it holds
//	Idle []bool       // whether the node has finished reacting
//	Times []int64     // when the state began by the node's own clock, in Unix nanoseconds,
//	                  // or 0 if not known; nil if no time is known
//	Labels []string   // what the log says in words of the event that led to the state;
//	                  // nil if it says nothing
//	Deferred bool     // a receive only brings bytes in, and the node acts on them in
//	                  // later events, as a recorded Go process does
//	Sampled bool      // each state is a sample on its own, not what became of the one before
//	Before int32      // 0, unless the run is the recent part of one that is still going on:
//	                  // then what to add to a state's number, for its number in the whole
//
//	Len() int // the number of its events
type Node = model.Node

// An Event is the one that takes a node into a state.
//
//	Node int32  // the index in Run.Nodes
//	State int32 // from 1
type Event = model.Event

// A Message joins a send to one of its receives.
//
//	Send Event    // which happened first
//	Receive Event // one of several, if the send was a broadcast
//	Indirect bool // the real send was not logged, and came some time after Send:
//	              // the message orders the events, but is not known to be in flight
type Message = model.Message

// A Role is a set of peers with the same variables.
//
//	Name string       // such as "bank"
//	Vars []*Var       // those that any member has
//	Members []*Member // on all the nodes
//	Point bool        // it is a program point, whose members hold the local variables
//	                  // that were last dumped there
type Role = model.Role

// A Var is a variable of a role.
//
//	Name string          // a nested field's is its path: "raftLog.committed"
//	Alias string         // the path without its embedded structs, or "" if it has none
//	Type string          // as the source has it, or "" if not known
//	Constants []Constant // the named values of its type, if it is an enumeration
//	Unsigned bool        // its type keeps it, or its elements, from being negative
//	Opaque bool          // it is an address or a hash, which has no order
//	Class string         // variables of two different classes, neither "", are unrelated
//	Parts []*Var         // the enumerations within a collection, each by the name of
//	                     // its field, or by "" if it is the element
type Var = model.Var

// A Constant is a named value.
//
//	Name string // such as "StateLeader"
//	Value Value // such as 2
type Constant = model.Constant

// A Member is one instance of a role, on one node.
//
//	Name string   // usually its node's
//	Role *Role    // which lists its variables
//	Node int32    // the index in Run.Nodes
//	Points Column // the program point of each state, as a string, where the trace names one
//
//	Column(v *Var) *Column // the history of one of its role's variables
//
// A Go process's program point is the function that first wrote the member since
// the process last received. It is "" until one does, and if the process was busy
// with messages from several sources.
type Member = model.Member

// A Column is the history of one variable: it takes Values[i] in state States[i]
// and keeps it until the next.
//
//	States []int32 // they rise strictly
//	Values []Value // none repeats the one before it
//
//	At(state int32) Value        // the value in a state
//	Index(state int32) int       // its index in Values, or -1 if none had been set by then
//	Site(state int32) string     // the source line that wrote it, or ""
//	Changing() [][2]int32        // the stretches of states in which a step was in the middle
//	                             // of changing it, in order, each by its first and its last
//	IsChanging(state int32) bool // whether a state lies in one of those
//
// While it is changing the variable has no value in a cut, though At gives the one
// that it last had.
type Column = model.Column

// A Gap is state that went unrecorded, for some or all of a run. The rest of the
// run may show that an invariant about it is violated, but not that it holds.
//
//	Role string   // or "" for every role
//	Var string    // or "" for all of the role's
//	Cause string  // such as "the log of n1 reached its size limit"
//	Remedy string // such as "set CUTMINE_LIMIT higher"
type Gap = model.Gap
