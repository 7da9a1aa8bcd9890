package rewrite

// This file hooks assignments. The hook comes after the statement, and gets the
// address of what was written, or for a map the key. The recorder reads the value itself:
//
//	n.term = t;         _cutmine.Wrote(&n.term, …)
//	n.votes[id] = true; _cutmine.Map(n.votes).Wrote(id, …)
//
// The assignment in a range or select clause has its hook at the start of the body.

import (
	"go/ast"
	"go/token"
	"go/types"

	"golang.org/x/tools/go/ast/edge"
	"golang.org/x/tools/go/ast/inspector"

	"github.com/cutmine/cutmine/internal/record/typed"
)

// hookWrites follows everything in the file that may create or write watched state.
func (r *rewriter) hookWrites() {
	r.addressed = map[types.Object]bool{}
	for c := range r.top.Preorder((*ast.UnaryExpr)(nil)) {
		if e := c.Node().(*ast.UnaryExpr); e.Op == token.AND {
			r.addressed[typed.ObjectOf(r.info, e.X)] = true
		}
	}
	insideOut(r.top, func(c inspector.Cursor) {
		before := len(r.edits)
		switch node := c.Node().(type) {
		case *ast.AssignStmt:
			r.hookAssignment(c, node)
		case *ast.IncDecStmt:
			r.hookTargets(c, []ast.Expr{node.X}, nil)
		case *ast.RangeStmt:
			if node.Tok == token.ASSIGN {
				r.hookClause(c, node.Body.Lbrace+1, node.Key, node.Value)
			}
		case *ast.DeclStmt:
			r.hookDeclaration(node)
		case *ast.CompositeLit:
			r.hookLiteral(c, node)
		case *ast.CallExpr:
			r.hookCall(c, node)
			r.warnOfCounting(node)
		case *ast.SelectorExpr:
			r.checkMethodValue(c, node)
		}
		if len(r.edits) != before {
			r.writes = append(r.writes, c.Node().Pos())
		}
	})
}

func (r *rewriter) hookAssignment(c inspector.Cursor, stmt *ast.AssignStmt) {
	switch kind, _ := c.ParentEdge(); {
	case kind == edge.TypeSwitchStmt_Assign:
	case kind == edge.CommClause_Comm:
		if stmt.Tok == token.ASSIGN {
			r.hookClause(c, c.Parent().Node().(*ast.CommClause).Colon+1, stmt.Lhs...)
		}
	case stmt.Tok != token.DEFINE:
		r.hookTargets(c, stmt.Lhs, stmt.Rhs)
	case !inHeader(c):
		r.hookTargets(c, stmt.Lhs, nil) // those that it does not declare
		for i, e := range stmt.Lhs {
			r.hookLocal(stmt, e.(*ast.Ident), stmt.Rhs[min(i, len(stmt.Rhs)-1)])
		}
	}
}

// hookTargets follows a statement that assigns to targets.
func (r *rewriter) hookTargets(c inspector.Cursor, targets, values []ast.Expr) {
	o := r.operands(true)
	o.targets = targets
	for _, e := range targets {
		if index, ok := ast.Unparen(e).(*ast.IndexExpr); ok {
			o.changing = append(o.changing, types.ExprString(index.X)+"[]")
		} else {
			o.changing = append(o.changing, types.ExprString(e))
		}
	}
	var hooks []string
	for i, e := range targets {
		if !r.mayBeWatched(e) {
			continue
		}
		var value ast.Expr
		if len(targets) == len(values) {
			value = values[i]
		}
		hooks = append(hooks, o.orAdopt(o.hookTarget(e, value), e))
	}
	switch {
	case len(hooks) == 0:
	case o.stuck || inHeader(c) && r.callsRecover(c):
		r.cannotFollow(c, targets...)
	default:
		o.follow(c, hooks)
	}
}

// hookClause follows the assignment in a range or select clause, whose body begins at pos.
func (r *rewriter) hookClause(c inspector.Cursor, pos token.Pos, targets ...ast.Expr) {
	for _, e := range targets {
		if e == nil || !r.mayBeWatched(e) {
			continue
		}
		o := r.operands(false)
		if hook := o.orAdopt(o.hookTarget(e, nil), e); o.stuck {
			r.cannotFollow(c, e)
		} else {
			r.after(pos, " "+hook+";")
		}
	}
}

// callsRecover reports whether the code at c would change its meaning in a closure.
func (r *rewriter) callsRecover(c inspector.Cursor) bool {
	for call := range c.Preorder((*ast.CallExpr)(nil)) {
		if r.builtin(call.Node().(*ast.CallExpr)) == "recover" {
			return true
		}
	}
	return false
}

// hookTarget returns the hook for an assignment to e, of value if that is known.
func (o *operands) hookTarget(e, value ast.Expr) string {
	index, ok := ast.Unparen(e).(*ast.IndexExpr)
	inMap := ok && typed.IsMap(o.info.TypeOf(index.X))
	switch added, resliced := o.reslices(e, value); {
	case inMap && resliced:
		return o.call("Map", o.value(index.X)) + ".Resliced(" + o.value(index.Index) + ", " + added + ", " + o.site(e) + ")"
	case inMap:
		return o.hookEntry(index.X, index.Index)
	case resliced:
		return o.call("Resliced", "&"+o.location(e), added, o.site(e))
	}
	return o.call("Wrote", "&"+o.location(e), o.site(e))
}

func (o *operands) hookEntry(m, key ast.Expr) string {
	return o.call("Map", o.value(m)) + ".Wrote(" + o.value(key) + ", " + o.site(m) + ")"
}
