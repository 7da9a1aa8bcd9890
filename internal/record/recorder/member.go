package recorder

import (
	"reflect"
	"slices"
	"strconv"
	"strings"
	"unsafe"

	"github.com/cutmine/cutmine/internal/record/logformat"
)

// These bound the instances of one type. A type with more is a message or a request,
// whose pairs nobody could mine. A test may make whole clusters over and over.
const (
	maxMembers       = 128
	maxMembersOfTest = 20000
)

// sweepInterval is how often to look for members that were collected, in nanoseconds.
const sweepInterval = 50e6

// A member is an instance of a watched type, or a package's variables.
type member struct {
	id   uint64
	role *role
	test *test  // that made it, or nil
	root *watch // nil for a program point

	node   *node
	caller *test // for which a method of it was last called
}

type role struct {
	name        string
	description uint64        // a text
	count       map[*test]int // of members, by test
	globals     *member
	methods     []method
}

// A spec is what package watch wrote about a watched type or variable:
// four lines, with its role's name, its outline, a logformat.Role, and the
// packages whose writes are followed.
type spec struct {
	role  *role
	shape *shape // of a pointer to it
}

type specKey struct {
	text *byte
	typ  reflect.Type // a generic type has many
}

var (
	roles   = map[string]*role{}
	specs   = map[specKey]spec{}
	roots   []*watch
	members uint64
	swept   int64
)

func roleNamed(name string) *role {
	if roles[name] == nil {
		roles[name] = &role{name: name, count: map[*test]int{}}
	}
	return roles[name]
}

func parseSpec(source string, t reflect.Type) spec {
	key := specKey{unsafe.StringData(source), t}
	s, ok := specs[key]
	if !ok {
		lines := strings.SplitN(source, "\n", 4)
		s.role = roleNamed(lines[0])
		s.role.description = text(lines[2])
		for entry := range strings.FieldsSeq(lines[3]) {
			path, folder, _ := strings.Cut(entry, "=")
			if other, ok := followed[path]; ok && other != folder {
				folder = "" // any of several commands
			}
			followed[path] = folder
		}
		s.shape = pointerTo((&outlineParser{rest: lines[1]}).parse(t, logformat.Public))
		specs[key] = s
	}
	return s
}

// New makes a member of a value that was just created, or of the field of it
// that the indexes lead to. The value escapes, since a stack may move.
func New[T any](p *T, spec, site string, indexes ...int) *T {
	if on {
		t, at := reflect.TypeFor[T](), unsafe.Pointer(p)
		for _, i := range indexes {
			t, at = t.Field(i).Type, unsafe.Add(at, t.Field(i).Offset)
		}
		enrol(at, t, spec, site, created)
	}
	return p
}

// Adopt makes a member of an instance whose creation was not seen, now that it
// was written to. One on a stack is only a copy.
func Adopt[T any](p *T, spec, site string) bool {
	if on {
		enrol(hide(unsafe.Pointer(p)), reflect.TypeFor[T](), spec, site, adopted)
	}
	return true
}

// Global adds a package variable to its package's member.
func Global[T any](p *T, spec, site string) {
	if on {
		enrol(unsafe.Pointer(p), reflect.TypeFor[T](), spec, site, packageVariable)
	}
}

// A discovery is how the recorder came to know of a root.
type discovery uint8

const (
	created discovery = iota
	adopted
	packageVariable
)

func enrol(p unsafe.Pointer, t reflect.Type, source, site string, how discovery) {
	global := how == packageVariable
	a := allocation(uintptr(p))
	if a == onStack {
		return
	}
	g := lock()
	defer unlock(g)
	s := parseSpec(source, t)
	for w := *bucket(a); w != nil && !global; w = w.next {
		if w.covers(a) && w.parent == nil && w.start == uintptr(p) && w.member.role == s.role {
			return
		}
	}
	m := s.role.globals
	if m == nil {
		if m = s.role.newMember(g.test); m == nil {
			return
		}
	}
	if global && s.role.globals == nil {
		s.role.globals = m
		logTesting(logformat.Globals, m.id)
	}
	if isTestBinary() && !global {
		g.settle(p, t, m)
	}
	root := &watch{shape: s.shape, member: m}
	root.attach(p, 1)
	roots, m.root = append(roots, root), root
	if m.test != nil && !m.test.over {
		m.test.roots = append(m.test.roots, root)
	}
	c := change{g: g, site: site, fresh: how == created}
	c.begin(root)
	c.update(root, place{}, s.shape.elem, p, 0, t.Size())
}

func (r *role) newMember(t *test) *member {
	limit := maxMembers
	if isTestBinary() {
		limit = maxMembersOfTest
	}
	r.count[t]++
	if r.count[t] > limit {
		if r.count[t] == limit+1 {
			lack(r.name, "", "only the first "+strconv.Itoa(limit)+" instances of "+r.name+" were recorded",
				"watch the collection that holds them instead, or make fewer in one run")
		}
		return nil
	}
	event(logformat.Member, r.description, t.number())
	members++
	return &member{id: members, role: r, test: t}
}

// sweep retires the members that the program can no longer reach.
func sweep() {
	roots = slices.DeleteFunc(roots, func(root *watch) bool {
		if !root.collected() {
			return false
		}
		log.append(appendNumbers([]byte{logformat.Gone}, root.member.id))
		root.release()
		return true
	})
}
