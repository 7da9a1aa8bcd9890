package logformat

// Testing is the tag of the records that tell tests apart. Its first field
// is one of the kinds below.
const Testing = 31

// The kinds of Testing record, and their further fields.
const (
	Lineage  = iota + 1 // parent test, package's import path (string), 1 if it is a synctest bubble: of the test just begun
	Teardown            // test, nanoseconds ago: since then it has only run what it deferred
	Use                 // test, member, 1 if by a goroutine of its own: it used a member that it did not make
	Working             // test: on whose behalf the records that follow were made
	Globals             // member: it holds a package's variables

	// Nodes within the process are numbered from 1 in the order of their records.
	Node     // test: that it belongs to. It is idle
	Joined   // node, node: the first is a part of the second
	MemberOf // member, node, 1 if it founded that
	SocketOf // socket, node
	Turn     // node, what it is from here on
)

// What a node is after a Turn.
const (
	AtRest  = iota // all its goroutines are blocked
	AtWork         //
	Stopped        // it had goroutines of its own, and all have ended
	Vacant         // it never had any, and none is in its code
)
