package lang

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

import (
	"github.com/cutmine/cutmine/internal/base/value"
)

// Examine returns the doubts about an invariant, in the runs of the schema that its
// variables are from.
func Examine(inv *Invariant) *Doubts {
	x := newExaminer(inv.Names)
	x.optional = optionalNames(inv.Body())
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

type examiner struct {
	*Doubts
	closures    map[int]*frame
	lastClosure int
	optional    map[string]bool  // the fields that the line expects to be missing at times
	unsure      map[*Expr]bool   // the operands whose truth may be undecided
	timed       map[*Expr]bounds // those of them that are so for a vague time
	spelling    *Expr            // the function that is being spelled out, if any
	fieldless   bool             // no entry has the field that it is given
	hollow      bool             // the line speaks of a field of entries that were recorded as {}
	emptiness   *Expr            // a len of which the line asks only whether it is 0
}

func newExaminer(names []Binding) *examiner {
	return &examiner{
		Doubts: &Doubts{Cost: 1, names: names}, closures: map[int]*frame{}, unsure: map[*Expr]bool{}, timed: map[*Expr]bounds{},
	}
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
	if result, ok := x.examineTimed(e); ok {
		return result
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
