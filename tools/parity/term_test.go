package parity

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
)

// A term is an expression over one sample. Its text identifies it.
type term struct {
	op   string // "lit", "var", "#" (an element), an operator or a function
	args []*term
	val  any // a literal's value or a variable's name
	text string
}

func lit(v any) *term            { return &term{op: "lit", val: v, text: fmt.Sprintf("%#v", v)} }
func variable(name string) *term { return &term{op: "var", val: name, text: "`" + name + "`"} }

// Within all(list, body), element is each element.
var element = &term{op: "#", text: "#"}

func apply(op string, args ...*term) *term {
	texts := make([]string, len(args))
	for i, arg := range args {
		texts[i] = arg.text
	}
	return &term{op: op, args: args, text: op + "(" + strings.Join(texts, ", ") + ")"}
}

// Values are nil, bool, int, float64, string and []any, or else undefined: a
// variable has no value. An operation that means nothing gives nil.
type undefinedValue struct{}

var undefined any = undefinedValue{}

func isUndefined(v any) bool {
	_, ok := v.(undefinedValue)
	return ok
}

type scope struct {
	lookup  func(*term) any // of a variable
	element any
}

func (s *scope) eval(t *term) any {
	switch t.op {
	case "lit":
		return t.val
	case "var":
		return s.lookup(t)
	case "#":
		return s.element
	case "all":
		return s.all(t.args[0], t.args[1])
	}
	var room [3]any
	args := room[:0]
	for _, arg := range t.args {
		v := s.eval(arg)
		if isUndefined(v) {
			return undefined
		}
		args = append(args, v)
	}
	return compute(t.op, args)
}

func (s *scope) all(of, body *term) any {
	inner := scope{lookup: s.lookup}
	list, ok := s.eval(of).([]any)
	if !ok || isUndefined(inner.eval(body)) { // even if the list is empty
		return undefined
	}
	for _, inner.element = range list {
		if inner.eval(body) != true {
			return false
		}
	}
	return true
}

func compute(op string, args []any) any {
	if op == "list" {
		return slices.Clone(args)
	}
	x, y := args[0], args[len(args)-1]
	switch op {
	case "!":
		return x == false
	case "&&":
		return x == true && y == true
	case "=>":
		return x != true || y == true
	case "||":
		return x == true || y == true
	case "==", "!=", "<", "<=", ">", ">=":
		return holds(op, x, y)
	case "+", "-", "*", "%":
		return arithmetic(op, x, y)
	case "below":
		var naturals []any
		for i := range x.(int) {
			naturals = append(naturals, i)
		}
		return naturals
	case "in":
		list, _ := y.([]any)
		return slices.ContainsFunc(list, func(e any) bool { return holds("==", x, e) })
	}
	list, ok := x.([]any)
	if !ok {
		return nil
	}
	switch op {
	case "len":
		return len(list)
	case "index":
		if i, ok := y.(int); ok && i >= 0 && i < len(list) {
			return list[i]
		}
		return nil
	case "keys":
		return compute("below", []any{len(list)})
	case "reverse":
		reversed := slices.Clone(list)
		slices.Reverse(reversed)
		return reversed
	case "subset":
		return !slices.ContainsFunc(list, func(e any) bool { return compute("in", []any{e, y}) == false })
	case "disjoint":
		return !slices.ContainsFunc(list, func(e any) bool { return compute("in", []any{e, y}) == true })
	case "prefix", "agree":
		other, _ := y.([]any)
		n := min(len(list), len(other))
		return holds("==", list[:n], other[:n]) && (op == "agree" || n == len(list))
	case "sorted":
		for i := 1; i < len(list); i++ {
			if !holds(y.(string), list[i-1], list[i]) {
				return false
			}
		}
		return true
	}
	panic("no rule for " + op)
}

func holds(op string, x, y any) bool {
	c, ordered := compare(x, y)
	switch op {
	case "==":
		return ordered && c == 0
	case "!=":
		return !ordered || c != 0
	case "<":
		return ordered && c < 0
	case "<=":
		return ordered && c <= 0
	}
	return holds(mirror[op], y, x)
}

var mirror = map[string]string{"==": "==", "!=": "!=", "<": ">", "<=": ">=", ">": "<", ">=": "<="}

func compare(x, y any) (c int, ordered bool) {
	switch x := x.(type) {
	case int:
		if y, ok := y.(int); ok {
			return cmp.Compare(x, y), true
		}
	case string:
		y, ok := y.(string)
		return strings.Compare(x, y), ok
	case []any:
		y, ok := y.([]any)
		if ok && len(x) == len(y) && len(x) > 0 && &x[0] == &y[0] {
			return 0, true
		}
		for i := range min(len(x), len(y)) {
			if c, ordered := compare(x[i], y[i]); c != 0 || !ordered {
				return c, ordered
			}
		}
		return cmp.Compare(len(x), len(y)), ok
	case nil, bool:
		return 0, x == y
	}
	a, b := number(x), number(y)
	return cmp.Compare(a, b), !math.IsNaN(a) && !math.IsNaN(b)
}

// number returns NaN for anything else.
func number(v any) float64 {
	switch v := v.(type) {
	case int:
		return float64(v)
	case float64:
		return v
	}
	return math.NaN()
}

func arithmetic(op string, x, y any) any {
	i, xWhole := x.(int)
	j, yWhole := y.(int)
	switch {
	case op == "%" && xWhole && yWhole && j != 0:
		return i % j
	case op == "%":
		return nil
	case xWhole && yWhole:
		return operate(op, i, j)
	}
	return operate(op, number(x), number(y))
}

func operate[T int | float64](op string, x, y T) T {
	switch op {
	case "+":
		return x + y
	case "-":
		return x - y
	}
	return x * y
}
