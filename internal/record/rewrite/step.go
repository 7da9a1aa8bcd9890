package rewrite

// This file marks where the step of a goroutine that holds no mutex ends: where
// the program's own code waits for another goroutine, and where the outermost call
// that can lead to a watched write returns:
//
//	func (n *node) run() { defer _cutmine.Leave(_cutmine.Enter());
//		n.term++; …
//		_cutmine.Sync(); wg.Wait()
//	}
//
// Mutexes are seen by the runtime. A way to wait that is missing here costs no
// verdict, since the reader finds the states that lasted within a step.

import (
	"go/ast"
	"go/token"
	"go/types"

	"golang.org/x/tools/go/ast/edge"
	"golang.org/x/tools/go/ast/inspector"
	"golang.org/x/tools/go/types/typeutil"

	"github.com/cutmine/cutmine/internal/record/effect"
	"github.com/cutmine/cutmine/internal/record/load"
	"github.com/cutmine/cutmine/internal/record/typed"
)

func (r *rewriter) hookSteps(functions map[token.Pos]*function) {
	sync := r.call("Sync")
	insideOut(r.top, func(c inspector.Cursor) {
		if r.wasCut(c.Node()) {
			return
		}
		switch node := c.Node().(type) {
		case *ast.FuncDecl, *ast.FuncLit:
			if body := bodyOf(c); body != nil && r.holdsStep(c, functions[body.Pos()]) {
				r.after(body.Lbrace+1, " defer "+r.call("Leave", r.call("Enter"))+";")
			}
		case *ast.UnaryExpr:
			if node.Op == token.ARROW {
				r.wrap(node.X, r.recorder+".Chan(", ")")
			}
		case *ast.SendStmt:
			if !r.actsWithin(node.Value) { // which would now come after the channel's evaluation
				r.wrap(node.Chan, r.recorder+".Chan(", ")")
			}
			if kind, _ := c.ParentEdge(); kind == edge.CommClause_Comm {
				r.after(c.Parent().Node().(*ast.CommClause).Colon+1, " "+sync+";")
			} else if !inHeader(c) {
				r.after(node.End(), "; "+sync)
			}
		case *ast.SelectStmt:
			if len(node.Body.List) == 0 {
				r.before(node.Pos(), sync+"; ")
			}
		case *ast.RangeStmt:
			if _, ok := typed.Core(r.info.TypeOf(node.X)).(*types.Chan); ok {
				r.hookReceiveLoop(c, node)
			}
		case *ast.ExprStmt:
			r.hookSetter(c, node, functions)
		case *ast.CallExpr:
			r.hookSynchronisation(c, node)
		}
	})
}

// holdsStep reports whether the function at c keeps a step open until it returns.
func (r *rewriter) holdsStep(c inspector.Cursor, f *function) bool {
	decl, _ := c.Node().(*ast.FuncDecl)
	if isNoSplit(c.Node()) {
		return false
	}
	// A test or a main function that drives nodes by calling them would make
	// one step of the whole run.
	drives := decl != nil && decl.Recv == nil && decl.Name.Name == "main" && r.pkg.Name == "main"
	if load.IsTestFile(r.plan.Fset, r.file) {
		drives = !f.writes || decl == nil || decl.Recv == nil
	}
	return f.leads && (!drives || f.locks)
}

// hookReceiveLoop ends a step before each receive of a range over a channel.
func (r *rewriter) hookReceiveLoop(c inspector.Cursor, loop *ast.RangeStmt) {
	sync := r.call("Sync")
	r.wrap(loop.X, r.recorder+".Chan(", ")")
	r.after(loop.Body.Lbrace+1, " "+sync+";") // for a continue with a label
	r.before(loop.Body.Rbrace, "; "+sync+" ")
	for branch := range c.Preorder((*ast.BranchStmt)(nil)) {
		stmt := branch.Node().(*ast.BranchStmt)
		for inner := range branch.Enclosing((*ast.ForStmt)(nil), (*ast.RangeStmt)(nil)) {
			if stmt.Tok == token.CONTINUE && stmt.Label == nil && inner == c && !r.wasCut(stmt) {
				r.before(stmt.Pos(), sync+"; ")
			}
			break
		}
	}
}

// hookSynchronisation marks a call that is a statement of its own, and waits,
// closes a channel, or takes or releases a lock that is no mutex.
func (r *rewriter) hookSynchronisation(c inspector.Cursor, call *ast.CallExpr) {
	kind, _ := c.ParentEdge()
	if kind != edge.ExprStmt_X && kind != edge.DeferStmt_Call || inHeader(c.Parent()) {
		return
	}
	stmt := c.Parent().Node()
	var hook string
	switch f, _ := typeutil.Callee(r.info, call).(*types.Func); {
	case r.builtin(call) == "close":
		hook = "Sync"
	case f == nil || f.Signature().Recv() == nil:
		return
	case f.Pkg() != nil && f.Pkg().Path() == "sync" && (f.Name() == "Lock" || f.Name() == "Unlock"):
		return
	case effect.IsLock(f) && kind == edge.ExprStmt_X:
		r.after(stmt.End(), "; "+r.call("Locked"))
		return
	case effect.IsUnlock(f):
		hook = "Unlocking"
	case f.Pkg() != nil && f.Pkg().Path() == "sync" && (f.Name() == "Wait" || f.Name() == "Done"):
		hook = "Sync"
	default:
		return
	}
	if kind == edge.DeferStmt_Call {
		r.after(stmt.End(), "; defer "+r.call(hook))
	} else {
		r.before(stmt.Pos(), r.call(hook)+"; ")
	}
}
