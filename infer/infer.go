// Package infer mines runs for invariants, and checks invariants against runs.
//
// Relations are proposed and weighed on a sample of states. Those that chance
// does not explain are then decided exactly, best first, on every cut of every
// run, so that the sample bears on what is found and never on whether it holds.
package infer

import (
	"runtime"
	"sync"
	"sync/atomic"

	"github.com/cutmine/cutmine/internal/decide/lang"
	"github.com/cutmine/cutmine/internal/decide/search"
	"github.com/cutmine/cutmine/merge"
	"github.com/cutmine/cutmine/trace"
)

// Options adjust Mine and Check. The zero value gives the defaults.
type Options struct {
	// All asks for every invariant, and not only the 25 best.
	All bool

	// Strategies are those to mine with: by default, the three of package merge.
	// One's own adds its Name to the scopes that Check knows.
	Strategies []*merge.Strategy

	// Kinds are tried as well as the built-in ones.
	Kinds []Kind

	// Baseline holds invariants known before. What they do not imply is New.
	Baseline []string

	// Limit is how many combinations of local states may be tried one by one for
	// an invariant that has no better method: by default, 50 million.
	Limit int

	// Progress, if set, is told how much of a stage is done, by one goroutine at a time.
	Progress func(stage string, done, total int)
}

// A Report is what Mine found.
type Report struct {
	Invariants []Invariant // best first
	NearMisses []NearMiss
	Coverage   []Coverage
	Warnings   []string
}

// An Invariant held in every cut of its scope, in every run.
type Invariant struct {
	Text    string // as Check reads it
	Meaning string // in plain words

	// Support counts the local states that took part in a cut that met the
	// premise, but not one that repeats the named variables of the state before.
	Support int

	New bool // the Baseline does not imply it
}

// A NearMiss is a relation that held in all but a few of its Support.
type NearMiss struct {
	Invariant
	Violating int
	InSteps   bool // it is about a whole role, and Violating counts the steps that left it false
	First     *Counterexample
}

// Coverage is the share of all local states that lie in some cut of a scope.
type Coverage struct {
	Scope string
	Share float64
}

// A corpus is some runs, ready for questions.
type corpus struct {
	opts    Options
	indexes []*search.Index
	schema  *lang.Schema
	scopes  []string // of the user's strategies
}

func newCorpus(runs []*trace.Run, opts Options) *corpus {
	if opts.Limit <= 0 {
		opts.Limit = search.DefaultLimit
	}
	if opts.Strategies == nil {
		opts.Strategies = []*merge.Strategy{merge.WholeCut, merge.SendReceive, merge.TotalOrder}
	}
	c := &corpus{opts: opts, schema: lang.NewSchema(runs...)}
	for _, run := range runs {
		c.indexes = append(c.indexes, search.NewIndex(run, opts.Strategies...))
	}
	for _, s := range opts.Strategies {
		if builtinScopes[s] == nil {
			c.scopes = append(c.scopes, s.Name)
		}
	}
	return c
}

var builtinScopes = map[*merge.Strategy][]string{
	merge.WholeCut:    {lang.Always, lang.Drained, lang.Settled, lang.Step},
	merge.SendReceive: {lang.Message},
	merge.TotalOrder:  {lang.Chain},
}

func (c *corpus) query(run int, inv *lang.Invariant) search.Query {
	return search.Query{Index: c.indexes[run], Invariant: inv, Limit: c.opts.Limit}
}

func (c *corpus) progress(stage string, done, total int) {
	if c.opts.Progress != nil {
		c.opts.Progress(stage, done, total)
	}
}

// stage is parallel, with progress.
func (c *corpus) stage(name string, n int, do func(i int)) {
	var mu sync.Mutex
	done := 0
	parallel(n, func(i int) {
		do(i)
		mu.Lock()
		defer mu.Unlock()
		done++
		c.progress(name, done, n)
	})
}

// parallel calls do with each number below n, on all cores.
func parallel(n int, do func(i int)) {
	var next atomic.Int64
	var workers sync.WaitGroup
	for range min(n, runtime.GOMAXPROCS(0)) {
		workers.Go(func() {
			for i := int(next.Add(1)) - 1; i < n; i = int(next.Add(1)) - 1 {
				do(i)
			}
		})
	}
	workers.Wait()
}
