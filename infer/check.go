package infer

import (
	"errors"
	"fmt"
	"slices"

	"github.com/cutmine/cutmine/internal/lang"
	"github.com/cutmine/cutmine/internal/search"
	"github.com/cutmine/cutmine/lattice"
	"github.com/cutmine/cutmine/trace"
)

// A Verdict is what some runs say of an invariant.
type Verdict string

// The verdicts. Unseen means that no state met the premise.
const (
	Holds    Verdict = "holds"
	Violated Verdict = "violated"
	Unseen   Verdict = "unseen"
	Unknown  Verdict = "unknown" // see Result.Err
)

// A Result is the answer about one invariant.
type Result struct {
	Text           string
	Verdict        Verdict
	Counterexample *Counterexample // if Violated
	Err            error           // if Unknown: it is mistaken, or the limit was reached
}

// A Counterexample is a global state in which an invariant is false.
type Counterexample struct {
	Run *trace.Run
	Cut lattice.Cut

	// Passed means that the run was seen to pass through the cut. Otherwise it
	// could have: another schedule of the same events does.
	Passed bool

	Readings []Reading
}

// A Reading is the value of a variable that an invariant names.
type Reading struct {
	Name     string // as the invariant has it, such as "a.term"
	Member   *trace.Member
	State    int32
	Value    trace.Value
	Constant string // the value's name, if it has one
	Site     string // the source line that wrote it, if known
}

// Check decides each invariant on all the runs.
func Check(runs []*trace.Run, invariants []string, opts Options) []Result {
	c := newCorpus(runs, opts)
	results := make([]Result, len(invariants))
	c.stage("checking", len(invariants), func(i int) {
		r := &results[i]
		r.Text = lang.StripComment(invariants[i])
		if r.Verdict, r.Counterexample, r.Err = c.check(r.Text); errors.Is(r.Err, search.ErrLimit) {
			r.Err = fmt.Errorf("not decided: it has no polynomial method here, and %w", r.Err)
		}
	})
	return results
}

func (c *corpus) check(text string) (Verdict, *Counterexample, error) {
	inv, err := lang.Parse(text, c.schema, c.scopes...)
	if err != nil {
		return Unknown, nil, err
	}
	if run, witnesses, err := c.refute(inv, 1); witnesses != nil {
		return Violated, c.explain(run, inv, witnesses[0]), nil
	} else if err != nil {
		return Unknown, nil, err
	}
	for run := range c.indexes {
		seen, seenErr := c.query(run, inv).Seen()
		if seen {
			return Holds, nil, nil
		} else if seenErr != nil {
			err = seenErr
		}
	}
	if err != nil {
		return Unknown, nil, err
	}
	return Unseen, nil, nil
}

// refute returns up to n witnesses against an invariant, from the first run that has any.
func (c *corpus) refute(inv *lang.Invariant, n int) (run int, witnesses []search.Witness, err error) {
	for run := range c.indexes {
		witnesses, runErr := c.query(run, inv).Violations(n)
		if witnesses != nil {
			return run, witnesses, nil
		} else if runErr != nil {
			err = runErr
		}
	}
	return 0, nil, err
}

func (c *corpus) explain(run int, inv *lang.Invariant, known search.Witness) *Counterexample {
	index := c.indexes[run]
	w, passed := c.query(run, inv).Earliest(known)
	example := &Counterexample{Run: index.Run, Cut: w.Cut(), Passed: passed || !lang.OfCuts(inv.Scope)}

	type readingKey struct {
		name string
		search.State
	}
	seen := map[readingKey]bool{}
	read := func(e *lang.Expr, s search.State, name string) {
		if key := (readingKey{name, s}); !seen[key] {
			seen[key] = true
			column := index.Column(s.Member, e)
			r := Reading{Name: name, Member: s.Member, State: s.State, Value: column.At(s.State), Site: column.Site(s.State)}
			if i := slices.IndexFunc(s.Member.Role.Vars, func(v *trace.Var) bool { return v.Name == e.Name }); i >= 0 {
				r.Constant = c.schema.Constant(s.Member.Role.Vars[i], r.Value).Name
			}
			example.Readings = append(example.Readings, r)
		}
	}
	roles := map[int]string{} // of the members that stand for all of theirs
	for i, n := range inv.Names {
		if inv.Exists {
			roles[i] = n.Role
		}
	}
	for e := range inv.Body().Walk() {
		switch role, whole := roles[e.N]; {
		case e.Op == lang.Members:
			roles[e.N] = e.Name
		case e.IsState() && whole:
			for _, m := range index.Members(role) {
				read(e, search.State{Member: m, State: example.Cut[m.Node]}, e.Of(0).Format([]lang.Binding{{}}))
			}
		case e.IsState():
			read(e, w.States[e.N], e.Format(inv.Names))
		}
	}
	return example
}
