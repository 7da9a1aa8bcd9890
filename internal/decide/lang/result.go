package lang

// This file gives the shape of each operation's result, from those of its operands. If
// a.log has held lists of records whose Term was a number, then
//
//	map(a.log, .Term)    is a list of those numbers
//	a.log[0].Term > 1    is a boolean
//
// An operation that has no rule here may give anything that its kind allows.

import (
	"slices"
	"strconv"

	"github.com/cutmine/cutmine/internal/base/value"
)

// shapeOf returns the shape of an operation's result.
func (x *examiner) shapeOf(e *Expr, args []operand) shape {
	switch e.Op {
	case Const:
		x.QuotesMark = x.QuotesMark || holdsMark(e.Value) || value.Same(e.Value, value.OtherFields)
		return shapeOf(e.Value)
	case Field:
		if e.of == nil {
			return anyShape
		}
		return shape{held: []*history{e.of.history()}, from: e.short}
	case Elem:
		return x.closures[e.N].elem
	case Acc:
		return x.closures[e.N].acc
	case Place, "findIndex", "findLastIndex":
		return shape{made: Numbers}
	case List, Record:
		return writtenShape(e, args)
	case Index:
		return entryShape(args[0].shape, e.Args[1])
	case Has:
		return shape{made: Booleans}
	case If, "??":
		return args[len(args)-2].or(args[len(args)-1].shape)
	case "+":
		return shape{made: args[0].kinds() & args[1].kinds() & (Numbers | Strings)}
	case "reduce":
		return args[1].or(args[0].elements()).or(args[len(args)-1].shape)
	case "min", "max":
		if args[0].kinds()&^Collections != 0 {
			return args[0].or(args[0].elements().leaves())
		}
		return args[0].elements().leaves()
	}
	if s, ok := collectionShape(e, args); ok {
		return s
	}
	if kinds := e.mayBe(); kinds != anything {
		return shape{made: kinds}
	}
	return anyShape
}

// collectionShape is shapeOf, for the operations that make a collection of another's parts.
func collectionShape(e *Expr, args []operand) (shape, bool) {
	switch e.Op {
	case Members, "map":
		return listOf(args[len(args)-1].shape), true
	case "filter", "reverse", "sort", "uniq":
		return listOf(args[0].elements()), true
	case "keys":
		keys := args[0].allKeys()
		keys.keyOf = e.Args[0].String()
		return listOf(keys), true
	case "values":
		return listOf(args[0].allEntries()), true
	case Slice:
		s := listOf(args[0].allEntries())
		s.made = args[0].kinds() & (Strings | KindsOf(value.List))
		return s, true
	case "concat":
		return listOf(args[0].allEntries().elements()), true
	case "flatten":
		return listOf(args[0].elements().leaves()), true
	case "toPairs":
		return listOf(writtenShape(New(List), []operand{{shape: args[0].allKeys()}, {shape: args[0].allEntries()}})), true
	case "sortBy":
		return listOf(args[0].allEntries().field("0")), true
	case "groupBy":
		pair := args[0].allEntries()
		return mapOf(pair.field("1"), listOf(pair.field("0"))), true
	case "by":
		return mapOf(entryShape(args[0].allEntries(), e.Args[1]), args[0].allEntries()), true
	}
	return shape{}, false
}

// writtenShape returns the shape of [a, b] or {k: a}.
func writtenShape(e *Expr, args []operand) shape {
	var keys, entries shape
	fields := map[string]shape{}
	if e.Op == List {
		for i, arg := range args {
			entries, fields[strconv.Itoa(i)] = entries.or(arg.shape), arg.shape
		}
		s := listOf(entries)
		s.fields = fields
		return s
	}
	named := true
	for pair := range slices.Chunk(args, 2) {
		key := pair[0].expr.Value
		named = named && key.Kind() == value.String
		keys, entries, fields[value.Text(key)] = keys.or(pair[0].shape), entries.or(pair[1].shape), pair[1].shape
	}
	s := mapOf(keys, entries)
	if named {
		s.fields = fields
	}
	return s
}

// entryShape returns the shape of c[key].
func entryShape(c shape, key *Expr) shape {
	if i, ok := key.Value.Int(); ok && i >= 0 && c.fields != nil && c.held == nil {
		return c.field(key.Value.String())
	}
	if key.Value.Kind() != value.String || c.mapKeys().own().hash {
		entries := c.allEntries()
		entries.keyOf = ""
		// A computed name may be that of a promoted field.
		if c.mayBe(value.Map) && c.ever(func(h *history) bool { return h.parts().embeds }) {
			entries = entries.or(anyShape)
			entries.undecided = entries.undecided || c.deep().any()
		}
		return entries
	}
	field := c.field(value.Text(key.Value))
	field.entry, field.listed = !key.dotted, false
	return field
}
