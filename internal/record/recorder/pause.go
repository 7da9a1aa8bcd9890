package recorder

// This file pauses a node within a process, which no signal can.
//
// A goroutine of a paused node stops where a step of its could end, and before any call on a
// socket. One that is not known to be the node's stops once it has written one of the node's
// members, or before it uses one of its sockets. So each goroutine makes at most one more
// write. They keep the locks that they hold, as they would under SIGSTOP.

import (
	"strconv"
	"sync"

	"github.com/cutmine/cutmine/internal/record/logformat"
)

// wroteIn is the node whose member the holder of the recorder's lock has written, while any is paused.
var wroteIn *node

var pauses struct {
	sync.Mutex
	of map[uint64]*fault // by node
}

// isPausing reports whether any node within any process is paused.
//
//go:norace
func isPausing() bool { return control.board != nil && control.board.Pausing.Load() }

// waitOut returns once a node, which may be nil, is not paused.
//
//go:norace
func (g *goroutine) waitOut(n *node) {
	if n == nil || g.busy || !isPausing() {
		return
	}
	g.unseen(func() {
		for isPausing() && isPaused(n.root().id) {
			doze() // in a system call, since a node that is paused has not finished reacting
		}
	})
}

func isPaused(node uint64) bool {
	pauses.Lock()
	defer pauses.Unlock()
	if pauses.of == nil {
		pauses.of = map[uint64]*fault{}
	}
	if pauses.of[node] == nil {
		pauses.of[node] = &fault{}
	}
	f := pauses.of[node]
	if from := (asker{node: node}); f.isStale(from) {
		f.ask(from, logformat.Steps, "", "")
	}
	return f.cut
}

// An asker is who asks about some traffic, by the numbers in the log. Either may be 0.
type asker struct{ node, socket uint64 }

func (a asker) fields() []string {
	return []string{strconv.FormatUint(a.node, 10), strconv.FormatUint(a.socket, 10)}
}

// owner returns the node that the socket is of, as far as is known when the goroutine uses it.
// It takes the recorder's lock.
func (s *socket) owner(g *goroutine) *node {
	if s.id == 0 || !isTestBinary() {
		return nil
	}
	mu.Lock()
	defer mu.Unlock()
	n := nodeOfSocket(s.id)
	if n != nil && !n.peopled && g.firm {
		return g.node.root()
	}
	return n
}

func (s *socket) asker() asker {
	if n := s.owner(current()); n != nil {
		return asker{n.id, s.id}
	}
	return asker{socket: s.id}
}

// waitForOwner returns once the socket's node is not paused.
//
//go:norace
func (s *socket) waitForOwner(g *goroutine) {
	if g.busy || !isPausing() {
		return
	}
	var owner *node
	g.unseen(func() { owner = s.owner(g) })
	g.waitOut(owner)
}

// noteSharing tells the controller, once, if the goroutine sends for its node on another's socket.
// It is called under the recorder's lock.
func (s *socket) noteSharing(g *goroutine) {
	if control.board == nil || !g.firm || s.shared {
		return
	}
	if own, owner := g.node.root(), nodeOfSocket(s.id); owner != nil && own != nil && own != owner && owner.peopled {
		s.shared = true
		var reply fault
		reply.ask(asker{own.number(), s.id}, logformat.Shares, "", "")
	}
}
