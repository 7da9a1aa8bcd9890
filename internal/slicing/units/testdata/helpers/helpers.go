// Package helpers passes terms and indexes through the same code, which must not join them.
package helpers

import (
	"fmt"
	"log"
	"net/url"
	"strconv"
	"strings"
)

type node struct {
	term      int         // want term compared=node.seenTerm
	seenTerm  int         // want term
	lastTerm  int         // want term sources=node.terms[]
	terms     []int       // want [] term
	byTerm    map[int]int // want keys() term
	index     int         // want index compared=node.seenIndex
	seenIndex int         // want index
	lastIndex int         // want index sources=node.indexes[]
	indexes   []int       // want [] index
	byIndex   map[int]int // want keys() index

	port    int    // want port
	retries int    // want retries
	verb    string // want verb
	object  string // want object
	sender  string // want sender
	topic   string // want topic
	peer    string // want peer
	proxy   string // want proxy

	note any
}

func later(a, b int) int {
	if a > b {
		return a
	}
	return b
}

func keysOf[K comparable, V any](m map[K]V) (keys []K) {
	for k := range m {
		keys = append(keys, k)
	}
	return keys
}

func each(list []int, visit func(int)) {
	for _, x := range list {
		visit(x)
	}
}

func countDown(x int) int {
	if x == 0 {
		return x
	}
	return countDown(x - 1)
}

func (n *node) logf(format string, args ...any) { log.Print(fmt.Sprintf(format, args...)) }
func (n *node) keep(x any)                      { n.note = x }

func (n *node) step(line string, a, b *url.URL) {
	n.term, n.index = later(n.term, n.seenTerm), later(n.index, n.seenIndex)
	n.terms, n.indexes = keysOf(n.byTerm), keysOf(n.byIndex)
	each(n.terms, func(x int) { n.lastTerm = x })
	each(n.indexes, func(x int) { n.lastIndex = x })
	n.terms[0], n.indexes[0] = countDown(n.term), countDown(n.index)

	n.logf("%d %d %s %s", n.term, n.index, strconv.Itoa(n.term), strconv.Itoa(n.index))
	n.keep(n.term)
	n.keep(n.index)
	n.port, n.retries = n.note.(int), n.note.(int)

	words := strings.Fields(line)
	n.verb, n.object = words[0], words[1]
	var pieces []string
	for i := range line {
		pieces = append(pieces, line[i:])
	}
	n.sender, n.topic = pieces[0], pieces[1]
	n.peer, n.proxy = a.Host, b.Host
}
