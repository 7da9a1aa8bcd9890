package rewrite

// This file tells the recorder, in an init function, of watched package variables and methods.

import (
	"go/ast"
	"go/types"
	"strconv"
	"strings"
)

// register adds an init function for what the file declares at package level.
func (r *rewriter) register() {
	var calls []string
	for _, decl := range r.file.Decls {
		decl, ok := decl.(*ast.GenDecl)
		for i := 0; ok && i < len(decl.Specs); i++ {
			switch spec := decl.Specs[i].(type) {
			case *ast.TypeSpec:
				calls = append(r.methodCalls(spec.Name), calls...)
			case *ast.ValueSpec:
				for _, name := range spec.Names {
					calls = append(calls, r.globalCalls(name)...)
				}
			}
		}
	}
	if len(calls) > 0 {
		r.declare("func init() { %s; %s }", strings.Join(calls, "; "), r.call("Sync"))
	}
}

func (r *rewriter) globalCalls(name *ast.Ident) (calls []string) {
	v, ok := r.info.Defs[name].(*types.Var)
	if !ok || name.Name == "_" {
		return nil
	}
	if root := r.plan.Watched.Roots[name.Pos()]; root != nil {
		calls = append(calls, r.call("Global", "&"+name.Name, r.spec(root), r.site(name)))
	}
	if open, closing := r.enrolment(v.Type(), name); open != "" {
		calls = append(calls, open+"&"+name.Name+closing)
	}
	return calls
}

func (r *rewriter) methodCalls(typeName *ast.Ident) (calls []string) {
	root := r.plan.Watched.Roots[typeName.Pos()]
	for i := 0; root != nil && i < len(root.Role.Methods); i++ {
		m, receiver := root.Role.Methods[i], r.recorder+"0"
		call := "func(" + receiver + " *" + typeName.Name + ") interface{} { return " + receiver + "." + m.Path + " }"
		calls = append(calls, r.call("Method", strconv.Quote(root.Role.Name), strconv.Quote(m.Path), r.site(m.Object), call))
	}
	return calls
}
