package lang

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/cutmine/cutmine/internal/value"
)

// precedence has the binary operators that are evaluated here, ranked as expr ranks them.
var precedence = map[Op]int{
	"||": 10, "&&": 15,
	"==": 20, "!=": 20, "<": 20, "<=": 20, ">": 20, ">=": 20, "in": 20,
	"+": 30, "-": 30, "*": 60, "/": 60, "%": 60, "**": 100, "??": 500,
}

const (
	comparing = 20
	prefixed  = 50
	tightest  = 1000
)

var keywords = []string{
	"in", "not", "and", "or", "matches", "contains", "startsWith", "endsWith",
	"let", "if", "else", "true", "false", "nil",
}

func isName(s string) bool { return identifierPattern(s) && !slices.Contains(keywords, s) }

// isPath reports whether a variable's name can be written after a dot.
func isPath(s string) bool {
	for part := range strings.SplitSeq(s, ".") {
		if !isName(strings.TrimSuffix(part, "()")) {
			return false
		}
	}
	return true
}

// String returns e with its members numbered. Two expressions with one String
// have one meaning.
func (e *Expr) String() string { return e.Format(nil) }

// Format returns e as the language has it, given the names of its members.
func (e *Expr) Format(names []Binding) string {
	return formatter{names: names, element: math.MinInt}.format(e, 0)
}

type formatter struct {
	names   []Binding
	element int // the closure or member that # means
}

// format returns e, in parentheses if it binds less tightly than least.
func (f formatter) format(e *Expr, least int) string {
	s, binds := f.bare(e)
	if binds < least {
		return "(" + s + ")"
	}
	return s
}

func (f formatter) bare(e *Expr) (string, int) {
	if binds, ok := precedence[e.Op]; ok {
		return f.infix(e, string(e.Op), binds), binds
	}
	switch e.Op {
	case "!":
		if e.Args[0].Op == "in" {
			return f.infix(e.Args[0], "not in", comparing), comparing
		}
		return "!" + f.format(e.Args[0], tightest), prefixed
	case Neg:
		return "-" + f.format(e.Args[0], tightest), prefixed
	case If:
		return f.format(e.Args[0], 1) + " ? " + f.format(e.Args[1], 1) + " : " + f.format(e.Args[2], 1), 0
	case Const:
		if s := e.Value.String(); e.Name == "" && (s[0] == '-' || s[0] == '+') {
			return s, precedence["*"] + 1
		}
	}
	return f.primary(e), tightest
}

func (f formatter) infix(e *Expr, op string, binds int) string {
	parts := make([]string, len(e.Args))
	for i, arg := range e.Args {
		least := binds + 1
		switch {
		case arg.Op == "??" && e.Op != "??": // expr will not mix it with others
			least = tightest
		case i == 0 && binds != comparing && e.Op != "**", arg.Op == e.Op && binds < comparing:
			least = binds
		}
		parts[i] = f.format(arg, least)
	}
	return strings.Join(parts, " "+op+" ")
}

func (f formatter) primary(e *Expr) string {
	switch e.Op {
	case Const:
		if e.Name != "" {
			return e.Name
		}
		return e.Value.String()
	case Field:
		return selection(f.member(e.N), e.short, isPath(e.short))
	case At:
		return "at(" + f.member(e.N) + ")"
	case Elem:
		return f.member(e.N)
	case Place, Slot, Key:
		return fmt.Sprintf("#%s%d", e.Op, e.N)
	case List:
		return "[" + f.list(e.Args) + "]"
	case Index:
		if key := value.Text(e.Args[1].Value); e.Args[1].Op == Const && e.Args[1].Name == "" && key != "" {
			return selection(f.format(e.Args[0], tightest), key, isName(key))
		}
		return f.format(e.Args[0], tightest) + "[" + f.format(e.Args[1], 0) + "]"
	case Slice:
		return f.format(e.Args[0], tightest) + "[" + f.bound(e.Args[1]) + ":" + f.bound(e.Args[2]) + "]"
	case Members, "map":
		return "map(" + f.closure(e) + ")"
	case "filter":
		return "filter(" + f.closure(e) + ")"
	case Foreign:
		return fmt.Sprintf("{%s | %s}", e.Name, f.list(e.Args))
	}
	switch {
	case isReducer(e.Op) && (e.Args[0].Op == Members || e.Args[0].Op == "map"):
		return string(e.Op) + "(" + f.closure(e.Args[0]) + ")"
	case e.Op == "len" && e.Args[0].Op == Members:
		return "len(" + f.roleValue(e.Args[0].Name) + ")"
	}
	return string(e.Op) + "(" + f.list(e.Args) + ")"
}

func (f formatter) member(n int) string {
	if n == f.element {
		return "#"
	}
	if 0 <= n && n < len(f.names) {
		return f.names[n].Name
	}
	return "#" + strconv.Itoa(n)
}

func selection(x, name string, plain bool) string {
	if !plain {
		return x + "[" + strconv.Quote(name) + "]"
	}
	return strings.TrimSuffix(x, "#") + "." + name
}

func (f formatter) list(args []*Expr) string {
	parts := make([]string, len(args))
	for i, arg := range args {
		parts[i] = f.format(arg, 0)
	}
	return strings.Join(parts, ", ")
}

func (f formatter) bound(e *Expr) string {
	if e.Op == Const && e.Value.Kind() == value.Null {
		return ""
	}
	return f.format(e, 1)
}

// closure returns the two arguments of a map or filter.
func (f formatter) closure(e *Expr) string {
	over := f.roleValue(e.Name)
	if e.Op != Members {
		over = f.format(e.Args[0], 0)
	}
	f.element = e.N
	return over + ", " + f.format(e.Args[len(e.Args)-1], 0)
}

func (f formatter) roleValue(name string) string {
	if isName(name) && !slices.ContainsFunc(f.names, func(b Binding) bool { return b.Name == name }) {
		return name
	}
	return "role(" + strconv.Quote(name) + ")"
}
