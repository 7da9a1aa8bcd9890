package project

// This file takes the values of retired members away.
//
// A closed member often stays in memory, and says that it leads long after another does.
// So from the first state in which its role's condition is true, it is treated as if its
// process had exited. That lasts until its life really ends, in a state where it has no
// value at all. With retired = ".state == Closed":
//
//	recorded   Open  Open  Closed  Open  -  Open  Closed
//	kept       Open  Open  -       -     -  Open  -

import (
	"slices"

	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/decide/lang"
	"github.com/cutmine/cutmine/internal/decide/search"
	"github.com/cutmine/cutmine/internal/read/model"
	"github.com/cutmine/cutmine/trace"
)

// A Retirer retires the members of a run that is read a window at a time.
type Retirer struct {
	Hints Hints

	// The state in which a member retired may be gone from the next window, and its
	// condition false again. These are the last window's, in states of the whole run.
	retired map[memberID][]stretch
}

// A memberID is the same for a member in each window.
type memberID struct {
	run, node, role string
	ordinal         int // among its node's members of that role
}

// A stretch is the states of a node from one up to, but without, another.
type stretch struct{ from, until int64 }

// Retire changes the runs of the next window. It skips a condition that does not fit
// them, since what that names may be yet to come.
func (r *Retirer) Retire(runs []*trace.Run) {
	if len(r.Hints) > 0 {
		r.retire(runs, lang.NewSchema(runs...))
	}
}

func (r *Retirer) retire(runs []*trace.Run, schema *lang.Schema) {
	retired := map[memberID][]stretch{}
	for _, h := range r.Hints {
		condition, _ := h.retirement(schema)
		if condition == nil {
			continue
		}
		for _, run := range runs {
			x, ordinals := search.NewIndex(run), map[int32]int{}
			for _, m := range x.Members(h.role.Text) {
				node := run.Nodes[m.Node]
				id := memberID{run.Name, node.Name, h.role.Text, ordinals[m.Node]}
				ordinals[m.Node]++
				retired[id] = retireMember(m, statesWhere(x, m, condition.Claim), int64(node.Before), r.retired[id])
			}
		}
	}
	r.retired = retired
}

// retireMember retires a member at the first of some states in each of its lives, or
// from its start if that lies in an earlier stretch. It returns the stretches. Their
// states are those of the window plus before.
func retireMember(m *trace.Member, states []int32, before int64, earlier []stretch) (stretches []stretch) {
	if start := firstValue(m); start != model.Never {
		covers := func(s stretch) bool { return s.from <= before+int64(start) && before+int64(start) < s.until }
		if slices.ContainsFunc(earlier, covers) {
			states = slices.Insert(states, 0, start)
		}
	}
	var until int32
	for _, from := range states {
		if from < until {
			continue
		}
		until = endOfLife(m, from)
		model.Erase(m, from, until)
		stretches = append(stretches, stretch{before + int64(from), before + int64(until)})
	}
	return stretches
}

// statesWhere returns, in order, the states in which a condition is true and one of its
// variables has just got its value. None may lack one, or be in the middle of a step.
func statesWhere(x *search.Index, m *trace.Member, condition *lang.Expr) []int32 {
	var columns []*trace.Column
	var states []int32
	for e := range condition.Walk() {
		if e.IsState() {
			c := x.Column(m, e)
			columns, states = append(columns, c), append(states, c.States...)
			for _, changing := range c.Changing() {
				states = append(states, changing[1]+1)
			}
		}
	}
	truth, last := x.Column(m, condition), int32(x.Run.Nodes[m.Node].Len())
	states = slices.DeleteFunc(states, func(state int32) bool {
		lacksValue := func(c *trace.Column) bool { return !value.IsSet(c.At(state)) || c.IsChanging(state) }
		return state > last || !value.IsTrue(truth.At(state)) || slices.ContainsFunc(columns, lacksValue)
	})
	slices.Sort(states)
	return states
}

// firstValue returns the first state in which a member has a value, or never.
func firstValue(m *trace.Member) int32 {
	first := int32(model.Never)
	for _, v := range m.Role.Vars {
		if c := m.Column(v); len(c.States) > 0 {
			first = min(first, c.States[0])
		}
	}
	return first
}

// endOfLife returns the first state from one on in which a member has no value, or never.
func endOfLife(m *trace.Member, state int32) int32 {
	for {
		alive := slices.IndexFunc(m.Role.Vars, func(v *trace.Var) bool { return value.IsSet(m.Column(v).At(state)) })
		if alive < 0 {
			return state
		}
		// The member lives at least until that variable loses its value.
		c := m.Column(m.Role.Vars[alive])
		now := c.Index(state)
		lost := slices.IndexFunc(c.Values[now:], func(v value.Value) bool { return !value.IsSet(v) })
		if lost < 0 {
			return model.Never
		}
		state = c.States[now+lost]
	}
}
