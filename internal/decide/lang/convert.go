package lang

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/expr-lang/expr/ast"
	"github.com/expr-lang/expr/file"
	"github.com/expr-lang/expr/parser"

	"github.com/cutmine/cutmine/internal/base/value"
)

// A SyntaxError says where an expression cannot be read.
type SyntaxError struct {
	Message, Source string
	Offset          int // in runes
}

func (e *SyntaxError) Error() string {
	return fmt.Sprintf("%s in %q", e.Message, strings.TrimSpace(e.Source))
}

// A converter turns expr's syntax trees into Exprs, and resolves their names.
type converter struct {
	schema *Schema
	names  []Binding

	tree     ast.Node
	lets     []let
	element  subject // what # is
	closures int
	reducing int   // the closure that #acc is of, or 0
	err      error // the first
}

type let struct {
	name string
	subject
}

// A subject is what a name stands for: a member of a role, or else a value.
type subject struct {
	role   *Role
	member int
	value  *Expr
}

// Template reads an expression in which the names stand for slots 0, 1 and so on.
func Template(source string, names ...string) (*Expr, error) {
	c := &converter{schema: &Schema{}}
	for i, name := range names {
		c.lets = append(c.lets, let{name, subject{value: &Expr{Op: Slot, N: i}}})
	}
	return c.parse(source)
}

// condition reads an expression that is true or false.
func (c *converter) condition(source string) (*Expr, error) {
	e, err := c.parse(source)
	if err == nil && e.mayBe()&Booleans == 0 {
		return nil, fmt.Errorf("%s is %v, not a condition", e.Format(c.names), e.mayBe())
	}
	return e, err
}

func (c *converter) parse(source string) (*Expr, error) {
	if strings.TrimSpace(source) == "" {
		return nil, errors.New("an expression is missing")
	}
	tree, err := parser.Parse(nameHugeIntegers(source))
	if syntax, ok := errors.AsType[*file.Error](err); ok {
		return nil, &SyntaxError{syntax.Message, source, syntax.From}
	} else if err != nil {
		return nil, err
	}
	c.tree = tree.Node
	e := c.convert(tree.Node)
	if c.err != nil {
		return nil, c.err
	}
	return e, e.check(c.names)
}

func (c *converter) fail(err error) *Expr {
	if c.err == nil {
		c.err = err
	}
	return Literal(value.Nil)
}

var synonyms = map[string]string{"not": "!", "and": "&&", "or": "||", "^": "**"}

func operator(written string) Op {
	if op, ok := synonyms[written]; ok {
		return Op(op)
	}
	return Op(written)
}

func (c *converter) convert(node ast.Node) *Expr {
	switch n := node.(type) {
	case nil, *ast.NilNode:
		return Literal(value.Nil)
	case *ast.BoolNode:
		return Literal(value.OfBool(n.Value))
	case *ast.IntegerNode:
		return Int(int64(n.Value))
	case *ast.FloatNode:
		return Literal(value.OfFloat(n.Value))
	case *ast.StringNode:
		return Literal(value.OfString(n.Value))
	case *ast.IdentifierNode:
		return c.identifier(n)
	case *ast.PointerNode:
		return c.pointer(n)
	case *ast.ChainNode:
		return c.convert(n.Node)
	case *ast.MemberNode:
		return c.selector(n)
	case *ast.SliceNode:
		return New(Slice, c.all(n.Node, n.From, n.To)...)
	case *ast.ArrayNode:
		return New(List, c.all(n.Nodes...)...)
	case *ast.MapNode:
		record := New(Record)
		for _, pair := range n.Pairs {
			pair := pair.(*ast.PairNode)
			record.Args = append(record.Args, c.all(pair.Key, pair.Value)...)
		}
		return record
	case *ast.ConditionalNode:
		return New(If, c.all(n.Cond, n.Exp1, n.Exp2)...)
	case *ast.VariableDeclaratorNode:
		s, ok := c.subject(n.Value)
		if !ok {
			s.value = c.convert(n.Value)
		}
		c.lets = append(c.lets, let{n.Name, s})
		defer func() { c.lets = c.lets[:len(c.lets)-1] }()
		return c.convert(n.Expr)
	case *ast.UnaryNode:
		return unary(operator(n.Operator), c.convert(n.Node))
	case *ast.BinaryNode:
		if _, ok := precedence[operator(n.Operator)]; ok {
			return c.binary(n)
		}
	case *ast.BuiltinNode:
		if e := c.builtin(n); e != nil {
			return e
		}
	case *ast.CallNode:
		if e := c.call(n); e != nil {
			return e
		}
	}
	return c.foreign(node)
}

func (c *converter) all(nodes ...ast.Node) []*Expr {
	exprs := make([]*Expr, len(nodes))
	for i, n := range nodes {
		exprs[i] = c.convert(n)
	}
	return exprs
}

// binary converts an operation. A constant that two types have is that of the
// variable on its other side, if there is one.
func (c *converter) binary(n *ast.BinaryNode) *Expr {
	sides, args := []ast.Node{n.Left, n.Right}, make([]*Expr, 2)
	for i, side := range sides {
		if !c.isAmbiguous(side) {
			args[i] = c.convert(side)
		}
	}
	for i, side := range sides {
		if args[i] == nil {
			args[i] = args[1-i].constantNamed(side.String())
		}
		if args[i] == nil {
			args[i] = c.convert(side) // which fails
		}
	}
	return New(operator(n.Operator), args...)
}

func (c *converter) isAmbiguous(node ast.Node) bool {
	name, ok := node.(*ast.IdentifierNode)
	if _, bound := c.subject(node); !ok || bound {
		return false
	}
	v, known := c.schema.constants[name.Value]
	return known && !value.IsSet(v)
}

// constantNamed returns a constant of the variable e, or nil.
func (e *Expr) constantNamed(name string) *Expr {
	if e == nil || e.of == nil {
		return nil
	}
	for _, constant := range e.of.Constants {
		if constant.Name == name {
			return &Expr{Op: Const, Value: constant.Value, Name: name}
		}
	}
	return nil
}

func unary(op Op, arg *Expr) *Expr {
	switch {
	case op == "+":
		return arg
	case op == "!":
		return New(op, arg)
	case arg.Op == Const && value.IsNumber(arg.Value):
		return Literal(Subtract(value.OfInt(0), arg.Value))
	}
	return New(Neg, arg)
}

// subject resolves a bound name, or #.
func (c *converter) subject(node ast.Node) (subject, bool) {
	switch n := node.(type) {
	case *ast.PointerNode:
		return c.element, n.Name == "" && c.element != subject{}
	case *ast.IdentifierNode:
		for _, l := range slices.Backward(c.lets) {
			if l.name == n.Value {
				return l.subject, true
			}
		}
		for i, b := range c.names {
			if b.Name == n.Value {
				role, err := c.schema.role(b.Role)
				if err != nil {
					return subject{value: c.fail(err)}, true
				}
				return subject{role: role, member: i}, true
			}
		}
	}
	return subject{}, false
}

// role resolves the name of a role, or role("name").
func (c *converter) role(node ast.Node) *Role {
	if call, ok := node.(*ast.CallNode); ok && call.Callee.String() == "role" && len(call.Arguments) == 1 {
		if name, ok := call.Arguments[0].(*ast.StringNode); ok {
			role, err := c.schema.role(name.Value)
			if err != nil {
				c.fail(err)
			}
			return role
		}
	}
	if _, bound := c.subject(node); bound {
		return nil
	}
	name, variable, _ := strings.Cut(node.String(), ".")
	if s, _ := c.subject(&ast.IdentifierNode{Value: name}); s.role != nil && s.role.named(variable) != nil {
		return nil // a.b is a's variable, though a role has that name too
	}
	role, _ := c.schema.role(node.String())
	return role
}

func (c *converter) identifier(n *ast.IdentifierNode) *Expr {
	if s, ok := c.subject(n); ok {
		return c.whole(s)
	}
	if role := c.role(n); role != nil {
		return c.records(role)
	}
	if digits, ok := strings.CutPrefix(n.Value, hugePrefix); ok {
		if u, err := strconv.ParseUint(digits, 10, 64); err == nil {
			return Literal(value.OfUint(u))
		}
	}
	switch v, ok := c.schema.constants[n.Value]; {
	case value.IsSet(v):
		return &Expr{Op: Const, Value: v, Name: n.Value}
	case ok:
		return c.fail(fmt.Errorf("two types have a constant %s; write its value", n.Value))
	case n.Value == "NaN":
		return Literal(value.OfFloat(math.NaN()))
	case n.Value == "Inf":
		return Literal(value.OfFloat(math.Inf(1)))
	}
	for _, b := range c.names {
		if role, err := c.schema.role(b.Role); err == nil && role.named(n.Value) != nil {
			return c.fail(fmt.Errorf("%s is a variable, and needs a member: %s.%[1]s", n.Value, b.Name))
		}
	}
	if c.element.role != nil && c.element.role.named(n.Value) != nil {
		return c.fail(fmt.Errorf("%s is a variable, and needs a dot: .%[1]s", n.Value))
	}
	known := slices.Sorted(maps.Keys(c.schema.constants))
	for _, b := range c.names {
		known = append(known, b.Name)
	}
	for _, r := range c.schema.Roles {
		known = append(known, r.Name)
	}
	return c.fail(unknown(n.Value+" is not a bound name, a role or a constant", n.Value, known))
}

func (c *converter) pointer(n *ast.PointerNode) *Expr {
	if s, ok := c.subject(n); ok {
		return c.whole(s)
	}
	if n.Name == "index" && c.element.value != nil {
		return &Expr{Op: Place, N: c.element.value.N}
	}
	if n.Name == "acc" && c.reducing != 0 {
		return &Expr{Op: Acc, N: c.reducing}
	}
	return c.fail(fmt.Errorf("#%s has no meaning here", n.Name))
}

// whole returns a subject as a value. A member is then a map of the variables
// that the expression selects anywhere, or of all if it selects none.
func (c *converter) whole(s subject) *Expr {
	if s.role == nil {
		return s.value
	}
	record := New(Record)
	add := func(name string, v *Var) {
		record.Args = append(record.Args, Literal(value.OfString(name)), s.role.Field(v).Of(s.member))
	}
	ast.Find(c.tree, func(node ast.Node) bool {
		if n, ok := node.(*ast.MemberNode); ok {
			if name, ok := n.Property.(*ast.StringNode); ok && len(s.role.named(name.Value)) == 1 {
				add(name.Value, s.role.named(name.Value)[0])
			}
		}
		return false
	})
	if len(record.Args) == 0 {
		for _, v := range s.role.Vars {
			add(v.Name, v)
		}
	}
	return record
}

// records returns a role as a value: the list of its members.
func (c *converter) records(role *Role) *Expr {
	return c.members(role, func(s subject) *Expr { return c.whole(s) })
}

func (c *converter) members(role *Role, body func(subject) *Expr) *Expr {
	c.closures++
	s := subject{role: role, member: firstRoleMember + c.closures}
	return &Expr{Op: Members, Name: role.Name, N: s.member, Args: []*Expr{body(s)}}
}

// selector converts x.y, x[y] and x.y().
func (c *converter) selector(node ast.Node) *Expr {
	var path []*Expr
	base := node
	for name, inner := selects(base); inner != nil; name, inner = selects(base) {
		path, base = slices.Insert(path, 0, name), inner
	}
	if s, _ := c.subject(base); s.role != nil && len(path) > 0 {
		return c.variable(s, path)
	}
	if role := c.role(node); role != nil {
		return c.records(role)
	}
	n, ok := node.(*ast.MemberNode)
	if !ok {
		return nil
	}
	if s, _ := c.subject(n.Node); s.role != nil {
		return c.fail(fmt.Errorf("%s does not name a variable", n))
	}
	if len(path) > 0 {
		return New(Index, c.convert(n.Node), path[len(path)-1])
	}
	return New(Index, c.all(n.Node, n.Property)...)
}

// selects takes x.name or x.name() apart.
func selects(node ast.Node) (name *Expr, x ast.Node) {
	suffix := ""
	if call, ok := node.(*ast.CallNode); ok && len(call.Arguments) == 0 {
		node, suffix = call.Callee, "()"
	}
	if n, ok := node.(*ast.MemberNode); ok {
		if text, ok := n.Property.(*ast.StringNode); ok {
			name = Literal(value.OfString(text.Value + suffix))
			name.dotted = n.Location() == text.Location() // x["name"] is at its bracket
			name.optional = n.Optional
			return name, n.Node
		}
	}
	return nil, nil
}

// variable takes as much of a path as names a variable. The rest selects within it.
func (c *converter) variable(s subject, keys []*Expr) *Expr {
	path := make([]string, len(keys))
	for i, key := range keys {
		path[i] = value.Text(key.Value)
	}
	for n := len(path); n > 0; n-- {
		name := strings.Join(path[:n], ".")
		switch vars := s.role.named(name); len(vars) {
		case 0:
		case 1:
			e := s.role.Field(vars[0]).Of(s.member)
			for _, key := range keys[n:] {
				e = New(Index, e, key)
			}
			return e
		default:
			return c.fail(fmt.Errorf("%q may be %q or %q", name, vars[0].Name, vars[1].Name))
		}
	}
	return c.fail(s.role.unknown(strings.Join(path, ".")))
}
