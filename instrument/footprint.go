package instrument

import (
	"fmt"
	"go/token"
	"go/types"
	"slices"
	"strings"
)

// A footprint says which writes may touch watched memory, as far as the source
// can tell. It errs towards yes: the recorder decides by the address.
type footprint struct {
	roots    map[token.Pos]*root // types and package variables
	fields   map[token.Pos]bool
	cells    typeSet // the underlying types of all parts
	pointees typeSet // what watched pointers point to
	elements typeSet // of slices and arrays
	maps     typeSet

	// owners has the variables that surely lie in a field, or that it lies in.
	owners map[token.Pos][]owner

	// homes are the packages of the main module and of those that declare
	// variables, and the packages of their contents. Only there are writes through
	// aliases followed.
	homes map[string]bool

	// seenBy are the packages that declare watched state or import one that does.
	seenBy map[string]bool

	// followed are the packages whose structs' private fields are hooked.
	followed map[string]bool
}

type owner struct{ role, variable string }

func (p *plan) footprint() *footprint {
	f := &footprint{
		roots: map[token.Pos]*root{}, fields: map[token.Pos]bool{}, owners: map[token.Pos][]owner{},
		homes: map[string]bool{}, seenBy: map[string]bool{}, followed: map[string]bool{},
		cells: typeSet{}, pointees: typeSet{}, elements: typeSet{}, maps: typeSet{},
	}
	modules := map[string]bool{mainModule: true}
	declares := func(pkg *types.Package) {
		if p.moduleOf(pkg) != "" {
			f.seenBy[pkg.Path()], f.homes[pkg.Path()], f.followed[pkg.Path()] = true, true, true
		}
	}
	for _, role := range p.roles {
		declares(role.pkg)
		modules[p.moduleOf(role.pkg)] = true
		for _, r := range role.roots {
			f.roots[r.object.Pos()] = r
			r.part.tidy(false, false)
			r.part.walk(func(at *part, field *types.Var) {
				if f.add(content{typ: at.typ, field: field}); field != nil {
					declares(field.Pkg())
					modules[p.moduleOf(field.Pkg())] = true
				}
				at.variables(func(below *part, _ *types.Var) {
					if field != nil || r.isGlobal() {
						f.own(r.object, field, owner{role.name, below.variable})
					}
				})
				if at.variable == "" {
					return
				}
				p.walkContents(at, p.moduleOf(role.pkg), func(c content) {
					if f.add(c); c.field != nil {
						declares(c.field.Pkg())
					}
					if c.field != nil && !c.guess {
						f.own(nil, c.field, owner{role.name, at.variable})
					}
				})
			})
		}
	}
	delete(modules, "")
	for _, pkg := range p.packages {
		f.homes[pkg.PkgPath] = f.homes[pkg.PkgPath] || modules[p.moduleOf(pkg.Types)]
		for _, imported := range pkg.Imports {
			f.seenBy[pkg.PkgPath] = f.seenBy[pkg.PkgPath] || f.seenBy[imported.PkgPath]
		}
	}
	return f
}

// own notes that a field, or else a package variable, is a part of a variable.
func (f *footprint) own(global types.Object, field *types.Var, o owner) {
	if field != nil {
		global = field
	}
	if !slices.Contains(f.owners[global.Pos()], o) {
		f.owners[global.Pos()] = append(f.owners[global.Pos()], o)
	}
}

func (f *footprint) add(c content) {
	f.cells.add(core(c.typ))
	if c.field != nil {
		f.fields[c.field.Pos()] = true
	}
	switch t := c.typ.Underlying().(type) {
	case *types.Pointer:
		f.pointees.add(t.Elem())
	case *types.Map:
		f.maps.add(t)
	case *types.Slice:
		f.elements.add(t.Elem())
	case *types.Array:
		f.elements.add(t.Elem())
	}
}

// holdsStruct reports whether a value of type t has watched fields in its own memory.
func (f *footprint) holdsStruct(t types.Type) bool {
	switch u := core(t).(type) {
	case *types.Array:
		return f.holdsStruct(u.Elem())
	case *types.Struct:
		for field := range u.Fields() {
			if f.fields[field.Pos()] || f.holdsStruct(field.Type()) {
				return true
			}
		}
	}
	return false
}

// holdsCell reports whether a pointer to t may point into watched memory.
func (f *footprint) holdsCell(t types.Type) bool {
	if t = unwrapAtomic(t); isOpenStruct(t) {
		return f.holdsStruct(t)
	}
	if _, ok := types.Unalias(t).(*types.TypeParam); ok {
		return len(f.cells) > 0
	}
	return f.cells.has(core(t))
}

// rootType returns the root that t is an instance of, or nil.
func (f *footprint) rootType(t types.Type) *root {
	if named, ok := types.Unalias(t).(*types.Named); ok {
		return f.roots[named.Obj().Pos()]
	}
	return nil
}

// A typeSet holds types by a key that is the same in each test variant of a package.
type typeSet map[string]bool

// parameter stands in a key for a type parameter. A set has it if any of its keys has.
const parameter = "?"

func (s typeSet) add(t types.Type) {
	key := typeKey(t)
	s[key], s[parameter] = true, s[parameter] || strings.Contains(key, parameter)
}

func (s typeSet) has(t types.Type) bool {
	key := typeKey(t)
	if s[key] || !s[parameter] && !strings.Contains(key, parameter) {
		return s[key]
	}
	for other := range s {
		if other != parameter && mayBeOne(key, other) {
			return true
		}
	}
	return false
}

// mayBeOne compares two keys up to the first type parameter, which may stand for anything.
func mayBeOne(key, other string) bool {
	a, _, generic := strings.Cut(key, parameter)
	b, _, otherGeneric := strings.Cut(other, parameter)
	return key == other || generic && strings.HasPrefix(b, a) || otherGeneric && strings.HasPrefix(a, b)
}

func typeKey(t types.Type) string {
	switch t := types.Unalias(t).(type) {
	case *types.Named:
		return fmt.Sprint(t.Obj().Name(), "@", t.Obj().Pos(), ";")
	case *types.Basic:
		return fmt.Sprint(t.Kind(), ";")
	case *types.Pointer:
		return "*" + typeKey(t.Elem())
	case *types.Slice:
		return "[]" + typeKey(t.Elem())
	case *types.Array:
		return "[n]" + typeKey(t.Elem())
	case *types.Map:
		return "map" + typeKey(t.Key()) + typeKey(t.Elem())
	case *types.TypeParam:
		return parameter
	default: // too rare to tell apart
		return fmt.Sprintf("%T", t)
	}
}
