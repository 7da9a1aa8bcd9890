package watch

// This file writes what the recorder is told of a root. The recorder has only
// reflection, and knows neither the source nor what was asked for. So the rewriter
// passes it a string constant, the spec. For
//
//	type node struct { mu sync.Mutex; term int; log *raftLog }
//	type raftLog struct { entries []entry; committed int }
//
// with term and log.committed watched, the outline in the spec is
//
//	{1"term".2?"log">{1"log.committed".}}
//
// The numbers are indexes of fields, "?" names a link, ">" follows a pointer, and "."
// takes all there is.

import (
	"cmp"
	"encoding/json"
	"fmt"
	"go/constant"
	"go/types"
	"slices"
	"strings"

	"github.com/cutmine/cutmine/internal/record/load"
	"github.com/cutmine/cutmine/internal/record/logformat"
	"github.com/cutmine/cutmine/internal/record/typed"
)

// Spec returns what the recorder needs to know of a root: its role's name, its
// outline, the description that goes into the log, and the packages to follow.
func (p *Plan) Spec(r *Root) string {
	if r.spec == "" {
		r.spec = strings.Join([]string{r.Role.Name, r.part.outline(), p.describeRole(r.Role, r.Role.usage), p.listFollowed()}, "\n")
	}
	return r.spec
}

// listFollowed returns "path=folder" for each package whose writes are all hooked.
func (p *Plan) listFollowed() string {
	var list []string
	for _, pkg := range p.Packages {
		if !p.Watched.followed[pkg.PkgPath] {
			continue
		}
		list = append(list, pkg.PkgPath+"="+load.FolderOf(pkg))
		if pkg.Name == "main" { // which is its path in a command, though not in a test
			list = append(list, "main="+load.FolderOf(pkg))
		}
	}
	slices.Sort(list)
	return strings.Join(slices.Compact(list), " ")
}

// outline returns the tree as the recorder's outlineParser reads it.
func (p *part) outline() string {
	var b strings.Builder
	if p.variable != "" {
		b.WriteString(`"` + p.variable + `"`)
	}
	if p.link {
		b.WriteString(`?"` + p.path.String() + `"`)
	}
	switch {
	case p.twin:
		b.WriteString("&" + p.roles + ";")
	case p.roles != "":
		b.WriteString("@" + p.roles + ";")
	case p.elem != nil:
		b.WriteString(">" + p.elem.outline())
	case p.cases != nil:
		b.WriteString("(")
		for _, c := range p.cases {
			fmt.Fprintf(&b, "%s:%d:%s", caseName(c.typ), len(c.outline()), c.outline())
		}
		b.WriteString(")")
	case p.whole && p.fields == nil:
		b.WriteString(".")
	default:
		if p.whole {
			b.WriteString("*")
		}
		b.WriteString("{")
		for _, f := range p.fields {
			fmt.Fprint(&b, f.index, f.outline())
		}
		b.WriteString("}")
	}
	return b.String()
}

// describeRoles leaves out what the code says, which may differ between builds of the same roles.
func (p *Plan) describeRoles() (descriptions []string) {
	for _, r := range p.roles {
		descriptions = append(descriptions, p.describeRole(r, nil))
	}
	if len(p.points) > 0 || p.usesProbe() {
		return nil
	}
	return descriptions
}

func (p *Plan) describeRole(r *Role, usage *logformat.Code) string {
	description := logformat.Role{Name: r.Name, Code: usage}
	for _, each := range r.roots {
		each.part.variables(func(at *part, field *types.Var) {
			declared := each.object
			if field != nil {
				declared = field
			}
			v := p.describe(at.variable, at.typ, declared)
			v.Alias, v.Reference = at.alias, at.roles != "" && (p.pointsToRole(at.typ) || typed.HasMethods(at.typ))
			if v.Constants == nil {
				v.Parts = p.describeParts(at, declared, p.ModuleOf(r.pkg))
			}
			description.Vars = append(description.Vars, v)
		})
	}
	for _, m := range r.Methods {
		description.Vars = append(description.Vars, p.describe(m.Path, m.Object.Signature().Results().At(0).Type(), m.Object))
	}
	description.Vars = append(description.Vars, r.describeLinks()...)
	data, _ := json.Marshal(description) // it holds only strings, integers and booleans
	return string(data)
}

// describe returns what the source says of a variable of type t.
func (p *Plan) describe(name string, t types.Type, declared types.Object) logformat.Var {
	v := logformat.Var{Name: name, Type: typeAsDeclared(t, declared)}
	t = typed.UnwrapAtomic(typed.Pointee(t))
	elem := t
	for range logformat.MaxDepth {
		elem = cmp.Or(typed.ElementOf(elem), elem)
	}
	if basic, ok := elem.Underlying().(*types.Basic); ok {
		v.Unsigned = basic.Info()&types.IsUnsigned != 0
	}
	basic, ok := t.Underlying().(*types.Basic)
	if t != typed.AtomicValue && (!ok || basic.Info()&(types.IsInteger|types.IsString) == 0) {
		return v
	}

	for _, c := range p.enums.ValueNames(declared, t) {
		if c.Val().Kind() == constant.Int || c.Val().Kind() == constant.String {
			v.Constants = append(v.Constants, logformat.Constant{Name: c.Name(), Value: c.Val().ExactString()})
		}
	}
	return v
}

// typeAsDeclared returns t as the source of a declaration has it.
func typeAsDeclared(t types.Type, declared types.Object) string {
	return types.TypeString(t, func(pkg *types.Package) string {
		if pkg == declared.Pkg() {
			return ""
		}
		return pkg.Name()
	})
}

// describeParts returns the enumerations within a collection.
func (p *Plan) describeParts(collection *part, declared types.Object, module string) (parts []logformat.Var) {
	p.walkContents(collection, module, func(c content) {
		name, within := "", declared
		if c.field != nil {
			name, within = c.field.Name(), c.field
		}
		_, isBasic := c.typ.Underlying().(*types.Basic)
		if !isBasic || c.typ == collection.typ || slices.ContainsFunc(parts, func(v logformat.Var) bool { return v.Name == name }) {
			return
		}
		if v := p.describe(name, c.typ, within); v.Constants != nil {
			parts = append(parts, v)
		}
	})
	return parts
}
