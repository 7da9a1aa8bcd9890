package lang

// This file says which marks can mislead each operation.
//
// An operation needs only some of its operands' content. len(x) needs the outline of x, so
// an entry that was left out does no harm, but it does if x itself is a hash. x == y needs
// all of both, though a hash is as good as its text for that. Where the runs have no mark
// in a part that is needed, the plain operation is right.

import (
	"math"

	"github.com/cutmine/cutmine/internal/base/value"
)

// needs returns the marks that may stand where an operation needs content. It is
// withMarks, over shapes.
func needs(e *Expr, args []operand) (m marks) {
	switch e.Op {
	case List, Record, Members:
		return m
	case "!", "&&", "||":
		for _, arg := range args {
			m = m.or(arg.own().butHashes())
		}
		return m
	case If:
		return args[0].own().butHashes()
	case "??":
		return marks{undecided: args[0].undecided}
	case "==", "!=":
		if isNil(e.Args[0].Value) || isNil(e.Args[1].Value) {
			return marks{undecided: args[0].undecided || args[1].undecided}
		}
		return args[0].deep().or(args[1].deep()).butHashes()
	case Index, Has:
		return needsToFind(e.Args[0], args[0], args[1])
	case "in":
		m = needsToFind(e.Args[1], args[1], args[0])
		if args[1].mayBe(value.List) {
			m = m.or(args[1].allEntries().deep().or(args[0].deep()).butHashes())
		}
		return m
	case "len", "keys", "values", "reverse", "toPairs", "map", "reduce":
		return args[0].outline()
	case Slice:
		return args[0].outline().or(args[1].own()).or(args[2].own())
	case "filter":
		return args[0].outline().or(args[1].own().butHashes())
	case "all", "any", "none", "one", "count", "findIndex", "findLastIndex":
		return args[0].outline().or(args[0].elements().own().butHashes())
	case "concat":
		return args[0].allEntries().outline()
	case "uniq", "flatten", "acyclic":
		return args[0].outline().or(args[0].deep().butHashes())
	case "by":
		elements := operand{shape: args[0].allEntries()}
		keys := entryShape(elements.shape, args[1].expr)
		return args[0].outline().or(needsToFind(nil, elements, args[1])).or(keys.deep().butHashes())
	case "groupBy":
		return args[0].outline().or(args[0].allEntries().field("1").deep().butHashes())
	case "sortBy":
		return args[0].outline().or(args[0].allEntries().field("1").deep()).or(args[1].own())
	}
	for _, arg := range args {
		m = m.or(arg.deep())
	}
	return m
}

// needsToFind is needs, for looking a key up in the collection that is written so.
func needsToFind(written *Expr, c, key operand) marks {
	if key.keyOf != "" && written != nil && key.keyOf == written.String() {
		return c.own() // within one map, a key stands for itself whatever it is
	}
	m := c.own().or(key.deep().butHashes())
	name := key.expr.Value
	alwaysThere := name.Kind() == value.String && c.keys == nil &&
		!c.ever(func(h *history) bool { return h.versions != nil && h.field(value.Text(name)).missing })
	if alwaysThere {
		return m
	}
	return m.or(c.hides())
}

// testsEmptiness returns the len(x) in a comparison that is the same for every length but 0.
func testsEmptiness(e *Expr) *Expr {
	outcomes, ok := Comparisons[e.Op]
	if !ok {
		return nil
	}
	length, bound := e.Args[0], e.Args[1]
	if length.Op == Const {
		length, bound, outcomes = bound, length, outcomes.Flip()
	}
	n, ok := bound.Value.Int()
	if length.Op != "len" || !ok || n > 1 {
		return nil
	}
	if Compare(value.OfInt(1), bound.Value, outcomes) != Compare(value.OfInt(math.MaxInt64), bound.Value, outcomes) {
		return nil
	}
	return length
}

// comparesHashes reports whether an operation may test a hash against the text that
// it stands for, as when one variable is a []byte and the other a string.
func comparesHashes(e *Expr, args []operand) bool {
	var a, b shape
	switch e.Op {
	case "==", "!=":
		a, b = args[0].shape, args[1].shape
	case Index, Has:
		a, b = args[0].mapKeys(), args[1].shape
	case "in":
		a, b = args[0].shape, args[1].elements()
	case "uniq", "acyclic":
		a, b = args[0].shape, args[0].shape
	case "by":
		a = entryShape(args[0].allEntries(), e.Args[1])
		b = a
	case "groupBy":
		a = args[0].allEntries().field("1")
		b = a
	default:
		return false
	}
	if a.kinds()&b.kinds()&(Strings|Collections) == 0 {
		return false
	}
	return a.mayHash(b) || b.mayHash(a)
}

// meets reports whether there are any marks, and gives them as causes.
func (x *examiner) meets(e *Expr, m marks) bool {
	if m.omitted != "" {
		x.doubt("%s depends on what was not recorded (%s); speak of the parts that were, or watch that part by its own path", x.where(e), m.omitted)
	}
	if m.hash {
		x.doubt("%s needs the content of a value that was recorded as a hash, as long strings, bytes and secrets are; "+
			"test it only for equality, or watch a method that returns what you need", x.where(e))
	}
	return m.any()
}
