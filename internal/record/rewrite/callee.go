package rewrite

// This file chooses the hooks for a call of code that is not rewritten. Package
// effect says what such a function does with its receiver and its arguments, and
// each that may be watched gets a hook:
//
//	delete(n.votes, id)            // Map(n.votes).Wrote(id)
//	n.term.Add(1)                  // WroteAtomically(&n.term)
//	sort.Ints(n.ids)               // Elements(n.ids)
//	json.Unmarshal(data, &n.peers) // Wrote(&n.peers)
//	flag.IntVar(&n.port, …)        // Lost(&n.port), since the write comes later

import (
	"cmp"
	"go/ast"
	"go/types"
	"strings"

	"golang.org/x/tools/go/ast/inspector"
	"golang.org/x/tools/go/types/typeutil"

	"github.com/cutmine/cutmine/internal/record/effect"
	"github.com/cutmine/cutmine/internal/record/typed"
)

func (r *rewriter) classify(f *types.Func) effect.Callee {
	if f == nil || f.Pkg() == nil {
		return effect.Callee{Rewritten: true} // a function value is most often the program's own
	}
	path := f.Pkg().Path()
	c := effect.Callee{Func: f, Pkg: path, Name: f.Name(), Standard: r.plan.ModuleOf(f.Pkg()) == "", Rewritten: r.plan.Watched.Homes[path]}
	if typed.IsInterfaceMethod(f) && c.Decodes() {
		c.Rewritten = false // the program's own Codec may be a library's underneath
	}
	return c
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
	if callee.Rewritten {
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

// hookContents returns the hook for a write to any part of a slice or map.
func (o *operands) hookContents(e ast.Expr) []callHook {
	switch {
	case effect.IsFreshCopy(o.info, e):
	case o.mayBeWatchedSlice(e):
		return []callHook{{o.call("Elements", o.value(e), o.site(e)), e}}
	case o.mayBeWatchedMap(e):
		return []callHook{{o.call("Map", o.value(e)) + ".Changed(" + o.site(e) + ")", e}}
	}
	return nil
}

// valueCallHooks follows a call of a function value. That is most often the
// program's own, but one that takes anything at all may be a library's decoder.
func (o *operands) valueCallHooks(call *ast.CallExpr) (hooks []callHook) {
	for i, arg := range call.Args {
		wanted, variadic := typed.ParameterType(o.info, call, i)
		pointer, ok := typed.Core(o.info.TypeOf(arg)).(*types.Pointer)
		if !ok || variadic || !holdsAnything(wanted) {
			continue // a decoder takes a pointer to anything, where a logger takes a list
		}
		if !typed.HasLock(pointer.Elem()) && o.isWatched(cmp.Or(typed.Addressee(arg), arg)) {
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
func (o *operands) receiverHooks(call *ast.CallExpr, sel *ast.SelectorExpr, callee effect.Callee) []callHook {
	t, path, watched := o.receiver(sel)
	pointer := func() string {
		if _, ok := typed.Core(t).(*types.Pointer); ok {
			return o.value(sel.X) + path
		}
		return "&" + o.location(sel.X) + path
	}
	held := t
	if p, ok := typed.Core(t).(*types.Pointer); ok {
		held = p.Elem()
		watched = watched || o.atHome() && o.plan.Watched.HoldsCell(held)
	}
	switch {
	case callee.IsReader():
		return nil
	case !callee.HasPointerReceiver():
		if path == "" && (callee.ChangesContents() || !callee.Standard && watched) {
			return o.hookContents(sel.X)
		}
		return nil
	case !watched:
		return nil
	case callee.Pkg == "sync/atomic":
		return []callHook{{o.call("WroteAtomically", pointer(), o.site(sel)), sel.X}}
	case typed.IsNamed(held, "sync", "Map") && len(call.Args) > 0:
		return []callHook{{o.call("Stored", pointer(), o.value(call.Args[0]), o.site(sel)), sel.X}}
	case typed.HasLock(held) && !typed.IsNamed(held, "sync", "Map"):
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
		if p, ok := typed.Core(t).(*types.Pointer); ok {
			t = p.Elem()
		}
		f := typed.StructOf(t).Field(index)
		if !f.Exported() && f.Pkg() != r.pkg.Types {
			return types.Typ[types.Invalid], "", false
		}
		t, path, watched = f.Type(), path+"."+f.Name(), r.plan.Watched.Fields[f.Pos()]
	}
	return t, path, watched
}

// argumentHooks follows a call that may write through its i'th argument.
func (o *operands) argumentHooks(arg ast.Expr, i int, callee effect.Callee) []callHook {
	arg = o.unconverted(arg)
	if holdsAnything(o.info.TypeOf(arg)) && callee.Decodes() && o.atHome() {
		return o.lent(arg)
	}
	pointer, ok := typed.Core(o.info.TypeOf(arg)).(*types.Pointer)
	if !ok {
		if callee.Fills(i) || callee.IsForeign() && o.isWatched(arg) {
			return o.hookContents(arg)
		}
		return nil
	}

	target := typed.Addressee(arg)
	// The pointer plainly leads to watched memory if it is &x of a watched x, and maybe if its type allows.
	plainly := o.isWatched(target) && o.plan.Watched.HoldsCell(pointer.Elem())
	maybe := plainly || o.atHome() && o.plan.Watched.HoldsCell(pointer.Elem()) || o.plan.Watched.HoldsStruct(pointer.Elem())
	if target == nil {
		target = arg
	} else if _, literal := target.(*ast.CompositeLit); literal || !plainly && !o.mayBeWatched(target) {
		return nil
	}
	hook := func(name string) []callHook {
		return []callHook{{o.call(name, o.value(arg), o.site(arg)), target}}
	}
	switch {
	case !maybe || callee.IsReader():
	case callee.Pkg == "sync/atomic":
		if i == 0 {
			return hook("WroteAtomically")
		}
	case callee.Keeps():
		if plainly {
			o.warnEscape(target, callee.String())
			return hook("Lost")
		}
	case callee.Decodes():
		return hook("Wrote")
	case plainly && !typed.HasLock(pointer.Elem()):
		if callee.IsForeign() && o.ownersOf(target) != nil {
			o.plan.WarnAt(arg.Pos(), "if %s keeps the address of %s, its later writes are not recorded", callee, types.ExprString(target))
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
	if f != nil && f.FullName() == "sort.Reverse" || r.info.Types[call.Fun].IsType() && typed.IsReference(typed.Core(r.info.TypeOf(call.Args[0]))) {
		return r.unconverted(call.Args[0])
	}
	return e
}

// holdsAnything reports whether t is any, or a protocol buffer's Message.
func holdsAnything(t types.Type) bool {
	u, ok := typed.Core(t).(*types.Interface)
	return ok && (u.NumMethods() == 0 || strings.HasPrefix(u.Method(0).Name(), "Proto"))
}
