package lang

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/expr-lang/expr"
	"github.com/expr-lang/expr/ast"

	"github.com/cutmine/cutmine/internal/value"
)

// arity gives the number of arguments of the functions that expr lacks.
var arity = map[string]int{
	"subset": 2, "disjoint": 2, "agree": 2, "prefix": 2, "acyclic": 1, "at": 1,
	"by": 2, "versioned": 3, "matching": 3,
}

// call converts a call of one of the language's own functions, or of a watched
// method. It returns nil for any other.
func (c *converter) call(n *ast.CallNode) *Expr {
	if e := c.selector(n); e != nil {
		return e
	}
	name := n.Callee.String()
	switch want, ok := arity[name]; {
	case !ok && isName(name):
		return c.fail(fmt.Errorf("there is no function %s", name))
	case !ok:
		return nil
	case len(n.Arguments) != want:
		return c.fail(fmt.Errorf("%s takes %d arguments, not %d", name, want, len(n.Arguments)))
	case Op(name) != At:
		return New(Op(name), c.all(n.Arguments...)...)
	}
	if s, _ := c.subject(n.Arguments[0]); s.role != nil {
		return &Expr{Op: At, N: s.member}
	}
	return c.fail(fmt.Errorf("%s does not name a member", n))
}

// builtin converts one of expr's functions, or returns nil to leave it to expr.
func (c *converter) builtin(n *ast.BuiltinNode) *Expr {
	op, args := Op(n.Name), n.Arguments
	switch {
	case op == "map" || op == "filter":
		return c.closure(op, args[0], args[1])
	case isReducer(op) && len(args) == 2:
		return New(op, c.closure("map", args[0], args[1]))
	case isReducer(op) && c.role(args[0]) != nil:
		return c.fail(fmt.Errorf("%s needs a second argument, as in %s(%s, .x); len(%[3]s) is the number of members", n, op, args[0]))
	case op == "len" && len(args) == 1 && c.role(args[0]) != nil:
		return Size(c.role(args[0]).Name)
	case (op == "min" || op == "max") && len(args) > 1:
		return New(op, New(List, c.all(args...)...))
	case len(args) == 1 && (isReducer(op) || functions[op] != nil || slices.Contains([]Op{"keys", "values", "min", "max"}, op)):
		return New(op, c.convert(args[0]))
	}
	return nil
}

// Size returns the expression for the number of a role's members.
func Size(role string) *Expr { return New("len", Over(role, Literal(value.Nil))) }

func (c *converter) closure(op Op, list, predicate ast.Node) *Expr {
	if p, ok := predicate.(*ast.PredicateNode); ok {
		predicate = p.Node
	}
	body := func(element subject) *Expr {
		outer := c.element
		c.element = element
		defer func() { c.element = outer }()
		return c.convert(predicate)
	}
	if role := c.role(list); role != nil && op == "map" {
		return c.members(role, body)
	}
	e := New(op, c.convert(list))
	c.closures++
	e.N = -c.closures // apart from the numbers of members
	e.Args = append(e.Args, body(subject{value: &Expr{Op: Elem, N: e.N}}))
	return e
}

// foreign leaves an operation to expr's machine. Its operands are converted as
// usual, and so is what a predicate of it takes from outside.
func (c *converter) foreign(node ast.Node) *Expr {
	f := &foreigner{converter: c, expr: New(Foreign)}
	switch n := node.(type) {
	case *ast.BinaryNode:
		if pattern, ok := n.Right.(*ast.StringNode); ok && n.Operator == "matches" {
			if _, err := regexp.Compile(pattern.Value); err != nil {
				return c.fail(err)
			}
		}
		f.operand(&n.Left)
		f.operand(&n.Right)
	case *ast.BuiltinNode:
		f.operands(n.Arguments)
	case *ast.CallNode:
		if method, ok := n.Callee.(*ast.MemberNode); ok {
			f.operand(&method.Node)
		}
		f.operands(n.Arguments)
	}
	f.expr.Name = node.String()
	var err error
	if f.expr.program, err = expr.Compile(f.expr.Name); err != nil {
		message, _, _ := strings.Cut(err.Error(), "\n")
		return c.fail(fmt.Errorf("%s", message))
	}
	return f.expr
}

type foreigner struct {
	*converter
	expr *Expr
}

func operandName(i int) string { return fmt.Sprint("$arg", i) }

func (f *foreigner) operand(node *ast.Node) {
	f.expr.Args = append(f.expr.Args, f.convert(*node))
	*node = &ast.IdentifierNode{Value: operandName(len(f.expr.Args) - 1)}
}

func (f *foreigner) operands(nodes []ast.Node) {
	for i, node := range nodes {
		if _, ok := node.(*ast.PredicateNode); ok {
			ast.Walk(&nodes[i], f)
		} else {
			f.operand(&nodes[i])
		}
	}
}

// Visit makes an operand of each name in a predicate that the predicate does not declare.
func (f *foreigner) Visit(node *ast.Node) {
	n, ok := (*node).(*ast.IdentifierNode)
	if !ok {
		return
	}
	declared := ast.Find(f.tree, func(d ast.Node) bool {
		let, ok := d.(*ast.VariableDeclaratorNode)
		return ok && let.Name == n.Value
	})
	if declared == nil || slices.ContainsFunc(f.lets, func(l let) bool { return l.name == n.Value }) {
		f.operand(node)
	}
}

func runForeign(e *Expr, args []Func) Func {
	return func(env *Env) value.Value {
		operands := make(map[string]any, len(args))
		for i, arg := range args {
			operands[operandName(i)] = arg(env).Interface()
		}
		result, err := expr.Run(e.program, operands)
		if err != nil {
			return value.Nil
		}
		return value.Of(result)
	}
}
