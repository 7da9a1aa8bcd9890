// Package blame finds the parts of some values that give an expression its result.
//
// An invariant may be false because of one number among megabytes. To find it, go
// down from the result: each operation passes the blame to those of its operands,
// and to those parts of them, that decided it. A false && passes it to its first
// false operand, a false "all" to the element that failed, and an index to that
// entry of its collection. What arrives at an input is a path into it:
//
//	all(keys(x), x[#].n <= y[#].n)   is false because of the element "k9",
//	x["k9"].n <= y["k9"].n           which is false because of its two sides:
//	x at ["k9", "n"], and y at ["k9", "n"].
//
// To drop parts for as long as the expression stays false would need no rule for
// each operation, but it finds faults that are not there. Drop the field n of any
// sound entry, and the comparison above is false of that entry too.
//
// An operation that has no rule blames its operands whole, which is never wrong.
package blame

import (
	"slices"

	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/decide/lang"
)

// A Fault is a part of an input that bears on the result.
type Fault struct {
	Input int

	// Path has the keys that lead to the part. The last may be one that its
	// collection lacks, or in a string the number of a character.
	Path []value.Value

	// Length means that only the part's length matters.
	Length bool
}

// Faults returns the faults of an expression whose slots are the inputs, with the
// most telling first. Earlier holds the inputs as they were before their latest change.
func Faults(e *lang.Expr, inputs, earlier []value.Value) []Fault {
	t := &tracer{now: lang.Env{Slots: slices.Clone(inputs)}, earlier: lang.Env{Slots: slices.Clone(earlier)}, inputs: len(inputs)}
	t.blame(e, charge{})
	return t.faults
}

// A charge is what is held against a value.
type charge struct {
	path   []value.Value // the part of it that is meant
	length bool          // only that part's length is
	lean   int           // of a number: 1 if it matters that it is so high, -1 so low, or 0
}

func at(path ...value.Value) charge { return charge{path: path} }

// under returns the charge against a collection, when c is that against its entry.
func (c charge) under(key value.Value) charge {
	c.path = slices.Concat([]value.Value{key}, c.path)
	return c
}

// within returns the charge against the entry that c's path begins with.
func (c charge) within() charge {
	c.path = c.path[1:]
	return c
}

type tracer struct {
	now, earlier lang.Env
	inputs       int     // the slots past these hold entries of collections
	entries      []entry // by slot, from inputs on
	faults       []Fault
}

func (t *tracer) value(e *lang.Expr) value.Value { return lang.Compile(e)(&t.now) }
func (t *tracer) holds(e *lang.Expr) bool        { return value.IsTrue(t.value(e)) }

// blame passes a charge against e's value down to the inputs.
func (t *tracer) blame(e *lang.Expr, c charge) {
	e = e.AsWritten()
	switch e.Op {
	case lang.Slot:
		t.blameSlot(e.N, c)
	case "&&", "||":
		t.blameConnective(e)
	case lang.If:
		t.blameBranch(e, c)
	case "??":
		if t.value(e.Args[0]).Kind() == value.Null {
			t.blame(e.Args[1], c)
		}
		t.blame(e.Args[0], c)
	case "==", "!=", "<", "<=", ">", ">=":
		t.blameComparison(e)
	case "+", "*", "/", "-", lang.Neg:
		t.blameArithmetic(e, c.lean)
	case "len":
		t.blame(e.Args[0], charge{length: true, lean: c.lean})
	case lang.Index:
		t.blame(e.Args[0], c.under(keyIn(t.value(e.Args[0]), t.value(e.Args[1]))))
		t.blame(e.Args[1], charge{})
	case "all", "none", "any", "one", "count":
		t.blameCount(e, c.lean)
	case "sum", "min", "max":
		t.blameAmount(e, c.lean)
	case "in":
		t.blameMembership(e.Args[0], e.Args[1])
	case "subset", "disjoint":
		t.blameSets(e)
	case "agree", "prefix", "versioned", "matching":
		t.blameAgreement(e)
	case "acyclic":
		t.blameCycle(e)
	case lang.List, "map", "filter", "keys", "values", lang.Slice:
		t.blameElements(e, c)
	default:
		t.blameOther(e, c)
	}
}

func (t *tracer) blameSlot(slot int, c charge) {
	if slot < t.inputs {
		t.faults = append(t.faults, Fault{slot, c.path, c.length})
		return
	}
	entry := t.entries[slot-t.inputs]
	if entry.isKey {
		c = charge{}
	}
	t.blame(entry.of, c.under(entry.key))
}

// blameWhole blames all of each operand. Of a predicate it can blame only what
// that takes from outside.
func (t *tracer) blameWhole(e *lang.Expr) {
	for _, arg := range e.Args {
		if arg.Closed() {
			t.blame(arg, charge{})
		} else {
			t.blameWhole(arg)
		}
	}
}

func (t *tracer) blameConnective(e *lang.Expr) {
	decides := func(arg *lang.Expr) bool { return t.holds(arg) == (e.Op == "||") }
	if i := slices.IndexFunc(e.Args, decides); i >= 0 {
		t.blame(e.Args[i], charge{})
	} else {
		t.blameWhole(e)
	}
}

func (t *tracer) blameBranch(e *lang.Expr, c charge) {
	if t.holds(e.Args[0]) {
		t.blame(e.Args[1], c)
	} else {
		t.blame(e.Args[2], c)
	}
	t.blame(e.Args[0], charge{})
}

func (t *tracer) blameArithmetic(e *lang.Expr, lean int) {
	for i, arg := range e.Args {
		if e.Op == lang.Neg || i == 1 && (e.Op == "-" || e.Op == "/") {
			lean = -lean
		}
		t.blame(arg, charge{lean: lean})
	}
}

// keyIn returns a key as its collection has it: an index from the end counts from the start.
func keyIn(collection, key value.Value) value.Value {
	if i, ok := key.Int(); ok && collection.Kind() == value.List && -int64(collection.Len()) <= i && i < 0 {
		return value.OfInt(i + int64(collection.Len()))
	}
	return key
}
