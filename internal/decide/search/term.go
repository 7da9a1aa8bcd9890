package search

// This file follows an expression about one member along a run.
//
// len(a.log) - a.commit changes only where a.log or a.commit does. So its column is
// made by merging theirs, and evaluating at each change. Many invariants share a
// term, and the Index keeps its column under its text.

import (
	"math"
	"slices"

	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/decide/lang"
	"github.com/cutmine/cutmine/internal/read/model"
	"github.com/cutmine/cutmine/trace"
)

// isSet is true where its argument, a variable, has a value.
const isSet lang.Op = "set"

// A term is an expression about one member, ready to be followed along a run.
type term struct {
	expr  *lang.Expr // about member 0
	text  string
	keyed bool // it depends on the key, and so is not kept
	byKey bool // it has a keyedBase

	leaves  []*term    // what it is computed from
	formula *lang.Expr // over those, as slots
	eval    lang.Func  // of the formula

	pinned value.Value // if set, the term is its one leaf at this key
}

func newTerm(e *lang.Expr) *term {
	e = e.Of(0)
	t := &term{expr: e, text: e.String(), keyed: e.Contains(lang.Key), byKey: keyedBase(e) != nil}
	switch list, _ := lang.Rekeying(e); {
	case e.IsState():
	case !t.keyed && pins(e) > 0:
		keyed, key := unpin(e)
		t.leaves, t.pinned = []*term{newTerm(keyed)}, key
	case list != nil:
		t.leaves = []*term{newTerm(list)}
	case e.Op == isSet:
		t.leaves = []*term{newTerm(e.Args[0])}
	default:
		t.formula = e.Replace(func(n *lang.Expr) *lang.Expr {
			if base := keyedBase(n); base != nil && n == e {
				t.leaves = []*term{newTerm(base)}
				return withSlot(e, base)
			}
			if t.hasForLeaf(n) {
				return &lang.Expr{Op: lang.Slot, N: intern(&t.leaves, n)}
			}
			return nil
		})
		t.eval = lang.Compile(t.formula)
	}
	return t
}

// hasForLeaf reports whether a part of a term is worth a column of its own.
func (t *term) hasForLeaf(part *lang.Expr) bool {
	if list, _ := lang.Rekeying(part); part.IsState() || list != nil || keyedBase(part) != nil {
		return true
	}
	if part != t.expr && isField(part) && isLocal(part) { // many terms read it, and it changes less often than its record
		return true
	}
	return t.keyed && isTerm(part) && !part.Contains(lang.Key)
}

func isField(e *lang.Expr) bool {
	return e.Op == lang.Index && e.Args[1].Value.Kind() == value.String && e.Args[1].N == 0
}

// keyAt returns the key that a term with a keyedBase reads.
func (t *term) keyAt(key value.Value) value.Value {
	if t.expr.Args[1].Op == lang.Next {
		return lang.NextKey(key)
	}
	return key
}

// withSlot returns e with slot 0 in the place of one of its parts.
func withSlot(e, part *lang.Expr) *lang.Expr {
	return e.Replace(func(n *lang.Expr) *lang.Expr {
		if n == part {
			return &lang.Expr{Op: lang.Slot}
		}
		return nil
	})
}

// isLocal reports whether e is a term.
func isLocal(e *lang.Expr) bool { return len(e.Members()) == 1 && e.Closed() }

// intern returns the place of e among the terms, to which it adds it if need be.
func intern(terms *[]*term, e *lang.Expr) int {
	text := e.Of(0).String()
	i := slices.IndexFunc(*terms, func(t *term) bool { return t.text == text })
	if i < 0 {
		i, *terms = len(*terms), append(*terms, newTerm(e))
	}
	return i
}

// column returns the history of a term. Where a variable has no value, what is
// computed from it means nothing.
func (x *Index) column(m *trace.Member, t *term, key value.Value) *trace.Column {
	if c := x.kept(m, t, key); c != nil {
		return c
	}
	if t.keyed {
		return x.compute(m, t, key)
	}
	return x.columns.get(termKey{m, t.text}, func() *trace.Column { return x.compute(m, t, key) })
}

// kept returns the history of a term that need not be computed, or nil.
func (x *Index) kept(m *trace.Member, t *term, key value.Value) *trace.Column {
	switch {
	case t.expr.Op == lang.At:
		return &m.Points
	case value.IsSet(t.pinned):
		return x.columns.get(termKey{m, t.text}, func() *trace.Column { return x.column(m, t.leaves[0], t.pinned) })
	case t.expr.IsDerived():
		return x.columns.get(termKey{m, t.text}, func() *trace.Column { return t.expr.ColumnOf(x.Run, m) })
	case t.expr.Op == lang.Field:
		if v := x.vars[varKey{m.Role, t.expr.Name}]; v != nil {
			return m.Column(v)
		}
		return &trace.Column{}
	case t.byKey:
		return x.entriesOf(m, t).column(t.keyAt(key))
	case t.keyed && isField(t.expr) && len(t.leaves) == 1 && t.leaves[0].byKey:
		const long = 256 // changes of one entry, for which its field is worth keeping
		if record := x.kept(m, t.leaves[0], key); record != nil && len(record.States) >= long {
			return x.fields.get(fieldKey{termKey{m, t.text}, value.Hash(key)}, func() *trace.Column { return x.compute(m, t, key) })
		}
	}
	return nil
}

func (x *Index) compute(m *trace.Member, t *term, key value.Value) *trace.Column {
	c := &trace.Column{}
	x.derive(m, t, key, func(state int32, v value.Value) { extend(c, state, v) })
	return c
}

// derive visits a term's value in state 0, and in each that changes one of its leaves.
func (x *Index) derive(m *trace.Member, t *term, key value.Value, visit func(state int32, v value.Value)) {
	cursors := x.cursors(m, t.leaves, key)
	env := &lang.Env{Slots: make([]value.Value, len(cursors)), Key: key}
	list, rekeyer := lang.Rekeying(t.expr)
	for state, next := int32(0), int32(0); state != never; state = next {
		next = load(env.Slots, cursors, state)
		switch {
		case t.expr.Op == isSet:
			visit(state, value.OfBool(cursors[0].set()))
		case list == nil:
			visit(state, t.eval(env))
		case cursors[0].set():
			visit(state, rekeyer.Of(env.Slots[0]))
		default: // the miner takes it for a variable
			visit(state, value.Value{})
		}
	}
}

// extend gives a column a value from a later state on.
func extend(c *trace.Column, state int32, v value.Value) {
	if n := len(c.Values); n == 0 || !value.Same(c.Values[n-1], v) {
		c.States, c.Values = append(model.Roomy(c.States), state), append(model.Roomy(c.Values), v)
	}
}

const never = math.MaxInt32

// A cursor moves along a column.
type cursor struct {
	column *trace.Column
	passed int // how many of its changes have happened
}

func (x *Index) cursors(m *trace.Member, terms []*term, key value.Value) []cursor {
	cursors := make([]cursor, len(terms))
	for i, t := range terms {
		cursors[i].column = x.column(m, t, key)
	}
	return cursors
}

func (c *cursor) seek(state int32) {
	if c.passed < len(c.column.States) && c.column.States[c.passed] <= state {
		c.advance(state)
	}
}

func (c *cursor) advance(state int32) {
	states := c.column.States
	if c.passed++; c.passed < len(states) && states[c.passed] <= state {
		c.passed = gallop(c.passed+1, len(states), func(i int) bool { return states[i] > state })
	}
}

// jump is seek in either direction.
func (c *cursor) jump(state int32) {
	if states := c.column.States[:c.passed]; c.since() > state {
		c.passed -= gallop(0, len(states), func(back int) bool { return states[len(states)-1-back] <= state })
	}
	c.seek(state)
}

func (c *cursor) set() bool { return c.passed > 0 && value.IsSet(c.column.Values[c.passed-1]) }

func (c *cursor) value() value.Value {
	if !c.set() {
		return value.Nil
	}
	return c.column.Values[c.passed-1]
}

// since returns the state in which the value last changed.
func (c *cursor) since() int32 {
	if c.passed == 0 {
		return 0
	}
	return c.column.States[c.passed-1]
}

// next returns the state in which the value next changes.
func (c *cursor) next() int32 {
	if c.passed == len(c.column.States) {
		return never
	}
	return c.column.States[c.passed]
}

// gallop is sort.Search over [from, to), in time logarithmic in how far it goes.
func gallop(from, to int, reached func(int) bool) int {
	step := 1
	for ; from+step <= to && !reached(from+step-1); step *= 2 {
		from += step
	}
	for to = min(to, from+step-1); from < to; {
		if mid := (from + to) / 2; reached(mid) {
			to = mid
		} else {
			from = mid + 1
		}
	}
	return from
}
