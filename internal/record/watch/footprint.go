package watch

// This file works out which writes to hook, without a pointer analysis.
//
// A write that names a watched field is easy. But with n.votes watched, in
//
//	votes := n.votes
//	votes[from] = true
//
// nothing names it. So the footprint also keeps the types of watched memory, and
// every write to a map of that type is hooked. As the program runs, the recorder
// looks the address up, and drops the writes that are to other maps.

import (
	"go/token"
	"go/types"
	"slices"

	"github.com/cutmine/cutmine/internal/record/load"
	"github.com/cutmine/cutmine/internal/record/typed"
)

// A Footprint says which writes may touch watched memory, as far as the source
// can tell. It errs towards yes: the recorder decides by the address.
type Footprint struct {
	Roots    map[token.Pos]*Root // types and package variables
	Fields   map[token.Pos]bool  // by the position of their declaration, like Roots
	cells    typed.Set           // the underlying types of all parts
	Pointees typed.Set           // what watched pointers point to
	Elements typed.Set           // of slices and arrays
	Maps     typed.Set           // the maps themselves

	// Owners has the variables that surely lie in a field, or that it lies in.
	Owners map[token.Pos][]Owner

	// Homes are the packages of the main module and of those that declare
	// variables, and the packages of their contents. Only there are writes through
	// aliases followed.
	Homes map[string]bool

	// SeenBy are the packages that declare watched state or import one that does.
	SeenBy map[string]bool

	// followed are the packages whose structs' private fields are hooked.
	followed map[string]bool
}

// An Owner is a variable of a role, by their names in the log.
type Owner struct{ Role, Variable string }

func (p *Plan) findFootprint() *Footprint {
	f := &Footprint{
		Roots: map[token.Pos]*Root{}, Fields: map[token.Pos]bool{}, Owners: map[token.Pos][]Owner{},
		Homes: map[string]bool{}, SeenBy: map[string]bool{}, followed: map[string]bool{},
		cells: typed.Set{}, Pointees: typed.Set{}, Elements: typed.Set{}, Maps: typed.Set{},
	}
	modules := map[string]bool{load.MainModule: true} // whose packages are all homes
	for _, role := range p.roles {
		p.declares(f, role.pkg)
		modules[p.ModuleOf(role.pkg)] = true
		for _, r := range role.roots {
			f.Roots[r.object.Pos()] = r
			r.part.tidy(false, false)
			r.part.findLinks()
			r.part.walk(func(at *part, field *types.Var) {
				p.addPart(f, r, at, field)
				if field != nil {
					modules[p.ModuleOf(field.Pkg())] = true
				}
			})
		}
	}
	delete(modules, "") // the standard library is never rewritten
	for _, pkg := range p.Packages {
		f.Homes[pkg.PkgPath] = f.Homes[pkg.PkgPath] || modules[p.ModuleOf(pkg.Types)]
		for _, imported := range pkg.Imports {
			f.SeenBy[pkg.PkgPath] = f.SeenBy[pkg.PkgPath] || f.SeenBy[imported.PkgPath]
		}
	}
	return f
}

// addPart adds one part of a root's tree, which is or is within field. If it is a
// variable, all that it holds is added too.
func (p *Plan) addPart(f *Footprint, r *Root, at *part, field *types.Var) {
	f.add(content{typ: at.typ, field: field})
	if field != nil {
		p.declares(f, field.Pkg())
	}
	if field != nil || r.isGlobal() {
		at.variables(func(below *part, _ *types.Var) { f.own(r.object, field, Owner{r.Role.Name, below.variable}) })
		at.links(func(below *part, _ *types.Var) { f.own(r.object, field, Owner{r.Role.Name, below.path.String()}) })
	}
	if at.variable == "" {
		return
	}
	p.walkContents(at, p.ModuleOf(r.Role.pkg), func(c content) {
		f.add(c)
		if c.field == nil {
			return
		}
		p.declares(f, c.field.Pkg())
		if !c.guess {
			f.own(nil, c.field, Owner{r.Role.Name, at.variable})
		}
	})
}

// declares notes that pkg declares watched state.
func (p *Plan) declares(f *Footprint, pkg *types.Package) {
	if p.ModuleOf(pkg) != "" {
		f.SeenBy[pkg.Path()], f.Homes[pkg.Path()], f.followed[pkg.Path()] = true, true, true
	}
}

// own notes that a field, or else a package variable, is a part of a variable.
func (f *Footprint) own(global types.Object, field *types.Var, o Owner) {
	if field != nil {
		global = field
	}
	if !slices.Contains(f.Owners[global.Pos()], o) {
		f.Owners[global.Pos()] = append(f.Owners[global.Pos()], o)
	}
}

func (f *Footprint) add(c content) {
	f.cells.Add(typed.Core(c.typ))
	if c.field != nil {
		f.Fields[c.field.Pos()] = true
	}
	switch t := c.typ.Underlying().(type) {
	case *types.Pointer:
		f.Pointees.Add(t.Elem())
	case *types.Map:
		f.Maps.Add(t)
	case *types.Slice:
		f.Elements.Add(t.Elem())
	case *types.Array:
		f.Elements.Add(t.Elem())
	}
}

// HoldsStruct reports whether a value of type t has watched fields in its own memory.
func (f *Footprint) HoldsStruct(t types.Type) bool {
	switch u := typed.Core(t).(type) {
	case *types.Array:
		return f.HoldsStruct(u.Elem())
	case *types.Struct:
		for field := range u.Fields() {
			if f.Fields[field.Pos()] || f.HoldsStruct(field.Type()) {
				return true
			}
		}
	}
	return false
}

// HoldsCell reports whether a pointer to t may point into watched memory.
func (f *Footprint) HoldsCell(t types.Type) bool {
	t = typed.UnwrapAtomic(t)
	if typed.IsOpenStruct(t) {
		return f.HoldsStruct(t)
	}
	if _, ok := types.Unalias(t).(*types.TypeParam); ok {
		return len(f.cells) > 0
	}
	return f.cells.Has(typed.Core(t))
}

// RootType returns the root that t is an instance of, or nil.
func (f *Footprint) RootType(t types.Type) *Root {
	if named, ok := types.Unalias(t).(*types.Named); ok {
		return f.Roots[named.Obj().Pos()]
	}
	return nil
}
