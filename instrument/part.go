package instrument

import (
	"fmt"
	"go/types"
	"slices"
	"strings"
)

// A part is a node in the tree of what is watched of a root. Structs and
// pointers to them lead down to the variables; below a variable, the tree goes
// on to say which of a collection's contents are followed.
type part struct {
	typ      types.Type // for an atomic, of what it holds
	variable string
	fields   []fieldPart // of a struct, by rising index
	elem     *part       // of a pointer, slice, array or map
}

type fieldPart struct {
	index  int
	object *types.Var
	*part
}

func newPart(t types.Type) *part { return &part{typ: unwrapAtomic(t)} }

// field returns the part for a field of the struct that p is or points to,
// which it adds if it is new.
func (p *part) field(index int) (*part, *types.Var) {
	if pointer, ok := p.typ.Underlying().(*types.Pointer); ok {
		if p.elem == nil {
			p.elem = newPart(pointer.Elem())
		}
		return p.elem.field(index)
	}
	i, found := slices.BinarySearchFunc(p.fields, index, func(f fieldPart, index int) int { return f.index - index })
	if !found {
		object := structOf(p.typ).Field(index)
		p.fields = slices.Insert(p.fields, i, fieldPart{index, object, newPart(object.Type())})
	}
	return p.fields[i].part, p.fields[i].object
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
	if p.elem != nil {
		p.elem.walkFrom(field, visit)
	}
}

// outline returns the tree as the recorder's shapeParser reads it.
func (p *part) outline() string {
	var b strings.Builder
	if p.variable != "" {
		b.WriteString(`"` + p.variable + `"`)
	}
	switch {
	case p.elem != nil:
		b.WriteString(">" + p.elem.outline())
	case p.fields != nil || p.variable == "" && isOpenStruct(p.typ):
		b.WriteString("{")
		for _, f := range p.fields {
			fmt.Fprint(&b, f.index, f.outline())
		}
		b.WriteString("}")
	default:
		b.WriteString(".")
	}
	return b.String()
}

// How far the tree goes by itself: pointers from a named struct to its
// variables, and references within one variable.
const maxPointers, maxReferences = 2, 3

// A grower extends a tree with all that can be followed safely. It stays out of
// what belongs to others: structs with a lock of their own, which another
// goroutine may be changing, and the private fields of other modules.
type grower struct {
	plan   *plan
	module string
}

// growNamed grows a part that was asked for by its path, and so may be of any
// module or have a lock. It reports whether there is a variable in it.
func (g grower) growNamed(p *part, path []string) bool {
	t := pointee(p.typ)
	if named, ok := types.Unalias(t).(*types.Named); ok && g.plan.moduleOf(named.Obj().Pkg()) != "" {
		g.module = g.plan.moduleOf(named.Obj().Pkg())
	}
	switch {
	case g.isOwnStruct(t) && t != p.typ:
		if p.elem == nil {
			p.elem = newPart(t)
		}
		return g.growStruct(p.elem, path, nil, 0)
	case g.isOwnStruct(t):
		return g.growStruct(p, path, nil, 0)
	case isNamed(p.typ, "time", "Time") || types.IsInterface(p.typ):
		p.variable = strings.Join(path, ".")
		return true
	}
	return g.growVariable(p, path)
}

func (g grower) growStruct(p *part, path []string, outer []types.Type, pointers int) (found bool) {
	outer = append(slices.Clip(outer), p.typ)
	for i := range structOf(p.typ).NumFields() {
		f := structOf(p.typ).Field(i)
		if !g.mayEnter(p.typ, f) {
			continue
		}
		path := append(slices.Clip(path), f.Name())
		grew := p.growField(i, func(child *part) bool {
			t := pointee(child.typ)
			switch {
			case !g.isOwnStruct(t):
				return g.growVariable(child, path)
			case t == child.typ:
				return g.growStruct(child, path, outer, pointers)
			case hasLock(t) || pointers == maxPointers || containsType(outer, t):
				return false
			case child.elem == nil:
				child.elem = newPart(t)
			}
			return g.growStruct(child.elem, path, outer, pointers+1)
		})
		found = found || grew
	}
	return found
}

// growVariable makes p a variable, if its type has values worth comparing.
func (g grower) growVariable(p *part, path []string) bool {
	_, isParameter := p.typ.(*types.TypeParam)
	if p.variable == "" && (isParameter || isData(p.typ)) {
		p.variable = strings.Join(path, ".")
		g.growContents(p, nil, 0)
	}
	return p.variable != ""
}

// growContents follows the references within a variable.
func (g grower) growContents(p *part, outer []types.Type, references int) {
	var elem types.Type
	switch t := p.typ.Underlying().(type) {
	case *types.Struct:
		if !isOpenStruct(p.typ) {
			return
		}
		outer = append(slices.Clip(outer), p.typ)
		for i := range t.NumFields() {
			if g.mayEnter(p.typ, t.Field(i)) {
				p.growField(i, func(child *part) bool {
					_, isParameter := child.typ.(*types.TypeParam)
					if !isParameter && !isData(child.typ) && !isOpenStruct(child.typ) && !isNamed(child.typ, "time", "Time") {
						return false
					}
					g.growContents(child, outer, references)
					return child.elem != nil || child.fields != nil || !isReference(child.typ) && !isOpenStruct(child.typ)
				})
			}
		}
		return
	case *types.Array:
		p.elem = newPart(t.Elem())
		g.growContents(p.elem, outer, references)
		return
	case *types.Pointer:
		if elem = t.Elem(); !isData(elem) && (!isOpenStruct(elem) || hasLock(elem) || containsType(outer, elem) || !g.isProgram(elem)) {
			return
		}
	case *types.Slice:
		elem, references = t.Elem(), references+1
	case *types.Map:
		elem, references = t.Elem(), references+1
	}
	if elem != nil && references <= maxReferences {
		p.elem = newPart(elem)
		g.growContents(p.elem, outer, references)
	}
}

// mayEnter reports whether a field of the struct type t is the program's data.
func (g grower) mayEnter(t types.Type, f *types.Var) bool {
	if f.Name() == "_" || strings.HasPrefix(f.Name(), "XXX_") {
		return false
	}
	// A protocol buffer's library keeps caches in its private fields.
	protobuf, _, _ := types.LookupFieldOrMethod(t, true, nil, "ProtoReflect")
	return f.Exported() || protobuf == nil && g.isOwn(f.Pkg())
}

func (g grower) isOwn(pkg *types.Package) bool {
	module := g.plan.moduleOf(pkg)
	return module == g.module || module == mainModule
}

func (g grower) isOwnStruct(t types.Type) bool {
	named, ok := types.Unalias(t).(*types.Named)
	return structOf(t) != nil && (!ok || g.isOwn(named.Obj().Pkg()))
}

// isProgram reports whether t is declared outside the standard library.
func (g grower) isProgram(t types.Type) bool {
	named, ok := types.Unalias(t).(*types.Named)
	return !ok || g.plan.moduleOf(named.Obj().Pkg()) != ""
}
