package lang

// This file has time(a), which is when a's state began, in Unix nanoseconds.
//
// A recorded Go process does not read its clock at each write, so the moment is known
// only to lie between two readings. A comparison is then made with both of them:
//
//	time(a) <= a.expiry    is true if the later reading is at most a.expiry,
//	                       false if the earlier one is not, and else undecided
//
// That takes a comparison which only gains, or only loses, as the time goes up. Anywhere
// else a time that is not known exactly is undecided.

import (
	"fmt"
	"slices"

	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/read/model"
	"github.com/cutmine/cutmine/trace"
)

// The Names of a Time. It is "" if the runs have their times exactly.
const (
	vague    = "vague" // between the next two
	earliest = "earliest"
	latest   = "latest"
)

// unixNano is the nanoseconds of a protocol buffer's time, and any other value as it is.
const unixNano Op = "unixNano"

// timeOf returns time(a) for a member.
func (c *converter) timeOf(s subject) *Expr {
	e := &Expr{Op: Time, N: s.member}
	for _, m := range s.role.members {
		n := c.schema.nodes[m]
		if n == nil {
			continue
		}
		if n.Times == nil || slices.Contains(n.Times[1:], 0) {
			return c.fail(fmt.Errorf(`%s needs the time of every event, and %s has one without; in JSON Lines, give each line a "time"`,
				e.Format(c.names), n.Name))
		}
		if n.Deferred {
			e.Name = vague
		}
	}
	return e
}

// inNanoseconds returns one side of a comparison with a time, with the protocol
// buffers' times that it adds up as numbers.
func (c *converter) inNanoseconds(e *Expr) *Expr {
	switch {
	case e.Op == "+" || e.Op == "-":
		return New(e.Op, c.inNanoseconds(e.Args[0]), c.inNanoseconds(e.Args[1]))
	case e.Op == "abs":
		return New(e.Op, c.inNanoseconds(e.Args[0]))
	case c.shapeOf(e).mayBe(value.Map) && c.shapeOf(e).mayBeTime():
		return New(unixNano, e)
	}
	return e
}

func nanoseconds(v value.Value) value.Value {
	const second = 1e9
	if seconds, nanos := v.Get(value.Seconds), v.Get(value.Nanos); value.IsSet(seconds) && value.IsSet(nanos) {
		return Add(Multiply(seconds, value.OfInt(second)), nanos)
	}
	return v
}

// timeColumn returns the history of a Time.
func (e *Expr) timeColumn(n *trace.Node, m *trace.Member) *trace.Column {
	times := n.Times
	if e.Name == latest {
		times = model.LatestTimes(n)
	}
	c, alive := &trace.Column{}, model.Cursor{Column: model.WhileAlive(m, value.Nil)}
	for state, time := range times {
		v, _ := alive.Advance(int32(state))
		if value.IsSet(v) {
			v = value.OfInt(time)
		}
		model.Set(c, int32(state), v, nil)
	}
	return c
}

func (e *Expr) isVague() bool { return e.Op == Time && e.Name == vague }

func (e *Expr) hasVagueTime() bool { return !e.walk(func(n *Expr) bool { return !n.isVague() }) }

// extreme returns a number at its highest or its lowest, over the moments that its times
// may stand for. It is nil if the number does not simply rise or fall with each.
func extreme(e *Expr, highest bool) *Expr {
	switch {
	case e.isVague() && highest:
		return &Expr{Op: Time, N: e.N, Name: latest}
	case e.isVague():
		return &Expr{Op: Time, N: e.N, Name: earliest}
	case !e.hasVagueTime():
		return e
	}
	var args []*Expr
	switch e.Op {
	case "+", "-":
		args = []*Expr{extreme(e.Args[0], highest), extreme(e.Args[1], highest == (e.Op == "+"))}
	case "*", "/":
		if e.Args[1].Op != Const || !Compare(e.Args[1].Value, value.OfInt(0), Greater) {
			return nil
		}
		args = []*Expr{extreme(e.Args[0], highest), e.Args[1]}
	}
	if args == nil || slices.Contains(args, nil) {
		return nil
	}
	return New(e.Op, args...)
}

// examineTimed examines an order with a vague time in it, or such a time alone. It
// reports false if e is neither.
func (x *examiner) examineTimed(e *Expr) (operand, bool) {
	const cause = "%s depends on just when a write was made, which is known only to lie between two readings of the process's clock; " +
		`compare the time with < or >, and allow a margin, such as duration("10ms")`
	if e.isVague() {
		x.doubt(cause, x.where(e))
		first, last := extreme(e, false), extreme(e, true)
		result := operand{New(If, New("==", first, last), first, Literal(undecided)), shape{made: Numbers, undecided: true}}
		return result, true
	}
	outcomes, compares := Comparisons[e.Op]
	isOrder := compares && e.Op != "==" && e.Op != "!="
	if !isOrder || !e.hasVagueTime() {
		return operand{}, false
	}
	leftIsLess := outcomes&Less != 0
	sides := []*Expr{
		extreme(e.Args[0], leftIsLess), extreme(e.Args[1], !leftIsLess), // at its worst
		extreme(e.Args[0], !leftIsLess), extreme(e.Args[1], leftIsLess),
	}
	if slices.Contains(sides, nil) {
		return operand{}, false
	}
	worst, best := x.examine(New(e.Op, sides[:2]...)).expr, x.examine(New(e.Op, sides[2:]...)).expr
	x.doubt(cause, x.where(e))
	known := bounds{strict: x.bound(worst, false), lenient: x.bound(best, true)}
	yes, no := Literal(value.OfBool(true)), Literal(value.OfBool(false))
	result := New(If, known.strict, yes, New(If, known.lenient, Literal(undecided), no))
	x.unsure[result], x.timed[result] = true, known
	return operand{result, shape{made: Booleans, undecided: true}}, true
}

// bounds are the two conditions between which one lies that may be undecided.
type bounds struct{ strict, lenient *Expr }
