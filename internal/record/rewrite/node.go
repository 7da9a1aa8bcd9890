package rewrite

// This file marks the code that belongs to a node, for the tests that run several in one
// process: the constructors and methods of watched types, and of servers. Package
// recorder's node.go says what it makes of them.
//
//	func New() *Raft { defer _cutmine.Return(_cutmine.Making[Raft]()); …
//	func (r *Raft) run() { defer _cutmine.Return(_cutmine.Within(r)); …

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"
	"strings"

	"golang.org/x/tools/go/ast/inspector"

	"github.com/cutmine/cutmine/internal/record/typed"
)

func (r *rewriter) hookNodes() {
	if !r.plan.Build.Tests {
		return
	}
	for c := range r.top.Preorder((*ast.FuncDecl)(nil), (*ast.FuncLit)(nil)) {
		body := bodyOf(c)
		if body == nil || r.wasCut(c.Node()) || isNoSplit(c.Node()) {
			continue
		}
		if receiver := r.residentReceiver(c.Node()); receiver != "" {
			r.after(body.Lbrace+1, " defer "+r.call("Return", r.call("Within", receiver))+";")
		} else if made := r.constructed(c); made != "" {
			r.after(body.Lbrace+1, " defer "+r.call("Return", r.call("Making["+made+"]"))+";")
		}
	}
}

func isNoSplit(function ast.Node) bool {
	decl, _ := function.(*ast.FuncDecl)
	return decl != nil && decl.Doc != nil && slices.ContainsFunc(decl.Doc.List, func(c *ast.Comment) bool { return c.Text == "//go:nosplit" })
}

func (r *rewriter) isResident(t types.Type) bool {
	return r.plan.Watched.RootType(t) != nil || r.isServer(t)
}

// isServer reports whether t is a struct with a listener or a socket for datagrams. One
// of a test's own is rather a proxy, or holds a whole cluster.
func (r *rewriter) isServer(t types.Type) bool {
	named, ok := types.Unalias(t).(*types.Named)
	if !ok || !r.plan.Build.Tests || named.Obj().Pkg() == nil || !r.plan.Watched.Homes[named.Obj().Pkg().Path()] {
		return false
	}
	s, ok := named.Underlying().(*types.Struct)
	if !ok || strings.HasSuffix(r.plan.Fset.Position(named.Obj().Pos()).Filename, "_test.go") {
		return false
	}
	for field := range s.Fields() {
		name := types.TypeString(field.Type(), nil)
		if name == "net.PacketConn" || name == "*net.UDPConn" || hasMethods(field.Type(), "Accept", "Addr", "Close") {
			return true
		}
	}
	return false
}

func hasMethods(t types.Type, names ...string) bool {
	methods := types.NewMethodSet(t)
	return !slices.ContainsFunc(names, func(name string) bool { return methods.Lookup(nil, name) == nil })
}

// residentReceiver returns the name of a method's receiver, if that points to a resident.
func (r *rewriter) residentReceiver(function ast.Node) string {
	decl, ok := function.(*ast.FuncDecl)
	if !ok || decl.Recv == nil || len(decl.Recv.List) != 1 || len(decl.Recv.List[0].Names) != 1 {
		return ""
	}
	name := decl.Recv.List[0].Names[0]
	if name.Name == "_" || r.info.Defs[name] == nil {
		return ""
	}
	if t := r.info.Defs[name].Type(); typed.Pointee(t) == t || !r.isResident(typed.Pointee(t)) {
		return ""
	}
	return name.Name
}

// constructed returns the type that a function is a constructor of, as its source spells
// it, or "". A constructor makes a resident in one place, outside any loop, and returns it.
func (r *rewriter) constructed(function inspector.Cursor) string {
	var made []ast.Expr
	for c := range function.Preorder((*ast.CompositeLit)(nil), (*ast.CallExpr)(nil)) {
		spelled := r.createdType(c.Node())
		if spelled == nil || !r.isResident(r.info.TypeOf(spelled)) || !r.returns(function.Node(), r.info.TypeOf(spelled)) {
			continue
		}
		for around := range c.Enclosing((*ast.FuncDecl)(nil), (*ast.FuncLit)(nil), (*ast.ForStmt)(nil), (*ast.RangeStmt)(nil)) {
			if around != function {
				return ""
			}
			break
		}
		made = append(made, spelled)
	}
	if len(made) != 1 || !r.meansTheSameAt(made[0], bodyOf(function).Lbrace+1) {
		return ""
	}
	return types.ExprString(made[0])
}

// createdType returns the T of T{…} or new(T), or nil.
func (r *rewriter) createdType(node ast.Node) ast.Expr {
	if lit, ok := node.(*ast.CompositeLit); ok {
		return lit.Type
	}
	if call := node.(*ast.CallExpr); r.builtin(call) == "new" && r.info.Types[call.Args[0]].IsType() {
		return call.Args[0]
	}
	return nil
}

// returns reports whether exactly one of a function's results can be the resident.
func (r *rewriter) returns(function ast.Node, resident types.Type) bool {
	var signature *types.Signature
	if decl, ok := function.(*ast.FuncDecl); ok {
		signature, _ = r.info.TypeOf(decl.Name).(*types.Signature)
	} else {
		signature, _ = r.info.TypeOf(function.(*ast.FuncLit)).(*types.Signature)
	}
	if signature == nil {
		return false
	}
	own, others := 0, 0
	for result := range signature.Results().Variables() {
		if types.AssignableTo(types.NewPointer(resident), result.Type()) {
			own++
		} else if r.isResident(typed.Pointee(result.Type())) {
			others++
		}
	}
	return own == 1 && others == 0
}

// meansTheSameAt reports whether the names in a type were all declared before a place, or in the package.
func (r *rewriter) meansTheSameAt(spelled ast.Expr, at token.Pos) bool {
	for node := range ast.Preorder(spelled) {
		if name, ok := node.(*ast.Ident); ok {
			object := r.info.Uses[name]
			if object == nil || at <= object.Pos() && object.Pos() < spelled.Pos() {
				return false
			}
		}
	}
	return true
}
