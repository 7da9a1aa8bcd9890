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
//
// How much of either it takes depends on how many candidates are like this one, since each
// is a chance of an accident. Of "peers agree in x" there is one for each variable, and
// a few elections are enough. Of "in this mode, x is at most y" there are thousands.

// The most evidence that a candidate needs.
const (
	mostTests = kinds.EnoughTests
	mostBits  = 18 // of Fisher's test
)

// tieBits is about how many bits it takes to pick out a relation's second term, given its first.
var tieBits = [...]float64{structure.Alike: 0, structure.Direct: 1, structure.SameUnit: 4, structure.Possible: 8, structure.Unrelated: 10}

// modeBits is that for a claim that a member is in a mode.
const modeBits = 4

// Rivals returns about how many candidates are like this one for each variable, in bits.
func (c *Candidate) Rivals() float64 {
	r := c.Relation
	bits := tieBits[r.Tie]
	switch {
	case c.isExclusive():
		if c.Role().Deferred && c.Role().Epoch == nil { // any of its flags may be one that the workload sets in turns
			bits = 2 * tieBits[structure.Direct]
		}
	case r.Form == kinds.Conservation: // it was solved for, and not picked from many
		return 0
	case c.exclusion() != nil:
		bits = tieBits[structure.Direct]
	case c.isModeByMode(): // each of the role's modes could have been the premise
		return max(math.Log2(float64(len(c.Table.Atoms))), c.PremiseBits())
	case len(r.Terms) == 1:
		bits = modeBits
	}
	return bits + c.PremiseBits()
}

// isModeByMode reports whether the candidate says that one mode of a member of a program brings another with it.
func (c *Candidate) isModeByMode() bool {
	r := c.Relation
	isOfOne := len(c.Table.Roles) == 1 && c.Table.Scope == lang.Always
	return isOfOne && len(r.Terms) == 1 && len(c.Premise) == 1 && r.Terms[0].Usage != nil
}

// IsRarelyMet reports whether the evidence for a candidate is bounded by how often its premise was met.
func (c *Candidate) IsRarelyMet() bool { return c.PremiseBits() > 0 && !c.isModeByMode() }

// SpansEpochs reports whether the candidate is about a member in some mode, and all others of its epoch or an earlier one.
func (c *Candidate) SpansEpochs() bool {
	is := func(sort structure.Sort) bool {
		return slices.ContainsFunc(c.Atoms(), func(a *structure.Atom) bool { return a.Sort == sort })
	}
	return is(structure.Earlier) && is(structure.InMode)
}

// PremiseBits returns how far-fetched the candidate's premise is.
func (c *Candidate) PremiseBits() (bits float64) {
	for _, a := range c.Atoms() {
		isRepeated := c.isExclusive() && a == c.exclusion() // by the claim
		if !c.goesWithoutSaying(a) && !isRepeated {
			bits += a.CostBeside(c.Relation.Terms)
		}
	}
	return bits
}

// goesWithoutSaying reports whether an atom is one that any designer would put in such a
// premise. One state that goes against the relation without it is reason enough.
func (c *Candidate) goesWithoutSaying(a *structure.Atom) bool {
	switch a.Sort {
	case structure.UpTo, structure.NotOwn:
		return true
	case structure.InMode: // a version fixes the content only of what is in order
		return a.Halves != nil && c.isDependence() && c.Role().Epoch != nil && c.isUsualMode(a)
	case structure.Names: // it says which member of the other role is meant, or is half of a symmetry
		return c.isMutual() || !c.Table.Symmetric() && !a.Terms()[0].Is(lang.Collections) && len(c.Table.Roles) == 2
	case structure.Earlier:
		return a.Terms()[0].Epoch
	case structure.SameEpoch:
		isLikeliest := c.Role().Epoch == nil && (c.exclusion() != nil || c.Relation.IsAlike())
		return a.Terms()[0].Epoch || isLikeliest && len(c.Premise) > 1
	}
	return a.Guards(c.Relation.Terms)
}

// isUsualMode reports whether no other mode of an atom's variable is met by as many rows.
func (c *Candidate) isUsualMode(mode *structure.Atom) bool {
	t := c.Table
	met := t.Truth[slices.Index(t.Atoms, mode)].Count()
	for i, a := range t.Atoms {
		if a.Sort == mode.Sort && slices.Equal(a.Terms(), mode.Terms()) && t.Truth[i].Count() > met {
			return false
		}
	}
	return true
}

// need returns how many tests the candidate needs, and how many bits for each atom.
func (c *Candidate) need() (tests int, bits float64) {
	const least, perRival = 4, 1.5
	const changesPerTest = 8 // what changes often and is seldom at risk was never near its match
	t, r := c.Table, c.Relation
	fewest, most := math.MaxInt, 0 // changes of a term
	for _, term := range c.Terms() {
		if term.Changes > 0 && !term.Identity {
			fewest, most = min(fewest, term.Changes), max(most, term.Changes)
		}
	}
	bits = least + perRival*c.Rivals()
	if t.Scope != lang.Finally && c.exclusion() == nil && most > 0 {
		bits = max(bits, float64(fewest)/changesPerTest)
	}
	tests = min(int(bits), mostTests)

	const farMore, suspect = 32, kinds.Overwhelming
	switch {
	case c.IsUnhedged():
		return suspect, suspect
	case t.Scope == lang.Settled && t.Roles[0].Deferred && len(t.Roles) == 2 && !t.Pairing.Joined:
		// Two Go processes may be idle while a third is still busy with what they wait for.
		tests = suspect
	case t.Ordered && !t.Step && t.Roles[1].Deferred && !c.IsCaused():
		// A Go process has traffic besides its protocol's, such as probes, which
		// carries no state. It takes many messages to be sure that there is none.
		tests = suspect
	case c.Rivals() > 0 && c.Premise != nil && !t.Step && r.Terms[0].Changes/farMore > fewest:
		// What changes all the time may just have stood still in a mode that is rare.
		tests = suspect
	case r.Standard == kinds.ManyCloseCalls, r.Form == kinds.Conservation:
		tests = mostTests
	}
	return tests, min(bits, mostBits)
}

// IsUnhedged reports whether the candidate claims across epochs what is usually promised within one.
// It does not if it says how the members' epochs stand, or that an entry lies behind them both.
func (c *Candidate) IsUnhedged() bool {
	isOfEpochs := func(a *structure.Atom) bool { return isOfTime(a) || a.Sort == structure.UpTo && a.Halves != nil }
	return c.Table != nil && wantsEpoch(c.Table, c.Scope, c.Relation) && !slices.ContainsFunc(c.Atoms(), isOfEpochs)
}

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
			if term.Source != nil {
				t.Recompute(term, env)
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
