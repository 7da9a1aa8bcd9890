package infer

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/cutmine/cutmine/internal/lang"
	"github.com/cutmine/cutmine/internal/search"
	"github.com/cutmine/cutmine/internal/value"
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
	Notes          []string        // why Holds or Unseen may mean less than it seems; how long a violation lasted
	Err            error           // if Unknown: it is mistaken, or the limit was reached
}

// Check decides each invariant on all the runs.
func Check(runs []*trace.Run, invariants []string, opts Options) []Result {
	c := newCorpus(runs, opts)
	results := make([]Result, len(invariants))
	c.stage("checking", len(invariants), func(i int) {
		r := &results[i]
		r.Text = lang.StripComment(invariants[i])
		inv, err := lang.Parse(r.Text, c.schema, c.scopes...)
		if r.Verdict, r.Err = Unknown, err; err != nil {
			return
		}
		switch r.Verdict, r.Counterexample, r.Err = c.check(inv); {
		case errors.Is(r.Err, search.ErrLimit):
			r.Err = fmt.Errorf("not decided: it has no polynomial method here, and %w", r.Err)
		case r.Verdict != Violated:
			r.Notes = c.doubts(inv)
		case inv.Except != 0:
			r.Notes = []string{r.Counterexample.lasted}
		}
	})
	return results
}

// doubts finds what may be a slip in an invariant that nothing went against.
func (c *corpus) doubts(inv *lang.Invariant) []string {
	var notes []string
	note := func(format string, args ...any) {
		if text := fmt.Sprintf(format, args...); !slices.Contains(notes, text) {
			notes = append(notes, text)
		}
	}
	roles, wanted := map[int]string{}, map[string]int{}
	for i, n := range inv.Names {
		roles[i] = n.Role
		wanted[n.Role] += btoi(inv.Scope != lang.Step)
		if !slices.ContainsFunc(c.indexes, func(x *search.Index) bool { return len(x.Members(n.Role)) >= wanted[n.Role] }) {
			note("no run has %d members of %s", wanted[n.Role], n.Role)
		}
	}
	for e := range inv.Body().Walk() {
		if e.Op == lang.Members {
			roles[e.N] = e.Name
		}
		if e.Op == lang.Field && (inv.Exists || e.N >= len(inv.Names)) {
			if node := c.departed(roles[e.N], e); node != "" {
				note("not checked while %s was gone, since it speaks of every member of %s", node, roles[e.N])
			}
		}
		if e.Op != "==" && e.Op != "!=" {
			continue
		}
		for i, field := range e.Args {
			if text := e.Args[1-i].Value; field.IsState() && value.Text(text) != "" && !c.everHad(roles[field.N], field, text) {
				note("%s was never %v", strings.TrimPrefix(field.Of(0).Format([]lang.Binding{{}}), "."), text)
			}
		}
	}
	return notes
}

// departed returns a node on which a member lost its value for a field, other
// than as the run ended, or "".
func (c *corpus) departed(role string, field *lang.Expr) string {
	const ending = int64(500 * time.Millisecond)
	for _, x := range c.indexes {
		end := x.Run.End()
		for _, m := range x.Members(role) {
			column, node := x.Column(m, field), x.Run.Nodes[m.Node]
			for i := 1; i < len(column.Values); i++ {
				lost := value.IsSet(column.Values[i-1]) && !value.IsSet(column.Values[i])
				if lost && (i+1 < len(column.Values) || node.Times != nil && node.Times[column.States[i]] < end-ending) {
					return node.Name
				}
			}
		}
	}
	return ""
}

func (c *corpus) everHad(role string, field *lang.Expr, v value.Value) bool {
	return slices.ContainsFunc(c.indexes, func(x *search.Index) bool {
		return slices.ContainsFunc(x.Members(role), func(m *trace.Member) bool {
			return slices.ContainsFunc(x.Column(m, field).Values, func(had value.Value) bool { return value.Same(had, v) })
		})
	})
}

func (c *corpus) check(inv *lang.Invariant) (Verdict, *Counterexample, error) {
	var err error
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
