package infer

import (
	"context"

	"github.com/cutmine/cutmine/internal/decide/check"
	"github.com/cutmine/cutmine/internal/decide/lang"
	"github.com/cutmine/cutmine/lattice"
	"github.com/cutmine/cutmine/trace"
)

// Check decides each invariant on all the runs, and returns the results in the same order.
func Check(runs []*trace.Run, invariants []string, opts Options) []Result {
	return CheckContext(context.Background(), runs, invariants, opts)
}

// CheckContext is [Check], but gives up when the context is done. The invariants
// that it had not decided by then are Unknown, and their Err is the context's error.
func CheckContext(ctx context.Context, runs []*trace.Run, invariants []string, opts Options) []Result {
	return convert(opts.corpus(ctx, runs).Check(invariants), func(r check.Result) Result {
		return Result{Text: r.Text, Verdict: Verdict(r.Verdict), Counterexample: counterexampleOf(r.Counterexample), Notes: r.Notes, Err: r.Err}
	})
}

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
	Text           string // as it was given, without its comment
	Verdict        Verdict
	Counterexample *Counterexample // if Violated
	Notes          []string        // why Holds or Unseen may mean less than it seems; how long a violation lasted
	Err            error           // if Unknown: it is mistaken, it depends on what was not recorded, or the search gave up
}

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
}

func counterexampleOf(c *check.Counterexample) *Counterexample {
	if c == nil {
		return nil
	}
	return &Counterexample{Run: c.Run, Cut: c.Cut, Passed: c.Passed, Missed: c.Missed, Readings: convert(c.Readings, readingOf)}
}

// A Reading is the value of a variable that an invariant names, or of a part of a long one.
type Reading struct {
	Name     string // as the invariant has it, such as "a.term" or `a.log[7].Term`
	Member   *trace.Member
	State    int32 // of the member's node
	Value    trace.Value
	Constant string // the value's name, if it has one
	Site     string // the source line that wrote it, if known
	Written  int32  // the event of the member's node that wrote it, or 0 if none has

	speller lang.Speller
}

func readingOf(r check.Reading) Reading {
	return Reading{
		Name: r.Name, Member: r.Member, State: r.State, Value: r.Value,
		Constant: r.Constant, Site: r.Site, Written: r.Written, speller: r.Speller,
	}
}

// Text returns the value for people to read, with enumerations by their constants'
// names. Past limit bytes it ends in "...".
func (r Reading) Text(limit int) string {
	text, whole := r.speller.Spell(r.Value, limit)
	if !whole {
		text += "..."
	}
	return text
}
