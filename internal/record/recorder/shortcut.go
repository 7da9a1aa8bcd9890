package recorder

// This file makes the commonest writes cheap: to a scalar variable, to one entry of a
// variable that is a map, and to the end of one that is a slice. Once a site has made such
// a write, its next to the same memory need neither find a watch nor walk a shape, and
// is encoded straight into the log.

import (
	"encoding/binary"
	"unsafe"

	"github.com/cutmine/cutmine/internal/record/logformat"
)

// A shortcut remembers how a site's write to some memory was logged.
type shortcut struct {
	address uintptr
	site    *byte
	watch   *watch
	shape   *shape // of the variable
	slice   *watch // on its elements, if it is one

	// A new watch on the same memory would go to the head of its bucket.
	bucket **watch
	head   *watch

	prefix [8]byte // of the record, up to the keys, and then zeros
	length uint8
}

var shortcuts [1 << shortcutBits]shortcut

const shortcutBits = 10

func shortcutFor(p unsafe.Pointer, site string) *shortcut {
	key := uint64(uintptr(p)) + uint64(uintptr(unsafe.Pointer(unsafe.StringData(site))))<<16
	return &shortcuts[key*0x9e3779b97f4a7c15>>(64-shortcutBits)]
}

// remember makes a shortcut of the change, if all that it wrote to the memory at
// p was one variable in w.
func (c *change) remember(w *watch, p unsafe.Pointer) {
	s := shortcut{address: uintptr(p), site: unsafe.StringData(c.site), watch: w, shape: c.whole, slice: c.slice, bucket: bucket(w.allocation)}
	if c.records == 1 && c.prefix <= len(s.prefix) && len(w.member.role.methods) == 0 && len(heldNames) == 0 {
		s.head, s.length = *s.bucket, uint8(copy(s.prefix[:], record[:c.prefix]))
		*shortcutFor(p, c.site) = s
	}
}

// enter takes the lock and returns the shortcut of a write, or else returns nil.
//
//go:norace
func enter(p unsafe.Pointer, site string) (*shortcut, *goroutine) {
	s := shortcutFor(p, site)
	if s.address != uintptr(p) { // without the lock, only a guess
		return nil, nil
	}
	g := lock()
	isOwn := s.address == uintptr(p) && s.site == unsafe.StringData(site)
	if isOwn && *s.bucket == s.head && s.watch.allocation != onStack && !s.watch.collected() {
		return s, g
	}
	unlock(g)
	return nil, nil
}

// open begins a record, in the log itself if there is room.
//
//go:norace
func (s *shortcut) open(g *goroutine) []byte {
	tag := g.prepareWrite(s.watch.member) | s.prefix[0]&logformat.Atomic
	room := log.room()
	if room == nil {
		return append(append(record[:0], tag), s.prefix[1:s.length]...)
	}
	*(*[len(s.prefix)]byte)(room[:]) = s.prefix
	room[0] = tag
	return room[:s.length]
}

//go:norace
func (s *shortcut) close(g *goroutine, b []byte) {
	if room := log.room(); room != nil && &room[0] == &b[0] {
		log.commit(len(b))
		g.last = &room[0]
	} else {
		g.last = log.append(b)
	}
}

// isShort reports whether the value at p fits the log's room, and needs no other record and no watch.
func isShort(s *shape, p unsafe.Pointer) bool {
	return s.kind <= floatKind || s.kind == stringKind && len(*(*string)(p)) <= logformat.MaxString
}

// wrote logs a plain write of size bytes at p, and reports whether any is watched.
//
//go:norace
func wrote(p unsafe.Pointer, size uintptr, site string) bool {
	if quickScalar(p, size, site) {
		return true
	}
	if _, ok := mayBeWatched(p); !ok {
		return false
	}
	c := change{site: site}
	return c.memory(p, size)
}

// quickScalar logs such a write, and reports whether a shortcut could.
//
//go:norace
func quickScalar(p unsafe.Pointer, size uintptr, site string) bool {
	s, g := enter(p, site)
	if s == nil {
		return false
	}
	defer unlock(g)
	if s.shape.kind > floatKind || s.shape.size != size {
		return false
	}
	s.close(g, appendScalar(s.open(g), s.shape, p))
	return true
}

// quickEntry logs a write to the value at a key of the map m, and reports whether a shortcut could.
//
//go:norace
func quickEntry(m, key, val unsafe.Pointer, site string) bool {
	s, g := enter(m, site)
	if s == nil {
		return false
	}
	defer unlock(g)
	if s.shape.kind != mapKind || !isShort(s.shape.key, key) {
		return false
	}
	b := appendValue(s.open(g), nil, place{}, s.shape.key, key)
	s.close(g, appendValue(b, nil, place{}, s.shape.elem, val))
	return true
}

// quickAppend logs an append of one element to the slice at p, and reports whether a shortcut could.
//
//go:norace
func quickAppend(p unsafe.Pointer, site string) bool {
	s, g := enter(p, site)
	if s == nil {
		return false
	}
	defer unlock(g)
	now, elements := *(*sliceHeader)(p), s.slice
	if elements == nil || elements.allocation == onStack || now.len != elements.length+1 {
		return false
	}
	elem, kept := s.shape.elem, elements.length
	last := unsafe.Add(now.data, uintptr(kept)*elem.size)
	if !isShort(elem, last) {
		return false
	}
	elements.attach(now.data, now.len)
	b := binary.AppendUvarint(append(s.open(g), logformat.Splice, 0), uint64(kept))
	s.close(g, appendValue(append(b, 1), nil, place{}, elem, last))
	return true
}
