package lang

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/cutmine/cutmine/internal/base/value"
)

// This file finds where a line asks for more than the runs can tell.
//
// Evaluation is total: a field that is not there is nil, an order with nil is false,
// and a mark is a string. So none(a.log, .Trem > a.term) is true of every log, and
// len(a.buf) <= 1024 of every hash. To find such places, the line is evaluated once
// over shapes, which sum up all that each variable ever held. An operation that may
// meet a mark, or whose operand is never of any use to it, is replaced by a careful
// one, which may give "undecided". That leaves two lines for a search:
//
//	as written  a.open => len(a.buf) <= 1024
//	strict      a.open => len(a.buf) <= 1024 is known to be true
//	lenient     a.open => len(a.buf) <= 1024 is not known to be false
//
// The line holds if the strict one does, and is violated if the lenient one is. So a
// doubt counts only in the states where it matters, here those that are open. Most
// lines have none, and are searched as they are written.

// Doubts is what stands between a line and its verdict.
type Doubts struct {
	// Strict and Lenient take what is undecided as against the line, and as for it.
	Strict, Lenient *Invariant

	// Notes name what the line looks for and the runs never had.
	Notes []string

	// Cost is how many times dearer it is to evaluate Strict or Lenient than the line.
	Cost int

	// QuotesMark means that the line has the text of a mark as a literal.
	QuotesMark bool

	causes  []string
	foreign []*Expr
	names   []Binding
	absent  []string // for each cause that is a field which no entry has, its note
}

// Examine returns the doubts about an invariant, in the runs of the schema that its
// variables are from.
func Examine(inv *Invariant) *Doubts {
	x := &examiner{
		Doubts: &Doubts{Cost: 1, names: inv.Names}, closures: map[int]*frame{},
		unsure: map[*Expr]bool{}, optional: optionalNames(inv.Body()),
	}
	for e := range inv.Body().Walk() {
		x.lastClosure = min(x.lastClosure, e.N)
	}
	strict, lenient := *inv, *inv
	if inv.Premise != nil {
		premise := x.condition(inv.Premise)
		strict.Premise, lenient.Premise = x.bound(premise, true), x.bound(premise, false)
	}
	claim := x.condition(inv.Claim)
	strict.Claim, lenient.Claim = x.bound(claim, false), x.bound(claim, true)
	if x.hollow { // then the rest of the line may be true only because {} == {}
		strict.Premise, strict.Claim = nil, And(Literal(value.OfBool(false)), inv.Body())
	}
	x.Strict, x.Lenient = &strict, &lenient
	return x.Doubts
}

// Causes returns why the line may be undecided, each with its remedy. An operation
// that fails in expr's machine is among them only once a search has met the failure.
func (d *Doubts) Causes() []string {
	causes := slices.Clone(d.causes)
	for _, e := range d.foreign {
		if failure := e.program.failure.Load(); failure != nil {
			causes = append(causes, fmt.Sprintf("%s failed: %s; guard it with a premise, or say it another way", d.text(e), *failure))
		}
	}
	return causes
}

// OnlyAbsent returns the notes on the fields that no entry has, if there is no other cause.
func (d *Doubts) OnlyAbsent() []string {
	if len(d.absent) < len(d.Causes()) {
		return nil
	}
	return d.absent
}

// text returns a part of the line as the user wrote it, out of its predicate.
func (d *Doubts) text(e *Expr) string {
	return formatter{names: d.names, element: anyElement}.format(e, 0)
}

type examiner struct {
	*Doubts
	closures    map[int]*frame
	lastClosure int
	optional    map[string]bool // the fields that the line expects to be missing at times
	unsure      map[*Expr]bool  // the operands whose truth may be undecided
	spelling    *Expr           // the function that is being spelled out, if any
	fieldless   bool            // no entry has the field that it is given
	hollow      bool            // the line speaks of a field of entries that were recorded as {}
	emptiness   *Expr           // a len of which the line asks only whether it is 0
}

// A frame holds the shapes of a closure's # and #acc.
type frame struct{ elem, acc shape }

// An operand is an expression, with careful operations where it needs them.
type operand struct {
	expr *Expr
	shape
}

func (x *examiner) condition(e *Expr) *Expr {
	c := x.examine(e)
	x.want(e, e, &c, Booleans)
	x.meets(e, c.own().butHashes())
	return c.expr
}

func (x *examiner) examine(e *Expr) operand {
	if spelled := x.spell(e); spelled != nil {
		return x.examineSpelled(e, spelled)
	}
	if length := testsEmptiness(e); length != nil {
		x.emptiness = length
	}
	emptiness := x.emptiness == e
	args := x.operands(e)
	x.noteNames(e, args)
	x.findMisfits(e, args)

	m := needs(e, args)
	if emptiness {
		m = m.butHashes() // what is hashed is never empty
	}
	result := operand{withOperands(e, args), x.shapeOf(e, args)}
	marked, failing := x.meets(e, m), x.mayFail(e, args)
	if marked || failing {
		result.expr, result.undecided = carefully(result.expr), true
		x.charge(e, args)
	}
	x.unsure[result.expr] = result.own().butHashes().any()
	return result
}

// mayFail reports whether a plain operation may be wrong though it has all the content that it needs.
func (x *examiner) mayFail(e *Expr, args []operand) bool {
	isFloat := func(h *history) bool { return h.kinds&KindsOf(value.Float) != 0 }
	switch {
	case e.Op == Foreign:
		x.foreign = append(x.foreign, e) // the search will tell
	case e.Op == "%" && (args[0].ever(isFloat) || args[1].ever(isFloat)):
		x.doubt("%s needs whole numbers", x.where(e))
	case e.Op == "%" && (args[1].made != 0 || args[1].ever(func(h *history) bool { return h.zero })):
		x.doubt("%s divides by 0; guard it with a premise", x.where(e))
	case comparesHashes(e, args):
		x.doubt("%s tests hashes together with the texts that they stand for; keep the two apart", x.where(e))
	default:
		return false
	}
	return true
}

// operands examines the arguments of e.
func (x *examiner) operands(e *Expr) []operand {
	args := make([]operand, len(e.Args))
	for i, arg := range e.Args {
		if i != 1 || !e.isClosure() {
			args[i] = x.examine(arg)
		}
	}
	if !e.isClosure() {
		return args
	}
	f := &frame{elem: args[0].elements()}
	if args[0].kinds() == KindsOf(value.Map) {
		f.elem.keyOf = e.Args[0].String()
	}
	outer := x.closures[e.N]
	defer func() { x.closures[e.N] = outer }()
	x.closures[e.N] = f
	if e.Op == "reduce" {
		// What accumulates is made of the elements, the initial value and what the body reads.
		f.acc = anyShape.or(f.elem).or(args[len(args)-1].shape)
		f.acc = f.acc.or(x.examine(e.Args[1]).shape)
	}
	args[1] = x.examine(e.Args[1])
	return args
}

func withOperands(e *Expr, args []operand) *Expr {
	c := *e
	c.Args = make([]*Expr, len(args))
	for i, arg := range args {
		c.Args[i] = arg.expr
	}
	return &c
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
		if m = needsToFind(e.Args[1], args[1], args[0]); args[1].mayBe(value.List) {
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

// charge counts the cost of a careful operation that may visit whole collections.
func (x *examiner) charge(e *Expr, args []operand) {
	const entriesPerEvaluation = 16
	if e.Op == Index || e.Op == Has || len(e.Members()) < 2 {
		return
	}
	for _, arg := range args {
		x.Cost = max(x.Cost, arg.longest()/entriesPerEvaluation)
	}
}

// where names the part of the line that an operation comes from.
func (x *examiner) where(e *Expr) string {
	if x.spelling != nil {
		e = x.spelling
	}
	return x.text(e)
}

// doubt adds a cause, and reports whether it is new.
func (x *examiner) doubt(format string, args ...any) bool {
	return addOnce(&x.causes, fmt.Sprintf(format, args...))
}

func (x *examiner) note(format string, args ...any) { addOnce(&x.Notes, fmt.Sprintf(format, args...)) }

func addOnce(list *[]string, text string) bool {
	if slices.Contains(*list, text) {
		return false
	}
	*list = append(*list, text)
	return true
}
