// Package boxing finds what an interface may hold.
//
// The recorder sees that as the program runs, but the writes to it must be hooked
// before. To write into a value in an interface, code needs it under its own type:
// from before it was put in, or from a type assertion. So the answer is every type
// that is converted to an interface or asserted from one, and that has the methods.
// A type parameter is much the same, so type arguments count too. After
//
//	n.store = &memory{}
//	if d, ok := x.(*disk); ok { … }
//
// a Store may hold a *memory, and a *disk if that has the methods of a Store.
package boxing

import (
	"go/ast"
	"go/types"
	"slices"

	"golang.org/x/tools/go/ast/edge"
	"golang.org/x/tools/go/ast/inspector"
	"golang.org/x/tools/go/packages"
	"golang.org/x/tools/go/types/typeutil"

	"github.com/cutmine/cutmine/internal/record/load"
	"github.com/cutmine/cutmine/internal/record/typed"
)

// An Index knows the types that each package of a program puts into interfaces.
type Index struct {
	prog  *load.Program
	boxed map[*packages.Package][]types.Type // filled as they are asked for
}

// NewIndex returns an Index of a program that has been type-checked.
func NewIndex(prog *load.Program) *Index {
	return &Index{prog: prog, boxed: map[*packages.Package][]types.Type{}}
}

// HeldBy returns the types that the main module, the given one and the interface's
// own put into an interface like t. If module is "", all modules count.
func (x *Index) HeldBy(t types.Type, module string) (held []types.Type) {
	modules := []string{load.MainModule, module}
	if named, ok := types.Unalias(t).(*types.Named); ok {
		modules = append(modules, x.prog.ModuleOf(named.Obj().Pkg()))
	}
	seen := map[string]bool{}
	for _, pkg := range x.prog.Packages {
		if pkg.TypesInfo == nil || module != "" && !slices.Contains(modules, x.prog.ModuleOf(pkg.Types)) {
			continue
		}
		for _, candidate := range x.boxedIn(pkg) {
			id := typed.Identity(candidate)
			if !seen[id] && mayImplement(candidate, t) {
				held = append(held, candidate)
			}
			seen[id] = true
		}
	}
	return held
}

// mayImplement is types.Implements for types that may come from different test
// variants of a package, or have type parameters.
func mayImplement(t, iface types.Type) bool {
	for want := range iface.Underlying().(*types.Interface).Methods() {
		found, _, _ := types.LookupFieldOrMethod(t, false, want.Pkg(), want.Name())
		method, ok := found.(*types.Func)
		if !ok || !alike(method.Signature().Params(), want.Signature().Params()) || !alike(method.Signature().Results(), want.Signature().Results()) {
			return false
		}
	}
	return true
}

func alike(a, b *types.Tuple) bool {
	return slices.EqualFunc(slices.Collect(a.Variables()), slices.Collect(b.Variables()), func(x, y *types.Var) bool {
		return typed.MayBeOne(typed.Key(x.Type()), typed.Key(y.Type()))
	})
}

// boxedIn returns the types that a package converts to interfaces or asserts from them.
func (x *Index) boxedIn(pkg *packages.Package) []types.Type {
	if boxed, ok := x.boxed[pkg]; ok {
		return boxed
	}
	var boxed []types.Type
	seen := map[types.Type]bool{}
	add := func(t types.Type) {
		if _, isBasic := typed.Core(t).(*types.Basic); !isBasic && !seen[t] && !types.IsInterface(t) {
			boxed, seen[t] = append(boxed, t), true
		}
	}
	info := pkg.TypesInfo
	for c := range inspector.New(pkg.Syntax).Root().Preorder() {
		e, ok := c.Node().(ast.Expr)
		if !ok {
			continue
		}
		if name, ok := e.(*ast.Ident); ok {
			for argument := range info.Instances[name].TypeArgs.Types() {
				add(argument)
			}
		}
		results, several := info.TypeOf(e).(*types.Tuple)
		for i := range results.Len() {
			if meetsInterface(info, c, i) {
				add(results.At(i).Type())
			}
		}
		if !several && meetsInterface(info, c, 0) {
			add(info.TypeOf(e))
		}
	}
	x.boxed[pkg] = boxed
	return boxed
}

// meetsInterface reports whether a result of the expression at c goes where an
// interface is wanted, or whether the expression is the type in an assertion.
func meetsInterface(info *types.Info, c inspector.Cursor, result int) bool {
	var wanted types.Type
	kind, i := c.ParentEdge()
	i += result // a call with several results stands for as many expressions
	switch kind {
	case edge.TypeAssertExpr_Type:
		return true
	case edge.CaseClause_List:
		return info.Types[c.Node().(ast.Expr)].IsType()
	case edge.AssignStmt_Rhs:
		if targets := c.Parent().Node().(*ast.AssignStmt).Lhs; i < len(targets) {
			wanted = info.TypeOf(targets[i])
		}
	case edge.ValueSpec_Values:
		wanted = info.TypeOf(c.Parent().Node().(*ast.ValueSpec).Type)
	case edge.SendStmt_Value:
		if channel, ok := typed.Core(info.TypeOf(c.Parent().Node().(*ast.SendStmt).Chan)).(*types.Chan); ok {
			wanted = channel.Elem()
		}
	case edge.CallExpr_Args:
		call := c.Parent().Node().(*ast.CallExpr)
		if f, ok := typeutil.Callee(info, call).(*types.Func); ok && f.Pkg() != nil && f.Pkg().Path() == "fmt" {
			return false
		}
		wanted, _ = typed.ParameterType(info, call, i)
	case edge.ReturnStmt_Results:
		wanted = resultType(info, c, i)
	case edge.CompositeLit_Elts:
		wanted = elementType(info, c.Parent().Node().(*ast.CompositeLit), i-result)
	case edge.KeyValueExpr_Value:
		_, i = c.Parent().ParentEdge()
		wanted = elementType(info, c.Parent().Parent().Node().(*ast.CompositeLit), i)
	}
	return wanted != nil && types.IsInterface(wanted)
}

// resultType returns that of the i'th result of the function around c, or nil.
func resultType(info *types.Info, c inspector.Cursor, i int) types.Type {
	for function := range c.Enclosing((*ast.FuncDecl)(nil), (*ast.FuncLit)(nil)) {
		name, _ := function.Node().(ast.Expr)
		if decl, ok := function.Node().(*ast.FuncDecl); ok {
			name = decl.Name
		}
		if signature, ok := info.TypeOf(name).(*types.Signature); ok && i < signature.Results().Len() {
			return signature.Results().At(i).Type()
		}
		break
	}
	return nil
}

// elementType returns that of a literal's i'th element, or nil.
func elementType(info *types.Info, lit *ast.CompositeLit, i int) types.Type {
	if field := typed.FieldAt(info, lit, i); field != nil {
		return field.Type()
	}
	return typed.ElementOf(typed.Core(info.TypeOf(lit)))
}
