// Package arithmetic has the sums that keep a unit, and those that do not.
package arithmetic

import "sync/atomic"

type log struct {
	offset  int      // want index
	match   int      // want index
	next    int      // want index sources=log.match
	commit  int      // want index sources= compared=log.last()
	stable  int      // want index sources=
	each    int      // want index
	entries []string // want len() count

	used  int   // want used sources= lowered=false
	free  int   // want free lowered=true
	open  int32 // want open lowered=true
	made  int32 // want made lowered=false
	size  int   // want size
	sum   int   // want sum
	lag   int   // want lag lowered=false
	twice int   // want twice

	name string // want name
	path string // want path
	tail string // want tail
}

func (l *log) last() int { // want index compared=log.commit
	return l.offset + len(l.entries) - 1
}

func (l *log) step() {
	l.match = l.offset
	l.next = l.match + 1
	if l.commit < l.last() {
		l.commit++
	}
	l.stable = len(l.entries) + l.match
	for i := range l.entries {
		l.each = l.offset + i
	}
	l.used += l.size
	l.free -= l.size
	atomic.AddInt32(&l.open, -1)
	atomic.AddInt32(&l.made, 1)
	l.sum = l.used + l.size
	l.lag = l.commit - l.match
	l.twice = 2 * l.size
	l.path, l.tail = l.name+"/", l.name[1:]
}
