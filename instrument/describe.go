package instrument

import (
	"cmp"
	"go/ast"
	"go/constant"
	"go/token"
	"go/types"
	"slices"

	"github.com/cutmine/cutmine/internal/logformat"
)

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
func (p *plan) constantsAssigned(v types.Object) (list []*types.Const) {
	for _, pkg := range p.packages {
		if pkg.Types != v.Pkg() {
			continue
		}
		computed := false
		assign := func(to, from ast.Expr) {
			if target := objectOf(pkg.TypesInfo, to); target == nil || target.Pos() != v.Pos() {
				return
			}
			c, ok := objectOf(pkg.TypesInfo, from).(*types.Const)
			if computed = computed || !ok; ok && !slices.Contains(list, c) {
				list = append(list, c)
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
		if computed {
			return nil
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
