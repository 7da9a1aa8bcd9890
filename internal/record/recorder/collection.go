package recorder

import (
	"sync"
	"unsafe"

	"github.com/cutmine/cutmine/internal/record/logformat"
)

// This file logs what changed in a slice or map, instead of a copy of it.

type sliceHeader struct {
	data     unsafe.Pointer
	len, cap int
}

// reslice logs that the slice at p became a part of itself followed by c.added
// new elements. If that is negative, the part is all of it.
func (c *change) reslice(w *watch, at place, s *shape, p unsafe.Pointer) {
	now, old := *(*sliceHeader)(p), w.child(at)
	if old == nil || s.elem.size == 0 {
		c.set(w, at, s, p)
		return
	}
	from, kept := 0, now.len-c.added
	if c.added < 0 {
		kept = old.length
	} else if c.added == 0 {
		from = int((uintptr(now.data) - old.start) / s.elem.size)
	}
	if kept <= 0 || kept > now.len || from < 0 || from > old.length-kept || now.len-kept > maxElements {
		c.set(w, at, s, p)
		return
	}

	c.splice(old, now, from, kept)
	if c.added < 0 && c.keys == 0 && s.elem.kind <= stringKind {
		c.whole, c.wholeAt, c.slice = s, uintptr(p), old
	}
}

// splice logs that a slice is now so many of its old elements from an index on, and then new ones.
func (c *change) splice(old *watch, now sliceHeader, from, kept int) {
	if elem := old.shape.elem; elem.refers {
		for i := range from {
			old.releaseAt(place{slot: old.first + i}, elem)
		}
		for i := from + kept; i < old.length; i++ {
			old.releaseAt(place{slot: old.first + i}, elem)
		}
	}
	old.first += from
	old.attach(now.data, now.len)
	c.write(false, func() {
		record = appendNumbers(append(record, logformat.Splice), uint64(from), uint64(from+kept))
		record = appendElements(record, old, now, kept)
	})
}

// recopy logs a write of a whole slice of pointers by what changed, if most of them were in it
// before, in the same order. It reports whether they were. A log is often compacted so:
//
//	n.log = append([]*entry{sentinel}, n.log[i+1:]...)
//
// What those point to is watched already, and the log has it. To read it all again, and
// watch it anew, would cost more than everything else that such a program does.
func (c *change) recopy(old *watch, s *shape, now sliceHeader) bool {
	const long, mostReplaced = 32, 8
	if old == nil || now.len < long {
		return false
	}
	pointers := unsafe.Slice((*unsafe.Pointer)(now.data), now.len)
	middle := min(now.len, old.length) / 2
	from := old.indexOf(pointers[middle]) - middle
	if from < 0 {
		return false
	}
	stayed, count := make([]bool, min(now.len, old.length-from)), 0
	for at, child := range old.children {
		if i := at.slot - old.first - from; 0 <= i && i < len(stayed) && child.isOn(pointers[i]) {
			stayed[i] = true
			count++
		}
	}
	if len(stayed)-count > mostReplaced || now.len-len(stayed) > maxElements {
		return false
	}

	var replaced []int
	for i, same := range stayed {
		if !same {
			old.releaseAt(place{slot: old.first + from + i}, s.elem)
			replaced = append(replaced, i)
		}
	}
	c.splice(old, now, from, len(stayed))
	keys, length := c.keys, len(path)
	for _, i := range replaced {
		c.pushIndex(i)
		c.set(old, place{slot: old.first + i}, s.elem, unsafe.Pointer(&pointers[i]))
		c.keys, path = keys, path[:length]
	}
	return true
}

// rehash logs a write into a byte slice.
func (c *change) rehash(w *watch, data unsafe.Pointer) {
	c.write(false, func() { record = appendBytes(record, data, w.length) })
}

// entry logs a write to a map: to the value at key, which is nil if it was
// deleted, or to all of it if key is nil. It reports whether m is watched.
func (c *change) entry(m, key, val unsafe.Pointer) bool {
	a, ok := mayBeWatched(m)
	if !ok {
		return false
	}
	c.g = lock()
	var found *watch
	for w := *bucket(a); w != nil; w = w.next {
		if w.shape.kind != mapKind || w.start != uintptr(m) || !w.covers(a) {
			continue
		}
		found = w
		c.begin(w)
		if key == nil {
			w.releaseChildren()
			c.write(false, func() { record = appendEntries(record, w, m) })
			continue
		}
		at := c.enterKey(w.shape.key, key, w.shape.elem.refers)
		if c.resliced && val != nil && w.shape.elem.kind == sliceKind {
			c.reslice(w, at, w.shape.elem, val)
			continue
		}
		c.setEntry(w, at, elemUnder(w.shape.elem, w.shape.key, key), val)
	}
	if found != nil && val != nil && c.keys == 1 && hasPlainEntries(found.shape) {
		c.whole = found.shape
		c.remember(found, m)
	}
	unlock(c.g)
	return found != nil
}

// hasPlainEntries reports whether a map has scalars, or is a set, and goes by scalars or strings.
func hasPlainEntries(s *shape) bool {
	isSet := s.elem.kind == structKind && s.elem.size == 0 && s.elem.extra == nil
	return s.key.kind <= stringKind && (s.elem.kind <= floatKind || isSet)
}

// enterKey adds a map's key to the path, and returns its place if that is needed.
func (c *change) enterKey(s *shape, key unsafe.Pointer, needed bool) (at place) {
	length := len(path)
	path = appendValue(path, nil, place{}, s, key)
	c.keys++
	if needed {
		at.key = string(path[length:])
	}
	return at
}

func (c *change) setEntry(w *watch, at place, s *shape, val unsafe.Pointer) {
	if val != nil {
		c.set(w, at, s, val)
		return
	}
	w.releaseAt(at, s)
	c.open()
	record = append(record, logformat.Unset)
	c.close(false)
}

// syncEntry logs what the sync.Map at p now has at c.key.
func (c *change) syncEntry(w *watch, at place, s *shape, p unsafe.Pointer) {
	entries := w.children[at]
	if entries == nil {
		c.set(w, at, s, p)
		return
	}
	key := unsafe.Pointer(c.key)
	at = c.enterKey(s.key, key, true)
	if val, ok := (*sync.Map)(p).Load(*c.key); ok {
		c.setEntry(entries, at, elemUnder(s.elem, s.key, key), hide(unsafe.Pointer(&val)))
	} else {
		c.setEntry(entries, at, s.elem, nil)
	}
}
