package structure

import (
	"slices"
	"sort"

	"github.com/cutmine/cutmine/internal/base/parallel"
	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/cuts/blocks"
	"github.com/cutmine/cutmine/internal/decide/lang"
	"github.com/cutmine/cutmine/internal/decide/search"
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

	Modes  []*Atom                  // the conditions on one member
	InMode []func() [][]blocks.Span // by mode and member: the states that meet it

	Traits   Traits
	Deferred bool // its members are in recorded Go processes
	Crowded  bool // it is one of the many program points of --auto
}

// A Member is a member of one run, with the history of each term of its role.
type Member struct {
	*trace.Member
	Run     int
	Place   int             // in its role's Members
	ID      uint64          // a hash of its role and place
	Index   *search.Index   // of its run
	Columns []*trace.Column // by the term's slot
}

// HasPeers reports whether some run has two members of the role.
func (r *Role) HasPeers() bool {
	return slices.ContainsFunc(r.ByRun, func(members []*Member) bool { return len(members) > 1 })
}

func newRole(of *lang.Role, indexes []*search.Index, schema *lang.Schema) *Role {
	r := &Role{Name: of.Name, ByRun: make([][]*Member, len(indexes))}
	for run, index := range indexes {
		for _, m := range index.Members(r.Name) {
			own := &Member{Member: m, Run: run, Place: len(r.Members), Index: index}
			own.ID = value.Mix(value.Hash(value.OfString(r.Name)), uint64(own.Place))
			r.Members, r.ByRun[run] = append(r.Members, own), append(r.ByRun[run], own)
			r.Traits, r.Deferred = TraitsOf(index.Run.Nodes[m.Node]), index.Run.Nodes[m.Node].Deferred
		}
	}
	var variables []*Term
	for _, v := range of.Vars {
		e := of.Field(v)
		variables = append(variables, &Term{Expr: e, Noun: e.ShortName(), Var: v.Var, schema: schema})
	}
	point := &Term{Expr: lang.New(lang.At), Noun: "program point", Var: &trace.Var{}, schema: schema, Cause: r.Deferred}
	r.add(append(variables, point))
	r.rekeyLists()
	r.NumVariables = len(r.Terms)
	return r
}

// Columns returns the history of an expression on each member.
func (r *Role) Columns(e *lang.Expr) []*trace.Column {
	columns := make([]*trace.Column, len(r.Members))
	for i, m := range r.Members {
		columns[i] = m.Index.Column(m.Member, e)
	}
	return columns
}

// Where returns the states in which an expression is true of each member.
func (r *Role) Where(e *lang.Expr) [][]blocks.Span {
	spans := make([][]blocks.Span, len(r.Members))
	for i, m := range r.Members {
		spans[i] = m.Index.Where(m.Member, e)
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
		t, e := terms[i], terms[i].Expr
		if t.Defined != nil {
			e = lang.New(lang.If, t.Defined.Expr(), e, lang.Literal(value.Nil))
		}
		columns[i] = r.Columns(e)
		t.Profile = newProfile(columns[i], t.Source != nil)
		if t.Defined != nil && !r.everUndefined(t, columns[i]) {
			t.Defined = nil
		}
	})
	for i, t := range terms {
		if t.Arrivals == 0 {
			continue
		}
		t.Slot, t.Sides, t.Traits = len(r.Terms), SideA, r.Traits
		if t.Source == nil {
			t.Variables = []*Term{t}
		}
		for k, m := range r.Members {
			m.Columns = append(m.Columns, columns[i][k])
		}
		r.interpret(t)
		r.Terms = append(r.Terms, t)
	}
}

// everUndefined reports whether a term lacks a value where its variables have theirs.
func (r *Role) everUndefined(t *Term, columns []*trace.Column) bool {
	for k, c := range columns {
		m := r.Members[k]
		for i, v := range c.Values {
			last := int32(m.Index.Run.Nodes[m.Node].Len())
			if i+1 < len(c.States) {
				last = c.States[i+1] - 1
			}
			unset := func(f *Term) bool { return !value.IsSet(m.Columns[f.Slot].At(last)) }
			if v.Kind() == value.Null && !slices.ContainsFunc(t.Variables, unset) {
				return true
			}
		}
	}
	return false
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
	return blocks.Span{From: c.States[i], To: int32(m.Index.Run.Nodes[m.Node].Len())}
}
