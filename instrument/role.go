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
	spec   string // once it is made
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
// outline, the description that goes into the log, and the packages to follow.
func (p *plan) spec(r *root) string {
	if r.spec == "" {
		r.spec = strings.Join([]string{r.role.name, r.part.outline(), p.describeRole(r.role), p.listFollowed()}, "\n")
	}
	return r.spec
}

// listFollowed returns "path=folder" for each package whose writes are all hooked.
func (p *plan) listFollowed() string {
	var list []string
	for _, pkg := range p.packages {
		if !p.watched.followed[pkg.PkgPath] {
			continue
		}
		list = append(list, pkg.PkgPath+"="+folderOf(pkg))
		if pkg.Name == "main" { // which is its path in a command, though not in a test
			list = append(list, "main="+folderOf(pkg))
		}
	}
	slices.Sort(list)
	return strings.Join(slices.Compact(list), " ")
}
