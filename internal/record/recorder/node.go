package recorder

// This file finds the nodes within a test binary. Any other process is one node, and
// there all that is below is nil.
//
// To ask which node something belongs to, under the recorder's lock:
//
//	g.node.number()            a goroutine's; g.firm says that it runs that node's own code
//	m.node.number()            a member's
//	nodeOfSocket(id).number()  a socket's
//
// The numbers are those of the log, where binlog.Tail has the same questions. Two nodes
// may turn out to be one, so an answer can change, and should not be kept.
//
// A resident is a member, or a server: an instance of a type that has a listener. A goroutine
// is firmly in a resident's node while it is in its constructor or one of its methods, and
// so are the goroutines that it starts there, for life. What it makes belongs to that node.
// A resident that is made outside any node founds one, and so does one of which the node
// can have only one: a second of its founder's type, or of a server's.
//
//	store := NewStore()     founds node 1
//	r := NewRaft(store)     founds node 2, and points to the store: they are one node
//	go r.run()              is in that node, as are the members and sockets that it makes
//
// A socket that is opened outside any node has an empty one to itself. That joins the node
// which first uses the socket, or whose resident is called by whoever read from it. All
// other goroutines are in their test's commons, which is empty too.

import (
	"cmp"
	"reflect"
	"runtime"
	"slices"
	"unsafe"

	"github.com/cutmine/cutmine/internal/record/logformat"
)

// A node is a part of the process. Up to id, it is the runtime's cutmineNode.
type node struct {
	into    *node // the one that it has been found to be a part of
	next    *node // in the list from takeTurns
	taken   turns
	living  int32 // how many goroutines are in it
	spawned bool  // it has had one of its own
	waited  bool  // a goroutine has blocked in its code
	_       bool
	_       int32
	_       uintptr
	_       turns

	id      uint64 // 0 until it is in the log
	test    *test
	rest    uint64 // what it was at its last rest
	commons bool
	peopled bool           // it has a resident
	talks   bool           // it has a socket
	awaited reflect.Type   // what the constructor that began it is to make
	singles []reflect.Type // of the residents that it can have only one of
}

// turns are the times at which a node woke and fell idle, in turn.
type turns struct {
	times [4]int64
	count uint8
	busy  bool // after the last
}

var (
	nodes       []*node // which keeps them alive for the runtime
	loggedNodes uint64
	socketNodes []socketNode // by id, from 1
)

type socketNode struct {
	*node
	kind uint64
}

func newNode(t *test) *node {
	n := &node{test: t, rest: logformat.Vacant}
	nodes = append(nodes, n)
	return n
}

// root returns the node that n is a part of, or n.
//
//go:norace
func (n *node) root() *node {
	for n != nil && n.into != nil {
		n = n.into
	}
	return n
}

// number returns the node's number in the log, or 0 for nil.
func (n *node) number() uint64 {
	if n = n.root(); n == nil {
		return 0
	}
	if n.id == 0 {
		loggedNodes++
		n.id = loggedNodes
		logTesting(logformat.Node, n.test.number())
		followNode(n)
	}
	return n.id
}

func nodeOfSocket(id uint64) *node { return socketNodes[id-1].root() }

// absorb makes another node a part of n.
func (n *node) absorb(part *node) {
	logTesting(logformat.Joined, part.number(), n.number())
	n.peopled, n.talks, n.singles = n.peopled || part.peopled, n.talks || part.talks, append(n.singles, part.singles...)
	join(part, n)
}

// mayAbsorb reports whether two nodes with residents may be one.
//
//go:norace
func (n *node) mayAbsorb(other *node) bool {
	if n == other || n.test != other.test {
		return false
	}
	for _, t := range other.singles {
		if slices.Contains(n.singles, t) {
			return false
		}
	}
	return true
}

// enterCommons puts the goroutine in the new commons of its test.
func (g *goroutine) enterCommons() {
	n := newNode(g.test)
	n.commons, g.firm = true, false
	move(n)
	n.number()
}

// A resident is found by its address.
type resident struct {
	next   *resident // in its bucket
	start  uintptr
	alive  *uintptr // a weak handle; nil if static
	node   *node
	member *member // nil for a server that is not watched
}

var residents [1 << 14]*resident

//go:norace
func bucketOfResidents(p uintptr) **resident {
	return &residents[uint64(p)*0x9e3779b97f4a7c15>>50]
}

// residentAt takes no lock. A resident is complete before it is linked, and its link stays good.
//
//go:norace
func residentAt(p uintptr) *resident {
	for r := *bucketOfResidents(p); r != nil; r = r.next {
		if r.start == p && (r.alive == nil || *r.alive != 0) {
			return r
		}
	}
	return nil
}

// settle gives a node to the instance at p, and to its member if it is one.
func (g *goroutine) settle(p unsafe.Pointer, t reflect.Type, m *member) {
	r := &resident{start: uintptr(p), member: m}
	if allocation(r.start) != static {
		r.alive = weakHandle(p)
	}
	var founds bool
	if outer := residentAt(r.start); outer != nil { // one is the first field of the other
		r.node = outer.node.root()
	} else {
		r.node, founds = g.nodeFor(t)
	}
	r.node.peopled = true
	if founds || isServer(t) {
		r.node.singles = append(r.node.singles, t)
	}
	if founds {
		r.node.absorbPointees(p, t)
	}
	if m != nil {
		m.node = r.node
		logTesting(logformat.MemberOf, m.id, r.node.number(), bit(founds))
	}

	link := bucketOfResidents(r.start)
	for at := link; *at != nil; {
		if other := *at; other.alive != nil && *other.alive == 0 {
			*at = other.next
		} else {
			at = &other.next
		}
	}
	r.next = *link
	*link = r
}

// nodeFor returns the node of an instance that the goroutine has made.
func (g *goroutine) nodeFor(t reflect.Type) (_ *node, founds bool) {
	if n := g.node.root(); g.firm && !slices.Contains(n.singles, t) {
		return n, n.awaited == t
	}
	return newNode(g.test), true
}

// absorbPointees joins to n the nodes of the residents that a new struct's fields point to.
func (n *node) absorbPointees(p unsafe.Pointer, t reflect.Type) {
	for _, offset := range layoutOf(t).pointers {
		if r := residentAt(*(*uintptr)(unsafe.Add(p, offset))); r != nil && n.mayAbsorb(r.node.root()) {
			n.absorb(r.node.root())
		}
	}
}

// A layout is what the fields of a resident's type say of its node.
type layout struct {
	pointers []uintptr // the offsets of the words that may point to residents
	listens  bool
}

var layouts = map[reflect.Type]*layout{}

func layoutOf(t reflect.Type) *layout {
	if layouts[t] == nil {
		layouts[t] = &layout{}
		layouts[t].add(t, 0)
	}
	return layouts[t]
}

func (l *layout) add(t reflect.Type, offset uintptr) {
	switch t.Kind() {
	case reflect.Pointer:
		l.pointers = append(l.pointers, offset)
	case reflect.Interface:
		l.pointers = append(l.pointers, offset+unsafe.Sizeof(offset))
	case reflect.Struct:
		for i := range t.NumField() {
			l.add(t.Field(i).Type, offset+t.Field(i).Offset)
		}
	}
}

func isServer(t reflect.Type) bool { return layoutOf(t).listens }

// Server makes a resident of a value that was just created, and has a listener. If
// it is watched, New follows.
func Server[T any](p *T, watched bool) *T {
	if on && isTestBinary() {
		settleServer(unsafe.Pointer(p), reflect.TypeFor[T](), watched)
	}
	return p
}

func settleServer(p unsafe.Pointer, t reflect.Type, watched bool) {
	g := lock()
	defer unlock(g)
	layoutOf(t).listens = true
	if !watched {
		g.settle(p, t, nil)
	}
}

// A Visit is where a goroutine was before it entered another node.
type Visit struct {
	from        *node
	firm, moved bool
}

// Making begins a constructor of T's. Its result is for Return.
func Making[T any]() Visit {
	if !on || !isTestBinary() {
		return Visit{}
	}
	return making(reflect.TypeFor[T]())
}

func making(t reflect.Type) Visit {
	g := lock()
	defer unlock(g)
	n, founds := g.nodeFor(t)
	if !founds {
		return Visit{}
	}
	n.awaited = t
	n.number() // or the log would not show that anyone is at work
	return g.visit(n)
}

// Within begins a method of *p. Its result is for Return.
func Within[T any](p *T) Visit { return within(uintptr(unsafe.Pointer(p))) }

//go:norace
func within(p uintptr) Visit {
	if !on {
		return Visit{}
	}
	r := residentAt(p)
	if r == nil {
		return Visit{}
	}
	g := current()
	isHome := g.firm && g.node.root() == r.node.root()
	if g.busy || isHome && (r.member == nil || r.member.caller == g.worksFor()) {
		return Visit{}
	}
	lock()
	defer unlock(g)
	if m := r.member; m != nil {
		m.caller = g.worksFor()
		g.userOf(m)
	}
	if n, from := r.node.root(), g.node.root(); from.belongsWith(n, g.firm) {
		n.absorb(from)
	}
	if !g.firm && g.acts == 0 && isOutermost() {
		r.node.root().spawned = true
	}
	return g.visit(r.node)
}

// isOutermost reports whether a go statement started the method that called Within.
func isOutermost() bool {
	const frames = 6 // Callers, this, within, Within, the method, and goexit
	var stack [frames + 1]uintptr
	return runtime.Callers(0, stack[:]) == frames
}

// belongsWith reports whether a call from n shows it to be one node with another. Either
// n is only a socket that was read, or the other is a thing that does nothing by itself.
func (n *node) belongsWith(called *node, firmly bool) bool {
	switch {
	case n == nil || n == called || n.commons:
		return false
	case !n.peopled:
		return !firmly
	}
	isPassive := !called.waited && !called.talks
	return firmly && n.waited && isPassive && called.mayAbsorb(n)
}

func (g *goroutine) visit(n *node) Visit {
	v := Visit{g.node, g.firm, true}
	g.firm = true
	move(n)
	return v
}

// Return ends a constructor or a method.
//
//go:norace
func Return(v Visit) {
	if v.moved {
		current().firm = v.firm
		move(v.from)
	}
}

// placeSocket gives a node to the socket that was just logged.
func (g *goroutine) placeSocket(kind uint64) {
	n := g.node.root()
	switch {
	case !isTestBinary() || kind == logformat.StandardInput || kind == logformat.StandardOutput:
		socketNodes = append(socketNodes, socketNode{nil, kind})
		return
	case n == nil || n.commons || !g.firm && kind != logformat.Accepted:
		n = newNode(g.test)
	}
	n.talks, socketNodes = true, append(socketNodes, socketNode{n, kind})
	logTesting(logformat.SocketOf, sockets, n.number())
}

// touchSocket notes that the goroutine uses a socket. If it has no node of its own, and
// takes something from there, it works for the socket's.
func (g *goroutine) touchSocket(id uint64, takes bool) {
	switch n, own := nodeOfSocket(id), g.node.root(); {
	case n == nil || n == own:
	case g.firm && !n.peopled && n.awaited == nil:
		own.absorb(n)
	case !g.firm && takes && !g.runsTest:
		move(n)
	}
}

// accepting comes before a listener waits for a connection.
func (s *socket) accepting() {
	if isTestBinary() {
		g := lock()
		g.touchSocket(s.id, true)
		if n := nodeOfSocket(s.id); n != nil && !g.runsTest {
			n.spawned = true
		}
		unlock(g)
	}
}

// maxNaps is how often a goroutine may sleep and still be handling one message. More is a loop.
const maxNaps = 4

// noteTraffic comes before the record of a send or a receive.
func (g *goroutine) noteTraffic(id uint64, receives bool) {
	g.touchSocket(id, receives)
	kind := socketNodes[id-1].kind
	switch {
	case kind == logformat.StandardOutput:
	case !receives:
		g.act()
		g.naps = 0 // it has answered
	case kind != logformat.Dialed && !g.initiates:
		g.handles, g.naps, g.acted = true, maxNaps, false
	}
}

// act notes that the goroutine writes or sends.
func (g *goroutine) act() {
	g.acted, g.initiates = true, g.initiates || !g.handles
}

type turn struct {
	time int64
	node uint64
	to   uint64
}

var pendingTurns []turn

// after returns what the node became by one of the turns that were taken.
func (n *node) after(turn int) uint64 {
	later := int(n.taken.count) - 1 - turn
	switch {
	case n.taken.busy == (later%2 == 0):
		return logformat.AtWork
	case later > 0 && (!n.spawned || n.rest == logformat.Stopped): // its goroutines were not counted then
	case later > 0 || n.living > 0 || n.into != nil:
		n.rest = logformat.AtRest
	case n.spawned:
		n.rest = logformat.Stopped
	default:
		n.rest = logformat.Vacant
	}
	return n.rest
}

// logTurns logs when nodes have woken and fallen idle since the last record.
func logTurns(until int64) {
	const precision = 20e3 // nanoseconds
	pendingTurns = pendingTurns[:0]
	for n := takeTurns(); n != nil; n = n.next {
		for i, time := range n.taken.times[:n.taken.count] {
			pendingTurns = append(pendingTurns, turn{time, n.id, n.after(i)})
		}
	}
	slices.SortStableFunc(pendingTurns, func(a, b turn) int { return cmp.Compare(a.time, b.time) })
	for _, t := range pendingTurns {
		if time := min(t.time, until); time-epoch > precision {
			advance(time)
		}
		logTesting(logformat.Turn, t.node, t.to)
	}
}

// move makes a node the goroutine's, or none if it is nil.
//
//go:linkname move
func move(to *node)

// join makes one node's goroutines count for another.
//
//go:linkname join
func join(part, whole *node)

// followNode has the runtime keep a node's turns from now on.
//
//go:linkname followNode
func followNode(n *node)

//go:linkname hasTurns
func hasTurns() bool

// takeTurns returns a list of the nodes that have had turns since the last call.
//
//go:linkname takeTurns
func takeTurns() *node
