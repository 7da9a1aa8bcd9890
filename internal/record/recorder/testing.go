package recorder

// This file says which test each member, socket and write belongs to.
//
// A goroutine descends from one test, and what it makes is that test's. But a fixture
// outlives its maker, or is made by a parent or by TestMain, and its goroutines then
// serve other tests. So a goroutine also has a cause: the test that last woke it, or
// sent it a message, directly or through others.
//
//	TestB writes a request  →  the server that TestA started reads it  →  a.balance -= n
//
// The write is made on TestB's behalf, and the log says that TestB used a. A goroutine
// of a test that is still running takes no cause from a parallel one, which may only
// have let go of a semaphore. The exception is a request that comes over a socket.

import (
	"slices"
	"strconv"
	"strings"

	"github.com/cutmine/cutmine/internal/record/logformat"
)

// A test is a test or a subtest. Its first two fields are the runtime's cutmineTest.
type test struct {
	parent *test
	over   bool

	id    uint64
	pkg   string
	roots []*watch         // of the members that it made or used
	used  map[*member]bool // others' members; true if by a goroutine of its own

	// Only its own goroutine touches these.
	unwinding int    // how many deferred calls it is in
	unwound   int64  // when it began to do nothing but those, or 0
	acts      uint32 // its goroutine's, when the last of them returned
}

var (
	tests   []*test // which keeps them alive for the runtime
	working *test   // of the last Working record
)

func (t *test) number() uint64 {
	if t == nil {
		return 0
	}
	return t.id
}

func logTesting(kind uint64, fields ...uint64) {
	var buf [48]byte
	log.append(appendNumbers(appendNumbers(append(buf[:0], logformat.Testing), kind), fields...))
}

func bit(b bool) uint64 {
	if b {
		return 1
	}
	return 0
}

func beginTest(name, pkg string, bubble bool) {
	g := lock()
	defer unlock(g)
	if pkg == "" && g.test != nil {
		pkg = g.test.pkg
	}
	t := &test{parent: g.test, id: uint64(len(tests) + 1), pkg: pkg}
	tests = append(tests, t)
	g.test, g.cause, g.runsTest = t, nil, true

	stamp()
	log.append(appendString([]byte{logformat.BeginTest}, name))
	b := appendNumbers([]byte{logformat.Testing}, logformat.Lineage, t.parent.number())
	log.append(appendNumbers(appendString(b, pkg), bit(bubble)))
	g.enterCommons()
}

// Unwinding comes before a deferred call of a function that was given a test.
//
//go:norace
func Unwinding() {
	if !on || !current().runsTest {
		return
	}
	g := current()
	if t := g.test; t.unwinding == 0 && (t.unwound == 0 || t.acts != g.acts+g.writes) {
		g.yield()
		t.unwound = now()
	}
	g.test.unwinding++
}

// Unwound follows that call.
//
//go:norace
func Unwound() {
	if !on || !current().runsTest {
		return
	}
	g := current()
	g.test.unwinding, g.test.acts = max(g.test.unwinding-1, 0), g.acts+g.writes
}

// testReturned logs when the test's teardown began. That is now, unless the last
// things that it did were deferred.
func testReturned() {
	Unwinding()
	g := lock()
	stamp()
	logTesting(logformat.Teardown, g.test.id, uint64(max(epoch-g.test.unwound, 0)))
	unlock(g)
}

func endTest() {
	endStep()
	g := lock()
	defer unlock(g)
	t := g.test
	stamp()
	audit(g, t.roots)
	event(logformat.EndTest, t.id)
	t.over, t.roots, t.used = true, nil, nil
}

// worksFor returns the test that the goroutine is serving, which may be nil or over.
//
//go:norace
func (g *goroutine) worksFor() *test {
	if g.cause != nil && !g.cause.over {
		return g.cause
	}
	return g.test
}

// use notes that the goroutine is about to write a member.
func (g *goroutine) use(m *member) {
	if len(tests) == 0 {
		return
	}
	if t := g.userOf(m); t != working {
		working = t
		logTesting(logformat.Working, t.number())
	}
}

// userOf returns the test for which the goroutine uses a member, and logs a borrowing.
func (g *goroutine) userOf(m *member) *test {
	t := g.worksFor()
	direct := t == g.test
	mayServe := direct || g.test == m.test || serves(m.test, t)
	if t == nil || t.over || !mayServe {
		t = m.test
	}
	if t != m.test {
		t.borrow(m, direct)
	}
	return t
}

func (t *test) borrow(m *member, direct bool) {
	wasDirect, known := t.used[m]
	if known && (wasDirect || !direct) {
		return
	}
	if t.used == nil {
		t.used = map[*member]bool{}
	}
	t.used[m] = direct
	if !known && m.root != nil {
		t.roots = append(t.roots, m.root)
	}
	stamp()
	logTesting(logformat.Use, t.id, m.id, bit(direct))
}

// auditRunning audits the members that belong to no test, or to one that is running.
func auditRunning(g *goroutine) {
	audit(g, slices.DeleteFunc(slices.Clone(roots), func(root *watch) bool {
		return root.member.test != nil && root.member.test.over
	}))
}

// An errand carries a cause over a connection, or to a port, within the process.
type errand struct {
	cause  *test
	client *test // whose goroutine spoke first
}

var errands = map[string]*errand{}

// errandOf returns that of a connection, or for datagrams that of an address's port.
func errandOf(s *socket, address string) *errand {
	key := min(s.local, s.remote) + " " + max(s.local, s.remote)
	if s.packets {
		key = address[strings.LastIndexByte(address, ':')+1:]
	}
	if errands[key] == nil {
		errands[key] = &errand{}
	}
	return errands[key]
}

// tell notes for which test the goroutine sends.
func (g *goroutine) tell(s *socket, to uint64) {
	t := g.worksFor()
	if t == nil || t.over {
		return
	}
	address := s.remote
	if to != 0 {
		address = strconv.Itoa(int(uint16(to)))
	}
	e := errandOf(s, address)
	if e.cause == nil && !s.packets {
		e.client = g.test
	}
	e.cause = t
}

// hear makes the goroutine work for the test that sent what it has received.
func (g *goroutine) hear(s *socket) {
	if len(tests) == 0 || g.runsTest {
		return
	}
	if e := errandOf(s, s.local); e.cause != nil && (e.cause == e.client || serves(g.test, e.cause)) {
		g.cause = e.cause
	}
}
