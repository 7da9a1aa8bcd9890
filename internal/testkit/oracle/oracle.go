// Package oracle decides invariants the plain way, by listing every cut of a
// small run. Tests hold the fast methods to it, so it shares none of their code.
package oracle

import (
	"slices"

	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/decide/lang"
	"github.com/cutmine/cutmine/internal/read/model"
	"github.com/cutmine/cutmine/trace"
)

// A Verdict is what a run says of an invariant. A greater one overrules a lesser.
type Verdict int

// The verdicts.
const (
	Unseen Verdict = iota
	Holds
	Violated
)

func (v Verdict) String() string { return []string{"unseen", "holds", "violated"}[v] }

// Cuts returns the run's consistent cuts, or only the strongly consistent ones,
// in lexical order.
func Cuts(run *trace.Run, drained bool) [][]int32 {
	var cuts [][]int32
	cut := make([]int32, len(run.Nodes))
	for {
		if IsCut(run, cut, drained) {
			cuts = append(cuts, slices.Clone(cut))
		}
		i := len(cut) - 1
		for ; i >= 0 && int(cut[i]) == run.Nodes[i].Len(); i-- {
			cut[i] = 0
		}
		if i < 0 {
			return cuts
		}
		cut[i]++
	}
}

// IsCut reports whether the states are a consistent cut, or a strongly consistent one.
func IsCut(run *trace.Run, cut []int32, drained bool) bool {
	holds := func(e trace.Event) bool { return e.State <= cut[e.Node] }
	for _, m := range run.Messages {
		if holds(m.Receive) && !holds(m.Send) || drained && !m.Indirect && holds(m.Send) && !holds(m.Receive) {
			return false
		}
	}
	return !drained || !slices.ContainsFunc(run.Unread, holds)
}

// CutsOf returns the cuts of a scope. Those of settled are the drained ones, since
// it depends on the invariant which nodes must be idle.
func CutsOf(run *trace.Run, scope string) [][]int32 {
	cuts := Cuts(run, scope != lang.Always && scope != lang.Finally)
	cuts = slices.DeleteFunc(cuts, func(cut []int32) bool {
		for i, n := range run.Nodes {
			atWork := len(n.Members) > 0 && cut[i] > 0 && !n.Idle[cut[i]]
			stopped := model.IsEnding(n) && int(cut[i]) == n.Len()
			if scope == lang.Quiet && atWork || scope == lang.Finally && stopped {
				return true
			}
		}
		return false
	})
	if scope == lang.Finally {
		return cuts[len(cuts)-1:]
	}
	return cuts
}

// Check returns the verdict of a run on an invariant.
func Check(run *trace.Run, inv *lang.Invariant) Verdict {
	verdict := Unseen
	if lang.OfCuts(inv.Scope) {
		for _, cut := range CutsOf(run, inv.Scope) {
			verdict = max(verdict, InCut(run, inv, cut))
		}
		return verdict
	}
	for _, pair := range Pairs(run, inv.Scope) {
		for _, a := range members(run, inv.Names[0].Role) {
			for _, b := range members(run, inv.Names[1].Role) {
				if a.Node == pair[0].Node && b.Node == pair[1].Node && (a == b) == (inv.Scope == lang.Step) {
					r := &reader{run: run, bound: map[int]state{0: {a, pair[0].State}, 1: {b, pair[1].State}}}
					verdict = max(verdict, r.verdict(inv))
				}
			}
		}
	}
	return verdict
}

// Pairs returns the pairs of states of a scope that is not one of cuts.
func Pairs(run *trace.Run, scope string) [][2]trace.Event {
	var pairs [][2]trace.Event
	switch scope {
	case lang.Message:
		for _, m := range run.Messages {
			if !m.Indirect {
				pairs = append(pairs, [2]trace.Event{m.Send, m.Receive})
			}
		}
	case lang.Step:
		for _, e := range run.Order {
			pairs = append(pairs, [2]trace.Event{{Node: e.Node, State: e.State - 1}, e})
		}
	case lang.Chain:
		consistent := Cuts(run, false)
		for _, cut := range Cuts(run, true) {
			for a := range cut {
				for b := range cut {
					bWithoutA := func(c []int32) bool { return c[b] >= cut[b] && c[a] < cut[a] }
					if a != b && cut[a] > 0 && !slices.ContainsFunc(consistent, bWithoutA) {
						pairs = append(pairs, [2]trace.Event{{Node: int32(a), State: cut[a]}, {Node: int32(b), State: cut[b]}})
					}
				}
			}
		}
	}
	return pairs
}

// InCut returns the verdict of one cut on an invariant.
func InCut(run *trace.Run, inv *lang.Invariant, cut []int32) Verdict {
	var verdicts []Verdict
	for _, tuple := range tuples(run, inv.Names) {
		r := &reader{run: run, cut: cut, settled: inv.Scope == lang.Settled, names: len(tuple), bound: map[int]state{}}
		for i, m := range tuple {
			r.bound[i] = r.enter(m)
		}
		if inv.Exists {
			verdicts = append(verdicts, r.verdict(&lang.Invariant{Claim: inv.Body()}))
		} else {
			verdicts = append(verdicts, r.verdict(inv))
		}
	}
	switch {
	case verdicts == nil:
		return Unseen
	case inv.Exists:
		return slices.Min(verdicts)
	}
	return slices.Max(verdicts)
}

func members(run *trace.Run, role string) []*trace.Member {
	for _, r := range run.Roles {
		if r.Name == role {
			return r.Members
		}
	}
	return nil
}

func tuples(run *trace.Run, names []lang.Binding) [][]*trace.Member {
	if len(names) == 0 {
		return [][]*trace.Member{nil}
	}
	var all [][]*trace.Member
	for _, tuple := range tuples(run, names[:len(names)-1]) {
		for _, m := range members(run, names[len(names)-1].Role) {
			if !slices.Contains(tuple, m) {
				all = append(all, append(slices.Clone(tuple), m))
			}
		}
	}
	return all
}

type state struct {
	member *trace.Member
	state  int32
}

// A reader puts values in the place of an expression's variables.
type reader struct {
	run     *trace.Run
	cut     []int32
	settled bool
	names   int // how many the invariant binds
	bound   map[int]state
	silent  bool // a variable has no value, or a node is not idle
}

func (r *reader) enter(m *trace.Member) state {
	s := state{m, r.cut[m.Node]}
	r.silent = r.silent || r.settled && !r.run.Nodes[m.Node].Idle[s.state]
	return s
}

func (r *reader) verdict(inv *lang.Invariant) Verdict {
	met := inv.Premise == nil || lang.Compile(r.read(inv.Premise)).Holds(&lang.Env{})
	holds := lang.Compile(r.read(inv.Claim)).Holds(&lang.Env{})
	switch {
	case r.silent || !met:
		return Unseen
	case holds:
		return Holds
	}
	return Violated
}

func (r *reader) read(e *lang.Expr) *lang.Expr {
	return e.Replace(func(n *lang.Expr) *lang.Expr {
		switch filter := n.Filter(); {
		case n.IsState():
			return lang.Literal(r.value(n))
		case n.Op == lang.Members:
			return r.list(n, nil)
		case filter == nil:
			return nil
		default:
			aggregate := *n
			aggregate.Args = []*lang.Expr{r.list(n.Args[0], filter)}
			for _, arg := range n.Args[1:] {
				aggregate.Args = append(aggregate.Args, r.read(arg))
			}
			return &aggregate
		}
	})
}

// list reads an expression for each member of a role that a filter, if any, does not rule out.
func (r *reader) list(each, filter *lang.Expr) *lang.Expr {
	for n := range each.Walk() {
		if n.IsState() && n.N < r.names {
			r.value(n) // it must have one, even if no member is left
		}
	}
	list := lang.New(lang.List)
	for _, m := range members(r.run, each.Name) {
		r.bound[each.N] = state{m, r.cut[m.Node]}
		if filter == nil || r.mayBe(true, filter) {
			list.Args = append(list.Args, r.read(each.Args[0]))
		}
	}
	r.silent = r.silent || members(r.run, each.Name) == nil
	return list
}

func (r *reader) value(e *lang.Expr) value.Value {
	s := r.bound[e.N]
	if r.cut != nil {
		r.enter(s.member)
	}
	v := valueIn(r.run, s, e)
	if !value.IsSet(v) {
		r.silent = true
		return value.Nil
	}
	return v
}
