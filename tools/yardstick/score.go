package main

// This file mines one system's runs, and holds the rows against its wanted invariants,
// its labels, its fresh runs and its bugs.

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/cutmine/cutmine/infer"
	"github.com/cutmine/cutmine/internal/base/parallel"
	"github.com/cutmine/cutmine/internal/decide/lang"
	"github.com/cutmine/cutmine/trace"
)

// A score is all that was found out about one system.
type score struct {
	*system
	rows    []*row
	finds   []find   // parallel to Wanted
	catches []catch  // parallel to Bugs
	fresh   [][]*row // for each fresh run, the saved rows that it fails
	renamed []find   // what finds becomes under meaningless names, if that was tried
	risk    float64  // the miner's own estimate of the share of fresh runs that fail
	took    time.Duration
	results sameness // of a suite
}

// A row is one line of the miner's table.
type row struct {
	infer.Invariant
	parsed *lang.Invariant
	rank   int
	label  label
	gives  []string // the names of the wanted invariants that it helps to imply

	violatedIn, unknownIn int // of the fresh runs
}

// needsLabel reports whether no one has said yet what the row is worth.
func (r *row) needsLabel() bool { return r.label == unlabelled && len(r.gives) == 0 }

// A catch is what became of a planted bug.
type catch struct {
	runs     int
	by       []*row   // the rows that count as catching it
	others   []*row   // those that it violates, but that are about other state or fail sound runs too
	byWanted []string // the names of the wanted invariants that it violates; only with -v
	naming   naming   // in a suite, if it is caught
}

func (p plan) score(s *system) (*score, error) {
	folders := p.recorded(s, p.minedBatch())
	if len(folders) < minedRuns {
		return nil, fmt.Errorf("%d of its %d runs to mine are recorded in %s", len(folders), minedRuns, p.logs)
	}
	runs, err := trace.Read(folders...)
	if err != nil {
		return nil, err
	}
	start := time.Now()
	report, err := infer.Mine(runs, infer.Options{})
	if err != nil {
		return nil, err
	}
	sc := &score{system: s, risk: report.Risk, took: time.Since(start)}
	reader := newReader(runs)
	if sc.rows, err = reader.rows(report.Invariants); err != nil {
		return nil, err
	}
	sc.finds = reader.findAll(s.Wanted, sc.rows)
	if err := sc.applyLabels(); err != nil {
		return nil, err
	}
	if p.verbose {
		sc.checkForms(runs, reader)
	}
	if p.rename {
		rows, err := mineRenamed(folders, reader)
		if err != nil {
			return nil, fmt.Errorf("with meaningless names: %w", err)
		}
		sc.renamed = reader.findAll(s.Wanted, rows)
	}
	if err := sc.tryFresh(p.recorded(s, p.freshBatch())); err != nil {
		return nil, err
	}
	for i := range s.Bugs {
		c, err := sc.tryBug(&s.Bugs[i], p.recorded(s, p.bugBatch(&s.Bugs[i])))
		if err == nil && s.isSuite() && len(c.by) > 0 {
			c.naming, err = p.tryNaming(sc, &s.Bugs[i])
		}
		if err != nil {
			return nil, err
		}
		sc.catches = append(sc.catches, c)
	}
	if s.isSuite() {
		sc.results, err = p.compareResults(s)
	}
	return sc, err
}

func (sc *score) applyLabels() error {
	labels, err := sc.labels()
	for _, r := range sc.rows {
		r.label = labels[r.Text]
	}
	return err
}

// saved returns the rows that --save does not write as comments, and their texts.
func (sc *score) saved() (rows []*row, texts []string) {
	for _, r := range sc.rows {
		if !r.Doubtful {
			rows, texts = append(rows, r), append(texts, r.Text)
		}
	}
	return rows, texts
}

// checkEach checks invariants on each folder by itself, as a build would.
func checkEach(folders, invariants []string, opts infer.Options) ([][]infer.Verdict, error) {
	verdicts := make([][]infer.Verdict, len(folders))
	failures := make([]error, len(folders))
	if len(invariants) == 0 {
		return verdicts, nil
	}
	parallel.For(len(folders), func(i int) {
		var runs []*trace.Run
		if runs, failures[i] = trace.Read(folders[i]); failures[i] != nil {
			return
		}
		for _, result := range infer.Check(runs, invariants, opts) {
			verdicts[i] = append(verdicts[i], result.Verdict)
		}
	})
	return verdicts, errors.Join(failures...)
}

func (sc *score) tryFresh(folders []string) error {
	rows, texts := sc.saved()
	verdicts, err := checkEach(folders, texts, infer.Options{})
	for _, ofRun := range verdicts {
		var failed []*row
		for i, verdict := range ofRun {
			switch verdict {
			case infer.Violated:
				rows[i].violatedIn++
			case infer.Unknown:
				rows[i].unknownIn++
			default:
				continue
			}
			failed = append(failed, rows[i])
		}
		sc.fresh = append(sc.fresh, failed)
	}
	return err
}

// tryBug comes after tryFresh: a row that sound runs violate too catches nothing.
func (sc *score) tryBug(b *bug, folders []string) (catch, error) {
	c := catch{runs: len(folders)}
	rows, texts := sc.saved()
	verdicts, err := checkEach(folders, texts, infer.Options{})
	if err != nil {
		return c, err
	}
	for i, r := range rows {
		switch {
		case !isViolated(verdicts, i):
		case r.violatedIn == 0 && namesAny(r.parsed, b.State):
			c.by = append(c.by, r)
		default:
			c.others = append(c.others, r)
		}
	}
	c.byWanted, err = sc.wantedViolatedIn(folders)
	return c, err
}

// isViolated reports whether some run violates the i-th invariant.
func isViolated(verdicts [][]infer.Verdict, i int) bool {
	return slices.ContainsFunc(verdicts, func(ofRun []infer.Verdict) bool { return ofRun[i] == infer.Violated })
}
