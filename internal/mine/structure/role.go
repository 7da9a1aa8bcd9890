package structure

import (
	"slices"
	"sort"

	"github.com/cutmine/cutmine/internal/base/parallel"
	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/cuts/blocks"
	"github.com/cutmine/cutmine/internal/decide/lang"
	"github.com/cutmine/cutmine/internal/decide/search"
	"github.com/cutmine/cutmine/internal/read/model"
	"github.com/cutmine/cutmine/trace"
)

// A Role is the members of one sort, in all the runs, with what is known of their
// state. Its terms speak of one member, as member 0 of an expression.
type Role struct {
	Name         string
	Members      []*Member
	ByRun        [][]*Member
	Terms        []*Term // by slot; the variables first
	NumVariables int     // how many of the terms are variables

	Groups []*Term  // the fixed variables that peers have in common
	Epoch  *Term    // the variable that numbers its periods, if the code shows one
	ends   [2]*Term // the labels that the two ends of a link have exchanged, if its members are such

	Modes  []*Atom                  // the conditions on one member
	InMode []func() [][]blocks.Span // by mode and member: the states that meet it

	Entries  []*Role // the roles that the entries of its collections make
	Owner    *Role   // of such a role: the one that has the collections
	Key      *Term   // and the term for the key
	Shifting bool    // the keys are places in a queue, which mean nothing from one state to the next

	Traits   Traits
	Folds    *Folds // of its system
	Deferred bool   // its members are in recorded Go processes
	Crowded  bool   // it is one of the many program points of --auto
}

// A Member is a member of one run, with the history of each term of its role.
// In a role of entries it is what one member holds under one key.
type Member struct {
	*trace.Member
	Run     int
	Place   int             // in its role's Members
	ID      uint64          // a hash of its role and place
	Index   *search.Index   // of its run
	Columns []*trace.Column // by the term's slot
	Owner   *Member         // in a role of entries

	recorded []*trace.Column // by slot: the variable that each term is or lies in
}

// IsChanging reports whether a step is in the middle of changing a variable.
func (m *Member) IsChanging(variable *Term, state int32) bool {
	return m.recorded[variable.Slot].IsChanging(state)
}

// Site returns the source line that last wrote a variable, or the collection that it lies in.
func (m *Member) Site(variable *Term, state int32) string {
	return m.recorded[variable.Slot].Site(state)
}

// Last returns the last value that a term had, or no value.
func (m *Member) Last(t *Term) value.Value {
	for _, v := range slices.Backward(m.Columns[t.Slot].Values) {
		if value.IsSet(v) {
			return v
		}
	}
	return value.Value{}
}

// NumStates returns the number of the last state of the member's node.
func (m *Member) NumStates() int32 { return int32(m.Index.Run.Nodes[m.Node].Len()) }

// Variables returns the terms that are not computed from others.
func (r *Role) Variables() []*Term { return r.Terms[:r.NumVariables] }

// Root returns the role of whole members that r is, or that holds its entries.
func (r *Role) Root() *Role {
	if r.Owner == nil {
		return r
	}
	return r.Owner.Root()
}

// HasPeers reports whether some run has two members of the role.
func (r *Role) HasPeers() bool {
	return slices.ContainsFunc(r.ByRun, func(members []*Member) bool { return len(members) > 1 })
}

func newRole(of *lang.Role, indexes []*search.Index, schema *lang.Schema) *Role {
	r := &Role{Name: of.Name, ByRun: make([][]*Member, len(indexes))}
	for run, index := range indexes {
		for _, m := range index.Members(r.Name) {
			r.addMember(&Member{Member: m, Run: run, Index: index})
			r.Traits, r.Deferred = TraitsOf(index.Run.Nodes[m.Node]), index.Run.Nodes[m.Node].Deferred
		}
	}
	var variables []*Term
	for _, v := range of.Vars {
		e := of.Field(v)
		variables = append(variables, &Term{Expr: e, Noun: e.ShortName(), Var: v.Var, Usage: model.UsageOf(v.Var), schema: schema})
	}
	point := &Term{Expr: lang.New(lang.At), Noun: "program point", Var: &trace.Var{}, schema: schema, Cause: r.Deferred}
	r.add(append(variables, point))
	r.openRecords(schema)
	r.rekeyLists()
	r.NumVariables = len(r.Terms)
	return r
}

func (r *Role) addMember(m *Member) {
	m.Place = len(r.Members)
	m.ID = value.Mix(value.Hash(value.OfString(r.Name)), uint64(m.Place))
	r.Members, r.ByRun[m.Run] = append(r.Members, m), append(r.ByRun[m.Run], m)
}

// complete gives a role that has its variables all else that it needs to be mined.
func (r *Role) complete(s *System) {
	r.link(s)
	r.chooseViews(s.identities)
	r.findCopies(r.Terms)
	r.derive(s.identities)
	r.link(s) // now for the derived terms too
	r.findCopies(r.Terms[r.NumVariables:])
	r.findUnheard()
	r.findHearsay()
	r.findAliases()
	r.findEpoch()
	r.findVersions()
	r.findAhead()
	r.findModes()
}

// Columns returns the history of an expression on each member of a role that is not one of entries.
func (r *Role) Columns(e *lang.Expr) []*trace.Column {
	columns := make([]*trace.Column, len(r.Members))
	for i, m := range r.Members {
		columns[i] = m.Index.Column(m.Member, e)
	}
	return columns
}

// follow returns the history of a function of some terms on a member. Where one of
// them has no value, neither has the result.
func follow(m *Member, terms []*Term, f lang.Func, env *lang.Env) *trace.Column {
	var states []int32
	for _, t := range terms {
		states = append(states, m.Columns[t.Slot].States...)
	}
	slices.Sort(states)
	c := &trace.Column{}
	for _, state := range slices.Compact(states) {
		var v value.Value
		for _, t := range terms {
			env.Slots[t.Slot] = m.Columns[t.Slot].At(state)
		}
		if AllSet(terms, env.Slots) {
			v = f(env)
		}
		extend(c, state, v)
	}
	return c
}

// extend gives a column a value from a later state on.
func extend(c *trace.Column, state int32, v value.Value) {
	n := len(c.Values)
	if n == 0 && value.IsSet(v) || n > 0 && !value.Same(c.Values[n-1], v) {
		c.States, c.Values = append(c.States, state), append(c.Values, v)
	}
}

// AllSet reports whether all the terms have values in some cells, which go by slot.
func AllSet(terms []*Term, cells []value.Value) bool {
	return !slices.ContainsFunc(terms, func(t *Term) bool { return !value.IsSet(cells[t.Slot]) })
}

// Where returns the states in which a formula is true of each member.
func (r *Role) Where(f Formula) [][]blocks.Span {
	spans, test := make([][]blocks.Span, len(r.Members)), f.Compile()
	env := &lang.Env{Slots: make([]value.Value, len(r.Terms))}
	for i, m := range r.Members {
		c := follow(m, f.Terms, test, env)
		for k, v := range c.Values {
			if value.IsTrue(v) {
				spans[i] = append(spans[i], SpanOf(m, c, k))
			}
		}
	}
	return spans
}

// Overlapping returns those of the spans that have a state in s.
func Overlapping(spans []blocks.Span, s blocks.Span) []blocks.Span {
	spans = spans[sort.Search(len(spans), func(i int) bool { return spans[i].To >= s.From }):]
	return spans[:sort.Search(len(spans), func(i int) bool { return spans[i].From > s.To })]
}

// IsIn reports whether one of the spans, which are in order, has a state.
func IsIn(spans []blocks.Span, state int32) bool {
	return len(Overlapping(spans, blocks.Span{From: state, To: state})) > 0
}

// add profiles the terms, and adds those that ever have a value.
func (r *Role) add(terms []*Term) {
	columns := make([][]*trace.Column, len(terms))
	parallel.For(len(terms), func(i int) {
		t := terms[i]
		columns[i] = r.columnsOf(t)
		t.Profile = newProfile(columns[i], t.Source != nil)
		if t.Defined != nil && !everUndefined(columns[i]) && (!r.Deferred || t.IsLength()) {
			t.Defined = nil
		}
	})
	for i, t := range terms {
		if t.Arrivals > 0 {
			r.adopt(t, columns[i])
			r.interpret(t)
		}
	}
}

// addVariable adds a variable whose history is given, if it ever has a value.
func (r *Role) addVariable(t *Term, columns []*trace.Column) {
	t.Profile = newProfile(columns, false)
	if t.Arrivals > 0 {
		r.adopt(t, columns)
		r.interpret(t)
	}
}

// columnsOf returns the history of a new term on each member.
func (r *Role) columnsOf(t *Term) []*trace.Column {
	if t.Source == nil {
		columns := r.Columns(t.Expr)
		for i, c := range columns {
			if t.list != nil && !value.IsSet(c.Values[0]) { // it is computed, and so begins in state 0
				columns[i] = &trace.Column{States: c.States[1:], Values: c.Values[1:]}
			}
		}
		return columns
	}
	compute, defined := t.Source.Compile(), t.Defined.Compile()
	valueOrNil := func(env *lang.Env) value.Value {
		if defined.Holds(env) {
			return compute(env)
		}
		return value.Nil
	}
	columns, env := make([]*trace.Column, len(r.Members)), &lang.Env{Slots: make([]value.Value, len(r.Terms))}
	for i, m := range r.Members {
		columns[i] = follow(m, t.Variables, valueOrNil, env)
	}
	return columns
}

// adopt gives a term the role's next slot.
func (r *Role) adopt(t *Term, columns []*trace.Column) {
	t.Slot, t.Sides, t.Traits = len(r.Terms), SideA, r.Traits
	if t.Source == nil {
		t.Variables = []*Term{t}
	}
	if t.Origin == nil {
		t.Origin = t
	}
	for k, m := range r.Members {
		recorded := columns[k]
		switch {
		case t.list != nil:
			recorded = m.recorded[t.list.Slot]
		case t.record != nil:
			recorded = m.recorded[t.record.Slot]
		case t.Via != nil:
		case t.Within != nil:
			recorded = m.Owner.recorded[t.Within.Slot]
		}
		m.Columns, m.recorded = append(m.Columns, columns[k]), append(m.recorded, recorded)
	}
	r.Terms = append(r.Terms, t)
}

// everUndefined reports whether a term lacks a value where its variables have theirs.
func everUndefined(columns []*trace.Column) bool {
	return slices.ContainsFunc(columns, func(c *trace.Column) bool {
		return slices.ContainsFunc(c.Values, func(v value.Value) bool { return v.Kind() == value.Null })
	})
}

// Together visits the values that a number x and a term y had at the same time, on any member.
func (r *Role) Together(x, y *Term) func(visit func(x, y value.Value) bool) {
	return func(visit func(x, y value.Value) bool) {
		for _, m := range r.Members {
			xs, ys := m.Columns[x.Slot], m.Columns[y.Slot]
			for _, state := range slices.Concat(xs.States, ys.States) {
				if a, b := xs.At(state), ys.At(state); value.IsNumber(a) && value.IsSet(b) && !visit(a, b) {
					return
				}
			}
		}
	}
}

// SpanOf returns the states in which a column has its i-th value.
func SpanOf(m *Member, c *trace.Column, i int) blocks.Span {
	if i+1 < len(c.States) {
		return blocks.Span{From: c.States[i], To: c.States[i+1] - 1}
	}
	return blocks.Span{From: c.States[i], To: m.NumStates()}
}
