package lang

import (
	"slices"

	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/record/logformat"
)

// This file evaluates over values that were recorded in part.
//
// To a plain operation a mark is a string like any other: a hash has the length 17,
// and two channels are equal. A careful operation gives a result only if that is the
// same whatever the marks stand for, and otherwise it gives undecided. Conditions
// follow Kleene's logic:
//
//	{"n": 1, "c": channel} == {"n": 2, "c": channel}    false
//	{"n": 1, "c": channel} == {"n": 1, "c": channel}    undecided
//	len(hash) > 9 && 1 > 2                              false
//
// Careful operations are slow, and no search can take them apart, so Examine puts
// them only where the runs call for them.

const careful Op = "careful" // the operation Expr.plain

// The operations that are only ever careful.
const (
	possibly       Op = "possibly"       // whether Args[0] is true or undecided
	misfit         Op = "misfit"         // Args[0] is of no use, unless it is nil
	misfitElements Op = "misfitElements" // or has no elements
)

// undecided differs from other omitted values in that it may be nil.
var undecided = value.OfOmitted("the result of an operation")

// useless stands for a value that is there, but is not what the line takes it for.
var useless = value.OfOmitted("a value of another kind")

func carefully(e *Expr) *Expr {
	c := *e
	c.Op, c.plain = careful, e.Op
	return &c
}

func (e *Expr) asPlain() *Expr {
	c := *e
	c.Op, c.plain = e.plain, ""
	return &c
}

// AsWritten returns e, or if it is careful, the operation that the line has there.
func (e *Expr) AsWritten() *Expr {
	switch {
	case e.Op != careful:
		return e
	case e.isWrapper():
		return e.Args[0].AsWritten()
	}
	return e.asPlain()
}

func (e *Expr) isWrapper() bool {
	return e.plain == possibly || e.plain == misfit || e.plain == misfitElements
}

func compileCareful(e *Expr) Func {
	args := compileAll(e.Args)
	if e.isClosure() {
		return carefulClosure(e, args)
	}
	onSlots := e.asPlain()
	onSlots.Args = make([]*Expr, len(args))
	for i := range args {
		onSlots.Args[i] = &Expr{Op: Slot, N: i}
	}
	var plain Func
	if !e.isWrapper() {
		plain = Compile(onSlots)
	}
	return func(env *Env) value.Value {
		operands := evalAll(args, env)
		if result := withMarks(e, operands); value.IsSet(result) {
			return result
		}
		return plain(&Env{Slots: operands})
	}
}

func carefulClosure(e *Expr, args []Func) Func {
	return func(env *Env) value.Value {
		source := args[0](env)
		if isSealed(source) {
			return undecided
		}
		if e.plain == "reduce" {
			return fold(env, e.N, source, args[1], evalAll(args[2:], env))
		}
		var list []value.Value
		for place, elem := range slices.Collect(value.Elems(source)) {
			switch result := env.evalAt(e.N, element{place: value.OfInt(int64(place)), value: elem}, args[1]); {
			case e.plain == "map":
				list = append(list, result)
			case isOpaque(result):
				return undecided
			case value.IsTrue(result):
				list = append(list, elem)
			}
		}
		return value.OfList(list, value.Value{})
	}
}

// withMarks returns the result of a careful operation, or no value where the plain
// one is right.
func withMarks(e *Expr, args []value.Value) value.Value {
	switch op := e.plain; op {
	case possibly:
		return value.OfBool(truthOf(args[0]) != no)
	case misfit, misfitElements:
		isEmpty := value.IsCollection(args[0]) && args[0].Len() == 0
		if isNil(args[0]) || isOpaque(args[0]) || op == misfitElements && isEmpty {
			return args[0]
		}
		return useless
	case "!":
		return truthOf(args[0]).not().value()
	case "&&", "||":
		return quantify(op, value.OfList(args, value.Value{}))
	case "all", "any", "none":
		return quantify(op, args[0])
	case "count", "one", "findIndex", "findLastIndex":
		return undecidedIf(isSealed(args[0]) || some(args[0], isOpaque))
	case "%":
		return undecidedIf(!slices.ContainsFunc(args, isNil) && isNil(remainder(args[0], args[1])))
	case If:
		return undecidedIf(isOpaque(args[0]))
	case "??":
		return undecidedIf(value.Same(args[0], undecided))
	case "==":
		return equal(args[0], args[1]).value()
	case "!=":
		return equal(args[0], args[1]).not().value()
	case "<", "<=", ">", ">=":
		return undecidedIf(!slices.ContainsFunc(args, isNil) && slices.ContainsFunc(args, holdsMark))
	case Index:
		return carefulEntry(args[0], args[1])
	case Has:
		_, found := find(args[0], args[1])
		return found.value()
	case "in":
		return carefulIn(args[0], args[1]).value()
	case "len", "keys", "values", "reverse", "toPairs", Slice:
		return undecidedIf(isSealed(args[0]) || slices.ContainsFunc(args, isOpaque))
	case "concat":
		return undecidedIf(some(args[0], isSealed))
	case "flatten":
		return undecidedIf(isSealed(args[0]) || holds(args[0], isOpaque))
	case "uniq", "acyclic":
		return undecidedIf(isSealed(args[0]) || !tellsApart(args[0], func(v value.Value) value.Value { return v }))
	case "by":
		return undecidedIf(isSealed(args[0]) || !tellsApart(args[0], func(elem value.Value) value.Value { return carefulEntry(elem, args[1]) }))
	case "groupBy":
		return undecidedIf(isSealed(args[0]) || !tellsApart(args[0], keyOf))
	case "sortBy":
		unordered := func(pair value.Value) bool { return holdsMark(keyOf(pair)) }
		return undecidedIf(slices.ContainsFunc(args, isSealed) || some(args[0], unordered))
	}
	if slices.ContainsFunc(args, holdsMark) {
		return undecided
	}
	if e.plain == Foreign {
		if result, ok := e.program.run(args); ok {
			return result
		}
		return undecided
	}
	return value.Value{}
}

func undecidedIf(unknown bool) value.Value {
	if unknown {
		return undecided
	}
	return value.Value{}
}

// A truth is a value of Kleene's logic, in which "and" is min and "or" is max.
type truth int8

const (
	no truth = iota - 1
	maybe
	yes
)

func certainly(b bool) truth {
	if b {
		return yes
	}
	return no
}

func truthOf(v value.Value) truth {
	if isOpaque(v) {
		return maybe
	}
	return certainly(value.IsTrue(v))
}

func (t truth) not() truth { return -t }

func (t truth) value() value.Value {
	if t == maybe {
		return undecided
	}
	return value.OfBool(t == yes)
}

func quantify(op Op, conditions value.Value) value.Value {
	if isSealed(conditions) {
		return undecided
	}
	every, some := yes, no
	for condition := range value.Elems(conditions) {
		every, some = min(every, truthOf(condition)), max(some, truthOf(condition))
	}
	switch op {
	case "all", "&&":
		return every.value()
	case "none":
		return some.not().value()
	}
	return some.value()
}

func isNil(v value.Value) bool { return v.Kind() == value.Null }

// isOpaque reports whether v was left out, or is undecided.
func isOpaque(v value.Value) bool {
	_, omitted := value.Omitted(v)
	return omitted
}

func isPartial(v value.Value) bool {
	return v.Kind() == value.Map && isOpaque(v.Get(value.OtherFields))
}

// isSealed reports whether it is not known how many entries v has.
func isSealed(v value.Value) bool { return isOpaque(v) || value.IsHash(v) || isPartial(v) }

func holdsMark(v value.Value) bool { return holds(v, isSealed) }

// holds reports whether v, or a key or entry at any depth, passes a test.
func holds(v value.Value, test func(value.Value) bool) bool {
	for key, val := range v.All() {
		if holds(key, test) || holds(val, test) {
			return true
		}
	}
	return test(v)
}

// hashed returns what a log would hold for a string, had it been hashed.
func hashed(text value.Value) value.Value {
	return value.OfHash(logformat.Digest([]byte(value.Text(text))))
}

// tellsApart reports whether the keys of a collection's entries are equal only if
// they are the Same: no part of one is left out, or is the hash of a part of another.
func tellsApart(c value.Value, key func(entry value.Value) value.Value) bool {
	hashes, digests := map[uint64]bool{}, map[uint64]bool{}
	confuses := func(v value.Value) bool {
		switch {
		case v.Kind() != value.String:
			return false
		case value.IsHash(v):
			hashes[value.Hash(v)] = true
			return digests[value.Hash(v)]
		}
		digest := value.Hash(hashed(v))
		digests[digest] = true
		return isOpaque(v) || hashes[digest]
	}
	for place, entry := range c.All() {
		if holds(place, confuses) || holds(key(entry), confuses) {
			return false
		}
	}
	return true
}

func equal(x, y value.Value) truth {
	switch {
	case value.Same(x, undecided) || value.Same(y, undecided):
		return maybe
	case isNil(x) || isNil(y):
		return certainly(value.Same(x, y))
	case isOpaque(x) || isOpaque(y):
		return maybe
	case value.IsHash(x) && !value.IsHash(y):
		return isHashOf(x, y)
	case value.IsHash(y) && !value.IsHash(x):
		return isHashOf(y, x)
	case x.Kind() != y.Kind() || !value.IsCollection(x):
		return certainly(value.Same(x, y))
	}
	return equalCollections(x, y)
}

func isHashOf(hash, v value.Value) truth {
	if value.IsNumber(v) {
		return maybe // a secret number is hashed in the size of its type, which is not known
	}
	return certainly(v.Kind() == value.String && value.Same(hash, hashed(v)))
}

func equalCollections(x, y value.Value) truth {
	if x.Len() != y.Len() && !isPartial(x) && !isPartial(y) {
		return no
	}
	// Entries that look alike cannot be known to differ.
	all := yes
	for d := range value.Diff(x, y) {
		switch {
		case value.Same(d.Key, value.OtherFields) || holds(d.Key, isOpaque):
			all = maybe
		case !value.IsSet(d.Old):
			all = min(all, hasEqual(x, d.Key, d.New))
		case !value.IsSet(d.New):
			all = min(all, hasEqual(y, d.Key, d.Old))
		default:
			all = min(all, equal(d.Old, d.New))
		}
		if all == no {
			return no
		}
	}
	if all == yes && holds(x, isOpaque) {
		return maybe
	}
	return all
}

// hasEqual tells whether a map has an entry, at a key that it does not seem to have.
func hasEqual(m, key, entry value.Value) truth {
	own, found := findAlike(m, key)
	if found != yes {
		return found
	}
	return equal(own, entry)
}

// find is lookup. It returns the entry if it is known to be there.
func find(c, key value.Value) (value.Value, truth) {
	switch {
	case isOpaque(c) || value.IsHash(c):
		return value.Value{}, maybe
	case c.Len() == 0:
		return value.Value{}, no
	case holds(key, isOpaque):
		return value.Value{}, maybe
	}
	if entry := lookup(c, key); value.IsSet(entry) {
		return entry, yes
	}
	switch {
	case hidesFields(c):
		return value.Value{}, maybe
	case c.Kind() == value.List:
		return value.Value{}, no
	}
	return findAlike(c, key)
}

// findAlike looks in a map for a key that is equal to the given one, though not the Same.
func findAlike(m, key value.Value) (value.Value, truth) {
	if isPartial(m) {
		return value.Value{}, maybe
	}
	for other, entry := range m.All() {
		if found := equal(other, key); found != no {
			return entry, found
		}
	}
	return value.Value{}, no
}

// hidesFields reports whether a record may have fields that its log does not show.
func hidesFields(record value.Value) bool {
	if !value.IsRecord(record) {
		return false
	}
	for key, inner := range record.All() {
		if value.IsEmbedded(key) && (isOpaque(inner) || hidesFields(inner)) {
			return true
		}
	}
	return isPartial(record)
}

func carefulEntry(c, key value.Value) value.Value {
	switch entry, found := find(c, key); found {
	case yes:
		return entry
	case maybe:
		return undecided
	}
	return Entry(c, key) // which counts from a list's end
}

func carefulIn(x, c value.Value) truth {
	if c.Kind() != value.List {
		_, found := find(c, x)
		return found
	}
	found := no
	for elem := range value.Elems(c) {
		if found = max(found, equal(x, elem)); found == yes {
			break
		}
	}
	return found
}
