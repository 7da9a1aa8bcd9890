package infer

import (
	"errors"
	"fmt"

	"github.com/cutmine/cutmine/internal/lang"
	"github.com/cutmine/cutmine/internal/search"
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
			if r.Notes, err = c.doubts(inv); err != nil {
				r.Verdict, r.Err = Unknown, err
			}
		case inv.Except != 0:
			r.Notes = []string{r.Counterexample.lasted}
		}
	})
	return results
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

// support counts an invariant's support in all the runs.
func (c *corpus) support(inv *lang.Invariant) (total int) {
	for run := range c.indexes {
		n, _ := c.query(run, inv).Support() // past the limit, a lower bound
		total += n
	}
	return total
}

// violating counts the states against an invariant in all the runs, until there are enough.
func (c *corpus) violating(inv *lang.Invariant, enough int) (total int, err error) {
	for run := range c.indexes {
		n, err := c.query(run, inv).Violating(enough - total)
		if total += n; err != nil || total >= enough {
			return total, err
		}
	}
	return total, nil
}
