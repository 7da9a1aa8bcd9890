package evidence

import (
	"math"
	"slices"
	"sync"

	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/decide/lang"
	"github.com/cutmine/cutmine/internal/mine/kinds"
	"github.com/cutmine/cutmine/internal/mine/sample"
	"github.com/cutmine/cutmine/internal/mine/structure"
)

// Two questions tell an invariant from an accident.
//
// Was it ever at risk? A close call is a state in which the relation would be
// false if one variable had its previous or its next value. Were the variables
// unrelated, violations would be about as common as close calls. A counter that
// merely stays ahead of another has none. For commit <= last:
//
//	commit   4 5 [6] 7      a close call: with commit's next value it is false
//	last     5 [6] 8
//
//	commit   4 5 [6] 7      none
//	last     70 [80] 90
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

// highBar is the bar for what changes often.
var highBar = bar{closeCalls: kinds.EnoughTests, bits: 18}

// MostEvidence is the most that evidence adds to a score.
const MostEvidence = 8.0

// bar returns what a candidate needs. Where its variables seldom change, as in
// a run with a few elections, the few regular forms get by with less.
func (c *Candidate) bar() bar {
	t := c.Table
	fewest, most := math.MaxInt, 0 // changes of a term
	for _, term := range c.Terms() {
		if term.Changes > 0 && !term.Identity {
			fewest, most = min(fewest, term.Changes), max(most, term.Changes)
		}
	}
	// The bar rises with the changes, from a least to the high bar.
	b := bar{
		closeCalls: min(max(fewest/changesPerCall, leastCalls), highBar.closeCalls),
		bits:       min(max(float64(fewest)/changesPerBit, leastBits), highBar.bits),
	}
	exclusive := c.isExclusive()
	if (c.IsRegular() || exclusive) && (c.Premise.Atoms == nil || t.Scope == lang.Always) {
		b = bar{
			closeCalls: min(max(most/regularChangesPerCall, 1), highBar.closeCalls),
			bits:       min(max(float64(most)/regularChangesPerBit, 1), highBar.bits),
		}
	}
	if exclusive && t.Scope == lang.Always {
		const fewForms = 6 // there is one for each mode, however many elections a run has
		b.closeCalls = min(b.closeCalls, fewForms)
	}
	if c.Relation.Standard == kinds.ManyCloseCalls {
		b.closeCalls = highBar.closeCalls
	}
	// A Go process has traffic besides its protocol's, such as probes, which
	// carries no state. It takes many messages to be sure that there is none.
	if t.Ordered && !t.Step && t.Roles[1].Deferred && !c.IsCaused() {
		b.closeCalls = suspectCalls
	}
	// What changes all the time may just have stood still in a mode that is rare.
	const farMore = 32
	isBusy := most > farMore*fewest && c.Relation.Terms[0].Changes > farMore*fewest
	if c.Premise.Atoms != nil && !t.Step && isBusy {
		b.closeCalls = suspectCalls
	}
	return b
}

// How a bar follows from the number of changes.
const (
	changesPerCall, leastCalls = 6, 5
	changesPerBit, leastBits   = 4, 9

	regularChangesPerCall, regularChangesPerBit = 16, 24

	suspectCalls = 3 * kinds.EnoughTests
)

// rows returns the rows of which the candidate says something, given some atoms.
func (c *Candidate) rows(atoms []int) sample.Mask {
	return c.Table.Meeting(atoms...).And(c.Table.Having(c.Terms()))
}

// Weigh finds the candidate's Evidence, and reports whether it is worth keeping.
// One that lacks close calls is marked as Unproved, and may still be kept.
func (c *Candidate) Weigh() bool {
	c.Weighed = true
	if bits := c.eligibility(); bits >= eligibilityBits {
		c.Evidence = strength(int(bits), eligibilityBits)
		return true
	}
	b, r := c.bar(), c.Relation
	if r.Standard < kinds.Unproven {
		if have := c.timesTested(b.closeCalls); have >= b.closeCalls {
			c.Evidence = c.worth(have)
			return c.isEffect() || c.premiseMatters(b.bits)
		}
	}

	// Daikon's users expect all that held, so it is kept for a list of everything.
	c.Unproved = true
	if c.Premise.Atoms != nil || c.Failures > 0 {
		return false
	}
	listed := c.Table.Roles[0].Traits.KeepsUnproved || r.Standard == kinds.Unproven
	return listed && c.rows(nil).Count() > 0
}

// timesTested returns how often the candidate was at risk, in close calls or their
// like. If those are fewer than it needs, it looks for coincidences instead.
func (c *Candidate) timesTested(need int) int {
	switch {
	case c.Table.Step:
		return c.steps()
	case c.Relation.Standard == kinds.Counted:
		return c.Relation.Exercised
	}
	const saturated = kinds.EnoughTests << int(MostEvidence/2) // more would not add to the strength
	have := c.CloseCalls(saturated) + c.sharedEntries()
	if c.Table.Scope == lang.Settled {
		have = min(have, 2*c.fewestVersions())
	}
	if have < need {
		return c.coincidences()
	}
	return have
}

// worth returns what so many tests add to the candidate's score.
func (c *Candidate) worth(tests int) float64 {
	plain := strength(tests, highBar.closeCalls)
	switch {
	case c.IsRegular() || c.isExclusive(): // it is not held against these that tests are rare
		return max(plain, 0)
	case c.Premise.Atoms != nil: // what is short of the most counts twice
		return 2*plain - MostEvidence
	}
	return plain
}

// premiseMatters reports whether each atom of the premise passes Fisher's test by so many bits.
func (c *Candidate) premiseMatters(bits float64) bool {
	for _, a := range c.Premise.Atoms {
		// One state that goes against a relation is reason enough to keep it within a term.
		withinTerm := c.Table.Atoms[a].IsSameTerm() && len(c.Premise.Atoms) > 1 && c.Table.Scope == lang.Always
		if !withinTerm && c.matters(a) < bits {
			return false
		}
	}
	return true
}

// fewestVersions returns how many versions the relation's least changed
// variable had. A hundred members at rest at the end of a run are one test.
func (c *Candidate) fewestVersions() int {
	fewest := math.MaxInt32
	versions := sets.Get().(map[uint64]bool)
	defer sets.Put(versions)
	for _, f := range variablesOf(c.Relation.Terms) {
		clear(versions)
		for i := range c.rows(c.Premise.Atoms).All() {
			versions[sample.Episode(&c.Table.Rows[i], []*structure.Term{f})] = true
		}
		if !f.Fixed {
			fewest = min(fewest, len(versions))
		}
	}
	return fewest
}

// occasion is the episode of one variable, except that a value that is copied to
// a hundred replicas counts once.
func occasion(r *sample.Row, field *structure.Term) uint64 {
	isRichCollection := field.Is(lang.Collections) && len(field.Distinct) > 4*highBar.closeCalls
	if field.Many || field.IsMonotone() || isRichCollection { // its values seldom come back, so the same one is a copy
		return value.Mix(uint64(r.Members[field.Side()].Run), value.Hash(r.Cells[field.Slot]))
	}
	return sample.Episode(r, []*structure.Term{field})
}

// isStartup reports whether a variable is among its first values in a row. While
// all is still near zero, everything is close to everything.
func isStartup(r *sample.Row, field *structure.Term) bool {
	const share, most = 8, 64 // the first eighth of its versions, up to so many
	versions := len(r.Members[field.Side()].Columns[field.Local.Slot].Values)
	return int(r.Versions[field.Slot]) < min(versions/share, most) && versions >= 4*share && field.Traits.HasHistory
}

// variablesOf returns the variables that some terms are computed from, each once.
func variablesOf(terms []*structure.Term) []*structure.Term {
	var fields []*structure.Term
	for _, t := range terms {
		for _, f := range t.Variables {
			if !slices.Contains(fields, f) {
				fields = append(fields, f)
			}
		}
	}
	return fields
}

// CloseCalls counts the candidate's close calls, up to enough, for the variable that had the most.
func (c *Candidate) CloseCalls(enough int) int {
	t, r, atoms, terms := c.Table, c.Relation, c.Atoms(), c.Terms()
	rows, fields := c.rows(c.Premise.Atoms), variablesOf(terms)
	env := &lang.Env{Slots: make([]value.Value, len(t.Terms))}
	isEquality := r.Expr == "x == y" || r.Expr == "x != y" || len(r.Terms) == 1
	// with reports whether a row meets the premise when a variable has another value.
	with := func(row *sample.Row, field *structure.Term, v value.Value) bool {
		for _, f := range fields {
			env.Slots[f.Slot] = row.Cells[f.Slot]
		}
		env.Slots[field.Slot] = v
		if !isEquality && field.MeansNone(v) {
			return false // that nothing has no order, and is in no set, shows nothing
		}
		for _, term := range terms {
			if term.Source != nil {
				t.Recompute(term, env)
			}
		}
		return sample.AllSet(terms, env.Slots) && r.Applies(env) && !slices.ContainsFunc(atoms, func(a *structure.Atom) bool { return !a.Holds(env) })
	}
	// A variable that is cleared between its values has the next but one for a neighbour.
	fails := func(row *sample.Row, field *structure.Term, later int) bool {
		return (with(row, field, row.Version(field, later)) || with(row, field, row.Version(field, 2*later))) && !r.Test.Holds(env)
	}
	// Many runs have many starts, at each of which a slow counter is close to a fast one.
	compared := variablesOf(r.Terms)
	starting := func(row *sample.Row, field *structure.Term) bool {
		return isStartup(row, field) || !isEquality && slices.ContainsFunc(compared, func(f *structure.Term) bool { return f.IsMonotone() && isStartup(row, f) })
	}
	hopeless := 400 // rows without a close call
	if t.Roles[0].Traits.ManyTerms {
		hopeless = max(len(t.Rows)/6, 64)
	}
	most, calls := 0, sets.Get().(map[uint64]bool)
	defer sets.Put(calls)
	for _, field := range compared {
		if field.Identity {
			continue
		}
		clear(calls)
		looked := 0
		for i := range rows.All() {
			row := &t.Rows[i]
			looked++
			if looked > hopeless && len(calls) == 0 {
				break
			}
			if env := (lang.Env{Slots: row.Cells}); !r.Applies(&env) || isVacuous(r, row.Cells) || starting(row, field) {
				continue
			}
			if fails(row, field, -1) || fails(row, field, +1) {
				calls[occasion(row, field)] = true
				if len(calls) >= enough {
					return enough
				}
			}
		}
		most = max(most, len(calls))
	}
	return most
}

// isVacuous reports whether a relation holds in a row just because a collection is empty.
func isVacuous(r *kinds.Proposal, cells []value.Value) bool {
	return len(r.Terms) == 2 && r.Expr != "x == y" && slices.ContainsFunc(r.Terms, func(t *structure.Term) bool {
		return value.IsCollection(cells[t.Slot]) && cells[t.Slot].Len() == 0
	})
}

// matters returns, in bits, how unlikely it is that an atom of the premise has
// nothing to do with the relation.
func (c *Candidate) matters(atom int) float64 {
	t, r := c.Table, c.Relation
	others := slices.DeleteFunc(slices.Clone(c.Premise.Atoms), func(a int) bool { return a == atom })
	fields := variablesOf(c.Terms())
	seen := sets.Get().(map[uint64]bool)
	defer sets.Put(seen)
	clear(seen)
	// Of all the episodes, some met the atom and in some the relation held. The chance
	// that the first all lie among the second is C(held, met) / C(all, met).
	var all, met, held int
	env := &lang.Env{}
	for i := range c.rows(others).All() {
		env.Slots = t.Rows[i].Cells
		holds, meets := r.Test.Holds(env), t.Truth[atom].Has(i)
		id := sample.Episode(&t.Rows[i], fields) + uint64(btoi(holds)+2*btoi(meets))
		if seen[id] || !r.Applies(env) || meets && !holds {
			continue
		}
		seen[id] = true
		all, met, held = all+1, met+btoi(meets), held+btoi(holds)
	}
	return (logChoose(all, met) - logChoose(held, met)) / math.Ln2
}

// sets holds maps to count in, since each weighing needs several.
var sets = sync.Pool{New: func() any { return map[uint64]bool{} }}

func logChoose(n, k int) float64 {
	logFactorial := func(n int) float64 {
		f, _ := math.Lgamma(float64(n + 1))
		return f
	}
	return logFactorial(n) - logFactorial(k) - logFactorial(n-k)
}

// strength turns a count of evidence into part of a score: two for each doubling of what is needed.
func strength(have, need int) float64 {
	return min(2*math.Log2(float64(have)/float64(need)), MostEvidence)
}

func btoi(b bool) int {
	if b {
		return 1
	}
	return 0
}
