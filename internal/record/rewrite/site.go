package rewrite

// This file tells the log where a write was made. A setter's own line is the same
// for every write and explains nothing, so there the line that called it counts:
//
//	_cutmine.Calling("raft.go:90 in raft.campaign"); r.setState(Leader); _cutmine.Calling("")

import (
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"

	"golang.org/x/tools/go/ast/inspector"
	"golang.org/x/tools/go/types/typeutil"

	"github.com/cutmine/cutmine/internal/record/load"
	"github.com/cutmine/cutmine/internal/record/logformat"
	"github.com/cutmine/cutmine/internal/record/typed"
)

var setterName = regexp.MustCompile(`^[sS]et($|\p{Lu})`)

// site returns the expression for where the write at node is made.
func (r *rewriter) site(node interface{ Pos() token.Pos }) string {
	if f := r.declarationAt(node.Pos()); f != nil && setterName.MatchString(f.Name.Name) {
		return r.call("Caller", r.place(node))
	}
	return r.place(node)
}

// place returns a literal such as "ledger/bank.go:41 in account.credit".
func (r *rewriter) place(node interface{ Pos() token.Pos }) string {
	at := r.plan.Fset.Position(node.Pos())
	text := fmt.Sprintf("%s:%d", path.Join(load.FolderOf(r.pkg), filepath.Base(at.Filename)), at.Line)
	if f := r.declarationAt(node.Pos()); f != nil {
		text += logformat.InFunction + r.functionName(f)
	}
	return strconv.Quote(text)
}

// declarationAt returns the function of the file whose body holds pos, or nil.
func (r *rewriter) declarationAt(pos token.Pos) *ast.FuncDecl {
	i := slices.IndexFunc(r.file.Decls, func(d ast.Decl) bool { return pos < d.End() })
	if i < 0 {
		return nil
	}
	if f, ok := r.file.Decls[i].(*ast.FuncDecl); ok && f.Body != nil && f.Body.Pos() <= pos {
		return f
	}
	return nil
}

func (r *rewriter) functionName(decl *ast.FuncDecl) string {
	if f, ok := r.info.Defs[decl.Name].(*types.Func); ok && f.Signature().Recv() != nil {
		if named, ok := types.Unalias(typed.Pointee(f.Signature().Recv().Type())).(*types.Named); ok {
			return named.Obj().Name() + "." + decl.Name.Name
		}
	}
	return decl.Name.Name
}

// hookSetter passes its place to a setter that is called as a statement. Of
// setters that call one another, the outermost call counts.
func (r *rewriter) hookSetter(c inspector.Cursor, stmt *ast.ExprStmt, functions map[token.Pos]*function) {
	call, ok := stmt.X.(*ast.CallExpr)
	if !ok || inHeader(c) {
		return
	}
	callee, _ := typeutil.Callee(r.info, call).(*types.Func)
	if callee == nil || !setterName.MatchString(callee.Name()) || functions[callee.Pos()] == nil || !functions[callee.Pos()].leads {
		return
	}
	if within := r.declarationAt(stmt.Pos()); within != nil && !setterName.MatchString(within.Name.Name) {
		r.wrap(stmt, r.call("Calling", r.place(call))+"; ", "; "+r.call("Calling", `""`))
	}
}
