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
		h.retireReplaced(runs, schema)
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
				retired[id] = retireMember(node, m, statesWhere(x, m, condition.Claim), r.retired[id])
			}
		}
	}
	r.retired = retired
}

// retireReplaced retires each member of a test's whose identity a later one has, if it
// does not change from then on.
func (h roleHints) retireReplaced(runs []*trace.Run, schema *lang.Schema) {
	if h.identity.Text == "" || h.roleIn(schema) == nil {
		return
	}
	hinted, _ := h.variables(schema)
	for _, run := range runs {
		if !model.IsDivided(run) || len(hinted) == 0 {
			continue
		}
		latest := map[uint64]*trace.Member{}
		for _, m := range search.NewIndex(run).Members(h.role.Text) {
			name, named := nameOf(m, hinted)
			if !named || model.ProcessOf(run.Nodes[m.Node]) == "" {
				continue
			}
			if old := latest[name]; old != nil {
				model.Replace(run, old, m)
			}
			latest[name] = m
		}
	}
}

// nameOf returns a hash of the last values that a member's hinted variables had.
func nameOf(m *trace.Member, hinted map[string]model.Hint) (name uint64, ok bool) {
	for _, v := range m.Role.Vars {
		if hinted[v.Name] == model.NoHint {
			continue
		}
		var last value.Value
		for _, held := range m.Column(v).Values {
			if value.IsSet(held) {
				last = held
			}
		}
		if !value.IsSet(last) {
			return 0, false
		}
		name = value.Mix(name, value.Hash(last))
	}
	return name, true
}

// retireMember retires a member at the first of some states in each of its lives, or
// from its start if that lies in an earlier stretch. It returns the stretches. Their
// states are those of the whole run.
func retireMember(node *trace.Node, m *trace.Member, states []int32, earlier []stretch) (stretches []stretch) {
	before := int64(node.Before)
	if start := model.FirstValue(m); start != model.Never {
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
		if until == model.Never && model.ProcessOf(node) != "" {
			model.Depart(m, from)
		}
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
