package truth

import (
	"fmt"
	"math/rand/v2"
	"strings"
)

// A shape is a Go type with one leaf that matters, and the code to handle it. In
// the code, $x stands for a variable of the type and v is the leaf's number.
type shape struct {
	typ   string
	build string // an expression that makes one
	read  string // an expression for the leaf
	write string // statements that give the leaf of $x another value

	// through means that write changes only what $x refers to, so that it works on a copy.
	through bool

	path      string // to the leaf, as an invariant has it
	isNumber  bool   // the leaf is
	isEntries bool   // the type is a collection, and so one variable
}

var leaves = []shape{
	{typ: "int", build: "v", isNumber: true},
	{typ: "uint16", build: "uint16(v)", isNumber: true},
	{typ: "float64", build: "float64(v) + 0.5", isNumber: true},
	{typ: "string", build: `fmt.Sprint("s", v)`},
	{typ: "string", build: `fmt.Sprintf("%0100d", v)`},
	{typ: "[]byte", build: "[]byte(fmt.Sprint(v))"},
	{typ: "time.Time", build: "time.Unix(int64(v), 0)"},
	{typ: "netip.AddrPort", build: "netip.AddrPortFrom(netip.IPv6Loopback(), uint16(v))"},
}

// A shaper makes shapes, and the declarations that they need.
type shaper struct {
	*rand.Rand
	declarations strings.Builder
	names        int
}

// wrappers are the ways in which one shape holds another.
var wrappers = []func(*shaper, shape) shape{
	(*shaper).field, (*shaper).embedded, (*shaper).pointer, (*shaper).slice, (*shaper).array, (*shaper).table,
	(*shaper).anything, (*shaper).implementer, (*shaper).syncMap, (*shaper).atomicValue, (*shaper).atomicPointer,
}

func (g *shaper) shape(depth int) shape {
	if depth == 0 {
		s := pick(g.Rand, leaves)
		s.read = "$x"
		return g.replaced(s)
	}
	s := pick(g.Rand, wrappers)(g, g.shape(depth-1))
	if g.IntN(5) == 0 {
		return g.replaced(s)
	}
	return s
}

// replaced makes s one that is written whole.
func (g *shaper) replaced(s shape) shape {
	s.through = false
	s.write = pick(g.Rand, []string{
		"$x = " + s.build,
		"$x = " + s.build,
		"{ alias := &$x; *alias = " + s.build + " }",
		"{ var fresh " + s.typ + " = " + s.build + "; reflect.ValueOf(&$x).Elem().Set(reflect.ValueOf(&fresh).Elem()) }",
	})
	return s
}

func (g *shaper) name(stem string) string {
	g.names++
	return fmt.Sprint(stem, g.names)
}

func (g *shaper) declare(format string, args ...any) {
	fmt.Fprintf(&g.declarations, format+"\n\n", args...)
}

func on(code, x string) string { return strings.ReplaceAll(code, "$x", x) }

// within returns the shape that has s in its own memory, at a selector or an index.
func within(s shape, typ, build, at string) shape {
	return shape{
		typ: typ, build: build, read: on(s.read, "$x"+at), write: on(s.write, "$x"+at),
		through: s.through, path: at + s.path, isNumber: s.isNumber,
	}
}

// copiedOut returns the shape from which s must be loaded, and stored again unless
// it is written through.
func (g *shaper) copiedOut(s shape, typ, build, load, store string) shape {
	e := g.name("e")
	write := fmt.Sprintf("%s := %s; %s", e, load, on(s.write, e))
	if !s.through {
		write += "; " + fmt.Sprintf(store, e)
	}
	return shape{typ: typ, build: build, read: on(s.read, load), write: "{ " + write + " }", through: true, path: s.path, isNumber: s.isNumber}
}

func (g *shaper) field(s shape) shape {
	t, f := g.name("record"), pick(g.Rand, []string{g.name("Field"), g.name("field")})
	g.declare("type %s struct { before string; %s %s; after int }", t, f, s.typ)
	return within(s, t, fmt.Sprintf("%s{%s: %s}", t, f, s.build), "."+f)
}

func (g *shaper) embedded(s shape) shape {
	t, header, f := g.name("record"), g.name("header"), g.name("Field")
	g.declare("type %s struct { %s %s }", header, f, s.typ)
	star, address := "", ""
	if g.IntN(2) == 0 {
		star, address = "*", "&"
	}
	g.declare("type %s struct { before int; %s%s }", t, star, header)
	outer := within(s, t, fmt.Sprintf("%s{1, %s%s{%s}}", t, address, header, s.build), "."+f)
	outer.through = s.through || star != ""
	return outer
}

func (g *shaper) pointer(s shape) shape {
	p := g.name("p")
	outer := s
	outer.typ, outer.build, outer.through = "*"+s.typ, fmt.Sprintf("pointerTo[%s](%s)", s.typ, s.build), true
	outer.read, outer.write = on(s.read, "(*$x)"), fmt.Sprintf("{ %s := $x; %s }", p, on(s.write, "(*"+p+")"))
	return outer
}

func (g *shaper) slice(s shape) shape {
	outer := within(s, "[]"+s.typ, fmt.Sprintf("[]%s{1: %s}", s.typ, s.build), "[1]")
	outer.through, outer.isEntries = true, true
	if view := g.name("view"); g.IntN(2) == 0 {
		outer.write = fmt.Sprintf("{ %s := $x[1:]; %s }", view, on(s.write, view+"[0]"))
	}
	return outer
}

func (g *shaper) array(s shape) shape {
	outer := within(s, "[2]"+s.typ, fmt.Sprintf("[2]%s{1: %s}", s.typ, s.build), "[1]")
	outer.isEntries = true
	return outer
}

func (g *shaper) table(s shape) shape {
	t := "map[string]" + s.typ
	return entries(g.copiedOut(s, t, fmt.Sprintf(`%s{"k": %s}`, t, s.build), `$x["k"]`, `$x["k"] = %s`))
}

func entries(s shape) shape {
	s.path, s.isEntries = `["k"]`+s.path, true
	return s
}

func (g *shaper) anything(s shape) shape {
	outer := g.copiedOut(s, "any", "any("+s.build+")", "$x.("+s.typ+")", "$x = %s")
	outer.through = s.through
	return outer
}

func (g *shaper) implementer(s shape) shape {
	iface, t, f := g.name("store"), g.name("memory"), g.name("field")
	g.declare("type %s interface { put%[1]s(v int) }", iface)
	g.declare("type %s struct { %s %s }", t, f, s.typ)
	g.declare("func (m *%s) put%s(v int) { %s }", t, iface, on(s.write, "m."+f))
	return shape{
		typ: iface, build: fmt.Sprintf("%s(&%s{%s})", iface, t, s.build), read: on(s.read, "$x.(*"+t+")."+f),
		write: "$x.put" + iface + "(v)", through: true, path: "." + f + s.path, isNumber: s.isNumber,
	}
}

func (g *shaper) syncMap(s shape) shape {
	return entries(g.copiedOut(s, "*sync.Map", "syncMapOf("+s.build+")", "entryOf($x).("+s.typ+")", `$x.Store("k", %s)`))
}

func (g *shaper) atomicValue(s shape) shape {
	return g.copiedOut(s, "*atomic.Value", "atomicValueOf("+s.build+")", "$x.Load().("+s.typ+")", "$x.Store(%s)")
}

func (g *shaper) atomicPointer(s shape) shape {
	build := fmt.Sprintf("atomicPointerTo[%s](%s)", s.typ, s.build)
	return g.copiedOut(s, "*atomic.Pointer["+s.typ+"]", build, "(*$x.Load())", "$x.Store(&%s)")
}

func pick[T any](r *rand.Rand, choices []T) T { return choices[r.IntN(len(choices))] }
