package watch

// This file holds the tree of what is watched of a root. All the --watch arguments that
// begin at one root add to one tree, in any order. With node.log.committed and
// node.peers[k].match it is
//
//	node ─┬─ log ── (pointee) ── committed  the variable log.committed
//	      └─ peers ── (entries) ── match    the variable peers, with only this field

import (
	"go/types"
	"slices"
	"strings"

	"github.com/cutmine/cutmine/internal/record/typed"
)

// A part is a node in the tree of what is watched of a root. Structs, pointers
// and interfaces lead down to the variables. The tree goes on below a variable
// only where a --watch path picks some fields of its entries.
type part struct {
	typ      types.Type // for an atomic, of what it holds
	variable string
	alias    string // the variable's name without embedded structs, if that is no ending of it
	whole    bool   // all that it holds or leads to is watched

	// See link.go.
	path  naming // of a field or a package variable
	link  bool
	asked bool // it is to be a link, even if no variable lies beyond

	// See reference.go.
	roles   string // if not "", the types to which its pointers are references
	twin    bool   // it is only the reference, and another part of its field goes beyond
	entered bool   // a path names something within it, which its fields and cases do not show

	fields []fieldPart // of a struct, by rising index
	elem   *part       // of a pointer, slice, array or map
	cases  []*part     // of an interface: the structs that it may hold, or point to
}

type fieldPart struct {
	index  int
	object *types.Var
	*part
}

func newPart(t types.Type) *part { return &part{typ: typed.UnwrapAtomic(t)} }

// element returns the part for what p points to or for its entries, which it adds if it is new.
func (p *part) element() *part {
	if p.elem == nil {
		p.elem = newPart(typed.ElementOf(p.typ))
	}
	return p.elem
}

// pointee returns the part that p points to, or else p.
func (p *part) pointee() *part {
	if _, ok := p.typ.Underlying().(*types.Pointer); ok {
		return p.element()
	}
	return p
}

// field returns the part for a field of the struct that p is or points to,
// which it adds if it is new.
func (p *part) field(index int) (*part, *types.Var) {
	p = p.pointee()
	i, found := slices.BinarySearchFunc(p.fields, index, func(f fieldPart, index int) int { return f.index - index })
	if !found {
		object := typed.StructOf(p.typ).Field(index)
		p.fields = slices.Insert(p.fields, i, fieldPart{index, object, newPart(object.Type())})
	}
	return p.fields[i].part, p.fields[i].object
}

// holding returns the part for an interface's holding the struct t, which it adds if it is new.
func (p *part) holding(t types.Type) *part {
	p = p.pointee()
	i := slices.IndexFunc(p.cases, func(c *part) bool { return caseName(c.typ) == caseName(t) })
	if i < 0 {
		i, p.cases = len(p.cases), append(p.cases, newPart(t))
	}
	return p.cases[i]
}

// caseName returns a named type as package reflect prints it, less its type arguments.
func caseName(t types.Type) string {
	name, _, _ := strings.Cut(typed.Name(types.Unalias(t)), "[")
	return name
}

// growField keeps the part for a field if it was there, or if grow makes something of it.
func (p *part) growField(index int, grow func(*part) bool) bool {
	before := len(p.fields)
	child, _ := p.field(index)
	if grow(child) || len(p.fields) == before {
		return true
	}
	p.fields = slices.DeleteFunc(p.fields, func(f fieldPart) bool { return f.index == index })
	return false
}

// walk visits each part, with the field that it is or is within.
func (p *part) walk(visit func(*part, *types.Var)) { p.walkFrom(nil, visit) }

func (p *part) walkFrom(field *types.Var, visit func(*part, *types.Var)) {
	visit(p, field)
	for _, f := range p.fields {
		f.walkFrom(f.object, visit)
	}
	for _, c := range p.cases {
		c.walkFrom(field, visit)
	}
	if p.elem != nil {
		p.elem.walkFrom(field, visit)
	}
}

// variables visits each variable once, though several cases of an interface may have it.
func (p *part) variables(visit func(*part, *types.Var)) {
	seen := map[string]bool{"": true}
	p.walk(func(at *part, field *types.Var) {
		if !seen[at.variable] {
			seen[at.variable] = true
			visit(at, field)
		}
	})
}

// tidy settles what several --watch arguments have said of one tree. Nothing
// within a variable is another, and what lies in a part that is whole is whole.
func (p *part) tidy(inVariable, whole bool) {
	if inVariable {
		p.variable = ""
	}
	inVariable, p.whole = inVariable || p.variable != "", p.whole || whole
	if inVariable {
		p.fields = slices.DeleteFunc(p.fields, func(f fieldPart) bool { return f.twin })
	}
	if inVariable && p.cases != nil {
		p.cases, p.whole = nil, true
	}
	for _, f := range p.fields {
		f.tidy(inVariable, p.whole)
	}
	for _, c := range p.cases {
		c.tidy(inVariable, p.whole)
	}
	if p.elem != nil {
		p.elem.tidy(inVariable, p.whole)
	}
}
