package instrument

import (
	"cmp"
	"go/ast"
	"go/token"
	"go/types"
	"slices"
	"strings"

	"golang.org/x/tools/go/ast/edge"
	"golang.org/x/tools/go/ast/inspector"
	"golang.org/x/tools/go/types/typeutil"
)

// This file follows the writes that calls make out of sight: those of built-in
// functions, of atomics, and of libraries that sort or decode.

// A callHook is a call of the recorder that is to follow a call of the program.
type callHook struct {
	text   string
	target ast.Expr // what it is about
}

func (r *rewriter) hookCall(c inspector.Cursor, call *ast.CallExpr) {
	switch name := r.builtin(call); {
	case name == "new":
		r.hookCreation(c, pointee(r.info.TypeOf(call)), "")
		return
	case name == "append":
		r.hookAppend(c, call)
		return
	case r.info.Types[call.Fun].IsType():
		if target := addressee(call.Args[0]); r.isWatched(target) && core(r.info.TypeOf(call)) == types.Typ[types.UnsafePointer] {
			r.warnEscape(target, "unsafe.Pointer")
		}
		return
	}

	kind, _ := c.ParentEdge()
	outer, _ := c.Parent().ParentEdge()
	o := r.operands(kind == edge.ExprStmt_X && outer != edge.CommClause_Comm)
	hooks := o.callHooks(c, call)
	if o.stuck && r.isWholeValue(c) {
		o = r.operands(true)
		hooks = o.callHooks(c, call)
		defer o.hoistAbove(c.Parent().Node(), o.temporaries(call))
		o.mayHoist = false
	}
	var texts []string
	for _, h := range hooks {
		texts = append(texts, h.text)
	}
	results := 1
	if tuple, ok := r.info.TypeOf(call).(*types.Tuple); ok {
		results = tuple.Len()
	}
	switch list := strings.Join(texts, ", "); {
	case len(hooks) == 0:
	case o.stuck || kind == edge.GoStmt_Call || results > 3:
		var targets []ast.Expr
		for _, h := range hooks {
			targets = append(targets, h.target)
		}
		r.cannotFollow(c, targets...)
	case kind == edge.DeferStmt_Call:
		r.before(c.Parent().Node().Pos(), "defer "+strings.Join(texts, "; defer ")+"; ")
	case o.mayHoist:
		for i, h := range hooks {
			texts[i] = o.orAdopt(h.text, h.target)
		}
		o.follow(c.Parent(), texts)
	case results == 1:
		r.wrap(call, r.recorder+".Then(", ", "+list+")")
	case results == 2:
		r.wrap(call, r.recorder+".Then2(", ").After("+list+")")
	case results == 3:
		r.wrap(call, r.recorder+".Then3(", ").After("+list+")")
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

func (r *rewriter) mayBeWatchedSlice(e ast.Expr) bool {
	s, ok := core(r.info.TypeOf(e)).(*types.Slice)
	return ok && (r.isWatched(e) || r.atHome() && r.plan.watched.elements.has(s.Elem()))
}

func (r *rewriter) mayBeWatchedMap(e ast.Expr) bool {
	m, ok := core(r.info.TypeOf(e)).(*types.Map)
	return ok && (r.isWatched(e) || r.atHome() && r.plan.watched.maps.has(m))
}

// isFreshCopy reports whether e is a slice or map that nothing else can hold yet.
func isFreshCopy(info *types.Info, e ast.Expr) bool {
	call, ok := ast.Unparen(e).(*ast.CallExpr)
	if !ok {
		return false
	}
	f := typeutil.StaticCallee(info, call)
	return f != nil && f.Pkg() != nil && (f.Pkg().Path() == "slices" || f.Pkg().Path() == "maps") &&
		hasPrefix(f.Name(), "Clone Collect Concat Sorted")
}

// hookContents returns the hook for a write to any part of a slice or map.
func (o *operands) hookContents(e ast.Expr) []callHook {
	switch {
	case isFreshCopy(o.info, e):
	case o.mayBeWatchedSlice(e):
		return []callHook{{o.call("Elements", o.value(e), o.site(e)), e}}
	case o.mayBeWatchedMap(e):
		return []callHook{{o.call("Map", o.value(e)) + ".Changed(" + o.site(e) + ")", e}}
	}
	return nil
}

func (o *operands) callHooks(c inspector.Cursor, call *ast.CallExpr) (hooks []callHook) {
	switch name := o.builtin(call); {
	case name == "delete" && len(call.Args) == 2 && o.mayBeWatchedMap(call.Args[0]):
		o.changing = []string{types.ExprString(call.Args[0]) + "[]"}
		return []callHook{{o.hookEntry(call.Args[0], call.Args[1]), call.Args[0]}}
	case name == "clear" || name == "copy":
		return o.hookContents(call.Args[0])
	case name != "":
		return nil
	}

	f, _ := typeutil.Callee(o.info, call).(*types.Func)
	callee := o.classify(f)
	if f == nil {
		return o.valueCallHooks(call)
	}
	if callee.rewritten {
		return nil
	}
	if sel, ok := ast.Unparen(call.Fun).(*ast.SelectorExpr); ok {
		if selection := o.info.Selections[sel]; selection != nil && selection.Kind() == types.MethodVal {
			hooks = o.receiverHooks(call, sel, callee)
		}
	}
	for i, arg := range call.Args {
		if !o.reassignsWatched(c, arg) {
			hooks = append(hooks, o.argumentHooks(arg, i, callee)...)
		}
	}
	return hooks
}

// valueCallHooks follows a call of a function value. That is most often the
// program's own, but one that takes anything at all may be a library's decoder.
func (o *operands) valueCallHooks(call *ast.CallExpr) (hooks []callHook) {
	for i, arg := range call.Args {
		wanted, variadic := parameterType(o.info, call, i)
		pointer, ok := core(o.info.TypeOf(arg)).(*types.Pointer)
		if ok && !variadic && holdsAnything(wanted) && !hasLock(pointer.Elem()) && o.isWatched(cmp.Or(addressee(arg), arg)) {
			hooks = append(hooks, o.lent(arg)...)
		}
	}
	return hooks
}

// lent returns the hook for a write through an argument, if it can be named again.
func (o *operands) lent(arg ast.Expr) []callHook {
	again := o.operands(false)
	text := again.value(arg)
	if again.stuck {
		return nil
	}
	return []callHook{{o.call("Lent", "func() interface{} { return "+text+" }", o.site(arg)), arg}}
}

// receiverHooks follows a library's method that may write to its receiver.
func (o *operands) receiverHooks(call *ast.CallExpr, sel *ast.SelectorExpr, callee callee) []callHook {
	t, path, watched := o.receiver(sel)
	pointer := func() string {
		if _, ok := core(t).(*types.Pointer); ok {
			return o.value(sel.X) + path
		}
		return "&" + o.location(sel.X) + path
	}
	held := t
	if p, ok := core(t).(*types.Pointer); ok {
		held = p.Elem()
		watched = watched || o.atHome() && o.plan.watched.holdsCell(held)
	}
	switch {
	case callee.isReader():
		return nil
	case !callee.hasPointerReceiver():
		if path == "" && (callee.standard && hasPrefix(callee.name, "Set Add Del Sort Swap") || !callee.standard && watched) {
			return o.hookContents(sel.X)
		}
		return nil
	case !watched:
		return nil
	case callee.pkg == "sync/atomic":
		return []callHook{{o.call("WroteAtomically", pointer(), o.site(sel)), sel.X}}
	case isNamed(held, "sync", "Map") && len(call.Args) > 0:
		return []callHook{{o.call("Stored", pointer(), o.value(call.Args[0]), o.site(sel)), sel.X}}
	case hasLock(held) && !isNamed(held, "sync", "Map"):
		return nil
	}
	return []callHook{{o.call("Wrote", pointer(), o.site(sel)), sel.X}}
}

// receiver returns the type of a method's receiver, the embedded fields that
// lead to it from sel.X, and whether it is plainly watched.
func (r *rewriter) receiver(sel *ast.SelectorExpr) (t types.Type, path string, watched bool) {
	t, watched = r.info.TypeOf(sel.X), r.isWatched(sel.X)
	indexes := r.info.Selections[sel].Index()
	for _, index := range indexes[:len(indexes)-1] {
		if p, ok := core(t).(*types.Pointer); ok {
			t = p.Elem()
		}
		f := structOf(t).Field(index)
		if !f.Exported() && f.Pkg() != r.pkg.Types {
			return types.Typ[types.Invalid], "", false
		}
		t, path, watched = f.Type(), path+"."+f.Name(), r.plan.watched.fields[f.Pos()]
	}
	return t, path, watched
}

// checkMethodValue warns of f := x.counter.Add, whose calls cannot be told from others.
func (r *rewriter) checkMethodValue(c inspector.Cursor, sel *ast.SelectorExpr) {
	selection := r.info.Selections[sel]
	if kind, _ := c.ParentEdge(); selection == nil || selection.Kind() != types.MethodVal || kind == edge.CallExpr_Fun {
		return
	}
	callee := r.classify(selection.Obj().(*types.Func))
	if _, _, watched := r.receiver(sel); watched && !callee.rewritten && callee.hasPointerReceiver() && !callee.isReader() {
		r.warnEscape(sel.X, "a method value")
	}
}

// argumentHooks follows a call that may write through its i'th argument.
func (o *operands) argumentHooks(arg ast.Expr, i int, callee callee) []callHook {
	arg = o.unconverted(arg)
	if holdsAnything(o.info.TypeOf(arg)) && callee.decodes() && o.atHome() {
		return o.lent(arg)
	}
	pointer, ok := core(o.info.TypeOf(arg)).(*types.Pointer)
	if !ok {
		if callee.fills(i) || callee.isForeign() && o.isWatched(arg) {
			return o.hookContents(arg)
		}
		return nil
	}

	target := addressee(arg)
	plainly := o.isWatched(target) && o.plan.watched.holdsCell(pointer.Elem())
	maybe := plainly || o.atHome() && o.plan.watched.holdsCell(pointer.Elem()) || o.plan.watched.holdsStruct(pointer.Elem())
	if target == nil {
		target = arg
	} else if _, literal := target.(*ast.CompositeLit); literal || !plainly && !o.mayBeWatched(target) {
		return nil
	}
	hook := func(name string) []callHook {
		return []callHook{{o.call(name, o.value(arg), o.site(arg)), target}}
	}
	switch {
	case !maybe || callee.isReader():
	case callee.pkg == "sync/atomic":
		if i == 0 {
			return hook("WroteAtomically")
		}
	case callee.keeps():
		if plainly {
			o.warnEscape(target, callee.String())
			return hook("Lost")
		}
	case callee.decodes():
		return hook("Wrote")
	case plainly && !hasLock(pointer.Elem()):
		if callee.isForeign() && o.ownersOf(target) != nil {
			o.plan.warnAt(arg.Pos(), "if %s keeps the address of %s, its later writes are not recorded", callee, types.ExprString(target))
		}
		return hook("Wrote")
	}
	return nil
}

// unconverted returns the reference within (*int64)(&x.timeout) or
// sort.Reverse(sort.IntSlice(s)).
func (r *rewriter) unconverted(e ast.Expr) ast.Expr {
	call, ok := ast.Unparen(e).(*ast.CallExpr)
	if !ok || len(call.Args) != 1 {
		return e
	}
	f := typeutil.StaticCallee(r.info, call)
	if f != nil && f.FullName() == "sort.Reverse" || r.info.Types[call.Fun].IsType() && isReference(core(r.info.TypeOf(call.Args[0]))) {
		return r.unconverted(call.Args[0])
	}
	return e
}

func (r *rewriter) warnEscape(target ast.Expr, to string) {
	if r.ownersOf(target) != nil {
		r.plan.warnAt(target.Pos(), "the address of %s goes to %s, whose writes are not recorded", types.ExprString(target), to)
	}
}

// addressee returns x if e is &x, and otherwise nil.
func addressee(e ast.Expr) ast.Expr {
	if address, ok := ast.Unparen(e).(*ast.UnaryExpr); ok && address.Op == token.AND {
		return ast.Unparen(address.X)
	}
	return nil
}

// holdsAnything reports whether t is any, or a protocol buffer's Message.
func holdsAnything(t types.Type) bool {
	u, ok := core(t).(*types.Interface)
	return ok && (u.NumMethods() == 0 || strings.HasPrefix(u.Method(0).Name(), "Proto"))
}
