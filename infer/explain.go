package infer

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/cutmine/cutmine/internal/lang"
	"github.com/cutmine/cutmine/internal/search"
	"github.com/cutmine/cutmine/internal/value"
	"github.com/cutmine/cutmine/lattice"
	"github.com/cutmine/cutmine/trace"
)

// A Counterexample is a global state in which an invariant is false.
type Counterexample struct {
	Run *trace.Run
	Cut lattice.Cut

	// Passed means that the run was seen to pass through the cut. Otherwise it
	// could have: another schedule of the same events does.
	Passed bool

	Readings []Reading

	lasted string // if the invariant has an exception
}

// A Reading is the value of a variable that an invariant names.
type Reading struct {
	Name     string // as the invariant has it, such as "a.term"
	Member   *trace.Member
	State    int32
	Value    trace.Value
	Constant string // the value's name, if it has one
	Site     string // the source line that wrote it, if known
	Written  int32  // the event of the member's node that wrote it, or 0 if none has
}

// An explainer reads the variables of an invariant in a witness.
type explainer struct {
	*corpus
	index    *search.Index
	readings []Reading
	read     []*lang.Expr // by reading
}

func (c *corpus) explain(run int, inv *lang.Invariant, known search.Witness) *Counterexample {
	x := &explainer{corpus: c, index: c.indexes[run]}
	w, passed := c.query(run, inv).Earliest(known)
	cut := w.Cut()

	roles := map[int]string{} // of the members that stand for all of theirs
	for i, n := range inv.Names {
		if inv.Exists {
			roles[i] = n.Role
		}
	}
	rekeyed := map[*lang.Expr]*lang.Expr{} // by(…), by its list
	for e := range inv.Body().Walk() {
		if list, _ := lang.Rekeying(e); list != nil {
			rekeyed[list] = e
		}
		switch role, whole := roles[e.N]; {
		case e.Op == lang.Members:
			roles[e.N] = e.Name
		case e.IsState() && whole:
			for _, m := range x.index.Members(role) {
				x.add(e, search.State{Member: m, State: cut[m.Node]}, e.Of(0).Format([]lang.Binding{{Name: role}}))
			}
		case e.IsState():
			shown := cmp.Or(rekeyed[e], e)
			x.add(shown, w.States[e.N], shown.Format(inv.Names))
		}
	}
	if key := x.offendingKey(inv, w); value.IsSet(key) {
		x.narrow(key, inv.Body().Contains("matching"))
	}
	for i, r := range x.readings {
		before := x.index.Run.Nodes[r.Member.Node].Before
		x.readings[i].State, x.readings[i].Written = r.State+before, max(r.Written+before, 0)
	}
	for i, n := range x.index.Run.Nodes {
		cut[i] = max(cut[i]+n.Before, 0)
	}
	return &Counterexample{
		Run: x.index.Run, Cut: cut, Passed: passed || !lang.OfCuts(inv.Scope), Readings: x.readings,
		lasted: fmt.Sprintf("from this state, at %s, it may have been false for %v",
			time.Unix(0, w.From).UTC().Format("15:04:05.000 MST"), time.Duration(w.To-w.From).Round(time.Microsecond)),
	}
}

func (x *explainer) add(e *lang.Expr, s search.State, name string) {
	if slices.ContainsFunc(x.readings, func(r Reading) bool { return r.Name == name && r.Member == s.Member }) {
		return
	}
	column := x.index.Column(s.Member, e)
	r := Reading{Name: name, Member: s.Member, State: s.State, Value: column.At(s.State), Site: x.site(e, s.Member, s.State)}
	if i := column.Index(s.State); i >= 0 {
		r.Written = column.States[i]
	}
	if i := slices.IndexFunc(s.Member.Role.Vars, func(v *trace.Var) bool { return v.Name == e.Name }); i >= 0 {
		r.Constant = x.schema.Constant(s.Member.Role.Vars[i], r.Value).Name
	}
	x.readings, x.read = append(x.readings, r), append(x.read, e)
}

func (x *explainer) site(e *lang.Expr, m *trace.Member, state int32) string {
	if list, _ := lang.Rekeying(e); list != nil {
		e = list
	}
	return x.index.Column(m, e).Site(state)
}

// isLong reports whether a reading is a collection that is too long to show whole.
func isLong(r Reading) bool {
	const longText = 72
	return r.Value.Len() > longText/2 || value.IsCollection(r.Value) && len(r.Value.String()) > longText
}

// offendingKey returns a key of the long collections whose entries show the
// violation, or no value.
func (x *explainer) offendingKey(inv *lang.Invariant, w search.Witness) value.Value {
	long := slices.DeleteFunc(slices.Clone(x.readings), func(r Reading) bool { return !isLong(r) })
	if slices.ContainsFunc(long, func(r Reading) bool { return r.Value.Kind() == value.Map }) && value.IsSet(w.Key) {
		return w.Key
	}
	if key := soleKey(inv.Body(), x.longReads()); value.IsSet(key) {
		return key
	}
	has := inv.Body().Contains
	listsAsSets := (has("subset") || has("disjoint")) && slices.ContainsFunc(long, func(r Reading) bool { return r.Value.Kind() == value.List })
	if len(long) != 2 || inv.Exists || has("len") || has(lang.Members) || listsAsSets {
		return value.Value{}
	}
	holds := lang.Compile(inv.Body().Replace(func(e *lang.Expr) *lang.Expr {
		if i := slices.IndexFunc(x.read, func(read *lang.Expr) bool { return read.String() == e.String() }); i >= 0 {
			return &lang.Expr{Op: lang.Slot, N: i}
		}
		return nil
	}))
	env := &lang.Env{Slots: make([]value.Value, len(x.readings))}
	for d := range value.Diff(long[0].Value, long[1].Value) {
		for i, r := range x.readings {
			if env.Slots[i] = r.Value; isLong(r) {
				env.Slots[i] = only(r.Value, d.Key, inv.Body().Contains("matching"))
			}
		}
		if !holds.Holds(env) {
			return d.Key
		}
	}
	return value.Value{}
}

func (x *explainer) longReads() (texts []string) {
	for i, r := range x.readings {
		if isLong(r) {
			texts = append(texts, x.read[i].String())
		}
	}
	return texts
}

// soleKey returns the constant at which an expression looks some collections up,
// if it does nothing else with them, or else no value.
func soleKey(body *lang.Expr, collections []string) (key value.Value) {
	for e := range body.Walk() {
		for i, arg := range e.Args {
			if !slices.Contains(collections, arg.String()) {
				continue
			}
			if e.Op != lang.Index || i != 0 || e.Args[1].Op != lang.Const || value.IsSet(key) && !value.Same(key, e.Args[1].Value) {
				return value.Value{}
			}
			key = e.Args[1].Value
		}
	}
	return key
}

// only returns a map of a collection's entry at a key, and perhaps at the next.
func only(c, key value.Value, withNext bool) value.Value {
	m := value.EmptyMap
	for _, key := range []value.Value{key, lang.NextKey(key)}[:1+btoi(withNext)] {
		if entry := c.Get(key); value.IsSet(entry) {
			m = value.Put(m, key, entry)
		}
	}
	return m
}

// narrow replaces each long collection by its entry at a key, and at the next if
// that matters too.
func (x *explainer) narrow(key value.Value, withNext bool) {
	var narrowed []Reading
	for i, r := range x.readings {
		if !isLong(r) {
			narrowed = append(narrowed, r)
			continue
		}
		if narrowed = append(narrowed, x.entry(r, x.read[i], key)); withNext {
			narrowed = append(narrowed, x.entry(r, x.read[i], lang.NextKey(key)))
		}
	}
	x.readings = narrowed
}

// entry narrows the reading of e to a key, and finds the line that wrote that entry.
func (x *explainer) entry(r Reading, e *lang.Expr, key value.Value) Reading {
	r.Name, r.Value = r.Name+"["+key.String()+"]", lang.Entry(r.Value, key)
	column := x.index.Column(r.Member, e)
	i := column.Index(r.State)
	for i > 0 && value.Same(lang.Entry(column.Values[i-1], key), r.Value) {
		i--
	}
	r.Site, r.Written = x.site(e, r.Member, column.States[i]), column.States[i]
	return r
}
