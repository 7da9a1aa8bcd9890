package rewrite

// This file recognises the writes that keep most of a slice. To read a whole log
// again after each append would make a run quadratic, so the hook tells the recorder
// how many elements at the end are new, or -1 if the lengths show that:
//
//	n.log = append(n.log, e)        // Resliced(&n.log, -1)
//	n.log = append(n.log[:i], a, b) // Resliced(&n.log, 2)
//	n.log = n.log[i:]               // Resliced(&n.log, 0)

import (
	"go/ast"
	"go/types"
	"strconv"

	"golang.org/x/tools/go/ast/inspector"

	"github.com/cutmine/cutmine/internal/record/typed"
)

// reslices recognises s = s[i:j] and s = append(s[:j], ...), which keep a part
// of a slice. It returns the argument for the recorder's Resliced.
func (r *rewriter) reslices(target, value ast.Expr) (added string, ok bool) {
	if _, isSlice := typed.Core(r.info.TypeOf(target)).(*types.Slice); !isSlice || value == nil {
		return "", false
	}
	isTarget := func(e ast.Expr) bool {
		o := r.operands(false)
		return o.location(ast.Unparen(e)) == o.location(ast.Unparen(target)) && !o.stuck
	}
	switch value := ast.Unparen(value).(type) {
	case *ast.SliceExpr:
		return "0", isTarget(value.X)
	case *ast.CallExpr:
		if r.builtin(value) != "append" {
			break
		}
		if isTarget(value.Args[0]) {
			return "-1", true
		}
		if prefix, ok := value.Args[0].(*ast.SliceExpr); ok && prefix.Low == nil && isTarget(prefix.X) {
			return r.countAppended(value, target)
		}
	}
	return "", false
}

// countAppended returns an expression for the number of elements that call has
// appended, which does not depend on the slice that it changed.
func (r *rewriter) countAppended(call *ast.CallExpr, changed ast.Expr) (string, bool) {
	if !call.Ellipsis.IsValid() {
		return strconv.Itoa(len(call.Args) - 1), true
	}
	o := r.operands(false)
	o.changing = []string{types.ExprString(changed)}
	if index, ok := ast.Unparen(changed).(*ast.IndexExpr); ok {
		o.changing = append(o.changing, types.ExprString(index.X)+"[]")
	}
	added := o.value(call.Args[1])
	_, isSlice := typed.Core(r.info.TypeOf(call.Args[1])).(*types.Slice)
	return r.call("Len", added), isSlice && !o.stuck
}

// hookAppend follows an append to a part of a watched slice, which writes in place.
func (r *rewriter) hookAppend(c inspector.Cursor, call *ast.CallExpr) {
	if !r.mayBeWatchedSlice(call.Args[0]) || r.reassignsWatched(c, call.Args[0]) || len(call.Args) == 1 {
		return
	}
	added, ok := r.countAppended(call, call.Args[0])
	if !ok {
		added = "-1"
	}
	r.wrap(call, r.recorder+".Appended(", ", "+added+", "+r.site(call)+")")
}

// reassignsWatched reports whether the call at c is assigned to the watched
// slice that arg is a part of, so that the assignment's own hook will do.
func (r *rewriter) reassignsWatched(c inspector.Cursor, arg ast.Expr) bool {
	if part, ok := arg.(*ast.SliceExpr); ok {
		arg = part.X
	}
	stmt, ok := c.Parent().Node().(*ast.AssignStmt)
	return ok && len(stmt.Lhs) == 1 && r.isWatched(arg) && types.ExprString(stmt.Lhs[0]) == types.ExprString(arg)
}
