package watch

// This file adds the state that some invariants speak of, where nothing else has.
//
// An invariant knows a role by the bare name of its type, and a variable by the end of its
// path. A name that is recorded already is left alone, since to record more could make it
// ambiguous. A missing role of a dependency gets the slice of its package, which is what
// it was mined from. A variable that is still missing is followed from the role's type.

import (
	"context"
	"go/types"
	"slices"
	"strings"

	"golang.org/x/tools/go/packages"
)

// A Need is a role that an invariant speaks of, and perhaps a path from its members.
type Need struct{ Role, Path string }

func (p *Plan) watchNeeds(ctx context.Context) {
	for _, need := range p.request.Needs {
		pkg, root := p.homeOf(need.Role)
		if pkg == nil {
			continue
		}
		if p.roleNamed(need.Role) == nil && !p.IsMain(pkg) && !p.asked[pkg.PkgPath] {
			_ = p.resolve(ctx, pkg.PkgPath) // if the slice finds nothing, the paths remain
		}
		if need.Path == "" || p.records(need) {
			continue
		}
		// The end of the path may lie within a value.
		for path := need.Path; path != ""; path = path[:max(strings.LastIndexByte(path, '.'), 0)] {
			if p.resolve(ctx, root+"."+path) == nil {
				break
			}
		}
	}
	// A role with no such variable is watched whole, so that the error can offer those it has.
	for _, need := range p.request.Needs {
		if pkg, _ := p.homeOf(need.Role); pkg != nil && p.roleNamed(need.Role) == nil {
			_ = p.resolve(ctx, pkg.PkgPath+"."+need.Role) // or the error is that there is no such role
		}
	}
}

func (p *Plan) roleNamed(name string) *Role {
	if i := slices.IndexFunc(p.roles, func(r *Role) bool { return r.Name == name }); i >= 0 {
		return p.roles[i]
	}
	return nil
}

// homeOf returns the package of a role, and how a --watch of its variables begins. It
// returns nil unless just one package can be meant. The main module's come first.
func (p *Plan) homeOf(role string) (home *packages.Package, root string) {
	watched := p.roleNamed(role)
	var inMain, inDependency []*packages.Package
	for _, pkg := range p.Packages {
		if pkg.TypesInfo == nil || p.ModuleOf(pkg.Types) == "" || watched != nil && watched.pkg.Path() != pkg.PkgPath {
			continue
		}
		switch {
		case !declaresStruct(pkg, role) && pkg.Name != role:
		case p.IsMain(pkg):
			inMain = append(inMain, pkg)
		default:
			inDependency = append(inDependency, pkg)
		}
	}
	for _, tier := range [][]*packages.Package{inMain, inDependency} {
		// A type is likelier to be meant than the variables of a package of that name.
		if i := slices.IndexFunc(tier, func(pkg *packages.Package) bool { return declaresStruct(pkg, role) }); i >= 0 {
			rival := func(pkg *packages.Package) bool { return declaresStruct(pkg, role) && pkg.PkgPath != tier[i].PkgPath }
			if slices.ContainsFunc(tier, rival) {
				return nil, ""
			}
			return tier[i], tier[i].PkgPath + "." + role
		}
	}
	if len(inMain) > 0 {
		return inMain[0], inMain[0].PkgPath
	}
	return nil, ""
}

func declaresStruct(pkg *packages.Package, name string) bool {
	obj, ok := pkg.Types.Scope().Lookup(name).(*types.TypeName)
	return ok && canBeRoot(obj)
}

// records reports whether a need's path names a variable, leads into one, or names a
// pointer on the way to one.
func (p *Plan) records(need Need) bool {
	role := p.roleNamed(need.Role)
	if role == nil {
		return false
	}
	for _, name := range p.namesSoFar(role) {
		if strings.Contains("."+name+".", "."+need.Path+".") {
			return true
		}
		for end, more := name, name != ""; more; _, end, more = strings.Cut(end, ".") {
			if strings.HasPrefix(need.Path, end+".") {
				return true
			}
		}
	}
	return false
}

// namesSoFar returns the names that a role will have. Its own trees are not grown yet.
func (p *Plan) namesSoFar(role *Role) (names []string) {
	for _, n := range p.named {
		if n.root.Role != role {
			continue
		}
		trial := newPart(n.root.object.Type())
		end, _ := p.follow(trial, n.root.object, n.hops)
		names = append(names, end.path.String(), end.path.alias())
		if !p.leadsToRole(end.typ, p.ModuleOf(role.pkg)) && p.growRoute(trial, n.root.object, n.hops) == nil {
			trial.variables(func(at *part, _ *types.Var) { names = append(names, at.variable, at.alias) })
		}
	}
	for _, m := range role.Methods {
		names = append(names, m.Path)
	}
	for _, link := range role.describeLinks() {
		names = append(names, link.Name)
	}
	return names
}
