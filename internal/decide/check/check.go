package check

import (
	"errors"
	"fmt"
	"slices"

	"github.com/cutmine/cutmine/internal/decide/lang"
	"github.com/cutmine/cutmine/internal/decide/search"
)

// This file gives an invariant its verdict.
//
// That a search finds no violation is not yet "holds". The verdict is the first of
// these that applies:
//
//	violated   some state shows it, whatever was not recorded
//	unknown    a search gave up, or the answer depends on what was not recorded
//	holds      some state met the premise
//	unseen     none did, as for "a.leads => ..." in a run without a leader

// A Verdict is what some runs say of an invariant. Its values are those of infer.Verdict.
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

// check decides an invariant. Its violation needs only one state that shows it, but
// it holds only if every state that it speaks of was recorded well enough to tell.
func (c *Corpus) check(inv *lang.Invariant) Result {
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
func (c *Corpus) checkPlainly(inv *lang.Invariant) Result {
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

// Check decides each invariant on all the runs. Those that are not decided when
// the context is done are Unknown, with the context's error.
func (c *Corpus) Check(invariants []string) []Result {
	results := make([]Result, len(invariants))
	c.Stage("checking", len(invariants), func(i int) {
		if r := c.checkText(lang.StripComment(invariants[i])); c.Err() == nil {
			results[i] = r
		}
	})
	for i := range results {
		if results[i].Verdict == "" {
			results[i] = Result{Verdict: Unknown, Err: c.Err()}
		}
		results[i].Text = lang.StripComment(invariants[i])
	}
	return results
}

func (c *Corpus) checkText(text string) Result {
	inv, err := lang.Parse(text, c.Schema, c.OwnScopes...)
	if err != nil {
		return Result{Verdict: Unknown, Err: c.blameGaps(err)}
	}
	return c.check(inv)
}

func undecided(err error) Result {
	if errors.Is(err, search.ErrLimit) {
		err = fmt.Errorf("not decided: it has no polynomial method here, and %w", err)
	}
	return Result{Verdict: Unknown, Err: err}
}

// violation returns the result for an invariant that some run violates, whatever its
// gaps hold, or that cannot be searched. It reports false if there is no violation.
func (c *Corpus) violation(inv *lang.Invariant) (r Result, ok bool) {
	for run, x := range c.Indexes {
		weaker := shortfallOf(x.Run).weaken(inv)
		if weaker == nil || hidesTheEnd(x.Run, inv) {
			continue
		}
		witnesses, err := c.query(run, weaker).Violations(1)
		if witnesses != nil {
			r = Result{Verdict: Violated, Counterexample: c.Explain(run, weaker, witnesses[0])}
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
