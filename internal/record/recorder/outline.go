package recorder

import (
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/cutmine/cutmine/internal/record/logformat"
)

// An outlineParser reads the outline that package watch wrote for a type:
//
//	outline = [ '"' variable '"' | '?"' link '"' ] part
//	part    = "."                               all of it
//	        | [ "*" ] "{" { index outline } "}" these fields of a struct; with "*", the others too
//	        | ">" outline                       the elements, or what is pointed to
//	        | "(" { type ":" length ":" outline } ")"  by the struct that an interface holds
//	        | "@" types ";"                     all of it, but a pointer to one of the types is its member
//	        | "&" types ";"                     only such a pointer, of a field that is also followed
type outlineParser struct {
	rest       string
	inVariable bool
}

func (p *outlineParser) take(prefix string) (ok bool) {
	p.rest, ok = strings.CutPrefix(p.rest, prefix)
	return ok
}

func (p *outlineParser) until(end string) (word string) {
	word, p.rest, _ = strings.Cut(p.rest, end)
	return word
}

func (p *outlineParser) number() int {
	rest := strings.TrimLeft(p.rest, "0123456789")
	n, _ := strconv.Atoi(p.rest[:len(p.rest)-len(rest)])
	p.rest = rest
	return n
}

func (p *outlineParser) parse(declared reflect.Type, secrecy logformat.Secrecy) *shape {
	var variable uint64
	if p.take(`"`) {
		name := p.until(`"`)
		variable, secrecy = text(name), max(secrecy, logformat.SecrecyOf(name))
		p.inVariable = true
		defer func() { p.inVariable = false }()
	}
	t, atomic := unwrapAtomic(declared)
	s := &shape{size: t.Size(), typ: t, secrecy: secrecy, atomic: atomic, refers: refers(t), inVariable: p.inVariable}
	if p.take(`?"`) {
		s.link = text(p.until(`"`))
	}
	switch {
	case p.take("*{"):
		p.parseFields(s, true)
	case p.take("{"):
		p.parseFields(s, false)
	case p.take(">"):
		s.contain(p.parse(t.Elem(), secrecy))
	case p.take("("):
		p.parseCases(s)
	case p.take("@"):
		p.parseRoles()
		*s = *whole(declared, reach{secrecy, referring, false})
	case p.take("&"):
		p.parseRoles()
		*s = *whole(declared, reach{secrecy, referring, false})
		s.refers = false // the watch at its place is that of the other part
		if s.kind == interfaceKind {
			s.dynamic = &dynamic{reach: s.dynamic.reach, onlyMembers: true}
		}
	default:
		p.take(".")
		*s = *whole(declared, reach{secrecy, direct, false})
	}
	s.variable = variable
	return s
}

func (p *outlineParser) parseRoles() {
	for name := range strings.FieldsSeq(p.until(";")) {
		roleTypes[name] = true
	}
}

func (p *outlineParser) parseFields(s *shape, others bool) {
	s.kind = structKind
	for !p.take("}") {
		f := s.typ.Field(p.number())
		s.addField(f, p.parse(f.Type, max(s.secrecy, logformat.SecrecyOf(f.Name))))
	}
	switch {
	case others:
		for _, f := range whole(s.typ, reach{s.secrecy, direct, false}).fields {
			if !slices.ContainsFunc(s.fields, func(named field) bool { return string(named.key) == string(f.key) }) {
				s.fields = append(s.fields, f)
			}
		}
		slices.SortStableFunc(s.fields, func(a, b field) int { return int(a.offset) - int(b.offset) })
	case p.inVariable:
		s.extra = appendOmitted(appendNumbers([]byte{logformat.Name}, text(logformat.OtherFields)), "the fields that --watch does not name")
	}
}

func (p *outlineParser) parseCases(s *shape) {
	s.kind, s.dynamic = interfaceKind, &dynamic{reach: reach{secrecy: s.secrecy}, cases: map[string]string{}}
	for !p.take(")") {
		name, length := p.until(":"), p.number()
		p.take(":")
		outline := p.rest[:length]
		s.dynamic.cases[name], p.rest = outline, p.rest[length:]
		s.dynamic.addVariables(outline)
	}
}

// addVariables notes those that an outline names.
func (d *dynamic) addVariables(outline string) {
	for i, word := range strings.Split(outline, `"`) {
		if quoted := i%2 == 1; quoted && !slices.Contains(d.variables, text(word)) {
			d.variables = append(d.variables, text(word))
		}
	}
}

// parseCase returns the shape of what an interface on the way to variables
// holds, or nil if the outline does not know its type.
func (d *dynamic) parseCase(t reflect.Type) *shape {
	named, pointer := t, ""
	if t.Kind() == reflect.Pointer {
		named, pointer = t.Elem(), ">"
	}
	outline, ok := d.cases[typeName(named)]
	if !ok {
		return nil
	}
	return (&outlineParser{rest: pointer + outline}).parse(t, d.secrecy)
}

// typeName returns a named type as an outline has it, without its type arguments.
func typeName(t reflect.Type) string {
	name, _, _ := strings.Cut(t.String(), "[")
	return name
}
