package watch

// This file decides which named fields are recorded as references.
//
// If stream is a role, then --watch consumer.mset asks which stream each consumer has,
// and not for a second copy of all that is in it. So a pointer to a role's struct is
// logged as the member that it points to. That goes for the field itself, for what an
// interface there holds, and for the elements of a collection there.
//
// Only when all the arguments are resolved is it known which types are roles. So the
// routes to named fields wait until then.

import (
	"go/types"
	"slices"
	"strings"

	"github.com/cutmine/cutmine/internal/record/logformat"
	"github.com/cutmine/cutmine/internal/record/typed"
)

// A namedRoute is a route that a --watch argument or the slice gave.
type namedRoute struct {
	root *Root
	route
}

// watchNamed notes a route to be grown by growNamedRoutes, if anything can be recorded there.
func (p *Plan) watchNamed(obj types.Object, r route) error {
	if err := p.growRoute(newPart(obj.Type()), obj, r.hops); err != nil {
		return err
	}
	p.named = append(p.named, namedRoute{p.rootOf(obj), r})
	return nil
}

// growNamedRoutes adds the named routes to their trees. None fails, since each was tried.
func (p *Plan) growNamedRoutes() {
	var references []namedRoute
	for _, n := range p.named {
		end, _ := p.follow(newPart(n.root.object.Type()), n.root.object, n.hops)
		if !n.short && p.leadsToRole(end.typ, p.ModuleOf(n.root.object.Pkg())) {
			references = append(references, n)
			continue
		}
		_ = p.growRoute(n.root.part, n.root.object, n.hops)
		if n.short {
			end, _ = p.follow(n.root.part, n.root.object, n.hops)
			end.entered = true
		}
	}
	// The longest go first, so that each finds the paths that go on through it.
	slices.SortStableFunc(references, func(a, b namedRoute) int { return len(b.hops) - len(a.hops) })
	for _, n := range references {
		end, _ := p.follow(n.root.part, n.root.object, n.hops)
		if !end.refer(p.roleTypes()) {
			_ = p.growRoute(n.root.part, n.root.object, n.hops)
		}
	}
}

// refer makes references of the pointers to roles at a route's end. It reports false if
// another path needs what they point to, and the two cannot both be had.
func (end routeEnd) refer(roles string) bool {
	at := end.part
	if at.entered || at.elem != nil || at.cases != nil {
		// The variables that lie beyond the field stay, and the reference is one more.
		canHaveTwin := end.parent != nil && !end.inVariable && at.variable == ""
		if !canHaveTwin {
			return false
		}
		at = end.parent.twinOf(at)
	}
	if !end.inVariable {
		end.path.name(at)
	}
	at.whole, at.roles = true, roles
	return true
}

// twinOf returns a second part for one of p's fields, which it adds if it is new.
func (p *part) twinOf(first *part) *part {
	i := slices.IndexFunc(p.fields, func(f fieldPart) bool { return f.part == first })
	if i+1 == len(p.fields) || !p.fields[i+1].twin {
		p.fields = slices.Insert(p.fields, i+1, fieldPart{p.fields[i].index, p.fields[i].object, &part{typ: first.typ, twin: true}})
	}
	return p.fields[i+1].part
}

// leadsToRole reports whether a t may be a pointer to a role's struct, or a collection of them.
func (p *Plan) leadsToRole(t types.Type, module string) bool {
	for depth := 0; t != nil && depth < logformat.MaxDepth; depth++ {
		t = typed.UnwrapAtomic(t)
		if typed.IsNamed(t, "sync", "Map") {
			t = typed.AtomicValue
		}
		if typed.HasMethods(t) {
			return slices.ContainsFunc(p.boxes.HeldBy(t, module), p.pointsToRole)
		}
		if types.IsInterface(t) || p.pointsToRole(t) { // an empty interface may hold anything
			return true
		}
		t = typed.ElementOf(t)
	}
	return false
}

func (p *Plan) pointsToRole(t types.Type) bool {
	pointer, ok := t.Underlying().(*types.Pointer)
	if !ok {
		return false
	}
	named, ok := types.Unalias(pointer.Elem()).(*types.Named)
	return ok && slices.ContainsFunc(p.roles, func(r *Role) bool { return r.roots[0].object.Pos() == named.Obj().Pos() })
}

// roleTypes returns the names of the types that are roles, with spaces between. It is never "".
func (p *Plan) roleTypes() string {
	var names []string
	for _, r := range p.roles {
		if !r.roots[0].isGlobal() {
			names = append(names, caseName(r.roots[0].object.Type()))
		}
	}
	return " " + strings.Join(names, " ")
}
