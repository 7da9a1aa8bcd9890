package structure

import "github.com/cutmine/cutmine/trace"

// The miner reads two sorts of data, and this file alone tells them apart.
//
// The states of a running system follow one another, and belong to members that
// live at the same time. They have a few variables, which change thousands of
// times. Their reader wants a screen of invariants that the next run will keep.
//
// A Daikon trace holds samples of function calls. A role is a function's entry
// or exit, and a state is the arguments and globals of one call:
//
//	a system      n1: term=1 -> term=2 -> term=2, leads -> ...    n2: ...
//	samples       push:::EXIT   {size=3, orig(size)=2, ...}   {size=1, orig(size)=0, ...}
//
// One call says nothing of the next, and nothing goes on beside it. A sample has
// dozens of variables, most of them constants or copies. Its reader expects what
// Daikon would print. The rest of the miner asks for the one trait that it depends on.

// Traits say how the states of a role are to be mined.
type Traits struct {
	// HasHistory means that each state follows from the one before. Only then are
	// there steps, a start and an end, counters that rise, and time spent in a mode.
	HasHistory bool

	// HasMembers means that the states belong to parts of a system that exist
	// together. Only then are there identities, and invariants across members.
	HasMembers bool

	// GuessesMeaning means that a variable is judged by the look of its values: as a
	// log, a time or an address. Without it, all variables are taken at face value.
	GuessesMeaning bool

	// ManyTerms means that there are many variables, which seldom change and may
	// lie behind nil pointers. Equal constants are then joined, few terms are derived,
	// a premise is one mode at most, and a table has fewer rows, of which more are read.
	ManyTerms bool

	// DaikonForms means that the relations to try are Daikon's, such as the order of
	// two strings or i < len(list) - 1, between any variables that the trace calls
	// comparable. The forms that suit protocols, such as disjoint sets, are not tried.
	DaikonForms bool

	// KeepsUnproved means that what held with too little evidence is still listed
	// when all invariants are asked for, as Daikon would list it.
	KeepsUnproved bool
}

var (
	ofSystems = Traits{HasHistory: true, HasMembers: true, GuessesMeaning: true}
	ofCalls   = Traits{ManyTerms: true, DaikonForms: true, KeepsUnproved: true}
)

// TraitsOf returns the traits of a node's states.
func TraitsOf(n *trace.Node) Traits {
	if n.Sampled {
		return ofCalls
	}
	return ofSystems
}
