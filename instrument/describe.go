package instrument

import (
	"cmp"
	"encoding/json"
	"go/ast"
	"go/constant"
	"go/token"
	"go/types"
	"slices"

	"golang.org/x/tools/go/packages"

	"github.com/cutmine/cutmine/internal/logformat"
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
		each.part.walk(func(at *part, field *types.Var) {
			if at.variable != "" {
				declared := each.object
				if field != nil {
					declared = field
				}
				v := p.describe(at.variable, at.typ, declared)
				if v.Constants == nil {
					v.Parts = p.describeParts(at, declared)
				}
				description.Vars = append(description.Vars, v)
			}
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
	t = pointee(t)
	elem := t
	for range maxReferences {
		if collection, ok := elem.Underlying().(interface{ Elem() types.Type }); ok {
			elem = collection.Elem()
		}
	}
	if basic, ok := elem.Underlying().(*types.Basic); ok {
		v.Unsigned = basic.Info()&types.IsUnsigned != 0
	}
	if basic, ok := t.Underlying().(*types.Basic); !ok || basic.Info()&(types.IsInteger|types.IsString) == 0 {
		return v
	}

	constants := p.constantsOf(t)
	if len(constants) < 2 {
		constants = p.constantsAssigned(declared)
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
func (p *plan) describeParts(collection *part, declared types.Object) (parts []logformat.Var) {
	collection.walk(func(at *part, field *types.Var) {
		name := ""
		if field != nil {
			name = field.Name()
		}
		known := slices.ContainsFunc(parts, func(v logformat.Var) bool { return v.Name == name })
		if at != collection && !known && len(p.constantsOf(at.typ)) >= 2 {
			parts = append(parts, p.describe(name, at.typ, declared))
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

// constantsAssigned finds an enumeration that has no type of its own: a variable
// that its package assigns nothing but named constants.
func (p *plan) constantsAssigned(v types.Object) []*types.Const {
	if p.assigned == nil {
		p.assigned = map[*types.Package]map[token.Pos][]*types.Const{}
	}
	if p.assigned[v.Pkg()] == nil {
		i := slices.IndexFunc(p.packages, func(pkg *packages.Package) bool { return pkg.Types == v.Pkg() })
		if i < 0 {
			return nil
		}
		p.assigned[v.Pkg()] = assignments(p.packages[i])
	}
	if list := p.assigned[v.Pkg()][v.Pos()]; !slices.Contains(list, nil) {
		return list
	}
	return nil
}

// assignments returns the constants that pkg assigns to each variable, with nil
// for anything else.
func assignments(pkg *packages.Package) map[token.Pos][]*types.Const {
	all := map[token.Pos][]*types.Const{}
	assign := func(to, from ast.Expr) {
		c, _ := objectOf(pkg.TypesInfo, from).(*types.Const)
		if v := objectOf(pkg.TypesInfo, to); v != nil && !slices.Contains(all[v.Pos()], c) {
			all[v.Pos()] = append(all[v.Pos()], c)
		}
	}
	for _, file := range pkg.Syntax {
		for node := range ast.Preorder(file) {
			switch node := node.(type) {
			case *ast.KeyValueExpr:
				assign(node.Key, node.Value)
			case *ast.IncDecStmt:
				assign(node.X, nil)
			case *ast.AssignStmt:
				for i, to := range node.Lhs {
					if node.Tok == token.ASSIGN && len(node.Lhs) == len(node.Rhs) {
						assign(to, node.Rhs[i])
					} else {
						assign(to, nil)
					}
				}
			}
		}
	}
	return all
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
