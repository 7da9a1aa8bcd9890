package recorder

import "unsafe"

// A watch covers one piece of watched memory: a member's own struct, or a
// pointee, slice or map that it leads to. A member's watches form a tree.
//
// A write is found by its address, so it does not matter by what alias it came.
type watch struct {
	next       *watch   // in its bucket
	link       **watch  // what points to it there
	allocation uintptr  // the key of its bucket
	alive      *uintptr // a weak handle, since a freed address is soon reused; nil if static

	// It holds length elements of shape.elem from start on. For a map, start is
	// the map itself.
	shape  *shape
	start  uintptr
	length int
	first  int // the slot of the first element; it rises as a slice is cut at the front

	member   *member
	parent   *watch
	at       place // of the reference to it, in parent
	children map[place]*watch
	recent   *watch // the child that was last asked for, which spares hashing its place
	depth    int    // how many references lead from its variable to it
}

// A place is where in a watch a reference lies.
type place struct {
	slot   int     // in a slice
	key    string  // in a map, as the log has it
	offset uintptr // within the element
}

// buckets holds every watch, by its allocation.
var buckets [1 << bucketBits]*watch

const bucketBits = 17

func bucket(allocation uintptr) **watch {
	return &buckets[uint64(allocation)*0x9e3779b97f4a7c15>>(64-bucketBits)]
}

// mayBeWatched returns the allocation of p, unless it surely has no watch. It
// takes no lock, so that other memory of a watched type is cheap to write.
//
//go:norace
func mayBeWatched(p unsafe.Pointer) (uintptr, bool) {
	if !on {
		return 0, false
	}
	a := allocation(uintptr(p))
	return a, a != onStack && *bucket(a) != nil
}

// covers reports whether w is a watch on the object that is now at allocation.
func (w *watch) covers(allocation uintptr) bool {
	return w.allocation == allocation && !w.collected()
}

func (w *watch) collected() bool { return w.alive != nil && *w.alive == 0 }

// pointer returns a member's address, or nil if it is no longer watched.
func (w *watch) pointer() unsafe.Pointer {
	switch {
	case w.alive != nil:
		return strengthen(w.alive)
	case w.allocation == static:
		return *(*unsafe.Pointer)(unsafe.Pointer(&w.start))
	}
	return nil
}

// attach points the watch at length elements from p on.
func (w *watch) attach(p unsafe.Pointer, length int) {
	w.start, w.length = uintptr(p), length
	a := allocation(w.start)
	if w.covers(a) {
		return
	}
	w.detach()
	if a == onStack { // only an empty slice can point there from the heap
		return
	}
	if w.allocation = a; a != static {
		w.alive = weakHandle(p)
	}
	w.link = bucket(a)
	if w.next, *w.link = *w.link, w; w.next != nil {
		w.next.link = &w.next
	}
}

// detach leaves w.next as it is, for the sake of a loop over the bucket.
func (w *watch) detach() {
	if w.allocation == onStack {
		return
	}
	if *w.link = w.next; w.next != nil {
		w.next.link = w.link
	}
	w.allocation, w.alive = onStack, nil
}

// child returns the watch that hangs at a place, or nil.
func (w *watch) child(at place) *watch {
	if w.recent == nil || w.recent.at != at {
		w.recent = w.children[at]
	}
	return w.recent
}

// isOn reports whether w is a watch on what a pointer now points to.
func (w *watch) isOn(p unsafe.Pointer) bool {
	return w.start == uintptr(p) && w.allocation != onStack && !w.collected()
}

// indexOf returns where w's slice had a pointer when it was last logged, or -1.
func (w *watch) indexOf(p unsafe.Pointer) int {
	for child := *bucket(allocation(uintptr(p))); child != nil; child = child.next {
		if child.parent == w && child.isOn(p) {
			return child.at.slot - w.first
		}
	}
	return -1
}

// release ends a watch and all below it.
func (w *watch) release() {
	w.detach()
	w.releaseChildren()
}

func (w *watch) releaseChildren() {
	for _, child := range w.children {
		child.release()
	}
	w.children, w.recent = nil, nil
}

// releaseAt ends the watches that hang on a value of shape s.
func (w *watch) releaseAt(at place, s *shape) {
	if !s.refers || len(w.children) == 0 {
		return
	}
	switch s.kind {
	case structKind:
		for _, f := range s.fields {
			w.releaseAt(at.plus(f.offset), f.shape)
		}
	case arrayKind:
		for offset := uintptr(0); offset < s.size; offset += s.elem.size {
			w.releaseAt(at.plus(offset), s.elem)
		}
	default:
		if child := w.children[at]; child != nil {
			child.release()
			delete(w.children, at)
			w.recent = nil
		}
	}
}

// adopt starts a watch on what the reference of shape s at a place refers to.
func (w *watch) adopt(at place, s *shape, p unsafe.Pointer, length int) *watch {
	child := w.hang(at, s)
	child.attach(p, length)
	return child
}

// hang adds a watch that covers no memory. An interface or a sync.Map has one,
// to hold the watches on what its values refer to.
func (w *watch) hang(at place, s *shape) *watch {
	child := &watch{shape: s, member: w.member, parent: w, at: at, depth: w.depth}
	if s.inVariable && !s.holder {
		child.depth++
	}
	if w.children == nil {
		w.children = map[place]*watch{}
	}
	w.children[at], w.recent = child, nil
	return child
}

// hasMet reports whether a pointer to a struct of shape s, below w, leads back
// into a web of such structs that the member already has. To cut only cycles
// would list every path through a graph.
func (w *watch) hasMet(s *shape, target unsafe.Pointer) bool {
	above := w
	for above != nil && above.shape.elem.typ != s.typ {
		above = above.parent
	}
	if above == nil {
		return false
	}
	a := allocation(uintptr(target))
	for other := *bucket(a); other != nil; other = other.next {
		if other.member == w.member && other.start == uintptr(target) && other.shape.elem.typ == s.typ && other.covers(a) {
			return true
		}
	}
	return false
}

func (at place) plus(offset uintptr) place {
	at.offset += offset
	return at
}
