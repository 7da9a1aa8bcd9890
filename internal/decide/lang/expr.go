// Package lang parses, prints and evaluates invariants.
//
// The syntax of expressions is expr-lang's, and its parser reads them. They are
// evaluated here, over values that are exact to 64 bits, in a form that a search
// can take apart. What has no operator here is left to expr's own machine.
//
// A line goes through three stages:
//
//  1. [Parse] makes an [Invariant] of it, with the names of a [Schema] (parse.go, convert.go).
//  2. [Examine] finds where it asks for more than the runs can tell (examine.go, careful.go).
//  3. [Compile] makes a function of each expression that a search asks for (eval.go).
package lang

import (
	"cmp"
	"iter"
	"slices"

	"github.com/cutmine/cutmine/internal/base/value"
)

// An Op is an operator or a function, as it is written, or else one of these.
type Op string

// The operations that are not written as their name.
const (
	Const   Op = "const"   // Value, which Name may stand for
	Field   Op = "field"   // the variable Name of member N
	At      Op = "at"      // the program point of member N
	Self    Op = "self"    // member N itself, as a reference to it
	Node    Op = "node"    // the name of member N's node
	Time    Op = "time"    // when the state of member N began; see time.go
	Members Op = "members" // Args[0] for each member of the role Name, as member N
	Elem    Op = "elem"    // the element that the map, filter or reduce N is at
	Place   Op = "place"   // the index of that element
	Acc     Op = "acc"     // what the reduce N has so far
	Slot    Op = "slot"    // Env.Slots[N]
	Key     Op = "key"     // Env.Key
	Next    Op = "next"    // the key after Args[0]
	List    Op = "list"
	Record  Op = "record" // keys and values by turns; if it has a Name, the variables of member N of that role
	Index   Op = "index"
	Has     Op = "has" // whether the collection Args[0] has an entry at Args[1]
	Slice   Op = "slice"
	If      Op = "if"
	Neg     Op = "neg"
	Foreign Op = "foreign" // the source Name, over the arguments
)

// An Expr is a node of an expression. It is immutable.
type Expr struct {
	Op    Op
	Args  []*Expr
	Value value.Value
	Name  string
	N     int

	short   string // a Field's shortest name
	of      *Var   // a Field's variable, if known
	program *program

	dotted   bool // a Const is the name in x.name
	optional bool // or that in x?.name
	plain    Op   // what a careful operation stands for
}

// firstRoleMember numbers the members that Members binds, apart from those that
// a quantifier binds.
const firstRoleMember = 1 << 24

// New returns an operation on arguments.
func New(op Op, args ...*Expr) *Expr { return &Expr{Op: op, Args: args} }

// Literal returns a constant.
func Literal(v value.Value) *Expr { return &Expr{Op: Const, Value: v} }

// Int returns an integer constant.
func Int(i int64) *Expr { return Literal(value.OfInt(i)) }

// Over returns the list of a one-member expression's values over a role.
func Over(role string, e *Expr) *Expr {
	return &Expr{Op: Members, Name: role, N: firstRoleMember, Args: []*Expr{e.Of(firstRoleMember)}}
}

// OverAs is Over for an expression that speaks of bound members too. The one
// with a given number stands for each of the role's.
func OverAs(role string, member int, e *Expr) *Expr {
	return &Expr{Op: Members, Name: role, N: firstRoleMember, Args: []*Expr{e.Rename(func(n int) int {
		if n == member {
			return firstRoleMember
		}
		return n
	})}}
}

// And returns the conjunction of its arguments, or nil if there are none.
func And(args ...*Expr) *Expr {
	switch len(args) {
	case 0:
		return nil
	case 1:
		return args[0]
	}
	return New("&&", args...)
}

// Not returns the negation of e.
func Not(e *Expr) *Expr {
	switch e.Op {
	case "!":
		return e.Args[0]
	case "==":
		return New("!=", e.Args...)
	case "!=":
		return New("==", e.Args...)
	}
	return New("!", e)
}

// Walk yields e and all that is beneath it.
func (e *Expr) Walk() iter.Seq[*Expr] {
	return func(yield func(*Expr) bool) { e.walk(yield) }
}

func (e *Expr) walk(yield func(*Expr) bool) bool {
	return yield(e) && !slices.ContainsFunc(e.Args, func(arg *Expr) bool { return !arg.walk(yield) })
}

// Contains reports whether op occurs in e.
func (e *Expr) Contains(op Op) bool {
	return !e.walk(func(n *Expr) bool { return n.Op != op })
}

// Replace returns e with each outermost node for which with returns something
// replaced by that.
func (e *Expr) Replace(with func(*Expr) *Expr) *Expr {
	if r := with(e); r != nil {
		return r
	}
	if len(e.Args) == 0 {
		return e
	}
	c := *e
	c.Args = make([]*Expr, len(e.Args))
	for i, arg := range e.Args {
		c.Args[i] = arg.Replace(with)
	}
	return &c
}

// Fill returns a template with arguments in its slots.
func (e *Expr) Fill(args ...*Expr) *Expr {
	return e.Replace(func(n *Expr) *Expr {
		if n.Op == Slot {
			return args[n.N]
		}
		return nil
	})
}

// ShortName returns the shortest name that a Field goes by.
func (e *Expr) ShortName() string { return e.short }

// IsState reports whether e itself reads a member's state.
func (e *Expr) IsState() bool {
	switch e.Op {
	case Field, At, Self, Node, Time:
		return true
	}
	return false
}

// Rename returns e with its members renumbered.
func (e *Expr) Rename(number func(int) int) *Expr {
	return e.Replace(func(n *Expr) *Expr {
		if !n.IsState() {
			return nil
		}
		c := *n
		c.N = number(n.N)
		return &c
	})
}

// Of returns e as an expression about the one given member.
func (e *Expr) Of(member int) *Expr { return e.Rename(func(int) int { return member }) }

// Members returns the numbers of the members that e reads, in order.
func (e *Expr) Members() []int {
	var members []int
	for n := range e.Walk() {
		if n.IsState() && !slices.Contains(members, n.N) {
			members = append(members, n.N)
		}
	}
	slices.Sort(members)
	return members
}

// AppendVariables adds to some names those of the variables that e reads, each once.
func (e *Expr) AppendVariables(names []string) []string {
	for n := range e.Walk() {
		if n.Op == Field && !slices.Contains(names, n.Name) {
			names = append(names, n.Name)
		}
	}
	return names
}

// Closed reports whether e has a value outside the map or filter that it is in.
func (e *Expr) Closed() bool { return e.closed(nil) }

func (e *Expr) closed(bound []int) bool {
	if e.Op == Elem || e.Op == Place || e.Op == Acc {
		return slices.Contains(bound, e.N)
	}
	for i, arg := range e.Args {
		within := bound
		if i == 1 && e.isClosure() {
			within = append(slices.Clip(bound), e.N)
		}
		if !arg.closed(within) {
			return false
		}
	}
	return true
}

// isClosure reports whether e evaluates Args[1] for each element of Args[0].
func (e *Expr) isClosure() bool {
	op := cmp.Or(e.plain, e.Op)
	return op == "map" || op == "filter" || op == "reduce"
}

// Equated yields what e tests for equality: the sides of == or != in both orders,
// or what is looked for in a written list with each of its elements.
func (e *Expr) Equated() iter.Seq2[*Expr, *Expr] {
	return func(yield func(x, y *Expr) bool) {
		switch {
		case e.Op == "==" || e.Op == "!=":
			_ = yield(e.Args[0], e.Args[1]) && yield(e.Args[1], e.Args[0])
		case e.Op == "in" && e.Args[1].Op == List:
			for _, elem := range e.Args[1].Args {
				if !yield(e.Args[0], elem) {
					return
				}
			}
		}
	}
}
