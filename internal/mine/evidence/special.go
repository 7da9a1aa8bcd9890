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

// IsCaused reports whether the premise is what a message led its receiver to do.
func (c *Candidate) IsCaused() bool { return c.hasAtom(structure.Caused) }

// isEffect reports whether the premise names the function that, as a rule, wrote
// the receiver's variable in the relation. That it matters needs no other test.
func (c *Candidate) isEffect() bool {
	if !c.IsCaused() {
		return false
	}
	written := c.Relation.Terms[slices.IndexFunc(c.Relation.Terms, func(t *structure.Term) bool { return t.Sides == structure.SideB })].Variables[0]
	cause := c.AtomOf(structure.Caused).Parts[0]
	function := logformat.InFunction + value.Text(cause.Constants[0].Value)
	rows, by := c.rows(c.Premise), 0
	for i := range rows.All() {
		row := &c.Table.Rows[i]
		receiver := row.Members[1]
		state := receiver.Points.States[row.Versions[cause.Terms[0].Slot]]
		by += btoi(strings.HasSuffix(receiver.Site(written.Local, state), function))
	}
	return 2*by >= rows.Count()
}

// eligibility is the evidence, in bits, that only members of one sort enter a
// mode: again and again one did, and it was never one of the others. What sort a
// member is hardly changes, so there are no close calls.
func (c *Candidate) eligibility() float64 {
	const seldom = 4 // changes for each member
	t, r := c.Table, c.Relation
	if len(t.Roles) > 1 || t.Scope != lang.Always || c.Failures > 0 || t.OfEntries() {
		return 0
	}
	if len(c.Premise) != 1 || len(r.Terms) > 1 { // its form is "mode => sort"
		return 0
	}
	role, sort, mode := t.Roles[0], r.Terms[0], c.Atoms()[0].Parts[0]
	isSort := (sort.IsEnumeration() || sort.Is(lang.Booleans)) && sort.Changes <= seldom*len(role.Members)
	if !isSort || mode.Terms[0].IsQuantity() && !mode.Terms[0].IsMode() || len(role.Groups) > 0 {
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
	for _, spans := range role.Where(mode) {
		entries += max(len(spans)-1, 0) // the first may be how it started
	}
	return float64(entries) * math.Log2(float64(members)/float64(max(len(eligible), 1)))
}

// turnsInOffice is the evidence that an epoch has one leader: how often a member took up a mode that one
// of the peers is in most of the time. Close calls would take a contested election, which a calm run lacks.
func (c *Candidate) turnsInOffice() int {
	const mostly = 0.5
	if !c.IsChoiceOfAnEpoch() || !c.isExclusive() || len(c.Premise) != 2 {
		return 0
	}
	mode := c.exclusion().Parts[0]
	mode.Terms = []*structure.Term{mode.Terms[0].Local}
	turns, share := c.Role().Occupancy(c.Role().Where(mode))
	return turns * btoi(share > mostly)
}

// eligibilityBits is half of the high bar, since few candidates have that form.
const eligibilityBits = 9

// coincidences is the evidence, in close calls, of two members that agree on one
// value out of very many. It tells where values are written once, and in a scope
// that has but a few cuts.
func (c *Candidate) coincidences() int {
	t, r := c.Table, c.Relation
	if r.Expr != "x == y" || t.Ordered || !r.IsAlike() && r.Terms[0].Part < structure.Key {
		return 0
	}
	x, values := r.Terms[0], map[uint64]bool{}
	isChoice := x.Refers != nil && x.Usage != nil // of a member, which each peer must come to by itself
	isCounter := x.IsQuantity() && !x.IsSparse() && x.Changes > 0 && !isChoice
	if t.Scope == lang.Always && isCounter {
		return 0 // two counters pass through the same values in any case
	}
	for i := range c.rows(c.Premise).All() {
		row := &t.Rows[i]
		isInitial := x.Part < structure.Key && row.Versions[x.Variables[0].Slot] == 0
		if isInitial || structure.IsBlank(row.Cells[x.Slot]) {
			continue
		}
		holder := uint64(row.Members[0].Run)
		if isChoice {
			holder = row.Members[0].ID
		}
		values[value.Mix(holder, value.Hash(row.Cells[x.Slot]))] = true
	}
	if isChoice {
		return len(values) * (bits.Len(uint(len(x.Refers[0].Distinct))) - 1)
	}
	// Each value is worth a close call for each bit that it takes to pick it out, but the first.
	return len(values) * max(bits.Len(uint(len(x.Distinct)))-2, 0)
}

// AmongPeers returns what must be true of the peers in each role, if two roles really
// agree in a variable. That can be tested in more cuts. It is nil for any other candidate.
func (c *Candidate) AmongPeers() (found []*lang.Invariant) {
	t, r := c.Table, c.Relation
	if t == nil || t.Symmetric() || t.OfEntries() || c.Premise != nil {
		return nil
	}
	for _, term := range r.Terms {
		role := t.Roles[term.Side()]
		if r.Expr == "x == y" && r.IsAlike() && role.HasPeers() && term.Sides != structure.BothSides {
			found = append(found, &lang.Invariant{
				Scope: c.Scope, Names: []lang.Binding{{Name: "a", Role: role.Name}, {Name: "b", Role: role.Name}},
				Premise: lang.And(structure.Peers(role).Premise...), Claim: lang.New("==", term.Expr.Of(0), term.Expr.Of(1)),
			})
		}
	}
	return found
}

// sharedEntries is the evidence of collections whose entries, once made, never
// change, so that no other version of them is a close call.
func (c *Candidate) sharedEntries() int {
	r := c.Relation
	if r.Tests == nil {
		return 0
	}
	tests := map[uint64]bool{}
	for i := range c.rows(c.Premise).All() {
		cells := c.Table.Rows[i].Cells
		r.Tests(cells[r.Terms[0].Slot], cells[r.Terms[1].Slot], tests)
		if len(tests) > FullMargin*mostTests {
			break
		}
	}
	return len(tests)
}

// steps counts the steps that put a relation between two states to the test. Those are the
// changes that it allows, or if it allows none, the values that it kept from changing.
func (c *Candidate) steps() int {
	t, r := c.Table, c.Relation
	x, y := r.Terms[0], r.Terms[1]
	rows := c.rows(c.Premise)
	if r.Expr == "y == x" { // it changed, but never where the relation applies
		rows = t.Having(r.Terms)
	}
	n := 0
	for i := range rows.All() {
		n += btoi(!value.Same(t.Rows[i].Cells[x.Slot], t.Rows[i].Cells[y.Slot]))
	}
	return n
}
