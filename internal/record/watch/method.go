package watch

// This file makes a variable of a method's result, as in --watch raft.raft.raftLog.lastIndex().
//
// The recorder has to call the method, and the program must not notice. So its body
// is scanned, with all that it calls. A method that writes or communicates is
// refused. Where it takes a lock of its own module, the rewriter makes the
// recorder's call skip that. And the fields that it reads are watched too, since a
// write to one of them is the cue to call it again.

import (
	"errors"
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"slices"
	"strings"

	"golang.org/x/tools/go/packages"
	"golang.org/x/tools/go/types/typeutil"

	"github.com/cutmine/cutmine/internal/record/effect"
	"github.com/cutmine/cutmine/internal/record/typed"
)

// watchMethod makes a variable of the method at the end of a path, which the
// user wrote as names. The recorder calls it whenever a step has written to
// the member, so the fields that it reads are watched too.
func (p *Plan) watchMethod(obj types.Object, fields []hop, names []string, m *types.Func) error {
	signature := m.Signature()
	named, _ := obj.Type().(*types.Named)
	switch _, global := obj.(*types.Var); {
	case global || named.TypeParams().Len() > 0:
		return errors.New("a watched method must be reached from a struct type without type parameters")
	case signature.Params().Len() > 0 || signature.Results().Len() != 1:
		return errors.New("a watched method must take no arguments and return one value")
	}
	if _, ok := signature.Results().At(0).Type().Underlying().(*types.Basic); !ok {
		return errors.New("a watched method must return a boolean, a number or a string")
	}
	receiver := obj.Type()
	for _, h := range fields {
		receiver = typed.StructOf(typed.Pointee(receiver)).Field(h.field).Type()
	}
	t := obj.Type()
	for _, name := range names {
		found, _ := lookup(t, strings.TrimSuffix(name, "()"))
		if !found.Exported() && found.Pkg().Path() != obj.Pkg().Path() {
			return fmt.Errorf("%s is private to package %s", found.Name(), found.Pkg().Name())
		}
		t = found.Type()
	}

	use := &methodUse{plan: p, module: p.ModuleOf(obj.Pkg()), fields: map[token.Pos]bool{}, seen: map[token.Pos]bool{}}
	if !use.scan(m) {
		return fmt.Errorf("%s has no body to tell what it reads; watch the concrete type", m.Name())
	}
	if use.unsafe != nil {
		return use.unsafe
	}
	if use.dynamic.IsValid() {
		p.WarnAt(use.dynamic, "%s calls through an interface or a function value here, so its value may change unseen between two writes to its %s", m.Name(), obj.Name())
	}
	root := p.rootOf(obj)
	path := strings.TrimSuffix(strings.Join(names, "."), "()") + "()"
	if !slices.ContainsFunc(root.Role.Methods, func(old Method) bool { return old.Path == path }) {
		root.Role.Methods = append(root.Role.Methods, Method{path, m})
	}
	return use.watchRead(obj, fields, receiver, 0)
}

// A methodUse is what a method does, with all that it calls.
type methodUse struct {
	plan    *Plan
	module  string             // of the role, and so sure to be rewritten
	fields  map[token.Pos]bool // that it reads
	seen    map[token.Pos]bool // functions
	unsafe  error              // why calling it could change the program
	dynamic token.Pos          // a call that could not be followed
}

// scan adds what f does, and reports whether its body is known.
func (u *methodUse) scan(f *types.Func) bool {
	if u.seen[f.Pos()] {
		return true
	}
	pkg, body := u.plan.bodyOf(f)
	if body == nil {
		return false
	}
	u.seen[f.Pos()] = true
	refuse := func(node ast.Node, what string) {
		if u.unsafe == nil {
			u.unsafe = fmt.Errorf("it cannot be called unnoticed, since it %s at %s; watch the fields that it reads", what, u.plan.Position(node.Pos()))
		}
	}
	writes := func(e ast.Expr) {
		if effect.IsShared(pkg.TypesInfo, body, e) {
			refuse(e, "writes "+types.ExprString(effect.LastName(e)))
		}
	}
	// The step that calls the method may hold its lock, so the recorder's call skips it.
	skippable := func(e ast.Expr) {
		call, ok := e.(*ast.CallExpr)
		if ok && u.plan.ModuleOf(pkg.Types) == u.module {
			if f, ok := typeutil.Callee(pkg.TypesInfo, call).(*types.Func); ok && (effect.IsLock(f) || effect.IsUnlock(f)) {
				u.plan.Locks[call.Lparen] = true
			}
		}
	}
	for node := range ast.Preorder(body) {
		switch node := node.(type) {
		case *ast.SelectorExpr:
			if v, ok := pkg.TypesInfo.Uses[node.Sel].(*types.Var); ok {
				u.fields[v.Pos()] = true
			}
		case *ast.ExprStmt:
			skippable(node.X)
		case *ast.DeferStmt:
			skippable(node.Call)
		case *ast.IncDecStmt:
			writes(node.X)
		case *ast.AssignStmt:
			for _, e := range node.Lhs {
				writes(e)
			}
		case *ast.RangeStmt:
			if _, ok := typed.Core(pkg.TypesInfo.TypeOf(node.X)).(*types.Chan); ok {
				refuse(node, "communicates")
			}
			for _, e := range []ast.Expr{node.Key, node.Value} {
				if e != nil && node.Tok == token.ASSIGN {
					writes(e)
				}
			}
		case *ast.SendStmt, *ast.SelectStmt, *ast.GoStmt:
			refuse(node, "communicates")
		case *ast.UnaryExpr:
			if node.Op == token.ARROW {
				refuse(node, "communicates")
			}
		case *ast.CallExpr:
			callee, ok := typeutil.Callee(pkg.TypesInfo, node).(*types.Func)
			if target := effect.Written(u.plan.Program, pkg.TypesInfo, node, callee); target != nil {
				writes(&ast.StarExpr{Star: node.Pos(), X: target})
			}
			switch {
			case effect.IsBuiltin(pkg.TypesInfo, node, "close"):
				refuse(node, "communicates")
			case !ok:
				if v, ok := typed.ObjectOf(pkg.TypesInfo, node.Fun).(*types.Var); ok && !typed.IsLocal(v) && !u.dynamic.IsValid() {
					u.dynamic = node.Pos()
				}
			case effect.IsLock(callee) || effect.IsUnlock(callee):
				if !u.plan.Locks[node.Lparen] {
					refuse(node, "takes a lock")
				}
			case !u.scan(callee) && typed.IsInterfaceMethod(callee) && !u.dynamic.IsValid():
				u.dynamic = node.Pos()
			}
		}
	}
	return true
}

// watchRead watches the fields that the method reads, at or below a path.
func (u *methodUse) watchRead(obj types.Object, path []hop, t types.Type, depth int) error {
	s := typed.StructOf(typed.Pointee(t))
	for i := 0; s != nil && i < s.NumFields() && depth <= maxPointers; i++ {
		f, below := s.Field(i), append(slices.Clip(path), hop{field: i})
		var err error
		switch {
		case !u.fields[f.Pos()] && !f.Embedded() || u.plan.ModuleOf(f.Pkg()) == "":
		case typed.IsData(typed.UnwrapAtomic(f.Type())):
			err = u.plan.watchRoute(obj, below)
		default:
			err = u.watchRead(obj, below, f.Type(), depth+1)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (p *Plan) bodyOf(f *types.Func) (*packages.Package, *ast.BlockStmt) {
	for _, pkg := range p.Packages {
		for _, file := range pkg.Syntax {
			if f.Pos() < file.FileStart || f.Pos() > file.FileEnd {
				continue
			}
			for _, decl := range file.Decls {
				if decl, ok := decl.(*ast.FuncDecl); ok && decl.Name.Pos() == f.Pos() {
					return pkg, decl.Body
				}
			}
		}
	}
	return nil, nil
}
