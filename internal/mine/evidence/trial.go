package evidence

import (
	"math"
	"math/bits"
	"slices"

	"github.com/cutmine/cutmine/internal/decide/lang"
	"github.com/cutmine/cutmine/internal/mine/kinds"
	"github.com/cutmine/cutmine/internal/mine/sample"
)

// This file tries one relation under all of a table's premises at once.
//
// There may be thousands of premises, and to evaluate the relation for each would be
// wasteful. Instead it is evaluated once for each row, 64 rows at a time, into a word
// of failures. Each premise has a word of the rows that meet it:
//
//	the relation fails     0 1 0 0 1 0 0 1
//	no premise             1 1 1 1 1 1 1 1     3 failures: out
//	a.term == b.term       1 0 1 1 0 0 1 0     none: still in the running
//
// A row that no remaining premise meets is not evaluated, and most relations are out
// under all premises after the first word.

// A Trial is the outcome of a relation under one premise, on a table.
type Trial struct {
	premise  int // in the table's Premises
	failures int
}

// Try returns the weakest premises under which a relation holds in the table, and
// those under which it nearly does. The result uses scratch for its room.
func Try(t *sample.Table, r *kinds.Proposal, scratch []Trial) []Trial {
	rows := t.Having(r.Terms)
	env := &lang.Env{}
	alive := scratch[:0]
	for i, p := range t.Premises {
		if i > 0 && r.Premises == kinds.OnlyWithout {
			break
		}
		// A premise that leaves a name out is never returned, but it may make a stronger one needless.
		isWeakest := i == 0 || len(t.Roles) == 2 && len(p.Atoms) == 1
		if isWeakest || p.Sides|r.Sides == t.AllSides() {
			alive = append(alive, Trial{premise: i})
		}
	}
	for w := 0; w < len(rows) && len(alive) > 0; w++ {
		var needed, failed uint64
		for _, tr := range alive {
			needed |= t.Premises[tr.premise].Rows[w]
			if needed == math.MaxUint64 {
				break
			}
		}
		for needed &= rows[w]; needed != 0; needed &= needed - 1 {
			env.Slots = t.Rows[w*64+bits.TrailingZeros64(needed)].Cells
			if r.Fails(env) {
				failed |= needed & -needed // its lowest bit
			}
		}
		if failed == 0 {
			continue
		}
		// A near miss fails here and there, not in a quarter of the first rows.
		const failuresPerWord = 8
		mostSoFar := failuresPerWord * (w + 2)
		kept := alive[:0]
		for _, tr := range alive {
			p := t.Premises[tr.premise]
			tr.failures += bits.OnesCount64(p.Rows[w] & failed)
			if tr.failures <= min(p.Slack, mostSoFar) {
				kept = append(kept, tr)
			}
		}
		alive = kept
	}

	failures := make(map[int]int, len(alive))
	for _, tr := range alive {
		failures[tr.premise] = tr.failures
	}
	return slices.DeleteFunc(alive, func(tr Trial) bool {
		p := t.Premises[tr.premise]
		if p.Sides|r.Sides != t.AllSides() || tr.premise == 0 && r.Premises == kinds.OnlyWith {
			return true
		}
		// A weaker premise wins if it did as well: it holds, or both are near misses.
		return slices.ContainsFunc(p.Weaker, func(weaker int) bool {
			n, ok := failures[weaker]
			return ok && (n == 0 || tr.failures > 0)
		})
	})
}

// FailsNewRows tries a candidate on the counterexamples that others brought, and reports whether it has failures.
func (c *Candidate) FailsNewRows() bool {
	t := c.Table
	rows := c.rows(c.Premise.Atoms)
	for ; c.tested < len(t.Rows); c.tested++ {
		if rows.Has(c.tested) && c.Relation.Fails(&lang.Env{Slots: t.Rows[c.tested].Cells}) {
			c.Failures++
		}
	}
	return c.Failures > 0
}

// FailsIn reports whether a row of another table of its view goes against a candidate.
func (c *Candidate) FailsIn(t *sample.Table) bool {
	for i := range t.Meeting(c.Premise.Atoms...).And(t.Having(c.Terms())).All() {
		if c.Relation.Fails(&lang.Env{Slots: t.Rows[i].Cells}) {
			return true
		}
	}
	return false
}
