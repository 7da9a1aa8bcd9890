package recorder

import (
	"unsafe"

	"github.com/cutmine/cutmine/internal/record/logformat"
)

// A shortcut remembers how a site's write to a scalar variable was logged, so
// that the next need neither find its watch nor walk its shape.
type shortcut struct {
	address uintptr
	site    *byte
	watch   *watch
	shape   *shape

	// A new watch on the same memory would go to the head of its bucket.
	bucket **watch
	head   *watch

	prefix [8]byte // of the record, up to the value, and then zeros
	length uint8
}

var shortcuts [1 << shortcutBits]shortcut

const shortcutBits = 10

func shortcutFor(p unsafe.Pointer, site string) *shortcut {
	key := uint64(uintptr(p)) + uint64(uintptr(unsafe.Pointer(unsafe.StringData(site))))<<16
	return &shortcuts[key*0x9e3779b97f4a7c15>>(64-shortcutBits)]
}

// wrote logs a plain write of size bytes at p, and reports whether any is watched.
//
//go:norace
func wrote(p unsafe.Pointer, size uintptr, site string) bool {
	if s := shortcutFor(p, site); s.address == uintptr(p) && s.take(p, size, site) { // without the lock, only a guess
		return true
	}
	if _, ok := mayBeWatched(p); !ok {
		return false
	}
	c := change{site: site}
	return c.memory(p, size)
}

//go:norace
func (s *shortcut) take(p unsafe.Pointer, size uintptr, site string) bool {
	g := lock()
	ok := s.address == uintptr(p) && s.site == unsafe.StringData(site) && s.shape.size == size &&
		*s.bucket == s.head && s.watch.allocation != onStack && !s.watch.collected()
	if ok {
		tag := g.prepareWrite(s.watch.member) | s.prefix[0]&logformat.Atomic
		if room := log.room(); room != nil {
			*(*[len(s.prefix)]byte)(room[:]) = s.prefix
			room[0] = tag
			log.commit(len(appendScalar(room[:s.length], s.shape, p)))
			g.last = &room[0]
		} else {
			record = append(append(record[:0], tag), s.prefix[1:s.length]...)
			g.last = log.append(appendScalar(record, s.shape, p))
		}
	}
	unlock(g)
	return ok
}

// remember makes a shortcut of the change, if all that it wrote to the memory at
// p was one scalar variable in w.
func (c *change) remember(w *watch, p unsafe.Pointer) {
	s := shortcut{address: uintptr(p), site: unsafe.StringData(c.site), watch: w, shape: c.scalar, bucket: bucket(w.allocation)}
	if c.records == 1 && c.prefix <= len(s.prefix) && len(w.member.role.methods) == 0 && len(heldNames) == 0 {
		s.head, s.length = *s.bucket, uint8(copy(s.prefix[:], record[:c.prefix]))
		*shortcutFor(p, c.site) = s
	}
}
