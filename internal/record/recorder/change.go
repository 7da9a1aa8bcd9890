package recorder

// This file turns a write to memory into a write to a variable.
//
// A hook knows only an address and a size. The address finds the watch that covers
// it, and the watch's parents and the offset within it give the path. After
//
//	p := n.peers["b"]
//	p.next++
//
// the watch on *p hangs at the key "b" of the variable peers, and the offset is that
// of next, so the log says peers["b"].next = 8, and not the whole map. Where the
// write replaced a reference, the watches below it are made anew.

import (
	"encoding/binary"
	"unsafe"

	"github.com/cutmine/cutmine/internal/record/logformat"
)

// A change makes a Write record for each variable, or part of one, that a write touched.
type change struct {
	g      *goroutine
	site   string
	atomic bool
	fresh  bool   // the member was just created, so no other goroutine can load its atomics yet
	lost   string // if not "", why the memory may change unseen, so that its variables lose their values

	// What the write did to a slice or a sync.Map, if that is known.
	resliced bool
	added    int
	key      *any

	// Where in a member the walk is. Above the variables, variable is 0.
	member   *member
	variable uint64
	keys     int // how many are in path

	// What it has logged: how many records, and where the keys of the last begin.
	records, prefix int

	// The variable that it wrote, if a shortcut could do the same.
	whole   *shape
	wholeAt uintptr
	slice   *watch
}

// path holds the keys that lead from the variable to the part being logged.
var path []byte

// memory logs a write of size bytes at p, and reports whether any was watched.
func (c *change) memory(p unsafe.Pointer, size uintptr) bool {
	a, ok := mayBeWatched(p)
	if !ok {
		return false
	}
	c.g = lock()
	var found *watch
	for w := *bucket(a); w != nil; w = w.next {
		elem := w.shape.elem
		lo, hi := max(uintptr(p), w.start), min(uintptr(p)+size, w.start+uintptr(w.length)*elem.size)
		if lo >= hi || w.shape.kind == mapKind || !w.covers(a) {
			continue
		}
		found = w
		start := unsafe.Add(p, w.start-uintptr(p))
		c.begin(w)
		switch w.shape.kind {
		case pointerKind:
			c.update(w, place{}, elem, start, lo-w.start, hi-w.start)
		case bytesKind:
			c.rehash(w, start)
		default:
			c.updateElements(w, place{slot: w.first}, place{slot: 1}, elem, start, lo-w.start, hi-w.start)
		}
	}
	if found != nil && c.wholeAt == uintptr(p) && c.whole.size == size { // not one that p only leads to
		c.remember(found, p)
	}
	unlock(c.g)
	return found != nil
}

// begin moves the walk to a watch.
func (c *change) begin(w *watch) {
	c.member, c.variable, c.keys, path = w.member, 0, 0, path[:0]
	if w.parent != nil {
		c.descend(w)
	}
	if len(w.member.role.methods) > 0 {
		c.g.touch(w)
	}
}

// descend walks from the root to w. The path is not kept in the watch, since
// an index changes when its slice is cut.
func (c *change) descend(w *watch) {
	parent := w.parent
	if parent.parent != nil {
		c.descend(parent)
	}
	switch parent.shape.kind {
	case sliceKind:
		c.pushIndex(w.at.slot - parent.first)
	case mapKind, syncMapKind:
		c.pushKey(w.at.key)
	}
	for s, offset := parent.shape.elem, w.at.offset; ; {
		if s.variable != 0 {
			c.variable = s.variable
		}
		switch s.kind {
		case structKind:
			f := &s.fields[s.fieldAfter(offset)]
			c.pushName(f.key)
			s, offset = f.shape, offset-f.offset
		case arrayKind:
			c.pushIndex(int(offset / s.elem.size))
			s, offset = s.elem, offset%s.elem.size
		default:
			return
		}
	}
}

func (c *change) pushName(key []byte) {
	if c.variable != 0 {
		path = append(path, key...)
		c.keys++
	}
}

func (c *change) pushIndex(i int) {
	path = binary.AppendUvarint(append(path, logformat.Uint), uint64(i))
	c.keys++
}

func (c *change) pushKey(key string) {
	path = append(path, key...)
	c.keys++
}

// update logs a write to the bytes from lo to hi of the value at p, which has
// shape s and lies at a place in w.
func (c *change) update(w *watch, at place, s *shape, p unsafe.Pointer, lo, hi uintptr) {
	variable, keys, length := c.variable, c.keys, len(path)
	if s.variable != 0 {
		c.variable = s.variable
	}
	entire := c.variable != 0 && lo == 0 && hi >= s.size && !c.resliced && c.key == nil
	switch {
	case s.kind == structKind && !entire:
		for i := s.fieldAfter(lo); i < len(s.fields) && s.fields[i].offset < hi; i++ {
			f := &s.fields[i]
			c.pushName(f.key)
			c.update(w, at.plus(f.offset), f.shape, unsafe.Add(p, f.offset), max(lo, f.offset)-f.offset, hi-f.offset)
			c.keys, path = keys, path[:length]
		}
	case s.kind == arrayKind && !entire:
		c.updateElements(w, at, place{offset: s.elem.size}, s.elem, p, lo, min(hi, s.size))
	case c.variable == 0 && s.kind == interfaceKind:
		c.reopen(w, at, s, p)
	case c.variable == 0:
		c.relink(w, at, s, *(*unsafe.Pointer)(p))
	case s.kind == sliceKind && c.resliced:
		c.reslice(w, at, s, p)
	case s.kind == syncMapKind && c.key != nil:
		c.syncEntry(w, at, s, p)
	default:
		c.set(w, at, s, p)
	}
	c.variable, c.keys, path = variable, keys, path[:length]
}

// updateElements is update for a row of elements, whose places differ by stride.
func (c *change) updateElements(w *watch, at, stride place, elem *shape, p unsafe.Pointer, lo, hi uintptr) {
	keys, length := c.keys, len(path)
	for i := lo / elem.size; i*elem.size < hi; i++ {
		offset := i * elem.size
		c.pushIndex(int(i))
		here := place{at.slot + int(i)*stride.slot, at.key, at.offset + i*stride.offset}
		c.update(w, here, elem, unsafe.Add(p, offset), max(lo, offset)-offset, hi-offset)
		c.keys, path = keys, path[:length]
	}
}

// relink follows a pointer to a struct whose fields are variables.
func (c *change) relink(w *watch, at place, s *shape, target unsafe.Pointer) {
	w.releaseAt(at, s)
	c.setLink(s, target == nil)
	if target == nil || c.lost != "" {
		c.unsetBeyond(s)
		return
	}
	c.update(w.adopt(at, s, target, 1), place{}, s.elem, target, 0, s.elem.size)
}

// reopen is relink for an interface. Its variables depend on the type that it holds.
func (c *change) reopen(w *watch, at place, s *shape, p unsafe.Pointer) {
	w.releaseAt(at, s)
	held, value := s.open(p)
	c.setLink(s, held == nil)
	lost := c.lost
	if held != nil && held.shape == nil {
		c.lost = "it lies behind an interface that held a " + held.typ.String() + ", whose fields are not watched"
	}
	c.unsetBeyond(s)
	if held != nil && c.lost == "" {
		c.update(w.hang(at, held.holder), place{}, held.shape, value, 0, held.shape.size)
	}
	c.lost = lost
}

// setLink logs whether a pointer or interface on the way to variables is nil.
func (c *change) setLink(s *shape, isNil bool) {
	if s.link == 0 {
		return
	}
	c.variable = s.link
	c.write(s.atomic, func() { record = appendLink(record, isNil) })
	c.variable = 0
}

// unsetAll takes away the values of a part that is no longer there.
func (c *change) unsetAll(s *shape) {
	if s.link != 0 {
		c.variable = s.link
		c.unset()
	}
	c.unsetBeyond(s)
}

// unsetBeyond is unsetAll, but leaves a link its own value.
func (c *change) unsetBeyond(s *shape) {
	switch {
	case s.variable != 0:
		c.variable = s.variable
		c.unset()
	case s.kind == interfaceKind:
		for _, c.variable = range s.dynamic.variables {
			c.unset()
		}
	case s.kind == pointerKind:
		c.unsetAll(s.elem)
	default:
		for _, f := range s.fields {
			c.unsetAll(f.shape)
		}
	}
	c.variable = 0
}

// unset takes the value of the whole variable away, and says why if it was lost.
func (c *change) unset() {
	keys := c.keys
	c.keys = 0
	if c.open(); c.lost == "" {
		record = append(record, logformat.Unset)
	} else {
		record = appendNumbers(append(record, logformat.Lost), text(c.lost))
	}
	c.close(false)
	c.keys = keys
}

// set logs the whole value at p.
func (c *change) set(w *watch, at place, s *shape, p unsafe.Pointer) {
	if s.kind <= floatKind && c.lost == "" {
		if c.open(); c.keys == 0 {
			c.whole, c.wholeAt = s, uintptr(p)
		}
		record = appendScalar(record, s, p)
		c.close(s.atomic)
		return
	}
	isPlain := c.lost == "" && !c.atomic // each atomic write would be a state of its own
	if s.kind == sliceKind && s.elem.kind == pointerKind && isPlain && c.recopy(w.child(at), s, *(*sliceHeader)(p)) {
		return
	}
	w.releaseAt(at, s)
	c.write(s.atomic, func() { record = appendValue(record, w, at, s, p) })
}

// write logs the value that encode appends to the record. That may read memory
// which the program shares under a lock that this goroutine does not hold; if
// it is caught changing, the variable has no value, and the target lives on.
func (c *change) write(atomic bool, encode func()) {
	if c.lost != "" {
		c.unset()
		return
	}
	defer panicOnFault(panicOnFault(true))
	defer func() {
		if recover() != nil {
			c.lost = "another goroutine was changing it"
			c.unset()
			c.lost = ""
		}
	}()
	c.open()
	elementsLeft = maxCopied
	encode()
	c.close(atomic)
}

// open starts a Write record, up to its value.
func (c *change) open() {
	tag := c.g.prepareWrite(c.member)
	c.records++
	b := binary.AppendUvarint(append(record[:0], tag), c.member.id)
	b = binary.AppendUvarint(b, c.variable)
	b = binary.AppendUvarint(b, siteText(c.site))
	b = binary.AppendUvarint(b, uint64(c.keys))
	c.prefix = len(b)
	if c.keys > 0 {
		b = append(b, path...)
	}
	record = b
}

func (c *change) close(atomic bool) {
	if atomic && !c.fresh || c.atomic {
		record[0] |= logformat.Atomic
	}
	if wroteTime {
		wroteTime = false
		advance(now())
	}
	c.g.last = log.append(record)
	c.g.holds = c.g.holds || len(heldNames) > 0 && heldVariables[c.variable]
}

var writers uint32

// announce tells the reader whose writes follow.
func (g *goroutine) announce() {
	if g.id == 0 {
		writers++
		g.id = writers
	}
	writer = g
	log.append(appendNumbers(append(record[:0], logformat.Goroutine), uint64(g.id)))
}

// recentSites spares most writes the hashing of their site, a constant string.
var recentSites [1024]struct {
	site string
	text uint64
}

func siteText(site string) uint64 {
	recent := &recentSites[uintptr(unsafe.Pointer(unsafe.StringData(site)))%uintptr(len(recentSites))]
	if unsafe.StringData(recent.site) != unsafe.StringData(site) || len(recent.site) != len(site) {
		recent.site, recent.text = site, text(site)
	}
	return recent.text
}
