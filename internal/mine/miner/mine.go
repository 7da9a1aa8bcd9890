// Package miner takes runs through the stages of mining, each of which is a package:
//
//	structure   finds the roles, their terms and what each term is for
//	sample      draws a table of states for each role, or pair of roles, and scope
//	kinds       proposes relations between a table's terms, and claims about whole roles
//	evidence    finds the premises under which each holds, and weighs it against chance
//	rank        takes the best first, and has package check decide each on every cut
//	wording     says what the chosen ones mean
//
// This package shares the work out among the tables, and gathers the report.
package miner

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/cutmine/cutmine/internal/base/parallel"
	"github.com/cutmine/cutmine/internal/cuts/blocks"
	"github.com/cutmine/cutmine/internal/decide/check"
	"github.com/cutmine/cutmine/internal/decide/lang"
	"github.com/cutmine/cutmine/internal/mine/kinds"
	"github.com/cutmine/cutmine/internal/mine/rank"
	"github.com/cutmine/cutmine/internal/mine/sample"
	"github.com/cutmine/cutmine/internal/mine/structure"
)

// Options adjust Mine. See infer.Options.
type Options struct {
	All      bool
	Kinds    []kinds.Kind // tried as well as the built-in ones
	Baseline []string
}

// A Report is what Mine found.
type Report struct {
	rank.Choice
	Coverage []Coverage
	Warnings []string
}

type miner struct {
	*check.Corpus
	kinds  []kinds.Kind
	wanted []string // the scopes to mine
	system *structure.System
	pairs  map[string][]sample.Pair // by scope
	report Report
}

// Mine returns the invariants that held in each run of a corpus, which was made
// with the same context.
func Mine(ctx context.Context, c *check.Corpus, opts Options) (*Report, error) {
	m, err := newMiner(c, opts.Kinds)
	if err != nil {
		return nil, err
	}
	m.Progress("finding cuts", 0, 1)
	if err := m.prepare(ctx); err != nil {
		return nil, err
	}
	contenders, err := m.propose(ctx)
	if err != nil {
		return nil, err
	}
	m.report.Choice = rank.Choose(c, m.system, contenders, opts.All, opts.Baseline)
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	if n := m.report.Undecided; n > 0 {
		m.warnf("left out %d relations that could not be decided within the limit on enumeration", n)
	}
	if causes, ok := c.Unrecorded(); ok {
		m.warnf("some state was not recorded, and rows that speak of it held only in the rest: %s", causes)
	}
	return &m.report, nil
}

func newMiner(c *check.Corpus, own []kinds.Kind) (*miner, error) {
	if len(c.Indexes) == 0 {
		return nil, errors.New("there is no run to mine")
	}
	m := &miner{Corpus: c, kinds: slices.Concat(kinds.Builtin, own), pairs: map[string][]sample.Pair{}}
	for _, k := range own {
		if k.Propose == nil || k.Arity < 1 || k.Arity > 2 {
			return nil, fmt.Errorf("the kind %s needs a Propose and an Arity of 1 or 2", k.Name)
		}
	}
	for _, s := range c.Strategies {
		if check.BuiltinScopes[s] == nil && slices.Contains(lang.Scopes, s.Name) {
			return nil, fmt.Errorf("the strategy %s has the name of a scope of the language", s.Name)
		}
		m.wanted = append(m.wanted, check.BuiltinScopes[s]...)
	}
	m.wanted = append(m.wanted, m.OwnScopes...)
	return m, nil
}

// prepare builds each run's two lattices, of all cuts and of the drained ones,
// and finds the roles' terms.
func (m *miner) prepare(ctx context.Context) (err error) {
	parallel.For(2*len(m.Indexes), func(i int) {
		if ctx.Err() == nil {
			m.Indexes[i/2].Lattice(blocks.Rules{Drained: i%2 == 1})
		}
	})
	m.system, err = structure.Discover(ctx, m.Indexes, m.Schema)
	if err == nil && len(m.system.Connected()) > 0 {
		m.measureCoverage()
	}
	return err
}

// The work on samples is shared out among the tables, in cells: rows times terms.
const (
	allCells  = 8_000_000
	wideCells = 80_000 // where the terms are many, and there are no rare cuts to find
)

// share returns how large a table's sample is beside others. A refuted candidate brings its
// own rows, but evidence comes only from the sample, and the widest scope has the most to try.
func share(t *sample.Table) int {
	const wide, narrow = 3, 1
	if t.Scope == lang.Always || t.Step {
		return wide
	}
	return narrow
}

func (m *miner) warnf(format string, args ...any) {
	m.report.Warnings = append(m.report.Warnings, fmt.Sprintf(format, args...))
}

// propose returns what held in the samples, for all kinds.
func (m *miner) propose(ctx context.Context) ([]*rank.Contender, error) {
	if err := m.sampleAllPairs(ctx); err != nil {
		return nil, err
	}
	tables, width := sample.NewTables(m.system, m.wanted, m.OwnScopes), 1
	for _, t := range tables {
		width += share(t) * len(t.Terms)
	}

	ofRoles := slices.DeleteFunc(slices.Clone(m.kinds), func(k kinds.Kind) bool {
		return k.OfRoles == nil || !slices.Contains(m.wanted, lang.Always)
	})
	found := make([][]*rank.Contender, len(ofRoles)+len(tables))
	errs := make([]error, len(found))
	m.Stage("sampling", len(found), func(i int) {
		if i < len(ofRoles) {
			found[i] = rank.OfRoleClaims(ofRoles[i].OfRoles(m.system))
			return
		}
		t, cells := tables[i-len(ofRoles)], allCells
		if t.Roles[0].Traits.ManyTerms {
			cells = wideCells
		}
		rows := max(share(t)*min(cells/width, sample.MaxRows/3), sample.MinRows)
		found[i], errs[i] = m.fill(ctx, t, rows)
	})
	if err := cmp.Or(ctx.Err(), cmp.Or(errs...)); err != nil {
		return nil, err
	}
	return slices.Concat(found...), nil
}

// fill samples a table, and returns what holds in it.
func (m *miner) fill(ctx context.Context, t *sample.Table, rows int) ([]*rank.Contender, error) {
	t.Fill(rows, m.pairs[t.Scope])
	if len(t.Rows) == 0 {
		return nil, nil
	}
	relations, err := kinds.Propose(t, m.kinds)
	t.ForgetTuples()
	if err != nil {
		return nil, err
	}
	return rank.OfTable(ctx, t, relations), nil
}

// sampleAllPairs draws the pairs of states for the scopes that list theirs.
func (m *miner) sampleAllPairs(ctx context.Context) error {
	for _, scope := range m.wanted {
		if scope != lang.Message && !slices.Contains(m.OwnScopes, scope) {
			continue
		}
		pairs, err := sample.Pairs(ctx, m.Indexes, scope)
		if ctx.Err() != nil {
			return ctx.Err()
		}
		if err != nil {
			return fmt.Errorf("the strategy %s needs every strongly consistent cut, and %w", scope, err)
		}
		m.pairs[scope] = pairs
	}
	return nil
}
