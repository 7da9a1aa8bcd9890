package watch

// This file finds the variables of a struct that is watched as a whole.
//
// To follow every pointer would record the whole process, so the struct's tree grows
// only into what it owns:
//
//	type node struct {
//		term  int          // the variable term
//		peers map[int]peer // the variable peers, with all that it holds
//		log   *raftLog     // the variables log.committed, log.entries, …
//		pool  *connPool    // nothing, since it has a mutex of its own
//	}

import (
	"go/types"
	"slices"
	"strings"

	"github.com/cutmine/cutmine/internal/record/load"
	"github.com/cutmine/cutmine/internal/record/typed"
)

// maxPointers is how many pointers and interfaces lead from such a struct to its variables.
const maxPointers = 2

// A grower extends a tree with all that the struct owns. It stays out of what
// belongs to others: structs with a lock of their own, which are components in
// their own right, and the private fields of other modules.
type grower struct {
	plan   *Plan
	module string
}

// A naming is the path to a part, with and without its embedded structs.
type naming struct{ full, short []string }

func (n naming) plus(name string, embedded bool) naming {
	n.full = append(slices.Clip(n.full), name)
	if !embedded {
		n.short = append(slices.Clip(n.short), name)
	}
	return n
}

// name makes a variable of p.
func (n naming) name(p *part) {
	if p.variable == "" {
		p.variable, p.alias = n.String(), n.alias()
	}
}

func (n naming) String() string { return strings.Join(n.full, ".") }

// alias returns the path without its embedded structs, or "" if that is an ending of it.
func (n naming) alias() string {
	short := strings.Join(n.short, ".")
	endsAlike := len(n.short) > 0 && n.short[len(n.short)-1] == n.full[len(n.full)-1]
	if endsAlike && !strings.HasSuffix("."+n.String(), "."+short) {
		return short
	}
	return ""
}

// growNamed grows a part that was asked for by its path, and so may be of any
// module or have a lock. It reports whether there is a variable in it.
func (g grower) growNamed(p *part, path naming) bool {
	t := typed.Pointee(p.typ)
	if named, ok := types.Unalias(t).(*types.Named); ok && g.plan.ModuleOf(named.Obj().Pkg()) != "" {
		g.module = g.plan.ModuleOf(named.Obj().Pkg())
	}
	if g.isOwnStruct(t) {
		return g.growStruct(p.pointee(), path, nil, 0)
	}
	return g.growVariable(p, path, types.IsInterface(t))
}

func (g grower) growStruct(p *part, path naming, outer []types.Type, pointers int) (found bool) {
	outer = append(slices.Clip(outer), p.typ)
	owns := func(t types.Type) bool {
		return g.isOwnStruct(t) && !typed.HasLock(t) && pointers < maxPointers && !typed.Contains(outer, t)
	}
	for i := range typed.StructOf(p.typ).NumFields() {
		f := typed.StructOf(p.typ).Field(i)
		if !typed.IsDataField(typed.StructOf(p.typ), f) || !f.Exported() && !g.isOwn(f.Pkg()) {
			continue
		}
		path := path.plus(f.Name(), f.Embedded())
		grew := p.growField(i, func(child *part) bool {
			child.path = path
			switch t := typed.Pointee(child.typ); {
			case typed.HasMethods(child.typ):
				return g.growCases(child, func(held *part) bool { return g.growStruct(held, path, outer, pointers+1) }, owns)
			case !g.isOwnStruct(t):
				return g.growVariable(child, path, typed.IsEmptyInterface(t))
			case t == child.typ:
				return g.growStruct(child, path, outer, pointers)
			default:
				return owns(t) && g.growStruct(child.element(), path, outer, pointers+1)
			}
		})
		found = found || grew
	}
	return found
}

// growCases follows an interface into the structs that it may hold and that are owned.
func (g grower) growCases(p *part, grow func(*part) bool, owns func(types.Type) bool) (found bool) {
	if p.typ == types.Universe.Lookup("error").Type() {
		return false // too many types are errors
	}
	for _, t := range g.plan.boxes.HeldBy(p.typ, g.module) {
		if t := typed.Pointee(t); typed.IsNamedStruct(t) && owns(t) {
			found = grow(p.holding(t)) || found
		}
	}
	return found
}

// growVariable makes p a variable, if it is wanted or has values worth comparing.
func (g grower) growVariable(p *part, path naming, wanted bool) bool {
	_, isParameter := p.typ.(*types.TypeParam)
	if wanted || isParameter || typed.IsData(p.typ) || typed.IsRecord(typed.Pointee(p.typ)) {
		path.name(p)
		p.whole = true
	}
	return p.variable != ""
}

func (g grower) isOwn(pkg *types.Package) bool {
	module := g.plan.ModuleOf(pkg)
	return module == g.module || module == load.MainModule
}

func (g grower) isOwnStruct(t types.Type) bool {
	named, ok := types.Unalias(t).(*types.Named)
	return typed.StructOf(t) != nil && (!ok || g.isOwn(named.Obj().Pkg()))
}
