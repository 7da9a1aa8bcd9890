package infer

import (
	"maps"
	"math"
	"math/bits"
	"slices"
	"strings"
	"sync"

	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/decide/lang"
	"github.com/cutmine/cutmine/internal/record/logformat"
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
	changes, most := math.MaxInt, 0
	for _, t := range c.terms() {
		if t.changes > 0 && !t.identity {
			changes, most = min(changes, t.changes), max(most, t.changes)
		}
	}
	b := bar{min(max(changes/6, 5), highBar.closeCalls), min(max(float64(changes)/4, 9), highBar.bits)}
	if (c.isRegular() || c.isExclusive()) && (c.premise.atoms == nil || c.table.scope == lang.Always) {
		b = bar{min(max(most/16, 1), highBar.closeCalls), min(max(float64(most)/24, 1), highBar.bits)}
	}
	if c.isExclusive() && c.table.scope == lang.Always {
		const fewForms = 6 // there is one for each mode, however many elections a run has
		b.closeCalls = min(b.closeCalls, fewForms)
	}
	if c.relation.standard == manyCloseCalls {
		b.closeCalls = highBar.closeCalls
	}
	// A Go process has traffic besides its protocol's, such as probes, which
	// carries no state. It takes many messages to be sure that there is none.
	if t := c.table; t.ordered && !t.step && t.roles[1].deferred && !c.isCaused() {
		b.closeCalls = 3 * highBar.closeCalls
	}
	// What changes all the time may just have stood still in a mode that is rare.
	if c.premise.atoms != nil && most > 32*changes && c.relation.terms[0].changes > 32*changes && !c.table.step {
		b.closeCalls = 3 * highBar.closeCalls
	}
	return b
}

// rows returns the rows of which the candidate says something, given some atoms.
func (c *candidate) rows(atoms []int) mask {
	return c.table.meeting(atoms...).and(c.table.having(c.terms()))
}

// weigh finds the candidate's evidence, and reports whether it is worth keeping.
func (c *candidate) weigh() bool {
	c.weighed = true
	b, r := c.bar(), c.relation
	if bits := c.eligibility(); bits >= highBar.bits/2 {
		c.evidence = strength(int(bits), int(highBar.bits/2))
		return true
	}
	have := r.exercised
	switch {
	case r.standard >= unproven:
	case c.table.step:
		have = c.steps()
	case r.standard != counted:
		have = c.closeCalls(highBar.closeCalls<<int(mostEvidence/2)) + c.sharedEntries()
		if c.table.scope == lang.Settled {
			have = min(have, 2*c.fewestVersions())
		}
		if have < b.closeCalls {
			have = c.coincidences()
		}
	}
	if r.standard < unproven && have >= b.closeCalls {
		if c.evidence = strength(have, highBar.closeCalls); c.isRegular() || c.isExclusive() {
			c.evidence = max(c.evidence, 0)
		} else if c.premise.atoms != nil {
			c.evidence = 2*c.evidence - mostEvidence
		}
		// One state that goes against a relation is reason enough to keep it within a term.
		return c.isEffect() || !slices.ContainsFunc(c.premise.atoms, func(a int) bool {
			withinTerm := c.table.atoms[a].isSameTerm() && len(c.premise.atoms) > 1 && c.table.scope == lang.Always
			return !withinTerm && c.matters(a) < b.bits
		})
	}

	// Daikon's users expect all that held, so it is kept for a list of everything.
	c.prior += unproved
	sampled := c.table.roles[0].sampled
	return c.premise.atoms == nil && c.failures == 0 && (sampled || r.standard == unproven) && c.rows(nil).count() > 0
}

// isEffect reports whether the premise names the function that, as a rule, wrote
// the receiver's variable in the relation. That it matters needs no other test.
func (c *candidate) isEffect() bool {
	if !c.isCaused() {
		return false
	}
	written := c.relation.terms[slices.IndexFunc(c.relation.terms, func(t *Term) bool { return t.sides == 2 })].fields[0]
	cause := c.atoms()[0].parts[0]
	function := logformat.InFunction + value.Text(cause.constants[0].Value)
	rows, by := c.rows(c.premise.atoms), 0
	for i := range rows.rows() {
		row := &c.table.rows[i]
		receiver := row.members[1]
		state := receiver.Points.States[row.versions[cause.terms[0].slot]]
		by += btoi(strings.HasSuffix(receiver.columns[written.local.slot].Site(state), function))
	}
	return 2*by >= rows.count()
}

// eligibility is the evidence, in bits, that only members of one sort enter a
// mode: again and again one did, and it was never one of the others. What sort a
// member is hardly changes, so there are no close calls.
func (c *candidate) eligibility() float64 {
	const seldom = 4 // changes for each member
	t, r := c.table, c.relation
	if len(t.roles) > 1 || t.scope != lang.Always || len(c.premise.atoms) != 1 || len(r.terms) > 1 || c.failures > 0 {
		return 0
	}
	role, sort, mode := t.roles[0], r.terms[0], c.atoms()[0].parts[0]
	if !sort.isEnumeration() && !sort.is(lang.Booleans) || sort.changes > seldom*len(role.members) || !mode.terms[0].isMode() {
		return 0
	}
	entries, eligible := 0, map[*member]bool{}
	for i := range t.having(r.terms).rows() {
		m := t.rows[i].members[0]
		eligible[m] = eligible[m] || !r.fails(&lang.Env{Slots: t.rows[i].cells})
	}
	members := len(eligible)
	maps.DeleteFunc(eligible, func(_ *member, ok bool) bool { return !ok })
	if len(eligible) == members {
		return 0
	}
	for _, spans := range role.where(mode.expr()) {
		entries += max(len(spans)-1, 0) // the first may be how it started
	}
	return float64(entries) * math.Log2(float64(members)/float64(max(len(eligible), 1)))
}

// fewestVersions returns how many versions the relation's least changed
// variable had. A hundred members at rest at the end of a run are one test.
func (c *candidate) fewestVersions() int {
	fewest := math.MaxInt32
	versions := sets.Get().(map[uint64]bool)
	defer sets.Put(versions)
	for _, f := range fieldsOf(c.relation.terms) {
		clear(versions)
		for i := range c.rows(c.premise.atoms).rows() {
			versions[episode(&c.table.rows[i], []*Term{f})] = true
		}
		if !f.fixed {
			fewest = min(fewest, len(versions))
		}
	}
	return fewest
}

// coincidences is the evidence, in close calls, of two members that agree on one
// value out of very many. It tells in a scope that has but a few cuts. If two
// roles really agree there, so do the peers in each, which can be tested more often.
func (c *candidate) coincidences() int {
	const settledIn = 8 // changes, after which a value is not just the initial one
	t, r := c.table, c.relation
	if r.Expr != "x == y" || !r.isAlike() || c.premise.atoms != nil || c.failures > 0 || t.ordered {
		return 0
	}
	x, values := r.terms[0], map[uint64]bool{}
	for i := range c.rows(nil).rows() {
		if row := &t.rows[i]; row.versions[x.fields[0].slot] >= settledIn && !isBlank(row.cells[x.slot]) {
			values[value.Hash(row.cells[x.slot])] = true
		}
	}
	for _, term := range r.terms {
		if role := t.roles[term.sides>>1]; !t.symmetric() && role.hasPeers() && term.sides != 3 {
			peers := []lang.Binding{{Name: "a", Role: role.name}, {Name: "b", Role: role.name}}
			c.needs = append(c.needs, &lang.Invariant{Scope: t.scope, Names: peers, Claim: lang.New("==", term.expr.Of(0), term.expr.Of(1))})
		}
	}
	return len(values) * max(2*bits.Len(uint(len(x.distinct)))-2, 0)
}

// sharedEntries is the evidence of collections whose entries, once made, never
// change, so that no other version of them is a close call.
func (c *candidate) sharedEntries() int {
	r := c.relation
	if r.tests == nil {
		return 0
	}
	tests := map[uint64]bool{}
	for i := range c.rows(c.premise.atoms).rows() {
		cells := c.table.rows[i].cells
		if r.tests(cells[r.terms[0].slot], cells[r.terms[1].slot], tests); len(tests) > 16*highBar.closeCalls {
			break
		}
	}
	return len(tests)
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

// occasion is the episode of one variable, except that a value that is copied to
// a hundred replicas counts once.
func occasion(r *row, field *Term) uint64 {
	if field.many || field.isMonotone() || field.is(lang.Collections) && len(field.distinct) > 4*highBar.closeCalls {
		return value.Mix(uint64(r.members[field.sides>>1].run), value.Hash(r.cells[field.slot]))
	}
	return episode(r, []*Term{field})
}

// isStartup reports whether a variable is among its first values in a row. While
// all is still near zero, everything is close to everything.
func isStartup(r *row, field *Term) bool {
	const share, most = 8, 64
	versions := len(r.members[field.sides>>1].columns[field.local.slot].Values)
	return int(r.versions[field.slot]) < min(versions/share, most) && versions >= 4*share && !field.sampled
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
	isEquality := r.Expr == "x == y" || r.Expr == "x != y" || len(r.terms) == 1
	// with reports whether a row meets the premise when a variable has another value.
	with := func(row *row, field *Term, v value.Value) bool {
		for _, f := range fields {
			env.Slots[f.slot] = row.cells[f.slot]
		}
		if env.Slots[field.slot] = v; !isEquality && field.meansNone(v) {
			return false // that nothing has no order, and is in no set, shows nothing
		}
		for _, term := range terms {
			if term.source != nil {
				t.recompute(term, env)
			}
		}
		return allSet(terms, env.Slots) && r.applies(env) && !slices.ContainsFunc(atoms, func(a *atom) bool { return !a.holds(env) })
	}
	// A variable that is cleared between its values has the next but one for a neighbour.
	fails := func(row *row, field *Term, later int) bool {
		return (with(row, field, row.version(field, later)) || with(row, field, row.version(field, 2*later))) && !r.test.Holds(env)
	}
	// Many runs have many starts, at each of which a slow counter is close to a fast one.
	compared := fieldsOf(r.terms)
	starting := func(row *row, field *Term) bool {
		return isStartup(row, field) || !isEquality && slices.ContainsFunc(compared, func(f *Term) bool { return f.isMonotone() && isStartup(row, f) })
	}
	hopeless := 400 // rows without a close call
	if t.roles[0].sampled {
		hopeless = max(len(t.rows)/6, 64)
	}
	most, calls := 0, sets.Get().(map[uint64]bool)
	defer sets.Put(calls)
	for _, field := range compared {
		if field.identity {
			continue
		}
		clear(calls)
		looked := 0
		for i := range rows.rows() {
			row := &t.rows[i]
			if looked++; looked > hopeless && len(calls) == 0 {
				break
			}
			if env := (lang.Env{Slots: row.cells}); !r.applies(&env) || r.isVacuous(row.cells) || starting(row, field) {
				continue
			}
			if fails(row, field, -1) || fails(row, field, +1) {
				if calls[occasion(row, field)] = true; len(calls) >= enough {
					return enough
				}
			}
		}
		most = max(most, len(calls))
	}
	return most
}

// isVacuous reports whether a relation holds in a row just because a collection is empty.
func (r *relation) isVacuous(cells []value.Value) bool {
	return len(r.terms) == 2 && r.Expr != "x == y" && slices.ContainsFunc(r.terms, func(t *Term) bool {
		return value.IsCollection(cells[t.slot]) && cells[t.slot].Len() == 0
	})
}

// matters returns, in bits, how unlikely it is that an atom of the premise has
// nothing to do with the relation.
func (c *candidate) matters(atom int) float64 {
	t, r := c.table, c.relation
	others := slices.DeleteFunc(slices.Clone(c.premise.atoms), func(a int) bool { return a == atom })
	fields := fieldsOf(c.terms())
	seen := sets.Get().(map[uint64]bool)
	defer sets.Put(seen)
	clear(seen)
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
