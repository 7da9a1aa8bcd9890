package rewrite

// This file names a write's memory a second time, for its hook.
//
// Most targets can simply be repeated. But an operand may have an effect, or be
// changed by the write, as in peers[next()].n++ or i, s[i] = 1, 2. Such an operand is
// hoisted into a temporary, which both the write and the hook then use:
//
//	{ _cutmine1 := next(); peers[_cutmine1].n++; _cutmine.Wrote(&peers[_cutmine1].n, …) }
//
// Hoisting must not change the order of effects, so the calls and receives that come
// before a hoisted operand are hoisted too.

import (
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"slices"
	"strings"

	"golang.org/x/tools/go/ast/edge"
	"golang.org/x/tools/go/ast/inspector"

	"github.com/cutmine/cutmine/internal/record/typed"
)

// An operands spells the operands of one write again, and keeps those that it had to hoist.
type operands struct {
	*rewriter
	mayHoist bool
	changing []string   // the text of what the write assigns, or assigns into
	targets  []ast.Expr // what it assigns, which an operand may reach by another name
	hoisted  []ast.Expr
	names    map[ast.Expr]string
	stuck    bool // something had to be hoisted, and could not be
}

func (r *rewriter) operands(mayHoist bool) *operands {
	return &operands{rewriter: r, mayHoist: mayHoist, names: map[ast.Expr]string{}}
}

// location returns an expression for the same memory as e.
func (o *operands) location(e ast.Expr) string {
	switch e := e.(type) {
	case *ast.Ident:
		return e.Name
	case *ast.ParenExpr:
		return "(" + o.location(e.X) + ")"
	case *ast.StarExpr:
		return "*" + o.value(e.X)
	case *ast.SelectorExpr:
		return o.container(e.X) + "." + e.Sel.Name
	case *ast.IndexExpr:
		return o.container(e.X) + "[" + o.value(e.Index) + "]"
	}
	return o.value(e)
}

// container is location for a struct or an array, and value for a reference.
func (o *operands) container(e ast.Expr) string {
	switch typed.Core(o.info.TypeOf(e)).(type) {
	case *types.Struct, *types.Array:
		return o.location(e)
	}
	return o.value(e)
}

// value returns an expression for the value that e had before the write.
func (o *operands) value(e ast.Expr) string {
	if name, ok := o.names[e]; ok {
		return name
	}
	if tv := o.info.Types[e]; (tv.Value != nil || tv.IsType()) && !strings.Contains(o.original(e), "\n") {
		return o.original(e)
	} else if tv.Value != nil {
		return tv.Value.ExactString()
	}
	assigned := slices.Contains(o.changing, types.ExprString(e))
	if assigned || slices.ContainsFunc(o.targets, func(target ast.Expr) bool { return o.mayAlias(target, e) }) {
		return o.hoist(e)
	}
	switch e := e.(type) {
	case *ast.Ident, *ast.StarExpr, *ast.SelectorExpr:
		return o.location(e)
	case *ast.IndexExpr:
		if !slices.Contains(o.changing, types.ExprString(e.X)+"[]") {
			return o.location(e)
		}
	case *ast.ParenExpr:
		return "(" + o.value(e.X) + ")"
	case *ast.BinaryExpr:
		if e.Op != token.LAND && e.Op != token.LOR {
			return o.value(e.X) + " " + e.Op.String() + " " + o.value(e.Y)
		}
	case *ast.UnaryExpr:
		if _, literal := ast.Unparen(e.X).(*ast.CompositeLit); e.Op == token.AND && !literal {
			return "&" + o.location(e.X)
		} else if e.Op != token.AND && e.Op != token.ARROW {
			return e.Op.String() + "(" + o.value(e.X) + ")"
		}
	case *ast.TypeAssertExpr:
		return o.value(e.X) + ".(" + o.value(e.Type) + ")"
	case *ast.SliceExpr:
		return o.container(e.X) + "[" + o.bound(e.Low) + ":" + o.bound(e.High) + "]"
	case *ast.CallExpr:
		// A length is better hoisted, since the write may change it.
		measures := o.builtin(e) == "len" || o.builtin(e) == "cap"
		converts := o.info.Types[e.Fun].IsType()
		if converts || measures && !o.mayHoist {
			return o.value(e.Fun) + "(" + o.value(e.Args[0]) + ")"
		}
	}
	return o.hoist(e)
}

func (o *operands) bound(e ast.Expr) string {
	if e == nil {
		return ""
	}
	return o.value(e)
}

func (o *operands) hoist(e ast.Expr) string {
	if o.info.Types[e].IsType() || !o.mayHoist {
		o.stuck = true
		return ""
	}
	o.temps++
	o.names[e] = fmt.Sprint(o.recorder, o.temps)
	if results, ok := o.info.TypeOf(e).(*types.Tuple); ok {
		for range results.Len() - 1 {
			o.temps++
			o.names[e] += fmt.Sprint(", ", o.recorder, o.temps)
		}
	}
	o.hoisted = append(o.hoisted, e)
	return o.names[e]
}

// follow adds statements after the simple statement at c.
func (o *operands) follow(c inspector.Cursor, hooks []string) {
	stmt := c.Node()
	open, closing := o.temporaries(stmt), "; "+strings.Join(hooks, "; ")
	switch {
	case inHeader(c):
		open, closing = "func() { "+open, closing+" }()"
	case open != "":
		open, closing = "{ "+open, closing+" }"
	}
	o.wrap(stmt, open, closing)
}

// temporaries takes the hoisted operands out of a statement or a call, and
// returns the declarations that must come before it.
func (o *operands) temporaries(node ast.Node) (declarations string) {
	o.keepOrder(node)
	slices.SortFunc(o.hoisted, func(a, b ast.Expr) int { return int(o.turn(a, node) - o.turn(b, node)) })
	for _, e := range o.hoisted {
		declarations += o.names[e] + " := " + o.cut(e, o.names[e]) + "; "
	}
	return declarations
}

// turn orders the hoisted operands of a statement. The compiler makes an
// assignment's calls before it reads its variables, and programs rely on that.
func (o *operands) turn(e ast.Expr, stmt ast.Node) token.Pos {
	if _, assigns := stmt.(*ast.AssignStmt); !assigns || o.actsWithin(e) {
		return e.Pos()
	}
	return stmt.End() + e.Pos() - stmt.Pos()
}

// keepOrder hoists the calls and receives that precede a hoisted operand.
func (o *operands) keepOrder(stmt ast.Node) {
	last := token.NoPos
	for _, e := range o.hoisted {
		last = max(last, o.turn(e, stmt))
	}
	ast.Inspect(stmt, func(node ast.Node) bool {
		e, ok := node.(ast.Expr)
		if !ok || e.End() > last {
			return node != nil && node.Pos() < last
		}
		if o.names[e] == "" && o.acts(e) {
			o.hoist(e)
		}
		_, isFunc := e.(*ast.FuncLit)
		return o.names[e] == "" && !isFunc
	})
}

// acts reports whether e is itself a call or a receive, or decides whether one happens.
func (r *rewriter) acts(e ast.Expr) bool {
	switch e := e.(type) {
	case *ast.CallExpr:
		return !r.info.Types[e.Fun].IsType() && r.builtin(e) == ""
	case *ast.UnaryExpr:
		return e.Op == token.ARROW
	case *ast.BinaryExpr:
		return (e.Op == token.LAND || e.Op == token.LOR) && r.actsWithin(e.Y)
	}
	return false
}

func (r *rewriter) actsWithin(e ast.Expr) bool {
	for node := range ast.Preorder(e) {
		if inner, ok := node.(ast.Expr); ok && r.acts(inner) {
			return true
		}
	}
	return false
}

// inHeader reports whether the statement at c must remain a single simple one.
func inHeader(c inspector.Cursor) bool {
	switch kind, _ := c.ParentEdge(); kind {
	case edge.IfStmt_Init, edge.ForStmt_Init, edge.ForStmt_Post, edge.SwitchStmt_Init, edge.TypeSwitchStmt_Init:
		return true
	}
	return false
}

// builtin returns the name of the built-in function that call calls, or "".
func (r *rewriter) builtin(call *ast.CallExpr) string {
	if b, ok := typed.ObjectOf(r.info, call.Fun).(*types.Builtin); ok {
		return b.Name()
	}
	return ""
}
