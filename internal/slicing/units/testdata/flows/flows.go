// Package flows has the ways by which a value gets from one place to another.
package flows

import (
	"math/rand"
	"time"
)

type epoch uint32

type node struct {
	term      int       // want term sources=
	viaLocal  int       // want term sources=node.term
	viaSetter int       // want term sources=node.term
	viaGetter int       // want term sources=node.term
	viaChan   int       // want term sources=node.term
	viaSelect int       // want term sources=node.term
	captured  int       // want term sources=node.term
	viaHook   int       // want term sources=node.term
	viaMethod int       // want term sources=node.term
	viaIface  int       // want term sources=node.term
	viaPtr    int       // want term sources=node.term
	converted epoch     // want term sources=node.term
	twiceOn   int       // want term sources=node.viaLocal
	round     int       // want round compared=node.limit sources=node.limit
	limit     int       // want round compared=node.round sources=
	token     int       // want token sources=
	sameToken int       // want token sources=
	tokens    []int     // want [] token
	nextToken int       // want nextToken
	given     int       // want given
	alsoGiven int       // want given
	heard     time.Time // want time compared=
	deadline  time.Time // want time compared=node.sent sources=
	sent      time.Time // want time compared=node.deadline
	unused    int       // want unused

	terms chan int
	hook  func(int)
	bound func(int)
	store store
}

type store interface{ save(int) }

func (n *node) save(x int) { n.viaIface = x }
func (n *node) set(x int)  { n.viaSetter = x }
func (n *node) take(x int) { n.viaMethod = x }
func (n *node) get() int   { return n.term }

func write(p *int, x int) { *p = x }
func newToken() int       { return rand.Int() }

func (n *node) start() {
	n.hook = func(x int) { n.viaHook = x }
	n.bound = n.take
	n.store = n
}

func (n *node) run(done chan bool) {
	t := n.term
	n.viaLocal = t
	n.twiceOn = n.viaLocal
	n.set(n.term)
	n.viaGetter = n.get()
	n.terms <- n.term
	n.viaChan = <-n.terms
	select {
	case <-done:
	case n.viaSelect = <-n.terms:
	}
	go func() { n.captured = t }()
	n.hook(n.term)
	n.bound(n.term)
	n.store.save(n.term)
	write(&n.viaPtr, n.term)
	n.converted = epoch(n.term)
	n.round = min(n.round+1, n.limit)

	token := newToken()
	n.tokens = append(n.tokens, token)
	n.token, n.sameToken, n.nextToken = token, token, newToken()

	n.deadline = n.heard.Add(time.Second)
	done <- n.sent.After(n.deadline)
}

// Give is called by code that the program lacks.
func (n *node) Give(x int) { n.given, n.alsoGiven = x, x }
