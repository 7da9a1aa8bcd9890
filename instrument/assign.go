package instrument

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/tools/go/ast/edge"
	"golang.org/x/tools/go/ast/inspector"
)

// hookWrites follows everything in the file that may create or write watched state.
func (r *rewriter) hookWrites() {
	r.addressed = map[types.Object]bool{}
	for c := range r.top.Preorder((*ast.UnaryExpr)(nil)) {
		if e := c.Node().(*ast.UnaryExpr); e.Op == token.AND {
			r.addressed[objectOf(r.info, e.X)] = true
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

// cannotFollow warns of the write at c. If it runs, the log says that the
// variables of its targets are not whole.
func (r *rewriter) cannotFollow(c inspector.Cursor, targets ...ast.Expr) {
	r.plan.warnAt(c.Node().Pos(), "this write cannot be followed, so a watched value may be stale; put its operands in variables first")
	stmt := enclosingStatement(c)
	for _, e := range targets {
		for _, o := range r.ownersOf(e) {
			if stmt != nil {
				r.before(stmt.Pos(), r.call("Unfollowed", strconv.Quote(o.role), strconv.Quote(o.variable), r.place(e))+"; ")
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

// callsRecover reports whether the code at c would change its meaning in a closure.
func (r *rewriter) callsRecover(c inspector.Cursor) bool {
	for call := range c.Preorder((*ast.CallExpr)(nil)) {
		if r.builtin(call.Node().(*ast.CallExpr)) == "recover" {
			return true
		}
	}
	return false
}

// mayBeWatched reports whether an assignment to e may write watched memory.
func (r *rewriter) mayBeWatched(e ast.Expr) bool {
	watched, t := r.plan.watched, r.info.TypeOf(e)
	if t == nil || t == types.Typ[types.Invalid] {
		return false
	}
	if r.isWatched(e) {
		return true
	}
	switch e := ast.Unparen(e).(type) {
	case *ast.Ident:
		v := r.info.Uses[e]
		return v != nil && (watched.holdsStruct(t) || r.atHome() && r.addressed[v] && watched.pointees.has(t))
	case *ast.IndexExpr:
		if m, ok := core(r.info.TypeOf(e.X)).(*types.Map); ok {
			return r.atHome() && watched.maps.has(m)
		}
		return watched.holdsStruct(t) || r.atHome() && watched.elements.has(t)
	case *ast.StarExpr:
		return watched.holdsStruct(t) || r.atHome() && watched.holdsCell(t)
	}
	return watched.holdsStruct(t)
}

// isWatched reports whether e names a watched field or variable, or an element of one.
func (r *rewriter) isWatched(e ast.Expr) bool {
	pos := r.declarationOf(e)
	return r.plan.watched.fields[pos] || r.plan.watched.roots[pos] != nil
}

// ownersOf returns the variables that such an e surely is a part of.
func (r *rewriter) ownersOf(e ast.Expr) []owner { return r.plan.watched.owners[r.declarationOf(e)] }

// declarationOf returns where the field or variable is declared that e is, or is an element of.
func (r *rewriter) declarationOf(e ast.Expr) token.Pos {
	switch e := ast.Unparen(e).(type) {
	case *ast.IndexExpr:
		return r.declarationOf(e.X)
	case *ast.SliceExpr:
		return r.declarationOf(e.X)
	case *ast.StarExpr:
		return r.declarationOf(e.X)
	}
	if v, ok := objectOf(r.info, e).(*types.Var); ok {
		return v.Pos()
	}
	return token.NoPos
}

func (r *rewriter) atHome() bool { return r.plan.watched.homes[r.pkg.PkgPath] }

// hookTarget returns the hook for an assignment to e, of value if that is known.
func (o *operands) hookTarget(e, value ast.Expr) string {
	index, ok := ast.Unparen(e).(*ast.IndexExpr)
	inMap := ok && isMap(o.info.TypeOf(index.X))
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

// reslices recognises s = s[i:j] and s = append(s[:j], ...), which keep a part
// of a slice. It returns the argument for the recorder's Resliced.
func (r *rewriter) reslices(target, value ast.Expr) (added string, ok bool) {
	if _, isSlice := core(r.info.TypeOf(target)).(*types.Slice); !isSlice || value == nil {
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
	_, isSlice := core(r.info.TypeOf(call.Args[1])).(*types.Slice)
	return r.call("Len", added), isSlice && !o.stuck
}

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
	for t != nil && o.plan.watched.rootType(pointee(t)) == nil && len(embedded) > 0 {
		f := structOf(pointee(t)).Field(embedded[0])
		if !f.Exported() && f.Pkg() != o.pkg.Types {
			return ""
		}
		t, path, embedded = f.Type(), path+"."+f.Name(), embedded[1:]
	}
	if t == nil || o.plan.watched.rootType(pointee(t)) == nil || unwrapAtomic(t) != t {
		return ""
	}
	pointer := o.container(outer) + path
	if pointee(t) == t {
		if !o.info.Types[outer].Addressable() || isLocal(objectOf(o.info, outer)) {
			return "" // a local is a member from its declaration, or else a copy
		}
		pointer = "&" + pointer
	}
	return o.call("Adopt", pointer, o.spec(o.plan.watched.rootType(pointee(t))), o.site(inner))
}

func isLocal(obj types.Object) bool {
	v, ok := obj.(*types.Var)
	return ok && !slices.Contains([]types.VarKind{types.PackageVar, types.FieldVar}, v.Kind())
}

// hasPrefix reports whether s begins with any of the words in list.
func hasPrefix(s, list string) bool {
	return slices.ContainsFunc(strings.Fields(list), func(word string) bool { return strings.HasPrefix(s, word) })
}
