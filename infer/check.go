package infer

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/cutmine/cutmine/internal/decide/lang"
	"github.com/cutmine/cutmine/internal/decide/search"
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
	Err            error           // if Unknown: it is mistaken, it depends on what was not recorded, or the limit was reached
}

// Check decides each invariant on all the runs.
func Check(runs []*trace.Run, invariants []string, opts Options) []Result {
	c := newCorpus(runs, opts)
	results := make([]Result, len(invariants))
	c.stage("checking", len(invariants), func(i int) {
		text := lang.StripComment(invariants[i])
		if inv, err := lang.Parse(text, c.schema, c.scopes...); err != nil {
			results[i] = Result{Verdict: Unknown, Err: c.blameGaps(err)}
		} else {
			results[i] = c.check(inv)
		}
		results[i].Text = text
	})
	return results
}

// check decides an invariant. Its violation needs only one state that shows it, but
// it holds only if every state that it speaks of was recorded well enough to tell.
func (c *corpus) check(inv *lang.Invariant) Result {
	doubts := lang.Examine(inv)
	var r Result
	if len(doubts.Causes()) == 0 {
		r = c.checkPlainly(inv)
	}
	if len(doubts.Causes()) > 0 { // the search may have met an operation that fails
		r = c.checkCarefully(inv, doubts)
	}
	if r.Verdict == Violated {
		return r
	}
	if gaps := c.gapsIn(inv); len(gaps) > 0 {
		causes := gapCauses(gaps)
		if r.Err != nil {
			causes = slices.Insert(causes, 0, r.Err.Error())
		}
		r.Verdict, r.Err = Unknown, errors.New(brief(causes))
	}
	if !errors.Is(r.Err, search.ErrLimit) {
		r.Notes = slices.Concat(c.absences(inv), doubts.Notes, r.Notes)
	}
	return r
}

// checkPlainly decides an invariant that is true or false in every state.
func (c *corpus) checkPlainly(inv *lang.Invariant) Result {
	if r, ok := c.violation(inv); ok {
		return r
	}
	switch seen, err := c.seen(inv); {
	case err != nil:
		return undecided(err)
	case seen:
		return Result{Verdict: Holds}
	case c.livedApart(inv):
		return Result{Verdict: Holds, Notes: []string{"the members that it compares never had a state at the same time"}}
	}
	return Result{Verdict: Unseen}
}

func undecided(err error) Result {
	if errors.Is(err, search.ErrLimit) {
		err = fmt.Errorf("not decided: it has no polynomial method here, and %w", err)
	}
	return Result{Verdict: Unknown, Err: err}
}

// violation returns the result for an invariant that some run violates, whatever its
// gaps hold, or that cannot be searched. It reports false if there is no violation.
func (c *corpus) violation(inv *lang.Invariant) (r Result, ok bool) {
	for run, x := range c.indexes {
		weaker := shortfallOf(x.Run).weaken(inv)
		if weaker == nil {
			continue
		}
		witnesses, err := c.query(run, weaker).Violations(1)
		if witnesses != nil {
			r = Result{Verdict: Violated, Counterexample: c.explain(run, weaker, witnesses[0])}
			if inv.Except != 0 {
				r.Notes = []string{r.Counterexample.lasted}
			}
			return r, true
		}
		if err != nil {
			r, ok = undecided(err), true
		}
	}
	return r, ok
}

// seen reports whether some state of some run meets an invariant's premise.
func (c *corpus) seen(inv *lang.Invariant) (seen bool, err error) {
	for run := range c.indexes {
		seen, runErr := c.query(run, inv).Seen()
		if seen {
			return true, nil
		}
		err = cmp.Or(runErr, err)
	}
	return false, err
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
