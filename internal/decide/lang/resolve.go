package lang

// This file finds what a name stands for. The first that fits counts: the innermost "let",
// a name that the quantifier binds, a role, a constant.

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/expr-lang/expr/ast"

	"github.com/cutmine/cutmine/internal/base/value"
)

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
	record := &Expr{Op: Record, Name: s.role.Name, N: s.member}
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
			if !slices.Contains(s.role.links, v) { // two that are set could never be found equal
				add(v.Name, v)
			}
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
