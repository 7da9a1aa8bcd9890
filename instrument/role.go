package instrument

import (
	"fmt"
	"go/types"
	"slices"
	"strings"
)

// A role is a watched struct type, or the watched variables of one package.
type role struct {
	name    string
	pkg     *types.Package
	roots   []*root // one, if it is a type
	methods []method
}

// A root is a type or a package variable, with the parts of it that are watched.
type root struct {
	object types.Object
	role   *role
	part   *part
}

// A method is one without arguments whose result is a variable.
type method struct {
	path   string // from the root: "raftLog.lastIndex()"
	object *types.Func
}

func (r *root) isGlobal() bool {
	_, ok := r.object.(*types.Var)
	return ok
}

// rootOf returns the root for a type or variable, which it adds if it is new.
func (p *plan) rootOf(obj types.Object) *root {
	added := &root{object: obj, part: newPart(obj.Type())}
	for _, r := range p.roles {
		if i := slices.IndexFunc(r.roots, func(old *root) bool { return old.object.Pos() == obj.Pos() }); i >= 0 {
			return r.roots[i]
		}
		if added.isGlobal() && r.roots[0].isGlobal() && r.pkg.Path() == obj.Pkg().Path() {
			added.role = r
		}
	}
	if added.role == nil {
		added.role = &role{name: obj.Name(), pkg: obj.Pkg()}
		if added.isGlobal() {
			added.role.name = obj.Pkg().Name()
		}
		p.roles = append(p.roles, added.role)
	}
	added.role.roots = append(added.role.roots, added)
	return added
}

// watchPath watches what the names lead to from obj, which the user called prefix.
func (p *plan) watchPath(obj types.Object, names []string, prefix string) error {
	if named, ok := types.Unalias(obj.Type()).(*types.Named); ok {
		if _, isType := obj.(*types.TypeName); isType {
			obj = named.Obj()
		}
	}
	if !canBeRoot(obj) || p.moduleOf(obj.Pkg()) == "" {
		return fmt.Errorf("%s is neither a struct type of the program nor a package variable", prefix)
	}

	var fields []int
	var called *types.Func
	t := obj.Type()
	for i, name := range names {
		name, isCall := strings.CutSuffix(name, "()")
		found, indexes := lookup(t, name)
		switch found := found.(type) {
		case nil:
			return fmt.Errorf("%s has no field or method %s%s", prefix, name, offer(prefix+"."+name, selectors(t, prefix)))
		case *types.Func:
			if i < len(names)-1 {
				return fmt.Errorf("%s.%s is a method, so the path must end there", prefix, name)
			}
			called, fields = found, append(fields, indexes[:len(indexes)-1]...)
		default:
			if isCall {
				return fmt.Errorf("%s.%s is a field, not a method", prefix, name)
			}
			fields, t = append(fields, indexes...), found.Type()
		}
		prefix += "." + name
	}
	if called != nil {
		return p.watchMethod(obj, fields, names, called)
	}
	return p.watchFields(obj, fields)
}

// watchFields watches all that is recordable at the end of a path of fields.
func (p *plan) watchFields(obj types.Object, fields []int) error {
	// Try it on a tree of its own, so that a failure leaves no empty role.
	for _, tree := range []func() *part{
		func() *part { return newPart(obj.Type()) },
		func() *part { return p.rootOf(obj).part },
	} {
		var path []string
		if _, global := obj.(*types.Var); global {
			path = append(path, obj.Name())
		}
		at := tree()
		for _, index := range fields {
			var field *types.Var
			if at, field = at.field(index); p.moduleOf(field.Pkg()) == "" {
				return fmt.Errorf("%s is written by the standard library, which is not rewritten", field.Name())
			}
			path = append(path, field.Name())
		}
		if !(grower{p, p.moduleOf(obj.Pkg())}).growNamed(at, path) {
			return fmt.Errorf("nothing in a %s can be recorded", typeName(at.typ))
		}
	}
	return nil
}

// lookup finds a field or method of t, exported or not.
func lookup(t types.Type, name string) (types.Object, []int) {
	t = pointee(t)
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
	if s := structOf(t); s != nil && !seen[t] {
		seen[t] = true
		for f := range s.Fields() {
			if list = append(list, f.Pkg()); f.Embedded() {
				list = append(list, packagesOf(pointee(f.Type()), seen)...)
			}
		}
	}
	return list
}

// selectors returns what may follow prefix, which is of type t.
func selectors(t types.Type, prefix string) (names []string) {
	t = pointee(t)
	if s := structOf(t); s != nil {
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

// moduleOf returns the path of pkg's module, which is "" for the standard library.
func (p *plan) moduleOf(pkg *types.Package) string {
	if p.modules == nil {
		p.modules = map[string]string{}
		for _, loaded := range p.packages {
			if p.isMain(loaded) {
				p.modules[loaded.PkgPath] = mainModule
			} else if loaded.Module != nil {
				p.modules[loaded.PkgPath] = loaded.Module.Path
			}
		}
	}
	if pkg == nil {
		return ""
	}
	return p.modules[pkg.Path()]
}

// mainModule stands for all the modules of a workspace.
const mainModule = "main"

// nameRoles tells apart the roles that have one name.
func (p *plan) nameRoles() {
	count := map[string]int{}
	for _, r := range p.roles {
		count[r.name]++
	}
	for _, r := range p.roles {
		if count[r.name] == 1 {
			continue
		}
		folder := r.pkg.Path()[strings.LastIndex(r.pkg.Path(), "/")+1:]
		if r.pkg.Name() != "main" {
			folder = r.pkg.Name()
		}
		stem := strings.NewReplacer("-", "_", ".", "_").Replace(folder) + "_" + r.name
		if r.roots[0].isGlobal() {
			stem = strings.TrimSuffix(stem, r.name) + "vars"
		}
		r.name = stem
		for n := 2; count[r.name] > 0; n++ {
			r.name = fmt.Sprint(stem, n)
		}
		count[r.name]++
	}
}

// spec returns what the recorder needs to know of a root: its role's name, its
// outline, and the description that goes into the log.
func (p *plan) spec(r *root) string {
	return r.role.name + "\n" + r.part.outline() + "\n" + p.describeRole(r.role)
}
