package evidence

import (
	"math/bits"
	"slices"

	"github.com/cutmine/cutmine/internal/decide/lang"
	"github.com/cutmine/cutmine/internal/mine/kinds"
	"github.com/cutmine/cutmine/internal/mine/sample"
	"github.com/cutmine/cutmine/internal/mine/structure"
)

// This file finds the weakest premises under which a relation holds in a table.
//
// A premise must shut out every row in which the relation fails. So take one such row:
// some atom of the premise is false there. Try each of those in turn, find the next
// row that is still against the relation, and go on until there is none:
//
//	a.lead == b.lead fails where    term   a.lead  b.lead
//	                                3, 4   1       2       so try a.term == b.term
//	                                4, 4   0       2       and with it a.lead != 0 && b.lead != 0
//
// This is the search for minimal denial constraints (Chu, Ilyas and Papotti, "Discovering
// denial constraints", 2013). It takes as many atoms as it needs, within a budget of
// their costs (premise.go). Rows are read 64 at a time and only when they matter, and most
// premises are out after the first word.

// A Trial is the outcome of a relation under one premise, on a table.
type Trial struct {
	Premise  []int   // in the table's Atoms
	Cost     float64 // of those atoms
	Hedged   bool    // it has an epoch that no row of the sample called for
	Failures int     // rows against it
	Folds    uint64  // the set of those rows' folds
	Tests    uint64  // and of their tests
}

// IsRare reports whether the rows against it are all from one fold.
func (tr Trial) IsRare() bool { return bits.OnesCount64(tr.Folds) == 1 }

// IsOfOneTest reports whether the rows against it are all from one test of a suite that has several.
func (tr Trial) IsOfOneTest(folds *structure.Folds) bool {
	const several = 4
	return folds.NumTests >= several && bits.OnesCount64(tr.Tests) == 1
}

// countAgainst notes a row that is against it.
func (tr *Trial) countAgainst(row *sample.Row) {
	tr.Failures++
	tr.Folds |= 1 << row.Fold
	tr.Tests |= 1 << row.Test
}

// A search is that for the premises of one relation.
type search struct {
	table    *sample.Table
	relation *kinds.Proposal
	env      lang.Env

	rows          sample.Mask // in which the relation's terms have values
	known, failed sample.Mask // in which it has been evaluated, and was false

	options []option
	budget  float64
	barred  []bool // by option: an earlier branch has tried all premises with it
	found   []Trial
}

// Try returns the weakest premises under which a relation holds in the table, and
// those under which it nearly does.
func Try(t *sample.Table, r *kinds.Proposal) []Trial {
	s := &search{table: t, relation: r, rows: t.Having(r.Terms), budget: budget(t, r)}
	s.known, s.failed = make(sample.Mask, len(s.rows)), make(sample.Mask, len(s.rows))
	if s.budget > 0 {
		s.options = options(t, r, s.rows, s.budget)
		s.barred = make([]bool, len(s.options))
	}
	s.visit(Trial{})
	for _, o := range s.options {
		if isHedge(t, r, t.Atoms[o.atom]) {
			s.visit(Trial{Premise: []int{o.atom}, Cost: o.cost, Hedged: true})
		}
	}
	return s.weakest()
}

// visit tries a premise, and if some row is against it, those with one atom more.
func (s *search) visit(tr Trial) {
	against, met, isNear := s.scan(&tr)
	if met > 0 && isNear {
		s.found = append(s.found, tr)
	}
	if tr.Failures == 0 {
		return
	}
	var tried []int
	for i, o := range s.options {
		if tr.Cost+o.cost > s.budget {
			break // they are sorted by cost
		}
		truth := s.table.Truth[o.atom]
		if s.barred[i] || truth.Has(against[0]) && truth.Has(against[1]) || !goesWith(s.table, o.atom, tr.Premise) {
			continue
		}
		s.visit(Trial{Premise: append(slices.Clip(tr.Premise), o.atom), Cost: tr.Cost + o.cost, Hedged: tr.Hedged})
		s.barred[i], tried = true, append(tried, i)
	}
	for _, i := range tried {
		s.barred[i] = false
	}
}

// scan counts a trial's failures, and how many rows met the premise. It gives up once the
// relation does not even nearly hold. It returns two rows against it, of which a premise must shut
// out one at least: the first, and in a suite one of another test, since a single test may be odd.
func (s *search) scan(tr *Trial) (against [2]int, met int, isNear bool) {
	const nearShare, grace = 25, 3 // one row in so many may fail, and a few more until all are read
	const rareShare = 4            // or one in so many, if all those are of one fold or test
	t := s.table
	isTooMany := func(spare int) bool {
		if tr.IsRare() || tr.IsOfOneTest(t.Roles[0].Folds) {
			return tr.Failures > met/rareShare+spare
		}
		return tr.Failures > met/nearShare+spare
	}
	for w, word := range s.rows {
		if w == 1 && t.HasLarge(s.relation.Terms) { // it came through the first word, and may well hold
			s.evaluateInOrder(tr.Premise)
		}
		for _, a := range tr.Premise {
			word &= t.Truth[a][w]
		}
		met += bits.OnesCount64(word)
		for failed := s.failing(w, word); failed != 0; failed &= failed - 1 {
			row := w*64 + bits.TrailingZeros64(failed)
			if tr.Failures == 0 {
				against = [2]int{row, row}
			} else if against[0] == against[1] && t.Rows[row].Test != t.Rows[against[0]].Test {
				against[1] = row
			}
			tr.countAgainst(&t.Rows[row])
		}
		if isTooMany(grace) {
			return against, met, false
		}
	}
	return against, met, !isTooMany(0)
}

// failing returns those of some rows in one word in which the relation fails.
func (s *search) failing(w int, rows uint64) uint64 {
	for unknown := rows &^ s.known[w]; unknown != 0; unknown &= unknown - 1 {
		s.evaluate(w*64 + bits.TrailingZeros64(unknown))
	}
	return s.failed[w] & rows
}

func (s *search) evaluate(row int) {
	s.env.Slots = s.table.Rows[row].Cells
	if s.relation.Fails(&s.env) {
		s.failed.Add(row)
	}
	s.known.Add(row)
}

// evaluateInOrder evaluates all the rows that meet a premise, in the order that is cheapest for large collections.
func (s *search) evaluateInOrder(premise []int) {
	for row := range s.table.InOrder(s.table.Meeting(premise...).And(s.rows)) {
		if !s.known.Has(row) {
			s.evaluate(row)
		}
	}
}

// weakest returns the trials that no weaker premise did as well as.
func (s *search) weakest() []Trial {
	t := s.table
	halves := make([][]*structure.Atom, len(s.found))
	for i, tr := range s.found {
		for _, a := range tr.Premise {
			if atom := t.Atoms[a]; atom.Halves != nil {
				halves[i] = append(halves[i], atom.Halves...)
			} else {
				halves[i] = append(halves[i], atom)
			}
		}
	}
	isBeaten := func(i int) bool {
		for k, other := range s.found {
			asGood := other.Failures == 0 || s.found[i].Failures > 0
			if k == i || !asGood || !isSubset(halves[k], halves[i]) {
				continue
			}
			if len(halves[k]) == len(halves[i]) { // the same premise, found twice, and perhaps once as a hedge
				if other.Hedged == s.found[i].Hedged && k < i || other.Hedged && !s.found[i].Hedged {
					return true
				}
			} else if !s.found[i].Hedged || other.Hedged {
				return true
			}
		}
		return false
	}
	var kept []Trial
	for i, tr := range s.found {
		if !isBeaten(i) && (tr.Premise != nil || s.relation.Premises != kinds.OnlyWith) {
			slices.Sort(tr.Premise)
			kept = append(kept, tr)
		}
	}
	return kept
}

func isSubset(some, all []*structure.Atom) bool {
	return !slices.ContainsFunc(some, func(a *structure.Atom) bool { return !slices.Contains(all, a) })
}

// FailsNewRows tries a candidate on the counterexamples that others brought, and reports whether it has failures.
func (c *Candidate) FailsNewRows() bool {
	t := c.Table
	if c.tested == len(t.Rows) {
		return c.Failures > 0
	}
	rows := c.rows(c.Premise)
	for ; c.tested < len(t.Rows); c.tested++ {
		if row := &t.Rows[c.tested]; rows.Has(c.tested) && c.Relation.Fails(&lang.Env{Slots: row.Cells}) {
			c.countAgainst(row)
		}
	}
	return c.Failures > 0
}

// FailsIn reports whether a row of another table of its view goes against a candidate.
func (c *Candidate) FailsIn(t *sample.Table) bool {
	env := &lang.Env{}
	for i := range t.InOrder(t.Meeting(c.Premise...).And(t.Having(c.Terms()))) {
		env.Slots = t.Rows[i].Cells
		if c.Relation.Fails(env) {
			return true
		}
	}
	return false
}

// IsAgainst reports whether a row of its view goes against the candidate.
func (c *Candidate) IsAgainst(row *sample.Row) bool {
	env := &lang.Env{Slots: row.Cells}
	unmet := func(a *structure.Atom) bool { return !a.Holds(env) }
	return structure.AllSet(c.Terms(), row.Cells) && !slices.ContainsFunc(c.Atoms(), unmet) && c.Relation.Fails(env)
}
