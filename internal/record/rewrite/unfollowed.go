package rewrite

// This file warns of the writes that no hook can follow, and of a test that would notice the hooks.

import (
	"go/ast"
	"go/types"
	"strconv"

	"golang.org/x/tools/go/ast/edge"
	"golang.org/x/tools/go/ast/inspector"
	"golang.org/x/tools/go/types/typeutil"
)

// cannotFollow warns of the write at c. If it runs, the log says that the
// variables of its targets are not whole.
func (r *rewriter) cannotFollow(c inspector.Cursor, targets ...ast.Expr) {
	r.plan.WarnAt(c.Node().Pos(), "this write cannot be followed, so a watched value may be stale; put its operands in variables first")
	stmt := enclosingStatement(c)
	for _, e := range targets {
		for _, o := range r.ownersOf(e) {
			if stmt != nil {
				r.before(stmt.Pos(), r.call("Unfollowed", strconv.Quote(o.Role), strconv.Quote(o.Variable), r.place(e))+"; ")
			}
		}
	}
}

// enclosingStatement returns the nearest around c that another may precede, or nil.
func enclosingStatement(c inspector.Cursor) ast.Node {
	for stmt := range c.Enclosing() {
		kind, _ := stmt.ParentEdge()
		switch stmt.Node().(type) {
		case *ast.CaseClause, *ast.CommClause:
		default:
			if kind == edge.BlockStmt_List || kind == edge.CaseClause_Body || kind == edge.CommClause_Body {
				return stmt.Node()
			}
		}
	}
	return nil
}

func (r *rewriter) warnEscape(target ast.Expr, to string) {
	if r.ownersOf(target) != nil {
		r.plan.WarnAt(target.Pos(), "the address of %s goes to %s, whose writes are not recorded", types.ExprString(target), to)
	}
}

// checkMethodValue warns of f := x.counter.Add, whose calls cannot be told from others.
func (r *rewriter) checkMethodValue(c inspector.Cursor, sel *ast.SelectorExpr) {
	selection := r.info.Selections[sel]
	if kind, _ := c.ParentEdge(); selection == nil || selection.Kind() != types.MethodVal || kind == edge.CallExpr_Fun {
		return
	}
	callee := r.classify(selection.Obj().(*types.Func))
	if _, _, watched := r.receiver(sel); watched && !callee.Rewritten && callee.HasPointerReceiver() && !callee.IsReader() {
		r.warnEscape(sel.X, "a method value")
	}
}

// warnOfCounting finds a test that counts allocations, which recording adds to.
func (r *rewriter) warnOfCounting(call *ast.CallExpr) {
	if f := typeutil.StaticCallee(r.info, call); f != nil && f.FullName() == "testing.AllocsPerRun" && len(r.plan.Watched.Roots) > 0 {
		r.plan.WarnAt(call.Pos(), "this may count more allocations than in a plain build, since a watched type's instances are kept on the heap and the recorder allocates too")
	}
}
