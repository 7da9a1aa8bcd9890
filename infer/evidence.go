package infer

import (
	"math"
	"slices"

	"github.com/cutmine/cutmine/internal/lang"
	"github.com/cutmine/cutmine/internal/value"
)

// Two questions tell an invariant from an accident.
//
// Was it ever at risk? A close call is a state in which the relation would be
// false if one variable had its previous or its next value. Were the variables
// unrelated, violations would be about as common as close calls. A counter that
// merely stays ahead of another has none.
//
// Does each part of the premise matter? Fisher's exact test gives the chance
// that the relation would fail only where that part is false.
//
// Both count episodes: states that differ in the variables concerned.

// A bar is the evidence that a candidate needs.
type bar struct {
	closeCalls int
	bits       float64 // of Fisher's test
}

// The bar for what changes often. There are thousands of candidates, and each
// close call halves the chance of an accident.
var highBar = bar{closeCalls: 16, bits: 18}

// bar returns what a candidate needs. Where its variables seldom change, as in
// a run with a few elections, the few regular forms get by with less.
func (c *candidate) bar() bar {
	changes := math.MaxInt
	for _, t := range c.terms() {
		if t.changes > 0 && !t.identity {
			changes = min(changes, t.changes)
		}
	}
	b := bar{min(max(changes/6, 5), highBar.closeCalls), min(max(float64(changes)/4, 9), highBar.bits)}
	if c.isRegular() {
		b = bar{min(max(changes/12, 1), highBar.closeCalls), min(max(float64(changes)/16, 1), highBar.bits)}
	}
	if c.relation.standard == manyCloseCalls {
		b.closeCalls = highBar.closeCalls
	}
	return b
}

// rows returns the rows of which the candidate says something, given some atoms.
func (c *candidate) rows(atoms []int) mask {
	return c.table.meeting(atoms...).and(c.table.having(c.terms()))
}

// plausible is a quick test of what weigh tests in full.
func (t *table) plausible(c *candidate) bool {
	if c.premise.atoms == nil {
		return true
	}
	r := c.relation
	return r.standard < unproven && slices.Clone(c.premise.rows).and(t.having(r.terms)).count() >= c.bar().closeCalls
}

// weigh finds the candidate's evidence, and reports whether it is worth keeping.
func (c *candidate) weigh() bool {
	c.weighed = true
	b, r := c.bar(), c.relation
	have := r.exercised
	switch {
	case r.standard >= unproven:
	case c.table.step:
		have = c.steps()
	case r.standard != counted:
		have = c.closeCalls(b.closeCalls << int(mostEvidence/2))
	}
	if r.standard < unproven && have >= b.closeCalls {
		c.evidence = strength(have, b.closeCalls)
		return !slices.ContainsFunc(c.premise.atoms, func(a int) bool { return c.matters(a) < b.bits })
	}

	// Daikon's users expect all that held, so it is kept for a list of everything.
	c.prior += unproved
	sampled := c.table.roles[0].sampled
	return c.premise.atoms == nil && c.failures == 0 && (sampled || r.standard == unproven) && c.rows(nil).count() > 0
}

// steps counts the rows in which the variable changed.
func (c *candidate) steps() int {
	n, terms := 0, c.relation.terms
	for i := range c.rows(c.premise.atoms).rows() {
		if cells := c.table.rows[i].cells; !value.Same(cells[terms[0].slot], cells[terms[1].slot]) {
			n++
		}
	}
	return n
}

// episode identifies the versions that some variables have in a row, whichever
// name each member goes by.
func episode(r *row, fields []*Term) uint64 {
	var sum uint64
	for _, f := range fields {
		sum += value.Mix(r.members[f.sides>>1].id+uint64(f.local.slot), uint64(r.versions[f.slot]))
	}
	return sum
}

func fieldsOf(terms []*Term) []*Term {
	var fields []*Term
	for _, t := range terms {
		for _, f := range t.fields {
			if !slices.Contains(fields, f) {
				fields = append(fields, f)
			}
		}
	}
	return fields
}

// closeCalls counts them, up to enough, for the variable that had the most.
func (c *candidate) closeCalls(enough int) int {
	t, r, atoms, terms := c.table, c.relation, c.atoms(), c.terms()
	rows, fields := c.rows(c.premise.atoms), fieldsOf(terms)
	env := &lang.Env{Slots: make([]value.Value, len(t.terms))}
	fails := func(row *row, field *Term, v value.Value) bool {
		for _, f := range fields {
			env.Slots[f.slot] = row.cells[f.slot]
		}
		env.Slots[field.slot] = v
		for _, term := range terms {
			if term.source != nil {
				t.recompute(term, env)
			}
		}
		return allSet(terms, env.Slots) && r.fails(env) && !slices.ContainsFunc(atoms, func(a *atom) bool { return !a.holds(env) })
	}
	most := 0
	for _, field := range fieldsOf(r.terms) {
		if field.identity {
			continue
		}
		calls := map[uint64]bool{}
		for i := range rows.rows() {
			row := &t.rows[i]
			if env := (lang.Env{Slots: row.cells}); !r.applies(&env) {
				continue
			}
			if fails(row, field, row.version(field, -1)) || fails(row, field, row.version(field, +1)) {
				if calls[episode(row, []*Term{field})] = true; len(calls) >= enough {
					return enough
				}
			}
		}
		most = max(most, len(calls))
	}
	return most
}

// matters returns, in bits, how unlikely it is that an atom of the premise has
// nothing to do with the relation.
func (c *candidate) matters(atom int) float64 {
	t, r := c.table, c.relation
	others := slices.DeleteFunc(slices.Clone(c.premise.atoms), func(a int) bool { return a == atom })
	fields := fieldsOf(c.terms())
	seen := map[uint64]bool{}
	var all, met, held int
	env := &lang.Env{}
	for i := range c.rows(others).rows() {
		env.Slots = t.rows[i].cells
		holds, meets := r.test.Holds(env), t.truth[atom].has(i)
		id := episode(&t.rows[i], fields) + uint64(btoi(holds)+2*btoi(meets))
		if seen[id] || !r.applies(env) || meets && !holds {
			continue
		}
		seen[id] = true
		all, met, held = all+1, met+btoi(meets), held+btoi(holds)
	}
	return (logChoose(all, met) - logChoose(held, met)) / math.Ln2
}

func logChoose(n, k int) float64 {
	logFactorial := func(n int) float64 {
		f, _ := math.Lgamma(float64(n + 1))
		return f
	}
	return logFactorial(n) - logFactorial(k) - logFactorial(n-k)
}

func btoi(b bool) int {
	if b {
		return 1
	}
	return 0
}
