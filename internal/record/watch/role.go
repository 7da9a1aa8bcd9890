package watch

// This file gathers roots into roles, and gives each role a name of its own.

import (
	"fmt"
	"go/types"
	"slices"
	"strings"

	"github.com/cutmine/cutmine/internal/record/logformat"
)

// A Role is a watched struct type, or the watched variables of one package.
type Role struct {
	Name    string
	pkg     *types.Package
	roots   []*Root // one, if it is a type
	Methods []Method
	usage   *logformat.Code // nil if the code could not be read
}

// A Root is a type or a package variable, with the parts of it that are watched.
type Root struct {
	object types.Object
	Role   *Role
	part   *part
	spec   string // once it is made
}

// A Method is one without arguments whose result is a variable.
type Method struct {
	Path   string // from the root: "raftLog.lastIndex()"
	Object *types.Func
}

func (r *Root) isGlobal() bool {
	_, ok := r.object.(*types.Var)
	return ok
}

// rootOf returns the root for a type or variable, which it adds if it is new.
func (p *Plan) rootOf(obj types.Object) *Root {
	added := &Root{object: obj, part: newPart(obj.Type())}
	for _, r := range p.roles {
		if i := slices.IndexFunc(r.roots, func(old *Root) bool { return old.object.Pos() == obj.Pos() }); i >= 0 {
			return r.roots[i]
		}
		if added.isGlobal() && r.roots[0].isGlobal() && r.pkg.Path() == obj.Pkg().Path() {
			added.Role = r
		}
	}
	if added.Role == nil {
		added.Role = &Role{Name: obj.Name(), pkg: obj.Pkg()}
		if added.isGlobal() {
			added.Role.Name = obj.Pkg().Name()
		}
		p.roles = append(p.roles, added.Role)
	}
	added.Role.roots = append(added.Role.roots, added)
	return added
}

// nameRoles tells apart the roles that have one name.
func (p *Plan) nameRoles() {
	count := map[string]int{}
	for _, r := range p.roles {
		count[r.Name]++
	}
	for _, r := range p.roles {
		if count[r.Name] == 1 {
			continue
		}
		folder := r.pkg.Path()[strings.LastIndex(r.pkg.Path(), "/")+1:]
		if r.pkg.Name() != "main" {
			folder = r.pkg.Name()
		}
		stem := strings.NewReplacer("-", "_", ".", "_").Replace(folder) + "_" + r.Name
		if r.roots[0].isGlobal() {
			stem = strings.TrimSuffix(stem, r.Name) + "vars"
		}
		r.Name = stem
		for n := 2; count[r.Name] > 0; n++ {
			r.Name = fmt.Sprint(stem, n)
		}
		count[r.Name]++
	}
}
