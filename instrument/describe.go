package instrument

import (
	"cmp"
	"encoding/json"
	"go/ast"
	"go/constant"
	"go/types"
	"slices"

	"github.com/cutmine/cutmine/internal/record/logformat"
)

func (p *plan) describeRoles() (descriptions []string) {
	for _, r := range p.roles {
		descriptions = append(descriptions, p.describeRole(r))
	}
	if len(p.points) > 0 || p.usesProbe() {
		return nil
	}
	return descriptions
}

func (p *plan) describeRole(r *role) string {
	description := logformat.Role{Name: r.name}
	for _, each := range r.roots {
		each.part.variables(func(at *part, field *types.Var) {
			declared := each.object
			if field != nil {
				declared = field
			}
			v := p.describe(at.variable, at.typ, declared)
			if v.Alias = at.alias; v.Constants == nil {
				v.Parts = p.describeParts(at, declared, p.moduleOf(r.pkg))
			}
			description.Vars = append(description.Vars, v)
		})
	}
	for _, m := range r.methods {
		description.Vars = append(description.Vars, p.describe(m.path, m.object.Signature().Results().At(0).Type(), m.object))
	}
	data, _ := json.Marshal(description) // it holds only strings and booleans
	return string(data)
}

// describe returns what the source says of a variable of type t.
func (p *plan) describe(name string, t types.Type, declared types.Object) logformat.Var {
	v := logformat.Var{Name: name, Type: types.TypeString(t, func(pkg *types.Package) string {
		if pkg == declared.Pkg() {
			return ""
		}
		return pkg.Name()
	})}
	t = unwrapAtomic(pointee(t))
	elem := t
	for range logformat.MaxDepth {
		elem = cmp.Or(elementOf(elem), elem)
	}
	if basic, ok := elem.Underlying().(*types.Basic); ok {
		v.Unsigned = basic.Info()&types.IsUnsigned != 0
	}
	basic, ok := t.Underlying().(*types.Basic)
	if t != atomicValue && (!ok || basic.Info()&(types.IsInteger|types.IsString) == 0) {
		return v
	}

	constants := p.constantsOf(t)
	if len(constants) < 2 {
		constants = p.constantsUsed(declared)
	}
	slices.SortFunc(constants, func(a, b *types.Const) int { return cmp.Compare(a.Pos(), b.Pos()) })
	for _, c := range constants {
		if len(constants) >= 2 && (c.Val().Kind() == constant.Int || c.Val().Kind() == constant.String) {
			v.Constants = append(v.Constants, logformat.Constant{Name: c.Name(), Value: c.Val().ExactString()})
		}
	}
	return v
}

// describeParts returns the enumerations within a collection.
func (p *plan) describeParts(collection *part, declared types.Object, module string) (parts []logformat.Var) {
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

// constantsOf returns the constants that are declared with the named type t.
func (p *plan) constantsOf(t types.Type) (list []*types.Const) {
	named, ok := types.Unalias(t).(*types.Named)
	if !ok || p.moduleOf(named.Obj().Pkg()) == "" { // time.Second is no state
		return nil
	}
	scope := named.Obj().Pkg().Scope()
	for _, name := range scope.Names() {
		if c, ok := scope.Lookup(name).(*types.Const); ok && types.Identical(c.Type(), t) {
			list = append(list, c)
		}
	}
	return list
}

// objectOf returns what a name or a selector refers to, or nil.
func objectOf(info *types.Info, e ast.Expr) types.Object {
	switch e := ast.Unparen(e).(type) {
	case *ast.Ident:
		return info.Uses[e]
	case *ast.SelectorExpr:
		return info.Uses[e.Sel]
	}
	return nil
}
