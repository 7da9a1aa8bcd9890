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
// Both count episodes: states that differ in the variables concerned. How many it takes is in need.go.

// rows returns the rows of which the candidate says something, given some atoms.
func (c *Candidate) rows(atoms []int) sample.Mask {
	return c.Table.Meeting(atoms...).And(c.Table.Having(c.Terms()))
}

// Weigh finds the candidate's Margin, and reports whether it is worth keeping.
// One that lacks evidence is marked as Unproved, and may still be kept.
func (c *Candidate) Weigh() bool {
	c.Weighed = true
	if bits := c.eligibility(); bits >= eligibilityBits {
		c.Margin = bits / eligibilityBits
		return true
	}
	if turns := c.turnsInOffice(); turns > 0 {
		c.Margin = float64(turns)
		return true
	}
	r := c.Relation
	tests, bits := c.need()
	if r.Standard < kinds.Unproven {
		c.Margin = float64(c.timesTested(tests)) / float64(tests)
		if c.Margin >= 1 {
			if !c.isEffect() {
				c.Margin = min(c.Margin, c.premiseMargin(bits))
			}
			return c.Margin >= 1
		}
	}

	// Daikon's users expect all that held, so it is kept for a list of everything.
	c.Unproved = true
	if c.Premise != nil || c.Failures > 0 {
		return false
	}
	listed := c.Table.Roles[0].Traits.KeepsUnproved || r.Standard == kinds.Unproven
	return listed && c.rows(nil).Count() > 0
}

// FullMargin is the margin beyond which evidence is not counted.
const FullMargin = 8

// timesTested returns how often the candidate was at risk, in close calls or their like.
func (c *Candidate) timesTested(need int) int {
	switch {
	case c.Table.Step:
		return c.steps()
	case c.Relation.Standard == kinds.Counted:
		return c.Relation.Exercised
	case c.exclusion() != nil, c.isModeByMode(): // each member's turn in the mode is a test, which Fisher's counts
		return FullMargin * need
	}
	have := c.CloseCalls(FullMargin*need) + c.sharedEntries()
	if c.Table.Scope == lang.Settled || c.Table.Scope == lang.Quiet {
		have = min(have, 2*c.fewestVersions())
	}
	if have < FullMargin*need {
		have = max(have, c.coincidences())
	}
	return min(have, c.occasions())
}

// occasions returns how often the premise came to be met anew. A thousand writes under one
// leader are one test of what holds under a leader.
func (c *Candidate) occasions() int {
	var terms []*structure.Term
	for _, a := range c.Atoms() {
		if !a.Guards(c.Relation.Terms) && !a.Terms()[0].Fixed {
			terms = append(terms, a.Terms()...)
		}
	}
	if terms == nil || c.Role().Traits.ManyTerms {
		return math.MaxInt
	}
	seen, variables := map[uint64]bool{}, variablesOf(terms)
	for i := range c.rows(c.Premise).All() {
		seen[sample.Episode(&c.Table.Rows[i], variables)] = true
	}
	return len(seen)
}

// premiseMargin returns by how many times the weakest atom of the premise passes Fisher's test of so many bits.
func (c *Candidate) premiseMargin(bits float64) float64 {
	margin := float64(FullMargin)
	for _, a := range c.Premise {
		if !c.goesWithoutSaying(c.Table.Atoms[a]) && margin >= 1 {
			margin = min(margin, c.matters(a)/bits)
		}
	}
	return margin
}

// ShareMet returns the share of the sample's rows that meet the candidate's premise.
func (c *Candidate) ShareMet() float64 {
	if c.Premise == nil {
		return 1
	}
	return float64(c.rows(c.Premise).Count()) / float64(c.rows(nil).Count())
}

// TermsMeet reports whether the claim's first and last terms are equal in some row, and not blank.
func (c *Candidate) TermsMeet() bool {
	x, y := c.Relation.Terms[0], c.Relation.Terms[len(c.Relation.Terms)-1]
	for i := range c.rows(c.Premise).All() {
		if cells := c.Table.Rows[i].Cells; value.Same(cells[x.Slot], cells[y.Slot]) && !structure.IsBlank(cells[x.Slot]) {
			return true
		}
	}
	return false
}

// Values returns how many different values the claim's first term has in the rows, in all runs.
func (c *Candidate) Values() int {
	seen := map[uint64]bool{}
	for i := range c.rows(c.Premise).All() {
		seen[occasion(&c.Table.Rows[i], c.Relation.Terms[0].Variables[0])] = true
	}
	return len(seen)
}

// fewestVersions returns how many versions the relation's least changed
// variable had. A hundred members at rest at the end of a run are one test.
func (c *Candidate) fewestVersions() int {
	fewest := math.MaxInt32
	versions := sets.Get().(map[uint64]bool)
	defer sets.Put(versions)
	for _, f := range variablesOf(c.Relation.Terms) {
		clear(versions)
		for i := range c.rows(c.Premise).All() {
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
	if field.Part >= structure.Presence { // each key is a case of its own
		m := r.Members[field.Side()]
		return value.Mix(value.Mix(uint64(m.Run), value.Hash(m.Columns[0].Values[0])), value.Hash(r.Cells[field.Slot]))
	}
	isRichCollection := field.Is(lang.Collections) && len(field.Distinct) > 4*mostTests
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
	rows, fields := c.rows(c.Premise), variablesOf(terms)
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
			if term.Source != nil && slices.Contains(term.Variables, field) {
				t.Recompute(term, env)
			} else if term.Source != nil {
				env.Slots[term.Slot] = row.Cells[term.Slot]
			}
		}
		return structure.AllSet(terms, env.Slots) && r.Applies(env) && !slices.ContainsFunc(atoms, func(a *structure.Atom) bool { return !a.Holds(env) })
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
	own := &lang.Env{}
	most, calls := 0, sets.Get().(map[uint64]bool)
	defer sets.Put(calls)
	for _, field := range compared {
		if field.Identity || field.Part == structure.Key {
			continue
		}
		clear(calls)
		looked := 0
		for i := range t.Cheaply(r.Terms, rows, hopeless) {
			row := &t.Rows[i]
			looked++
			if looked > hopeless && len(calls) == 0 {
				break
			}
			own.Slots = row.Cells
			if !r.Applies(own) || isVacuous(r, row.Cells) || starting(row, field) || calls[occasion(row, field)] {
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
	others := slices.DeleteFunc(slices.Clone(c.Premise), func(a int) bool { return a == atom })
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

func btoi(b bool) int {
	if b {
		return 1
	}
	return 0
}
