package lang

// This file finds the operands that are never of any use to their operation: a string
// where a number is needed, or a record without the field that is asked of it. Such a
// one is then taken as not recorded. check.go refuses the plainest cases at parsing.

import (
	"slices"
	"strings"

	"github.com/cutmine/cutmine/internal/base/value"
)

const ordered = Numbers | Strings | Kinds(1<<value.List)

// findMisfits replaces each such operand of e.
func (x *examiner) findMisfits(e *Expr, args []operand) {
	for i := range args {
		x.want(e, e.Args[i], &args[i], wanted(e.Op, i))
	}
	switch e.Op {
	case "==", "!=":
		x.wantAlike(e, args, anything)
		if args[0].kinds() == KindsOf(value.List) && args[1].kinds() == KindsOf(value.List) {
			x.wantElements(e, &args[0], args[1].elements().kinds())
		}
	case "<", "<=", ">", ">=":
		if !args[0].mayBeTime() || !args[1].mayBeTime() {
			x.wantAlike(e, args, ordered)
		}
	case "+":
		x.wantAlike(e, args, Numbers|Strings)
	case "all", "any", "none", "one", "count", "findIndex", "findLastIndex":
		x.wantElements(e, &args[0], Booleans)
	case "sum":
		x.wantElements(e, &args[0], Numbers)
	case "min", "max":
		x.wantElements(e, &args[0], ordered)
		x.wantOneOrder(e, &args[0])
	case Index, Has:
		x.wantKey(e, e.Args[1], &args[1], args[0].shape, args[0].allKeys())
	case "in":
		x.wantKey(e, e.Args[0], &args[0], args[1].shape, args[1].elements())
	}
	x.findAbsentField(e, args)
}

// wanted returns the kinds that are of use as an operation's argument i.
func wanted(op Op, i int) Kinds {
	switch op {
	case "!", "&&", "||":
		return Booleans
	case "-", "*", "/", "%", "**", Neg, "abs":
		return Numbers
	case "len":
		return Collections | Strings
	case If:
		return []Kinds{Booleans, anything, anything}[i]
	case Slice:
		return []Kinds{KindsOf(value.List) | Strings, Numbers, Numbers}[i]
	case "in":
		return []Kinds{anything, Collections}[i]
	case "filter":
		return []Kinds{Collections, Booleans}[i]
	case "by":
		return []Kinds{KindsOf(value.List), Strings}[i]
	case Index, Has, "map", "reduce":
		return []Kinds{Collections, anything, anything}[i]
	case "keys", "values", "all", "any", "none", "one", "count", "sum", "acyclic", "sort", "reverse", "uniq", "flatten", "toPairs":
		return Collections
	}
	return anything
}

// clash reports whether two sets of kinds have none in common. One that is empty is
// of what was always nil, or of the elements of what stayed empty, and fits anything.
func clash(a, b Kinds) bool { return a != 0 && b != 0 && a&b == 0 }

func distrust(arg *operand, how Op) {
	*arg = operand{carefully(New(how, arg.expr)), anyShape}
	arg.undecided = true
}

func (x *examiner) want(e, written *Expr, arg *operand, kinds Kinds) {
	if !clash(arg.kinds(), kinds) || arg.own().hash && kinds != Booleans { // a hash may be of bytes or of a number
		return
	}
	x.doubt("%s is %s, but %s needs %s%s", x.text(written), arg.kinds().exactly(), x.where(e), kinds.exactly(), keysAdvice(arg.shape))
	distrust(arg, misfit)
	x.unsure[arg.expr] = true
}

// wantAlike wants two operands to be of one of the kinds, and both of the same.
func (x *examiner) wantAlike(e *Expr, args []operand, kinds Kinds) {
	a, b := args[0].kinds(), args[1].kinds()
	if a == 0 || b == 0 || a&b&kinds != 0 {
		return
	}
	if a == b {
		x.doubt("in %s, each side is %s, for which %s means nothing; of a record, use a field", x.where(e), a.exactly(), e.Op)
	} else {
		x.doubt("in %s, %s is %s and %s is %s%s", x.where(e), x.text(e.Args[0]), a.exactly(), x.text(e.Args[1]), b.exactly(),
			keysAdvice(args[0].shape, args[1].shape))
	}
	distrust(&args[0], misfit)
}

func (x *examiner) wantElements(e *Expr, c *operand, kinds Kinds) {
	elements := c.elements()
	if !clash(elements.kinds(), kinds) {
		return
	}
	if c.kinds() == KindsOf(value.Map) {
		elements.keyOf = e.Args[0].String()
	}
	x.doubt("%s needs %s for each element, but has %s%s", x.where(e), kinds.exactly(), elements.kinds().exactly(), keysAdvice(elements))
	distrust(c, misfitElements)
}

// wantOneOrder wants the operands of min or max to have an order among them.
func (x *examiner) wantOneOrder(e *Expr, list *operand) {
	common := ordered
	for _, arg := range list.fields {
		if kinds := arg.leaves().kinds(); kinds != 0 {
			common &= kinds
		}
	}
	if common == 0 {
		x.doubt("%s needs numbers alone or strings alone, or lists of them; of a map, values(...) gives its values", x.where(e))
		distrust(list, misfit)
	}
}

// wantKey wants what is looked for in a collection to be of a kind that is found there.
func (x *examiner) wantKey(e, written *Expr, key *operand, c, found shape) {
	kinds := found.kinds()
	numberInMap := c.mayBe(value.Map) && key.kinds()&Numbers != 0
	if numberInMap && (found.made&Strings != 0 || found.ever((*history).spellsNumbers)) {
		return // a number finds a map's entry at its digits
	}
	if clash(key.kinds(), kinds) {
		x.doubt("%s is %s, but %s can find only %s%s", x.text(written), key.kinds().exactly(), x.where(e), kinds.exactly(), keysAdvice(key.shape))
		distrust(key, misfit)
	}
}

// keysAdvice returns the end of a sentence, if one of the shapes is of a map's keys.
func keysAdvice(shapes ...shape) string {
	if slices.ContainsFunc(shapes, func(s shape) bool { return s.keyOf != "" }) {
		return "; a map's elements are its keys, and values(...) gives its values"
	}
	return ""
}

// exactly is String, but tells a list from a map.
func (k Kinds) exactly() string {
	switch k & Collections {
	case KindsOf(value.List):
		return strings.Replace(k.String(), "collection", "list", 1)
	case KindsOf(value.Map):
		return strings.Replace(k.String(), "collection", "map", 1)
	}
	return k.String()
}
