package instrument

import (
	"fmt"
	"go/token"
	"go/types"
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

	// homes are the packages of the main module and of those that declare
	// watched state. Only there are writes through aliases followed.
	homes map[string]bool

	// seenBy are the packages that declare watched state or import one that does.
	seenBy map[string]bool

	// networked are the packages that import net, directly or not.
	networked map[string]bool
}

func (p *plan) footprint() *footprint {
	f := &footprint{
		roots: map[token.Pos]*root{}, fields: map[token.Pos]bool{}, homes: map[string]bool{}, seenBy: map[string]bool{},
		networked: map[string]bool{"net": true},
		cells:     typeSet{}, pointees: typeSet{}, elements: typeSet{}, maps: typeSet{},
	}
	modules := map[string]bool{mainModule: true}
	declares := func(pkg *types.Package) {
		if module := p.moduleOf(pkg); module != "" {
			f.seenBy[pkg.Path()], modules[module] = true, true
		}
	}
	for _, role := range p.roles {
		declares(role.pkg)
		for _, r := range role.roots {
			f.roots[r.object.Pos()] = r
			r.part.walk(func(at *part, _ *types.Var) {
				f.add(at)
				for _, field := range at.fields {
					declares(field.object.Pkg())
				}
			})
		}
	}
	for _, pkg := range p.packages {
		f.homes[pkg.PkgPath] = modules[p.moduleOf(pkg.Types)]
		for _, imported := range pkg.Imports {
			f.seenBy[pkg.PkgPath] = f.seenBy[pkg.PkgPath] || f.seenBy[imported.PkgPath]
			f.networked[pkg.PkgPath] = f.networked[pkg.PkgPath] || f.networked[imported.PkgPath]
		}
	}
	return f
}

func (f *footprint) add(at *part) {
	f.cells.add(core(at.typ))
	for _, field := range at.fields {
		f.fields[field.object.Pos()] = true
	}
	if at.elem == nil {
		return
	}
	switch t := at.typ.Underlying().(type) {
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

func (s typeSet) add(t types.Type) { s[typeKey(t)] = true }

func (s typeSet) has(t types.Type) bool {
	key := typeKey(t)
	if s[key] {
		return true
	}
	for other := range s {
		// Up to the first type parameter, which may stand for anything.
		a, _, generic := strings.Cut(key, "?")
		b, _, otherGeneric := strings.Cut(other, "?")
		if generic && strings.HasPrefix(b, a) || otherGeneric && strings.HasPrefix(a, b) {
			return true
		}
	}
	return false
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
		return "?"
	default:
		return fmt.Sprintf("%T", t)
	}
}
