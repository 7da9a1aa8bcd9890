package parity

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"github.com/expr-lang/expr/ast"
	"github.com/expr-lang/expr/parser"
)

var printedLine = regexp.MustCompile(`^always forall (\w+) in ("(?:[^"\\]|\\.)*"|\S+): ((?:[^"]|"(?:[^"\\]|\\.)*")*?)(?: => (.*))?$`)

// parsePrinted parses one of cutmine's lines. It panics at a form that it does
// not know, so that none goes unchecked.
func parsePrinted(points map[string]*point, line string) (*point, *term) {
	m := printedLine.FindStringSubmatch(line)
	if m == nil {
		panic("cannot parse " + line)
	}
	role := m[2]
	if unquoted, err := strconv.Unquote(role); err == nil {
		role = unquoted
	}
	c := converter{points[role], m[1]}
	if m[4] == "" {
		return c.point, c.parse(m[3])
	}
	return c.point, apply("=>", c.parse(m[3]), c.parse(m[4]))
}

type converter struct {
	*point
	member string
}

func (c converter) parse(text string) *term {
	tree, err := parser.Parse(text)
	if err != nil {
		panic(err)
	}
	return c.convert(tree.Node)
}

func (c converter) convert(node ast.Node) *term {
	switch n := node.(type) {
	case *ast.NilNode:
		return lit(nil)
	case *ast.BoolNode:
		return lit(n.Value)
	case *ast.IntegerNode:
		return lit(n.Value)
	case *ast.FloatNode:
		return lit(n.Value)
	case *ast.StringNode:
		return lit(n.Value)
	case *ast.PointerNode:
		return element
	case *ast.PredicateNode:
		return c.convert(n.Node)
	case *ast.ArrayNode:
		return fold(apply("list", c.all(n.Nodes)...))
	case *ast.UnaryNode:
		if n.Operator == "-" {
			return fold(apply("-", lit(0), c.convert(n.Node)))
		}
		return negate(c.convert(n.Node))
	case *ast.BinaryNode:
		return apply(n.Operator, c.convert(n.Left), c.convert(n.Right))
	case *ast.BuiltinNode:
		return asSorted(apply(n.Name, c.all(n.Arguments)...))
	case *ast.CallNode:
		return apply(n.Callee.String(), c.all(n.Arguments)...)
	case *ast.MemberNode:
		if path, ok := c.path(n); ok {
			return c.field(strings.Join(path, "."))
		}
		return apply("index", c.convert(n.Node), c.convert(n.Property))
	}
	panic(fmt.Sprintf("no rule for %s", node))
}

// asSorted recognises all(keys(x), # == 0 || x[# - 1] < x[#]).
func asSorted(t *term) *term {
	if t.op != "all" || t.args[0].op != "keys" {
		return t
	}
	x := t.args[0].args[0]
	for op := range mirror {
		neighbours := apply(op, apply("index", x, apply("-", element, lit(1))), apply("index", x, element))
		if t.args[1].text == apply("||", apply("==", element, lit(0)), neighbours).text {
			return apply("sorted", x, lit(op))
		}
	}
	return t
}

func (c converter) all(nodes []ast.Node) []*term {
	terms := []*term{}
	for _, n := range nodes {
		terms = append(terms, c.convert(n))
	}
	return terms
}

// path returns the names in member.x.y or member["x"].
func (c converter) path(node ast.Node) ([]string, bool) {
	n, ok := node.(*ast.MemberNode)
	if !ok {
		return nil, node.String() == c.member
	}
	name, ok := n.Property.(*ast.StringNode)
	if !ok {
		return nil, false
	}
	path, ok := c.path(n.Node)
	return append(path, name.Value), ok
}

// field finds a variable by its name, or by the end of it.
func (c converter) field(name string) *term {
	if c.columns[name] != nil {
		return variable(name)
	}
	var found []string
	for full := range c.columns {
		if strings.HasSuffix(full, "."+name) {
			found = append(found, full)
		}
	}
	if len(found) != 1 {
		panic(fmt.Sprintf("in %s, %s may mean %q", c.name, name, found))
	}
	return variable(found[0])
}
