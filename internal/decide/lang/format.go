package lang

// This file prints expressions, with few parentheses. Each part tells how tightly it binds,
// and each place how tightly it must: a sum within a product gets them, and a product
// within a sum does not.

import (
	"fmt"
	"maps"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/cutmine/cutmine/internal/base/value"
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
func (e *Expr) String() string { return formatter{element: math.MinInt, exact: true}.format(e, 0) }

// Format returns e as the language has it, given the names of its members.
func (e *Expr) Format(names []Binding) string {
	return formatter{names: names, element: math.MinInt}.format(e, 0)
}

// anyElement lets # stand for the element of any closure, in a part taken out of it.
const anyElement = math.MinInt + 1

type formatter struct {
	names   []Binding
	element int            // the closure or member that # means
	lets    map[int]string // the names of outer closures' elements, by number
	exact   bool           // it is for telling expressions apart, and not for reading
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
	case careful:
		if f.exact {
			return "{careful " + f.format(e.asPlain(), 0) + "}", tightest
		}
		return f.bare(e.AsWritten())
	case "!":
		if e.Args[0].Op == "in" {
			return f.infix(e.Args[0], "not in", comparing), comparing
		}
		return "!" + f.format(e.Args[0], tightest), prefixed
	case unixNano:
		if !f.exact {
			return f.bare(e.Args[0])
		}
	case Neg:
		return "-" + f.format(e.Args[0], tightest), prefixed
	case If:
		return f.format(e.Args[0], 1) + " ? " + f.format(e.Args[1], 1) + " : " + f.format(e.Args[2], 1), 0
	case Const:
		s := f.primary(e)
		if e.Name == "" && (s[0] == '-' || s[0] == '+') {
			return s, precedence["*"] + 1
		}
		return s, tightest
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
		case i == 0 && binds != comparing && e.Op != "**": // it groups to the left
			least = binds
		case arg.Op == e.Op && binds < comparing: // && and || group either way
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
	case At, Node, Time:
		if f.exact && e.Name != "" {
			return e.Name + "(" + f.member(e.N) + ")"
		}
		return string(e.Op) + "(" + f.member(e.N) + ")"
	case Elem, Self:
		return f.member(e.N)
	case Acc:
		if !f.exact {
			return "#acc"
		}
		fallthrough
	case Place, Slot, Key:
		return fmt.Sprintf("#%s%d", e.Op, e.N)
	case List:
		return "[" + f.list(e.Args) + "]"
	case Index:
		if table := e.Args[0].of; table != nil && table.tabulates != "" && !f.exact {
			return selection(f.format(e.Args[1], tightest), table.tabulates, isPath(table.tabulates))
		}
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
	case "reduce":
		each := &Expr{Op: e.Op, N: e.N, Args: e.Args[:2]}
		return "reduce(" + f.closure(each) + f.more(e.Args[2:]) + ")"
	case Foreign:
		return f.foreign(e)
	}
	switch {
	case takesPredicate(e.Op) && (e.Args[0].Op == Members || e.Args[0].Op == "map"):
		return string(e.Op) + "(" + f.closure(e.Args[0]) + ")"
	case (e.Op == "sortBy" || e.Op == "groupBy") && e.Args[0].Op == "map" && e.Args[0].Args[1].Op == List:
		pairs := e.Args[0]
		keys := &Expr{Op: pairs.Op, N: pairs.N, Args: []*Expr{pairs.Args[0], pairs.Args[1].Args[1]}}
		return string(e.Op) + "(" + f.closure(keys) + f.more(e.Args[1:]) + ")"
	case e.Op == "concat" && e.Args[0].Op == List:
		return "concat(" + f.list(e.Args[0].Args) + ")"
	case e.Op == "len" && e.Args[0].Op == Members:
		return "len(" + f.roleValue(e.Args[0].Name) + ")"
	}
	return string(e.Op) + "(" + f.list(e.Args) + ")"
}

func takesPredicate(op Op) bool { return isReducer(op) || op == "findIndex" || op == "findLastIndex" }

var operandPattern = regexp.MustCompile(`\$arg\d+`)

func (f formatter) foreign(e *Expr) string {
	isCall := strings.HasSuffix(e.Name, ")")
	s := operandPattern.ReplaceAllStringFunc(e.Name, func(name string) string {
		i, _ := strconv.Atoi(strings.TrimPrefix(name, "$arg"))
		if isCall && !strings.HasPrefix(e.Name, name) {
			return f.format(e.Args[i], 0)
		}
		return f.format(e.Args[i], tightest)
	})
	if isCall {
		return s
	}
	return "(" + s + ")"
}

// more returns the arguments that follow others.
func (f formatter) more(args []*Expr) string {
	if len(args) == 0 {
		return ""
	}
	return ", " + f.list(args)
}

func (f formatter) member(n int) string {
	if name, ok := f.lets[n]; ok {
		return name
	}
	if n == f.element || f.element == anyElement && (n < 0 || n >= firstRoleMember) {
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
	body, let := e.Args[len(e.Args)-1], ""
	f.element, f.lets = e.N, maps.Clone(f.lets)
	delete(f.lets, e.N) // two templates may have used one number
	if body.hides(e.N) {
		name := f.freshName(body)
		if f.lets == nil {
			f.lets = map[int]string{}
		}
		f.lets[e.N], let = name, "let "+name+" = #; "
	}
	return over + ", " + let + f.format(body, 0)
}

// hides reports whether e uses the element of a closure within another, where # means that one's.
func (e *Expr) hides(closure int) bool {
	for n := range e.Walk() {
		if n.Op != Members && !n.isClosure() || n.N == closure {
			continue
		}
		for used := range n.Args[min(len(n.Args)-1, 1)].Walk() {
			if (used.Op == Elem || used.IsState()) && used.N == closure {
				return true
			}
		}
	}
	return false
}

// freshName returns a name that means nothing yet in an expression.
func (f formatter) freshName(e *Expr) string {
	taken := slices.Collect(maps.Values(f.lets))
	for _, b := range f.names {
		taken = append(taken, b.Name)
	}
	for n := range e.Walk() {
		if n.Op == Const || n.Op == Members {
			taken = append(taken, n.Name)
		}
	}
	name := "k"
	for i := 2; slices.Contains(taken, name); i++ {
		name = "k" + strconv.Itoa(i)
	}
	return name
}

func (f formatter) roleValue(name string) string {
	if isName(name) && !slices.ContainsFunc(f.names, func(b Binding) bool { return b.Name == name }) {
		return name
	}
	return "role(" + strconv.Quote(name) + ")"
}
