package lang

// This file leaves to expr's own machine what has no operator here.

import (
	"fmt"
	"regexp"
	"strings"
	"sync/atomic"

	"github.com/expr-lang/expr"
	"github.com/expr-lang/expr/ast"
	"github.com/expr-lang/expr/vm"

	"github.com/cutmine/cutmine/internal/base/value"
)

// A program is one such operation, such as "upper($arg0)".
//
// Whether it will fail is not known before it runs, and a search has no place for
// errors. So it gives nil and remembers why, and whoever searched asks afterwards.
// The lines of one schema share it, since searches share what they have computed.
type program struct {
	code    *vm.Program
	failure atomic.Pointer[string] // the first
}

// foreign converts an operation of expr's. Its operands are converted as usual.
func (c *converter) foreign(node ast.Node) *Expr {
	e := New(Foreign)
	operand := func(node *ast.Node) {
		e.Args = append(e.Args, c.convert(*node))
		*node = &ast.IdentifierNode{Value: operandName(len(e.Args) - 1)}
	}
	var arguments []ast.Node
	switch n := node.(type) {
	case *ast.BinaryNode:
		if pattern, ok := n.Right.(*ast.StringNode); ok && n.Operator == "matches" {
			if _, err := regexp.Compile(pattern.Value); err != nil {
				return c.fail(err)
			}
		}
		operand(&n.Left)
		operand(&n.Right)
	case *ast.BuiltinNode:
		arguments = n.Arguments
	case *ast.CallNode:
		if method, ok := n.Callee.(*ast.MemberNode); ok {
			operand(&method.Node)
		}
		arguments = n.Arguments
	}
	for i := range arguments {
		operand(&arguments[i])
	}
	e.Name = node.String()
	code, err := expr.Compile(e.Name)
	if err != nil {
		return c.fail(fmt.Errorf("%s", firstLine(err)))
	}
	shared, _ := c.schema.programs.LoadOrStore(e.Name, &program{code: code})
	e.program = shared.(*program)
	return e
}

func operandName(i int) string { return fmt.Sprint("$arg", i) }

func firstLine(err error) string {
	line, _, _ := strings.Cut(err.Error(), "\n")
	return line
}

// position is how expr says where an error is, in a source that the user never saw.
var position = regexp.MustCompile(` \(\d+:\d+\)$`)

// run returns the result, which is nil for a missing entry as with any operator.
// It reports false if the operation failed for another reason.
func (p *program) run(args []value.Value) (value.Value, bool) {
	operands := make(map[string]any, len(args))
	for i, arg := range args {
		operands[operandName(i)] = arg.Interface()
	}
	result, err := expr.Run(p.code, operands)
	if err == nil {
		return value.Of(result), true
	}
	for _, arg := range args {
		if arg.Kind() == value.Null || arg.Kind() == value.List && value.Contains(arg, value.Nil) {
			return value.Nil, true
		}
	}
	if p.failure.Load() == nil {
		p.failure.CompareAndSwap(nil, new(position.ReplaceAllString(firstLine(err), "")))
	}
	return value.Nil, false
}
