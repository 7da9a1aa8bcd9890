package recorder

import (
	"encoding/binary"
	"reflect"
	"runtime"
	"strconv"
	"strings"
	"unicode"

	"github.com/cutmine/cutmine/internal/record/logformat"
)

// A point is a member whose variables are copies, taken at a program point.
type point struct {
	member    *member
	variables []*pointVariable
	byName    map[string]*pointVariable
	site      string // of the latest values
}

type pointVariable struct {
	name            uint64 // a text
	secrecy         logformat.Secrecy
	logged, current []byte // encoded; empty if it has no value
}

type pointKey struct {
	name string
	test *test
	node *node
}

var (
	points = map[pointKey]*point{}
	// unpublished holds the points whose tracked values wait for a message.
	unpublished = map[*point]bool{}
	// pointWriter makes each dump a step of its own. In its goroutine's step it
	// would be overwritten by the next, and never be seen.
	pointWriter goroutine
)

// On reports whether the process is recorded.
func On() bool { return on }

// Dump logs names and values at a program point. Its spec is two lines: the
// point's name and a logformat.Role.
func Dump(spec, site string, namesAndValues ...any) {
	g := lock()
	defer unlock(g)
	if p := pointOf(spec, g); p != nil {
		for _, v := range p.variables {
			v.current = v.current[:0]
		}
		p.take(site, namesAndValues)
		p.publish()
	}
}

// Track is Dump for values that add to the point's, and wait for the next message.
func Track(spec, site string, namesAndValues ...any) {
	g := lock()
	defer unlock(g)
	if p := pointOf(spec, g); p != nil {
		p.take(site, namesAndValues)
		unpublished[p] = true
	}
}

// Probe does the work of package probe, whose functions call it.
func Probe(name string, namesAndValues []any) {
	if !on {
		return
	}
	_, file, line, _ := runtime.Caller(2)
	site := file[strings.LastIndexByte(file, '/')+1:] + ":" + strconv.Itoa(line)
	log := Dump
	if name == "" {
		name, log = logformat.Tracked, Track
	}
	name = word(name, "")
	log(name+"\n"+`{"Name":"`+name+`","Point":`+strconv.FormatBool(name != logformat.Tracked)+"}", site, namesAndValues...)
}

// word makes a name fit for an invariant, keeping the characters in also.
func word(name, also string) string {
	if name == "" || '0' <= name[0] && name[0] <= '9' {
		name = "_" + name
	}
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) || strings.ContainsRune(also, r) {
			return r
		}
		return '_'
	}, name)
}

func pointOf(spec string, g *goroutine) *point {
	name, description, _ := strings.Cut(spec, "\n")
	t, home := g.test, g.node.root()
	if !g.firm {
		home = nil
	}
	p := points[pointKey{name, t, home}]
	if p == nil {
		r := &role{name: name, description: text(description), count: map[*test]int{}}
		p = &point{member: r.newMember(t), byName: map[string]*pointVariable{}}
		points[pointKey{name, t, home}] = p
		if home != nil {
			p.member.node = home
			logTesting(logformat.MemberOf, p.member.id, home.number(), 0)
		}
	}
	return p
}

// take copies the values, which their goroutine may change as soon as it returns.
func (p *point) take(site string, namesAndValues []any) {
	p.site = site
	for rest := namesAndValues; len(rest) > 0; rest = rest[2:] {
		name, ok := rest[0].(string)
		if !ok || len(rest) == 1 {
			warn(site + ": some values were not recorded, because the arguments are not names and values in turn")
			return
		}
		v := p.byName[name]
		if v == nil {
			v = &pointVariable{name: text(word(name, ".")), secrecy: logformat.SecrecyOf(name)}
			p.byName[name], p.variables = v, append(p.variables, v)
		}
		v.take(rest[1])
	}
}

func (v *pointVariable) take(value any) {
	defer func() {
		if recover() != nil {
			v.current = appendNumbers(append(v.current[:0], logformat.Lost), text("another goroutine was changing it"))
		}
	}()
	v.current = appendCopy(v.current[:0], reflect.ValueOf(value), v.secrecy, 0)
}

// appendCopy encodes a value with the elements of its maps and slices, and
// watches none of it.
func appendCopy(b []byte, v reflect.Value, secrecy logformat.Secrecy, depth int) []byte {
	const maxDepth = 8 // a map may hold itself
	if v.Kind() == reflect.Interface {
		v = v.Elem()
	}
	switch kind := v.Kind(); {
	case kind == reflect.Invalid:
		return append(b, logformat.Nil)
	// Under --auto these are most of what a program does, so they look up no shape.
	case kind == reflect.Bool && v.Bool():
		return append(b, logformat.True)
	case kind == reflect.Bool:
		return append(b, logformat.False)
	case v.CanInt() && secrecy != logformat.SecretTextAndNumbers:
		return binary.AppendVarint(append(b, logformat.Int), v.Int())
	case v.CanUint() && secrecy != logformat.SecretTextAndNumbers:
		return binary.AppendUvarint(append(b, logformat.Uint), v.Uint())
	case kind == reflect.Slice && v.Type().Elem().Kind() == reflect.Uint8:
		return appendBytes(b, v.UnsafePointer(), v.Len())
	case (kind == reflect.Slice || kind == reflect.Map) && (depth > maxDepth || v.Len() > maxElements):
		return appendOmitted(b, tooLong)
	case kind == reflect.Slice:
		b = binary.AppendUvarint(append(b, logformat.List), uint64(v.Len()))
		for i := range v.Len() {
			b = appendCopy(b, v.Index(i), secrecy, depth+1)
		}
		return b
	case kind == reflect.Map:
		b = append(b, logformat.Map)
		for it := v.MapRange(); it.Next(); {
			key, under := it.Key(), secrecy
			if key.Kind() == reflect.String && logformat.SecrecyOf(key.String()) != logformat.Public {
				under = max(under, logformat.SecretText)
			}
			b = appendValue(b, nil, place{}, whole(key.Type(), reach{secrecy, keyed, false}), copyOf(key, key.Type()))
			b = appendCopy(b, it.Value(), under, depth+1)
		}
		return append(b, logformat.End)
	}
	return appendValue(b, nil, place{}, whole(v.Type(), reach{secrecy, copied, false}), copyOf(v, v.Type()))
}

// publish logs the values that have changed, as one step.
func (p *point) publish() {
	c := change{g: &pointWriter, site: p.site, member: p.member}
	for _, v := range p.variables {
		if string(v.current) == string(v.logged) {
			continue
		}
		v.logged = append(v.logged[:0], v.current...)
		if c.variable = v.name; len(v.current) == 0 {
			c.unset()
			continue
		}
		c.open()
		record = append(record, v.current...)
		c.close(false)
	}
	pointWriter.endStep()
}

// publishTracked comes before each event that moves the process's clock.
func publishTracked() {
	if len(unpublished) > 0 {
		for p := range unpublished {
			p.publish()
		}
		clear(unpublished)
	}
}
