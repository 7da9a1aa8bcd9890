package watch

// This file follows a --watch path, such as Server.store.rev or Silences.st[k].Silence,
// through fields, pointers, interfaces and the entries of collections.
//
// The user names only fields, and the types say what lies between them. If store is
// an interface, Server.store.rev has one route for each struct that it may hold and
// that has a rev. The routes are found first, and then each is added to the root's tree.

import (
	"errors"
	"fmt"
	"go/types"
	"regexp"
	"slices"
	"strings"

	"github.com/cutmine/cutmine/internal/record/typed"
)

// A hop is one move along a path: to a field, unless it has one of the others.
type hop struct {
	field    int
	implicit bool       // the field is an embedded struct that the path does not name
	entries  bool       // into those of a collection
	holding  types.Type // into the struct that an interface holds
}

// A route is one way to read a path. Each struct behind an interface makes another.
type route struct {
	hops   []hop
	method *types.Func // at its end, or nil
	short  bool        // it ends at an interface, and the path names something within
}

var subscript = regexp.MustCompile(`\[[^\]]*\]`)

// watchPath watches what the names lead to from obj, which the user called prefix.
func (p *Plan) watchPath(obj types.Object, names []string, prefix string) error {
	obj, err := p.asRoot(obj, prefix)
	if err != nil {
		return err
	}
	if len(names) > 0 { // whatever the key, all entries are watched
		names = strings.Split(subscript.ReplaceAllString(strings.Join(names, "."), ""), ".")
	}
	routes, err := p.routes(obj.Type(), nil, names, prefix)
	found := false
	for _, r := range routes {
		if r.method != nil {
			return p.watchMethod(obj, r.hops, names, r.method)
		}
		err = p.watchNamed(obj, r)
		if err == nil {
			found = true
		}
	}
	if found {
		return nil
	}
	return err
}

// asRoot returns obj, or the type that it is an alias of, if a path may begin there.
func (p *Plan) asRoot(obj types.Object, prefix string) (types.Object, error) {
	if named, ok := types.Unalias(obj.Type()).(*types.Named); ok {
		if _, isType := obj.(*types.TypeName); isType {
			obj = named.Obj()
		}
	}
	if !canBeRoot(obj) || p.ModuleOf(obj.Pkg()) == "" {
		return nil, fmt.Errorf("%s is neither a struct type of the program nor a package variable", prefix)
	}
	return obj, nil
}

// routes returns where the names lead from a t, which some hops have led to.
func (p *Plan) routes(t types.Type, hops []hop, names []string, prefix string) ([]route, error) {
	if len(names) == 0 {
		return []route{{hops: hops}}, nil
	}
	name, isCall := strings.CutSuffix(names[0], "()")
	found, indexes := lookup(t, name)
	hops = slices.Clip(hops)
	for _, index := range indexes[:max(len(indexes)-1, 0)] {
		hops = append(hops, hop{field: index, implicit: true})
	}
	switch found := found.(type) {
	case nil:
		return p.routesWithin(typed.UnwrapAtomic(typed.Pointee(t)), hops, names, prefix)
	case *types.Func:
		if len(names) > 1 {
			return nil, fmt.Errorf("%s.%s is a method, so the path must end there", prefix, name)
		}
		if slices.ContainsFunc(hops, func(h hop) bool { return h.entries || h.holding != nil }) {
			return nil, errors.New("a watched method must be reached through fields alone; watch the fields that it reads")
		}
		return []route{{hops: hops, method: found}}, nil
	}
	if isCall {
		return nil, fmt.Errorf("%s.%s is a field, not a method", prefix, name)
	}
	return p.routes(found.Type(), append(hops, hop{field: indexes[len(indexes)-1]}), names[1:], prefix+"."+name)
}

// routesWithin is routes for a t that has no field of the first name itself.
func (p *Plan) routesWithin(t types.Type, hops []hop, names []string, prefix string) (routes []route, err error) {
	name, isSyncMap := strings.TrimSuffix(names[0], "()"), typed.IsNamed(t, "sync", "Map")
	if elem := typed.ElementOf(t); elem != nil && len(hops) < maxHops {
		return p.routes(elem, append(hops, hop{entries: true}), names, prefix)
	}
	if !types.IsInterface(t) && !isSyncMap {
		return nil, fmt.Errorf("%s has no field or method %s%s", prefix, name, offer(prefix+"."+name, selectors(t, prefix)))
	}
	if slices.ContainsFunc(hops, func(h hop) bool {
		return h.holding != nil && (!typed.IsNamedStruct(h.holding) || typed.IsData(h.holding))
	}) {
		return []route{{hops: hops, short: true}}, nil // an interface in a collection in an interface may hold anything
	}
	if isSyncMap {
		t = typed.AtomicValue
	}
	var known []string
	whole := isSyncMap || slices.ContainsFunc(hops, func(h hop) bool { return h.entries })
	for _, held := range p.boxes.HeldBy(t, "") {
		held = typed.Pointee(held)
		isCase := typed.IsNamedStruct(held) && !typed.IsData(held)
		known = append(known, selectors(held, prefix)...)
		if found, _ := lookup(held, name); found == nil && isCase {
			continue
		}
		more, failure := p.routes(held, append(slices.Clip(hops), hop{holding: held}), names, prefix)
		routes = append(routes, more...)
		whole = whole || more != nil && !isCase
		if isCase {
			err = failure
		}
	}
	switch {
	case routes == nil && err == nil:
		return nil, fmt.Errorf("nothing that %s may hold has a field %s%s", prefix, name, offer(prefix+"."+name, known))
	case routes == nil:
		return nil, err
	case whole: // only a struct has variables of its own
		return []route{{hops: hops, short: true}}, nil
	}
	return routes, nil
}

// maxHops ends the search in a type such as map[string]Tree, whose entries are Trees.
const maxHops = 64

// watchRoute watches all that is recordable at the end of a route.
func (p *Plan) watchRoute(obj types.Object, hops []hop) error {
	// Try it on a tree of its own, so that a failure leaves no empty role.
	if err := p.growRoute(newPart(obj.Type()), obj, hops); err != nil {
		return err
	}
	return p.growRoute(p.rootOf(obj).part, obj, hops)
}

func (p *Plan) growRoute(root *part, obj types.Object, hops []hop) error {
	end, err := p.follow(root, obj, hops)
	switch {
	case err != nil:
		return err
	case end.inVariable:
		end.whole = true
	case !(grower{p, p.ModuleOf(obj.Pkg())}).growNamed(end.part, end.path):
		return fmt.Errorf("nothing in a %s can be recorded", typed.Name(end.typ))
	}
	return nil
}

// A routeEnd is the part that a route leads to.
type routeEnd struct {
	*part
	parent     *part // the struct that it is a field of, or nil
	path       naming
	inVariable bool
}

// follow adds the parts along a route to the tree of obj.
func (p *Plan) follow(root *part, obj types.Object, hops []hop) (routeEnd, error) {
	at, inInterface := routeEnd{part: root}, false
	if _, global := obj.(*types.Var); global {
		at.path = at.path.plus(obj.Name(), false)
		root.path = at.path
	}
	for _, h := range hops {
		switch {
		case h.entries:
			if !at.inVariable {
				at.path.name(at.part)
			}
			at.part, at.parent, at.inVariable = at.pointee().element(), nil, true
		case h.holding != nil:
			at.part, at.parent, inInterface = at.holding(h.holding), nil, true
		default:
			var field *types.Var
			at.parent = at.pointee()
			at.part, field = at.field(h.field)
			if p.ModuleOf(field.Pkg()) == "" && !field.Exported() {
				return at, fmt.Errorf("%s is written by the standard library, which is not rewritten", field.Name())
			}
			if !inInterface || !h.implicit { // there the structs must agree on the name
				at.path = at.path.plus(field.Name(), field.Embedded())
				at.part.path = at.path
			}
		}
	}
	return at, nil
}

// lookup finds a field or method of t, exported or not.
func lookup(t types.Type, name string) (types.Object, []int) {
	t = typed.Pointee(t)
	for _, pkg := range packagesOf(t, map[types.Type]bool{}) {
		if obj, indexes, _ := types.LookupFieldOrMethod(t, true, pkg, name); obj != nil {
			return obj, indexes
		}
	}
	return nil, nil
}

// packagesOf returns the packages that declare t and its fields, promoted ones too.
func packagesOf(t types.Type, seen map[types.Type]bool) (list []*types.Package) {
	if named, ok := types.Unalias(t).(*types.Named); ok {
		list = append(list, named.Obj().Pkg())
	}
	if s := typed.StructOf(t); s != nil && !seen[t] {
		seen[t] = true
		for f := range s.Fields() {
			list = append(list, f.Pkg())
			if f.Embedded() {
				list = append(list, packagesOf(typed.Pointee(f.Type()), seen)...)
			}
		}
	}
	return list
}

// selectors returns what may follow prefix, which is of type t.
func selectors(t types.Type, prefix string) (names []string) {
	t = typed.Pointee(t)
	if s := typed.StructOf(t); s != nil {
		for f := range s.Fields() {
			names = append(names, prefix+"."+f.Name())
		}
	}
	for m := range types.NewMethodSet(types.NewPointer(t)).Methods() {
		if m.Obj().(*types.Func).Signature().Params().Len() == 0 {
			names = append(names, prefix+"."+m.Obj().Name()+"()")
		}
	}
	return names
}
