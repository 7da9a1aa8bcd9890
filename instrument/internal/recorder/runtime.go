package recorder

import "unsafe"

// The functions without bodies are in ../../stdlib/runtime.go.txt.

// A goroutine is the recorder's part of the runtime's g. Its layout must be
// that of cutmineG.
type goroutine struct {
	last    *byte     // the tag of the last write of its open step, or nil
	touched *[]*watch // the roots with watched methods that the step wrote
	caller  string    // the site that is calling a setter, or ""
	id      uint32    // 0 until it first writes
	test    uint32    // the top-level test that it descends from, or 0
	depth   int32     // of calls that can lead to a watched write
	locks   int32     // taken since its last write, and still held
	busy    bool      // it is inside the recorder
	holds   bool      // its step wrote what a rule's condition names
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
	test func(name string) (end func()),
	exit func(),
)

// flagIdle has the scheduler store the time in flag, if that is 0, whenever the
// process falls idle.
//
//go:linkname flagIdle
func flagIdle(flag *uint32)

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
