package check

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/decide/blame"
	"github.com/cutmine/cutmine/internal/decide/lang"
	"github.com/cutmine/cutmine/internal/decide/search"
	"github.com/cutmine/cutmine/lattice"
	"github.com/cutmine/cutmine/trace"
)

// This file turns a witness into a counterexample that people can read.
//
// The invariant is written out for the witness's members, with a slot for each
// variable of each. Package blame says which parts of those made it false. A short
// variable is then shown whole, and a long one by those parts:
//
//	a.tables == b.tables
//	a.tables["orders"]["key187"] = 187    on n1
//	b.tables["orders"]["key187"] = 4242   on n2

// A Counterexample is a global state in which an invariant is false.
type Counterexample struct {
	Run *trace.Run
	Cut lattice.Cut

	// Passed means that there surely was a moment at which the run had all the
	// readings' values, or for the scope step that it took the step. Missed means
	// that it surely did not have them together, though another schedule of the
	// same events does. If neither is set, the recording cannot tell.
	Passed, Missed bool

	// Readings has those at fault first.
	Readings []Reading

	lasted string // if the invariant has an exception
}

// A Reading is the value of a variable that an invariant names, or of a part of a long one.
type Reading struct {
	Name     string // as the invariant has it, such as "a.term" or `a.log[7].Term`
	Member   *trace.Member
	State    int32
	Value    trace.Value
	Constant string // the value's name, if it has one
	Site     string // the source line that wrote it, if known
	Written  int32  // the event of the member's node that wrote it, or 0 if none has

	Speller lang.Speller // writes the value for people
}

// An explainer reads the variables of an invariant in a witness.
type explainer struct {
	index   *search.Index
	inv     *lang.Invariant
	witness search.Witness
	cut     lattice.Cut

	variables []variable // by slot
	slots     map[variableKey]int
}

type variableKey struct {
	member *trace.Member
	name   string
}

// Explain returns the counterexample for an invariant that a run violates. It is of an
// early witness, which need not be the known one.
func (c *Corpus) Explain(run int, inv *lang.Invariant, known search.Witness) *Counterexample {
	w, inOrder := c.query(run, inv).Earliest(known)
	x := &explainer{index: c.Indexes[run], inv: inv, witness: w, cut: w.Cut(), slots: map[variableKey]int{}}
	ce := &Counterexample{
		Run: x.index.Run, Cut: x.cut, Readings: x.readings(x.faults()),
		lasted: fmt.Sprintf("from this state, at %s, it may have been false for %v",
			time.Unix(0, w.From).UTC().Format("15:04:05.000 MST"), time.Unix(0, w.To).Sub(time.Unix(0, w.From)).Round(time.Microsecond)),
	}
	if inv.Scope == lang.Step {
		ce.Passed = true
	} else {
		stays := x.stays()
		ce.Passed = x.surelyMet(stays)
		ce.Missed = !ce.Passed && !inOrder && surelyApart(stays)
	}

	// The run may be only the recent part of a longer one.
	for i, r := range ce.Readings {
		before := ce.Run.Nodes[r.Member.Node].Before
		ce.Readings[i].State, ce.Readings[i].Written = r.State+before, max(r.Written+before, 0)
	}
	for i, n := range ce.Run.Nodes {
		ce.Cut[i] = max(ce.Cut[i]+n.Before, 0)
	}
	return ce
}

// faults reads the invariant's variables, and returns the parts of them that make it false.
func (x *explainer) faults() []blame.Fault {
	// One condition for each way to bind the names. For "exists" all of them fail.
	failed := lang.New(lang.List)
	x.eachBinding(map[int]*trace.Member{}, func(bound map[int]*trace.Member) {
		body := x.ground(x.inv.Body(), bound)
		if x.inv.Premise != nil {
			body = lang.New("||", body.Args[1], body.Args[0]) // the claim tells more
		}
		failed.Args = append(failed.Args, body)
	})

	latest := x.latestWrite()
	now, earlier := make([]value.Value, len(x.variables)), make([]value.Value, len(x.variables))
	for i, v := range x.variables {
		now[i], earlier[i] = v.at(v.State), v.at(v.State)
		if v.written() == latest && value.IsSet(v.column.At(latest.State-1)) {
			earlier[i] = v.at(latest.State - 1)
		}
		x.variables[i].earlier = earlier[i]
	}
	return blame.Faults(failed, now, earlier)
}

// eachBinding visits the ways to bind the remaining names of "exists" to different
// members. The names of "forall" are the witness's, and are left unbound.
func (x *explainer) eachBinding(bound map[int]*trace.Member, visit func(map[int]*trace.Member)) {
	name := len(bound)
	if !x.inv.Exists || name == len(x.inv.Names) {
		visit(bound)
		return
	}
	for _, m := range x.index.Members(x.inv.Names[name].Role) {
		if !slices.Contains(slices.Collect(maps.Values(bound)), m) {
			bound[name] = m
			x.eachBinding(bound, visit)
			delete(bound, name)
		}
	}
}

// ground writes roles out member by member, and puts a slot for each variable.
// Bound has the members that stand for their role.
func (x *explainer) ground(e *lang.Expr, bound map[int]*trace.Member) *lang.Expr {
	return e.Replace(func(e *lang.Expr) *lang.Expr {
		if list, _ := lang.Rekeying(e); list != nil { // an entry is better known by its key than by its place
			return x.slot(e, list, bound)
		}
		if e.IsState() {
			return x.slot(e, e, bound)
		}
		if e.Op != lang.Members {
			return nil
		}
		list := lang.New(lang.List)
		for _, m := range x.index.Members(e.Name) {
			if !x.witness.LeavesOut(e, m) {
				bound[e.N] = m
				list.Args = append(list.Args, x.ground(e.Args[0], bound))
			}
		}
		delete(bound, e.N)
		return list
	})
}

// slot returns the slot for e, which is a variable or is computed from the given one.
func (x *explainer) slot(e, source *lang.Expr, bound map[int]*trace.Member) *lang.Expr {
	var v variable
	if m := bound[source.N]; m != nil {
		v.Name, v.Member, v.State = e.Of(0).Format([]lang.Binding{{Name: m.Role.Name}}), m, x.stateOf(m)
	} else {
		s := x.witness.States[source.N]
		v.Name, v.Member, v.State = e.Format(x.inv.Names), s.Member, s.State
	}
	slot, ok := x.slots[variableKey{v.Member, v.Name}]
	if !ok {
		v.column, v.source = x.index.Column(v.Member, e), x.index.Column(v.Member, source)
		if i := slices.IndexFunc(v.Member.Role.Vars, func(declared *trace.Var) bool { return declared.Name == source.Name }); i >= 0 {
			v.Speller = lang.SpellerOf(v.Member.Role.Vars[i])
		} else {
			v.Speller = source.Speller()
		}
		slot, x.variables = len(x.variables), append(x.variables, v)
		x.slots[variableKey{v.Member, v.Name}] = slot
	}
	return &lang.Expr{Op: lang.Slot, N: slot}
}

func (x *explainer) stateOf(m *trace.Member) int32 {
	// With "except" the clocks chose the states, and no cut need have just those.
	if x.inv.Except != 0 {
		if i := slices.IndexFunc(x.witness.States, func(s search.State) bool { return s.Member == m }); i >= 0 {
			return x.witness.States[i].State
		}
	}
	return x.cut[m.Node]
}

// latestWrite returns the last event to write one of the variables.
func (x *explainer) latestWrite() (latest trace.Event) {
	writes := map[trace.Event]bool{}
	for _, v := range x.variables {
		writes[v.written()] = true
	}
	for _, e := range slices.Backward(x.index.Run.Order) {
		if writes[e] {
			return e
		}
	}
	return trace.Event{}
}

// readings returns the parts at fault, and then the variables that had no share.
func (x *explainer) readings(faults []blame.Fault) []Reading {
	parts := x.partsAtFault(faults)
	if len(parts) <= fewReadings { // all will be seen, and they read best in the invariant's order
		slices.SortStableFunc(parts, func(a, b part) int { return cmp.Compare(a.slot, b.slot) })
	} else { // of many, the one whose change made the invariant false must be seen
		changed := func(p part) int {
			v := x.variables[p.slot]
			return btoi(!value.Same(p.of(v.earlier), p.of(v.at(v.State))))
		}
		slices.SortStableFunc(parts, func(a, b part) int { return changed(b) - changed(a) })
	}
	var readings []Reading
	shown := make([]bool, len(x.variables))
	for _, p := range parts {
		readings, shown[p.slot] = append(readings, x.variables[p.slot].read(p)), true
	}
	for slot, v := range x.variables {
		if !shown[slot] {
			readings = append(readings, v.read(part{}))
		}
	}
	return readings
}

func btoi(b bool) int {
	if b {
		return 1
	}
	return 0
}
