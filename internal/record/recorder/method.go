package recorder

import (
	"reflect"
	"slices"
	"unsafe"

	"github.com/cutmine/cutmine/internal/record/logformat"
)

// A method is a variable that is computed. It is called by the goroutine that
// wrote its member, at the end of the step: under the same locks as the writes,
// and when the member is whole.
type method struct {
	name, site string
	call       func(root unsafe.Pointer) any
}

// Method adds a computed variable to a role.
func Method[T any](role, name, site string, call func(*T) any) {
	if on {
		g := lock()
		r := roleNamed(role)
		r.methods = append(r.methods, method{name, site, func(p unsafe.Pointer) any { return call((*T)(p)) }})
		unlock(g)
	}
}

// touch notes that the step has written below w.
func (g *goroutine) touch(w *watch) {
	for w.parent != nil {
		w = w.parent
	}
	if g.touched == nil {
		g.touched = new([]*watch)
	}
	if !slices.Contains(*g.touched, w) {
		*g.touched = append(*g.touched, w)
	}
}

//go:norace
func (g *goroutine) callMethods() {
	touched := *g.touched
	for _, root := range touched {
		lock()
		p, methods := root.pointer(), root.member.role.methods
		unlock(g)

		for i := 0; i < len(methods) && p != nil; i++ {
			g.probing, g.busy = true, true // the method's own synchronisation is not the step's
			raceDisable()
			result, ok := methods[i].try(p)
			raceEnable()
			g.probing, g.busy = false, false
			logResult(root, methods[i], result, ok)
		}
	}
	g.touched = nil
}

// try calls the method, which may panic on a member that is not yet complete.
// Like the recorder's own reads, the call is hidden from the race detector.
func (m method) try(root unsafe.Pointer) (result any, ok bool) {
	defer panicOnFault(panicOnFault(true))
	defer func() { _ = recover() }()
	return m.call(root), true
}

// Probing reports whether a watched method was called by the recorder. It must
// then leave its locks alone, since the step that called it holds them.
//
//go:norace
func Probing() bool { return on && current().probing }

func logResult(root *watch, m method, result any, ok bool) {
	g := lock()
	defer unlock(g)
	c := change{g: g, site: m.site}
	c.begin(root)
	if c.variable = text(m.name); !ok {
		c.unset()
		return
	}
	s := whole(reflect.TypeFor[any](), reach{logformat.SecrecyOf(m.name), copied, false})
	c.set(root, place{}, s, unsafe.Pointer(&result))
}
