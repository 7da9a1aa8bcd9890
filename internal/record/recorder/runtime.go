package recorder

import (
	"reflect"
	"unsafe"
)

// The functions without bodies are in ../../stdlib.

// A goroutine is the recorder's part of the runtime's g. Its layout must be
// that of cutmineG.
type goroutine struct {
	last    *byte     // the tag of the last write of its open step, or nil
	touched *[]*watch // the roots with watched methods that the step wrote
	caller  string    // the site that is calling a setter, or ""
	lineage
	id     uint32 // 0 until it first writes
	acts   uint32 // how often the runtime has seen it pause
	depth  int32  // of calls that can lead to a watched write
	nested int32  // how many other kinds of lock it has taken since its last write

	// The runtime keeps these up to date.
	holding int32 // how many mutexes it holds
	guards  int32 // how many of those it held at its last write

	steps, writes  uint32 // counts by which the runtime tells that it has got on
	work, reported uint32 // what the runtime has seen it compute, and what the log has of that
	pauses         uint8  // how it has paused since its last write

	busy    bool // it is inside the recorder
	probing bool // it is in a watched method that the recorder called
	holds   bool // its step wrote what a rule's condition names

	runsTest bool // it is the goroutine of its test's function

	acted     bool // it has written or sent since it was given a message
	initiates bool // it has done so before it was ever given one
}

// A lineage is what a goroutine has from the one that started it. See testing.go and node.go.
type lineage struct {
	test  *test // that it descends from, or nil
	cause *test // that last gave it work, or nil
	node  *node
	firm  bool // it runs that node's own code

	// A sleep is idleness, unless the goroutine is in the middle of handling a message.
	handles bool  // it has been given a message
	naps    uint8 // how many more sleeps are part of the last one
}

// A tap is told what happens on a socket. It must be the same type as the
// runtime's CutmineTap.
type tap = interface {
	Calling()
	Sending(data unsafe.Pointer, n int, to uint64)
	Sent(n int)
	Received(data unsafe.Pointer, n int, from uint64)
	Ended()
	Closing(both bool)
	Bypassed()
	Admit(fd, n int) int
	Fate(to uint64, waiting bool) (dropped bool, delay int64)
}

//go:linkname current
func current() *goroutine

// install gives the standard library its hooks.
//
//go:linkname install
func install(
	socket func(fd int, network, local, remote string, dialed bool) tap,
	unreachable func(address string) bool,
	endStep, exit func(),
)

// followTests has package testing call the hooks on each test's goroutine.
//
//go:linkname followTests
func followTests(begin func(name, pkg string, bubble bool), returned, ended func())

// isTestBinary reports whether "go test" built the program.
//
//go:linkname isTestBinary
func isTestBinary() bool

// serves reports whether what one test made may be at the service of another.
//
//go:linkname serves
func serves(maker, user *test) bool

// checkLocks forgets the mutexes that other goroutines have unlocked for this one.
//
//go:linkname checkLocks
func checkLocks()

// followReflection has package reflect call hook after each of its writes.
//
//go:linkname followReflection
func followReflection(hook func(v, key *reflect.Value, how int))

// shareHeader has the runtime note in a log's header, unless that is nil, when
// the process is idle, that it lives, and how it ends.
//
//go:linkname shareHeader
func shareHeader(header *byte)

// now returns Unix nanoseconds that never fall, and that synctest cannot fake.
//
//go:linkname now
func now() int64

// What allocation returns for memory outside the heap.
const (
	onStack = 0
	static  = 1
)

// allocation returns the address of the heap object that holds p.
//
//go:linkname allocation
func allocation(p uintptr) uintptr

// weakHandle returns a word that the collector clears before it reuses the
// heap memory at p.
//
//go:linkname weakHandle
func weakHandle(p unsafe.Pointer) *uintptr

// strengthen returns the pointer behind a weak handle, or nil.
//
//go:linkname strengthen
func strengthen(handle *uintptr) unsafe.Pointer

// panicOnFault is debug.SetPanicOnFault.
//
//go:linkname panicOnFault
func panicOnFault(enabled bool) bool

// hide keeps escape analysis from seeing p, so that a hook moves nothing to
// the heap. The result must not be stored.
//
//go:nocheckptr
func hide(p unsafe.Pointer) unsafe.Pointer {
	x := uintptr(p)
	return *(*unsafe.Pointer)(unsafe.Pointer(&x))
}
