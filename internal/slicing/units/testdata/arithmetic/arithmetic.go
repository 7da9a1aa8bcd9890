// Package arithmetic has the sums that keep a unit, and those that do not.
package arithmetic

type log struct {
	offset  int      // want index
	match   int      // want index
	next    int      // want index sources=log.match
	commit  int      // want index sources= compared=log.last()
	stable  int      // want index sources=
	each    int      // want index
	entries []string // want len() count

	used  int // want used sources=
	size  int // want size
	sum   int // want sum
	lag   int // want lag
	twice int // want twice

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
	l.sum = l.used + l.size
	l.lag = l.commit - l.match
	l.twice = 2 * l.size
	l.path, l.tail = l.name+"/", l.name[1:]
}
