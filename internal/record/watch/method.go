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
	s := bodyScan{u, pkg, body}
	for node := range ast.Preorder(body) {
		s.visit(node)
	}
	return true
}

// refuse notes that the method does what it must not. The first such reason is kept.
func (u *methodUse) refuse(node ast.Node, what string) {
	if u.unsafe == nil {
		u.unsafe = fmt.Errorf("it cannot be called unnoticed, since it %s at %s; watch the fields that it reads", what, u.plan.Position(node.Pos()))
	}
}

// A bodyScan reads one of the functions that the method may run.
type bodyScan struct {
	*methodUse
	pkg  *packages.Package
	body *ast.BlockStmt
}

func (s bodyScan) visit(node ast.Node) {
	switch node := node.(type) {
	case *ast.SelectorExpr:
		if v, ok := s.pkg.TypesInfo.Uses[node.Sel].(*types.Var); ok {
			s.fields[v.Pos()] = true
		}
	case *ast.ExprStmt:
		s.skipLock(node.X)
	case *ast.DeferStmt:
		s.skipLock(node.Call)
	case *ast.IncDecStmt:
		s.write(node.X)
	case *ast.AssignStmt:
		for _, e := range node.Lhs {
			s.write(e)
		}
	case *ast.RangeStmt:
		if _, ok := typed.Core(s.pkg.TypesInfo.TypeOf(node.X)).(*types.Chan); ok {
			s.refuse(node, "communicates")
		}
		for _, e := range []ast.Expr{node.Key, node.Value} {
			if e != nil && node.Tok == token.ASSIGN {
				s.write(e)
			}
		}
	case *ast.SendStmt, *ast.SelectStmt, *ast.GoStmt:
		s.refuse(node, "communicates")
	case *ast.UnaryExpr:
		if node.Op == token.ARROW {
			s.refuse(node, "communicates")
		}
	case *ast.CallExpr:
		s.call(node)
	}
}

// write refuses a write that outlasts the function.
func (s bodyScan) write(target ast.Expr) {
	if effect.IsShared(s.pkg.TypesInfo, s.body, target) {
		s.refuse(target, "writes "+types.ExprString(effect.LastName(target)))
	}
}

// skipLock notes a statement that locks or unlocks, if the rewriter can reach it. The
// step that calls the method may hold that lock, so the recorder's call skips it.
func (s bodyScan) skipLock(statement ast.Expr) {
	call, ok := statement.(*ast.CallExpr)
	if !ok || s.plan.ModuleOf(s.pkg.Types) != s.module {
		return
	}
	if f, ok := typeutil.Callee(s.pkg.TypesInfo, call).(*types.Func); ok && (effect.IsLock(f) || effect.IsUnlock(f)) {
		s.plan.Locks[call.Lparen] = true
	}
}

func (s bodyScan) call(call *ast.CallExpr) {
	info := s.pkg.TypesInfo
	callee, _ := typeutil.Callee(info, call).(*types.Func)
	if target := effect.Written(s.plan.Program, info, call, callee); target != nil {
		s.write(&ast.StarExpr{Star: call.Pos(), X: target})
	}
	dynamic := false
	switch {
	case effect.IsBuiltin(info, call, "close"):
		s.refuse(call, "communicates")
	case callee == nil: // a local is most often a closure, which is scanned where it is made
		v, ok := typed.ObjectOf(info, call.Fun).(*types.Var)
		dynamic = ok && !typed.IsLocal(v)
	case effect.IsLock(callee) || effect.IsUnlock(callee):
		if !s.plan.Locks[call.Lparen] {
			s.refuse(call, "takes a lock")
		}
	default:
		hasBody := s.scan(callee)
		dynamic = !hasBody && typed.IsInterfaceMethod(callee)
	}
	if dynamic && !s.dynamic.IsValid() {
		s.dynamic = call.Pos()
	}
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
