package lang

// This file converts paths such as a.raftLog.entries.Term.
//
// A variable's own name may have dots in it, as a nested field's does, and so the syntax
// does not show where it ends. The longest start of the path that names a variable is
// taken for it, say raftLog.entries, and the rest selects within its value.

import (
	"fmt"
	"slices"
	"strings"

	"github.com/expr-lang/expr/ast"

	"github.com/cutmine/cutmine/internal/base/value"
)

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
	if len(path) > 0 && !strings.Contains(pathOf(path), "()") {
		return c.selectPath(c.convert(base), path)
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
	for n := len(keys); n > 0; n-- {
		switch vars := s.role.beginning(keys, n); len(vars) {
		case 0:
		case 1:
			return c.selectPath(s.role.Field(vars[0]).Of(s.member), keys[n:])
		default:
			return c.fail(fmt.Errorf("%q may be %q or %q", pathOf(keys[:n]), vars[0].Name, vars[1].Name))
		}
	}
	return c.fail(s.role.unknown(pathOf(keys)))
}
