package recorder

import (
	"unsafe"

	"github.com/cutmine/cutmine/internal/record/logformat"
)

// No rewrite can see every write: a library or C code may hold an alias. So now
// and then the recorder logs what the variables hold, for the reader to compare
// with what the writes add up to. It has none of the program's locks, and so
// reads single words only: numbers, pointers and lengths.

// auditInterval is in nanoseconds.
const auditInterval = 250e6

var audited int64

// audit logs the variables of some members.
func audit(g *goroutine, roots []*watch) {
	for _, root := range roots {
		if p := root.pointer(); p != nil {
			if writer != g {
				g.announce()
			}
			auditValue(root.member, root.shape.elem, p)
		}
	}
}

func auditValue(m *member, s *shape, p unsafe.Pointer) {
	if s.link != 0 { // an interface too is nil if its first word is
		record = appendLink(appendNumbers(append(record[:0], logformat.Audit), m.id, s.link), *(*uintptr)(p) == 0)
		log.append(record)
	}
	if s.variable == 0 {
		for _, f := range s.fields {
			auditValue(m, f.shape, unsafe.Add(p, f.offset))
		}
		if s.kind == pointerKind {
			if target := *(*unsafe.Pointer)(p); target != nil {
				auditValue(m, s.elem, target)
			}
		}
		return
	}
	record = appendNumbers(append(record[:0], logformat.Audit), m.id, s.variable)
	switch {
	case s.secrecy != logformat.Public:
		return
	case s.kind <= floatKind:
		record = appendScalar(record, s, p)
	case s.kind == sliceKind:
		record = appendNumbers(record, logformat.Uint, uint64((*sliceHeader)(p).len))
	case s.kind == mapKind:
		record = appendNumbers(record, logformat.Uint, uint64(len(*(*map[int]int)(p)))) // every map keeps its length alike
	case s.kind == stringKind:
		length := len(*(*string)(p))
		if length > logformat.MaxString {
			return
		}
		record = appendNumbers(record, logformat.Uint, uint64(length))
	default:
		return
	}
	log.append(record)
}
