package evidence

import (
	"slices"

	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/decide/lang"
	"github.com/cutmine/cutmine/internal/mine/kinds"
	"github.com/cutmine/cutmine/internal/mine/sample"
	"github.com/cutmine/cutmine/internal/mine/structure"
)

// This file looks for a state that no run had, and that the next one may well have.

// FailsAtBirth reports whether a member of a program whose numbers are all zero would go against the
// candidate. Go makes it so, and whether a step ends before its fields are filled in is a matter of timing.
func (c *Candidate) FailsAtBirth() bool {
	t := c.Table
	if t == nil || len(t.Roles) > 1 || t.OfEntries() || c.Scope != lang.Always {
		return false
	}
	env := &lang.Env{Slots: make([]value.Value, len(t.Terms))}
	for _, x := range c.Terms() {
		if x.Usage == nil || x.Fixed || !x.IsInteger() {
			return false
		}
		env.Slots[x.Slot] = value.OfInt(0)
	}
	return c.Relation.Fails(env) && !slices.ContainsFunc(c.Atoms(), func(a *structure.Atom) bool { return !a.Holds(env) })
}

// HasSoftEdge reports whether an order of a program looks like a strict one that now and then slips.
// What code holds to a limit piles up there. What merely stays near it thins out:
//
//	y - x                  0     1     2
//	applied <= commit    212    80    31    held
//	snapshot <= next       1    40    38    slipped once, and may slip further
func (c *Candidate) HasSoftEdge() bool {
	const farFewer = 8
	if c.Table == nil || c.Relation.Form != kinds.Order || c.Relation.Expr != "x <= y" {
		return false
	}
	x, y := c.Relation.Terms[0], c.Relation.Terms[1]
	if x.Usage == nil || !x.IsInteger() || !y.IsInteger() {
		return false
	}
	atGap := [2]map[uint64]bool{{}, {}}
	variables := variablesOf(c.Relation.Terms)
	for i := range c.rows(c.Premise).All() {
		row := &c.Table.Rows[i]
		low, _ := row.Cells[x.Slot].Int()
		high, _ := row.Cells[y.Slot].Int()
		if gap := high - low; low != 0 && (gap == 0 || gap == 1) {
			atGap[gap][sample.Episode(row, variables)] = true
		}
	}
	return len(atGap[1]) >= farFewer*max(len(atGap[0]), 1)
}

// IsKeptInTwoSteps reports whether the candidate equates counters in two parts of a program's node. Each part has
// its own lock, so whether a step ends between the two writes is a matter of timing. They are equal once it is idle.
func (c *Candidate) IsKeptInTwoSteps() bool {
	if c.Table == nil || c.Table.Pairing == nil || !c.Table.Pairing.Joined || c.Relation.Expr != "x == y" {
		return false
	}
	x := c.Relation.Terms[0]
	return x.Usage != nil && x.IsQuantity() && !x.Fixed && x.Refers == nil
}
