package lang

import (
	"fmt"
	"slices"

	"github.com/expr-lang/expr/ast"

	"github.com/cutmine/cutmine/internal/base/value"
)

// arity gives the number of arguments of the functions that expr lacks.
var arity = map[string]int{
	"subset": 2, "disjoint": 2, "agree": 2, "prefix": 2, "acyclic": 1, "at": 1, "node": 1, "time": 1,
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
	case !New(Op(name)).IsState():
		return New(Op(name), c.all(n.Arguments...)...)
	}
	switch s, _ := c.subject(n.Arguments[0]); {
	case s.role == nil:
		return c.fail(fmt.Errorf("%s does not name a member", n))
	case Op(name) == Time:
		return c.timeOf(s)
	default:
		return &Expr{Op: Op(name), N: s.member}
	}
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
	case op == "concat" && len(args) > 0, (op == "min" || op == "max") && len(args) > 1:
		return New(op, New(List, c.all(args...)...))
	case len(args) == 1 && takesOneValue(op):
		return New(op, c.convert(args[0]))
	}
	return c.selecting(op, args)
}

func takesOneValue(op Op) bool {
	return isReducer(op) || functions[op] != nil || slices.Contains([]Op{"keys", "values", "min", "max"}, op)
}

// selecting converts the functions that pick or arrange elements, or returns nil.
func (c *converter) selecting(op Op, args []ast.Node) *Expr {
	switch {
	case op == "first" && len(args) == 1:
		return New(Index, c.convert(args[0]), Int(0))
	case op == "last" && len(args) == 1:
		return New(Index, c.convert(args[0]), Int(-1))
	case op == "get" && len(args) == 2:
		return New(Index, c.all(args...)...)
	case op == "take" && len(args) == 2:
		return New(Slice, c.all(args[0], nil, args[1])...)
	case op == "sort" && len(args) == 2 && args[1].String() == `"asc"`:
		return New(op, c.convert(args[0]))
	case op == "sort" && len(args) == 2 && args[1].String() == `"desc"`:
		return New("reverse", New(op, c.convert(args[0])))
	case op == "find":
		return New(Index, c.closure("filter", args[0], args[1]), Int(0))
	case op == "findLast":
		return New(Index, c.closure("filter", args[0], args[1]), Int(-1))
	case op == "findIndex" || op == "findLastIndex":
		return New(op, c.closure("map", args[0], args[1]))
	case op == "groupBy":
		return New(op, c.withKeys(args[0], args[1]))
	case op == "sortBy":
		order := Literal(value.OfString("asc"))
		if len(args) == 3 {
			order = c.convert(args[2])
		}
		if text := value.Text(order.Value); order.Op == Const && text != "asc" && text != "desc" {
			return c.fail(fmt.Errorf(`the order of sortBy is "asc" or "desc", not %v`, order.Value))
		}
		return New(op, c.withKeys(args[0], args[1]), order)
	case op == "reduce":
		e := c.closure(op, args[0], args[1])
		e.Args = append(e.Args, c.all(args[2:]...)...)
		return e
	}
	return nil
}

// withKeys returns map(list, [#, key]).
func (c *converter) withKeys(list, key ast.Node) *Expr {
	e := c.closure("filter", list, key) // which, unlike a map, takes a role's members whole
	e.Op, e.Args[1] = "map", New(List, &Expr{Op: Elem, N: e.N}, e.Args[1])
	return e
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
	if op == "reduce" {
		defer func(outer int) { c.reducing = outer }(c.reducing)
		c.reducing = e.N
	}
	c.within = append(c.within, e)
	defer func() { c.within = c.within[:len(c.within)-1] }()
	e.Args = append(e.Args, body(subject{value: &Expr{Op: Elem, N: e.N}}))
	return e
}
