package lang

// This file turns expr's syntax trees into Exprs.
//
// A tree has names, and many ways to say one thing. An Expr has numbered members, resolved
// variables and few operations, so that a search can tell what a line is about:
//
//	not (a.term > b.term) and a.state == Leader
//	&&(!(>(term of 0, term of 1)), ==(state of 0, 2))
//
// A conversion that fails keeps the first error and gives nil as a constant, so that its
// callers need not check. Names are in resolve.go and selector.go, functions in call.go,
// and all that is left to expr in foreign.go.

import (
	"errors"
	"fmt"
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
	within   []*Expr // the closures that are being converted, each with its list
	closures int
	reducing int   // the closure that #acc is of, or 0
	err      error // the first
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
	op := operator(n.Operator)
	if op == "==" || op == "!=" || op == "in" {
		args = identify(args)
	}
	if _, compares := Comparisons[op]; compares && New(op, args...).Contains(Time) && c.err == nil {
		return New(op, c.inNanoseconds(args[0]), c.inNanoseconds(args[1]))
	}
	return New(op, args...)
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
