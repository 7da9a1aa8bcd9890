package typed

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"
)

// ObjectOf returns what a name or a selector refers to, or nil.
func ObjectOf(info *types.Info, e ast.Expr) types.Object {
	switch e := ast.Unparen(e).(type) {
	case *ast.Ident:
		return info.Uses[e]
	case *ast.SelectorExpr:
		return info.Uses[e.Sel]
	}
	return nil
}

// Addressee returns x if e is &x, and otherwise nil.
func Addressee(e ast.Expr) ast.Expr {
	if address, ok := ast.Unparen(e).(*ast.UnaryExpr); ok && address.Op == token.AND {
		return ast.Unparen(address.X)
	}
	return nil
}

// IsLocal reports whether obj is a variable of a function, its parameters and results included.
func IsLocal(obj types.Object) bool {
	v, ok := obj.(*types.Var)
	return ok && !slices.Contains([]types.VarKind{types.PackageVar, types.FieldVar}, v.Kind())
}

// IsInterfaceMethod reports whether f is declared in an interface.
func IsInterfaceMethod(f *types.Func) bool {
	receiver := f.Signature().Recv()
	return receiver != nil && types.IsInterface(receiver.Type())
}

// ParameterType returns the type that a call wants of its i'th argument, or nil.
func ParameterType(info *types.Info, call *ast.CallExpr, i int) (t types.Type, variadic bool) {
	if info.Types[call.Fun].IsType() {
		return info.TypeOf(call.Fun), false
	}
	signature, ok := Core(info.TypeOf(call.Fun)).(*types.Signature)
	if !ok || signature.Params().Len() == 0 {
		return nil, false
	}
	last := signature.Params().Len() - 1
	t = signature.Params().At(min(i, last)).Type()
	variadic = signature.Variadic() && i >= last
	if variadic && !call.Ellipsis.IsValid() {
		t = ElementOf(t)
	}
	return t, variadic
}

// FieldAt returns the field that a literal's i'th element sets, or nil.
func FieldAt(info *types.Info, lit *ast.CompositeLit, i int) *types.Var {
	s := StructOf(Pointee(Core(info.TypeOf(lit))))
	pair, keyed := lit.Elts[i].(*ast.KeyValueExpr)
	switch {
	case s == nil || i >= s.NumFields():
		return nil
	case keyed:
		field, _ := ObjectOf(info, pair.Key).(*types.Var)
		return field
	}
	return s.Field(i)
}
