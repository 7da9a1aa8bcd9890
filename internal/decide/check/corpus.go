// Package check decides invariants on a set of runs, and explains their violations.
//
// Package search finds the states of one run in which a condition is true. This
// package turns such answers into a verdict that is honest about all the runs:
//
//   - corpus.go holds the runs and asks each of them. The miner asks here too.
//   - check.go gives the verdict.
//   - doubts.go and gaps.go withhold "holds" where values or members were not recorded.
//   - explain.go, reading.go and passed.go make a counterexample of a witness.
package check

import (
	"cmp"
	"context"
	"sync"

	"github.com/cutmine/cutmine/internal/base/parallel"
	"github.com/cutmine/cutmine/internal/decide/lang"
	"github.com/cutmine/cutmine/internal/decide/search"
	"github.com/cutmine/cutmine/merge"
	"github.com/cutmine/cutmine/trace"
)

// Options adjust a corpus. The zero value gives the defaults.
type Options struct {
	Strategies []*merge.Strategy // by default, the three of package merge
	Limit      int               // on enumeration, for each search
	Progress   func(stage string, done, total int)
}

// A Corpus is some runs, ready for questions. It is safe for concurrent use. It
// serves one call of Mine or Check, and answers nothing once that call's context is done.
type Corpus struct {
	Indexes    []*search.Index // by run
	Schema     *lang.Schema
	Strategies []*merge.Strategy
	OwnScopes  []string // of the user's own strategies

	ctx  context.Context
	opts Options
}

// NewCorpus returns the corpus of the runs.
func NewCorpus(ctx context.Context, runs []*trace.Run, opts Options) *Corpus {
	if opts.Limit <= 0 {
		opts.Limit = search.DefaultLimit
	}
	if opts.Strategies == nil {
		opts.Strategies = []*merge.Strategy{merge.WholeCut, merge.SendReceive, merge.TotalOrder}
	}
	c := &Corpus{ctx: ctx, opts: opts, Schema: lang.NewSchema(runs...), Strategies: opts.Strategies}
	for _, run := range runs {
		c.Indexes = append(c.Indexes, search.NewIndex(run, opts.Strategies...))
	}
	for _, s := range opts.Strategies {
		if BuiltinScopes[s] == nil {
			c.OwnScopes = append(c.OwnScopes, s.Name)
		}
	}
	return c
}

// Err returns the error of the corpus's context. Once there is one, searches are
// cut short and stages skipped, so their answers must be thrown away.
func (c *Corpus) Err() error { return c.ctx.Err() }

// BuiltinScopes has the scopes of the language that each built-in strategy stands for.
var BuiltinScopes = map[*merge.Strategy][]string{
	merge.WholeCut:    {lang.Always, lang.Drained, lang.Settled, lang.Quiet, lang.Finally, lang.Step},
	merge.SendReceive: {lang.Message},
	merge.TotalOrder:  {lang.Chain},
}

func (c *Corpus) query(run int, inv *lang.Invariant) search.Query {
	return search.Query{Index: c.Indexes[run], Invariant: inv, Limit: c.opts.Limit, Context: c.ctx}
}

// Progress tells the caller of Mine or Check how much of a stage is done.
func (c *Corpus) Progress(stage string, done, total int) {
	if c.opts.Progress != nil {
		c.opts.Progress(stage, done, total)
	}
}

// Stage calls do with each number below n, on all cores, and reports its progress.
// It skips the calls that have not begun when the context is done.
func (c *Corpus) Stage(name string, n int, do func(i int)) {
	var mu sync.Mutex
	done := 0
	parallel.For(n, func(i int) {
		if c.Err() != nil {
			return
		}
		do(i)
		mu.Lock()
		defer mu.Unlock()
		done++
		c.Progress(name, done, n)
	})
}

// seen reports whether some state of some run meets an invariant's premise.
func (c *Corpus) seen(inv *lang.Invariant) (seen bool, err error) {
	for run := range c.Indexes {
		seen, runErr := c.query(run, inv).Seen()
		if seen {
			return true, nil
		}
		err = cmp.Or(runErr, err)
	}
	return false, err
}

// Refute returns up to n witnesses against an invariant, from the first run that has any.
func (c *Corpus) Refute(inv *lang.Invariant, n int) (run int, witnesses []search.Witness, err error) {
	for run := range c.Indexes {
		witnesses, runErr := c.query(run, inv).Violations(n)
		if witnesses != nil {
			return run, witnesses, nil
		} else if runErr != nil {
			err = runErr
		}
	}
	return 0, nil, err
}

// Refuting returns the runs that violate an invariant.
func (c *Corpus) Refuting(inv *lang.Invariant) (runs []int) {
	for run := range c.Indexes {
		if witnesses, _ := c.query(run, inv).Violations(1); witnesses != nil {
			runs = append(runs, run)
		}
	}
	return runs
}

// Support counts an invariant's support in all the runs.
func (c *Corpus) Support(inv *lang.Invariant) (total int) {
	for run := range c.Indexes {
		n, _ := c.query(run, inv).Support() // past the limit, a lower bound
		total += n
	}
	return total
}

// Violating counts the states against an invariant in all the runs, until there are enough.
func (c *Corpus) Violating(inv *lang.Invariant, enough int) (total int, err error) {
	for run := range c.Indexes {
		n, err := c.query(run, inv).Violating(enough - total)
		total += n
		if err != nil || total >= enough {
			return total, err
		}
	}
	return total, nil
}
