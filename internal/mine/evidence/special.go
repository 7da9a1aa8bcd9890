package evidence

import (
	"maps"
	"math"
	"math/bits"
	"slices"
	"strings"

	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/decide/lang"
	"github.com/cutmine/cutmine/internal/mine/structure"
	"github.com/cutmine/cutmine/internal/record/logformat"
)

// Some true relations can have no close calls, since nothing near a state of theirs
// would be against them. This file has the evidence that stands in for each such form.

// isEffect reports whether the premise names the function that, as a rule, wrote
// the receiver's variable in the relation. That it matters needs no other test.
func (c *Candidate) isEffect() bool {
	if !c.IsCaused() {
		return false
	}
	written := c.Relation.Terms[slices.IndexFunc(c.Relation.Terms, func(t *structure.Term) bool { return t.Sides == structure.SideB })].Variables[0]
	cause := c.Atoms()[0].Parts[0]
	function := logformat.InFunction + value.Text(cause.Constants[0].Value)
	rows, by := c.rows(c.Premise.Atoms), 0
	for i := range rows.All() {
		row := &c.Table.Rows[i]
		receiver := row.Members[1]
		state := receiver.Points.States[row.Versions[cause.Terms[0].Slot]]
		by += btoi(strings.HasSuffix(receiver.Columns[written.Local.Slot].Site(state), function))
	}
	return 2*by >= rows.Count()
}

// eligibility is the evidence, in bits, that only members of one sort enter a
// mode: again and again one did, and it was never one of the others. What sort a
// member is hardly changes, so there are no close calls.
func (c *Candidate) eligibility() float64 {
	const seldom = 4 // changes for each member
	t, r := c.Table, c.Relation
	if len(t.Roles) > 1 || t.Scope != lang.Always || c.Failures > 0 {
		return 0
	}
	if len(c.Premise.Atoms) != 1 || len(r.Terms) > 1 { // its form is "mode => sort"
		return 0
	}
	role, sort, mode := t.Roles[0], r.Terms[0], c.Atoms()[0].Parts[0]
	isSort := (sort.IsEnumeration() || sort.Is(lang.Booleans)) && sort.Changes <= seldom*len(role.Members)
	if !isSort || !mode.Terms[0].IsMode() {
		return 0
	}
	entries, eligible := 0, map[*structure.Member]bool{}
	for i := range t.Having(r.Terms).All() {
		m := t.Rows[i].Members[0]
		eligible[m] = eligible[m] || !r.Fails(&lang.Env{Slots: t.Rows[i].Cells})
	}
	members := len(eligible)
	maps.DeleteFunc(eligible, func(_ *structure.Member, ok bool) bool { return !ok })
	if len(eligible) == members {
		return 0
	}
	for _, spans := range role.Where(mode.Expr()) {
		entries += max(len(spans)-1, 0) // the first may be how it started
	}
	return float64(entries) * math.Log2(float64(members)/float64(max(len(eligible), 1)))
}

// eligibilityBits is half of the high bar, since few candidates have that form.
const eligibilityBits = 9

// IsEligibilityRule reports whether the candidate says which sort of member may
// enter a mode, and has the evidence for that.
func (c *Candidate) IsEligibilityRule() bool { return c.eligibility() >= eligibilityBits }

// coincidences is the evidence, in close calls, of two members that agree on one
// value out of very many. It tells in a scope that has but a few cuts. If two
// roles really agree there, so do the peers in each, which can be tested more often.
func (c *Candidate) coincidences() int {
	const settledIn = 8 // changes, after which a value is not just the initial one
	t, r := c.Table, c.Relation
	isAgreement := r.Expr == "x == y" && r.IsAlike() && c.Premise.Atoms == nil
	if !isAgreement || c.Failures > 0 || t.Ordered {
		return 0
	}
	x, values := r.Terms[0], map[uint64]bool{}
	for i := range c.rows(nil).All() {
		if row := &t.Rows[i]; row.Versions[x.Variables[0].Slot] >= settledIn && !structure.IsBlank(row.Cells[x.Slot]) {
			values[value.Hash(row.Cells[x.Slot])] = true
		}
	}
	for _, term := range r.Terms {
		if role := t.Roles[term.Side()]; !t.Symmetric() && role.HasPeers() && term.Sides != structure.BothSides {
			peers := []lang.Binding{{Name: "a", Role: role.Name}, {Name: "b", Role: role.Name}}
			c.Needs = append(c.Needs, &lang.Invariant{Scope: t.Scope, Names: peers, Claim: lang.New("==", term.Expr.Of(0), term.Expr.Of(1))})
		}
	}
	// Each value is worth two close calls for each bit that it takes to pick it out.
	return len(values) * max(2*bits.Len(uint(len(x.Distinct)))-2, 0)
}

// sharedEntries is the evidence of collections whose entries, once made, never
// change, so that no other version of them is a close call.
func (c *Candidate) sharedEntries() int {
	r := c.Relation
	if r.Tests == nil {
		return 0
	}
	tests := map[uint64]bool{}
	for i := range c.rows(c.Premise.Atoms).All() {
		cells := c.Table.Rows[i].Cells
		r.Tests(cells[r.Terms[0].Slot], cells[r.Terms[1].Slot], tests)
		if len(tests) > 16*highBar.closeCalls {
			break
		}
	}
	return len(tests)
}

// steps counts the rows in which the variable changed.
func (c *Candidate) steps() int {
	n, terms := 0, c.Relation.Terms
	for i := range c.rows(c.Premise.Atoms).All() {
		if cells := c.Table.Rows[i].Cells; !value.Same(cells[terms[0].Slot], cells[terms[1].Slot]) {
			n++
		}
	}
	return n
}
