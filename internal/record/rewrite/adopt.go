package rewrite

// This file catches the instances of a role whose creation has no hook, such as one
// that a decoder made. A hook returns false for memory that it does not know, and
// the instance around that is then made a member:
//
//	n.term++; _ = _cutmine.Wrote(&n.term, …) || _cutmine.Adopt(n, …)

import (
	"go/ast"

	"github.com/cutmine/cutmine/internal/record/typed"
)

// orAdopt makes a statement of a hook on e. If e is within an instance of a role
// whose creation was not seen, the statement makes that a member.
func (o *operands) orAdopt(hook string, e ast.Expr) string {
	for inner := e; ; {
		var outer ast.Expr
		switch e := inner.(type) {
		case *ast.ParenExpr:
			outer = e.X
		case *ast.IndexExpr:
			outer = e.X
		case *ast.SliceExpr:
			outer = e.X
		case *ast.SelectorExpr:
			if _, isField := o.info.Selections[e]; isField {
				outer = e.X
			}
		}
		if _, ok := o.names[inner]; ok || outer == nil {
			return hook
		}
		if adopt := o.adoption(outer, inner); adopt != "" {
			return "_ = " + hook + " || " + adopt
		}
		inner = outer
	}
}

// adoption returns the call that adopts outer, or the embedded struct through
// which inner selects from it. It returns "" if neither is a role's instance.
func (o *operands) adoption(outer, inner ast.Expr) string {
	t := o.info.TypeOf(outer)
	var embedded []int
	if sel, ok := inner.(*ast.SelectorExpr); ok {
		embedded = o.info.Selections[sel].Index()
		embedded = embedded[:len(embedded)-1]
	}
	path := ""
	for t != nil && o.plan.Watched.RootType(typed.Pointee(t)) == nil && len(embedded) > 0 {
		f := typed.StructOf(typed.Pointee(t)).Field(embedded[0])
		if !f.Exported() && f.Pkg() != o.pkg.Types {
			return ""
		}
		t, path, embedded = f.Type(), path+"."+f.Name(), embedded[1:]
	}
	if t == nil || o.plan.Watched.RootType(typed.Pointee(t)) == nil || typed.UnwrapAtomic(t) != t {
		return ""
	}
	pointer := o.container(outer) + path
	if typed.Pointee(t) == t {
		if !o.info.Types[outer].Addressable() || typed.IsLocal(typed.ObjectOf(o.info, outer)) {
			return "" // a local is a member from its declaration, or else a copy
		}
		pointer = "&" + pointer
	}
	return o.call("Adopt", pointer, o.spec(o.plan.Watched.RootType(typed.Pointee(t))), o.site(inner))
}
