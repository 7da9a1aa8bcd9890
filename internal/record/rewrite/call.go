package rewrite

// This file places the hooks of a call that writes out of sight: one of a built-in
// function, of an atomic, or of a library that sorts or decodes. They must run just
// after it, and a call can stand in many places:
//
//	sort.Ints(s); hook                    // a statement
//	defer hook; defer delete(m, k)        // deferred, so the hook goes first
//	if _cutmine.Then(copy(s, t), hook) …  // a value, which Then passes on

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"
	"strings"

	"golang.org/x/tools/go/ast/edge"
	"golang.org/x/tools/go/ast/inspector"

	"github.com/cutmine/cutmine/internal/record/typed"
)

// A callHook is a call of the recorder that is to follow a call of the program.
type callHook struct {
	text   string
	target ast.Expr // what it is about
}

// maxResults is the most that the recorder's Then functions pass on.
const maxResults = 3

// hookCall follows what the call at c creates or writes.
func (r *rewriter) hookCall(c inspector.Cursor, call *ast.CallExpr) {
	switch name := r.builtin(call); {
	case name == "new":
		r.hookCreation(c, typed.Pointee(r.info.TypeOf(call)), "")
		return
	case name == "append":
		r.hookAppend(c, call)
		return
	case r.info.Types[call.Fun].IsType():
		if target := typed.Addressee(call.Args[0]); r.isWatched(target) && typed.Core(r.info.TypeOf(call)) == types.Typ[types.UnsafePointer] {
			r.warnEscape(target, "unsafe.Pointer")
		}
		return
	}

	kind, _ := c.ParentEdge()
	outer, _ := c.Parent().ParentEdge()
	o := r.operands(kind == edge.ExprStmt_X && outer != edge.CommClause_Comm)
	hooks := o.callHooks(c, call)
	if o.stuck && r.isWholeValue(c) { // try again, with its operands hoisted above the statement
		o = r.operands(true)
		hooks = o.callHooks(c, call)
		defer o.hoistAbove(c.Parent().Node(), o.temporaries(call))
		o.mayHoist = false
	}
	o.placeHooks(c, call, hooks)
}

// placeHooks makes the hooks run just after the call at c.
func (o *operands) placeHooks(c inspector.Cursor, call *ast.CallExpr, hooks []callHook) {
	kind, _ := c.ParentEdge()
	var texts []string
	for _, h := range hooks {
		texts = append(texts, h.text)
	}
	results := 1
	if tuple, ok := o.info.TypeOf(call).(*types.Tuple); ok {
		results = tuple.Len()
	}
	switch list := strings.Join(texts, ", "); {
	case len(hooks) == 0:
	case o.stuck || kind == edge.GoStmt_Call || results > maxResults:
		var targets []ast.Expr
		for _, h := range hooks {
			targets = append(targets, h.target)
		}
		o.cannotFollow(c, targets...)
	case kind == edge.DeferStmt_Call:
		o.before(c.Parent().Node().Pos(), "defer "+strings.Join(texts, "; defer ")+"; ")
	case o.mayHoist:
		for i, h := range hooks {
			texts[i] = o.orAdopt(h.text, h.target)
		}
		o.follow(c.Parent(), texts)
	case results == 1:
		o.wrap(call, o.recorder+".Then(", ", "+list+")")
	case results == 2:
		o.wrap(call, o.recorder+".Then2(", ").After("+list+")")
	case results == 3:
		o.wrap(call, o.recorder+".Then3(", ").After("+list+")")
	}
}

// isWholeValue reports whether the call at c is all that a statement returns, or
// assigns to plain names. Its operands can then be evaluated before the statement.
func (r *rewriter) isWholeValue(c inspector.Cursor) bool {
	switch kind, _ := c.Parent().ParentEdge(); kind {
	case edge.BlockStmt_List, edge.CaseClause_Body, edge.CommClause_Body:
	default:
		return false
	}
	switch stmt := c.Parent().Node().(type) {
	case *ast.ReturnStmt:
		return len(stmt.Results) == 1
	case *ast.AssignStmt:
		return len(stmt.Rhs) == 1 && !slices.ContainsFunc(stmt.Lhs, func(e ast.Expr) bool {
			_, isName := e.(*ast.Ident)
			return !isName || r.mayBeWatched(e)
		})
	}
	return false
}

// hoistAbove puts declarations before a statement. They get a block, so that no
// goto jumps over them, unless the statement declares names itself.
func (r *rewriter) hoistAbove(stmt ast.Node, declarations string) {
	if assign, ok := stmt.(*ast.AssignStmt); ok && assign.Tok == token.DEFINE {
		r.before(stmt.Pos(), declarations)
	} else {
		r.wrap(stmt, "{ "+declarations, " }")
	}
}
