package infer

import (
	"slices"

	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/decide/lang"
)

// plausible is a quick test of what weigh tests in full.
func (t *table) plausible(c *candidate) bool {
	r := c.relation
	if !c.suitsScope() {
		return false
	}
	if c.premise.atoms == nil {
		return r.Expr != "x == y" || !r.isAlike() || t.step || t.varies(r.terms[0], t.having(r.terms))
	}
	if r.standard >= unproven || slices.ContainsFunc(c.atoms(), r.isMuddledBy) {
		return false
	}
	if len(t.roles) == 2 && !t.step && (r.claim.isFleeting() || slices.ContainsFunc(c.atoms(), func(a *atom) bool { return a.parts[0].isFleeting() })) {
		return false
	}
	sides := r.sides // of which more is said than who they are
	for _, term := range c.terms() {
		if !term.identity {
			sides |= term.sides
		}
	}
	rows := slices.Clone(c.premise.rows).and(t.having(r.terms))
	for _, a := range c.atoms() { // two members that are both at zero have no epoch in common
		if a.symmetric && a.halves == nil && !t.varies(a.parts[0].terms[0], rows) {
			return false
		}
		const startAndEnd = 2 // at which any two members' collections may be the same
		if x := a.parts[0].terms[0]; a.symmetric && x.is(lang.Collections) && !t.hasValues(x, rows, startAndEnd+2) {
			return false
		}
	}
	// Where the premise pins x to one value, that is in a collection by chance.
	if x := r.terms[0]; r.Expr == "x in y" && !x.fixed && !x.identity && !t.varies(x, rows) {
		return false
	}
	// Where the premise pins one of two different variables, its value says more.
	if len(r.terms) == 2 && !r.isAlike() && !t.step && slices.ContainsFunc(r.terms, func(x *Term) bool {
		return x.isQuantity() && !x.fixed && !x.sampled && !t.varies(x, rows)
	}) {
		return false
	}
	return sides == t.allSides() && rows.count() >= c.bar().closeCalls && (r.Expr != "x == y" || t.step || r.terms[1].identity || t.varies(r.terms[0], rows))
}

// suitsScope reports whether a candidate has a form that its scope is good for.
// The narrow scopes see few states, in which much holds that does not hold in
// the next run. What they are for is agreement.
func (c *candidate) suitsScope() bool {
	t, r, atoms := c.table, c.relation, c.atoms()
	orders := r.Expr == "x < y" || r.Expr == "x <= y" || r.Expr == "x != y" || r.standard == counted && len(r.terms) == 1
	switch {
	case t.symmetric() && r.isAlike() && len(atoms) == 0 && r.Expr == "x <= y":
		return false // it can only hold as an equality
	case t.step || t.scope == lang.Always:
		return true
	case c.isCaused():
		return r.isAlike() && r.terms[0].sides|r.terms[1].sides == 3 && r.terms[0].sides&r.terms[1].sides == 0 &&
			!orders && (r.Expr == "x == y" || r.terms[0].is(lang.Collections))
	case t.scope == lang.Chain:
		return r.isAlike() && len(atoms) == 0 && r.Expr != "x != y"
	case t.ordered:
		return len(atoms) == 0 && r.Expr != "x != y" || len(atoms) == 1 && atoms[0].cost == 0 && r.Expr == "x == y"
	case len(t.roles) == 1:
		return !orders && len(atoms) < 2
	case t.scope == lang.Settled:
		return !orders || r.isAlike() && r.Expr == "x <= y" && len(atoms) == 0
	}
	return !orders || r.isAlike() || len(atoms) == 0
}

// varies reports whether a term has two values in the rows.
func (t *table) varies(x *Term, rows mask) bool { return t.hasValues(x, rows, 2) }

// hasValues reports whether a term has at least n values in the rows.
func (t *table) hasValues(x *Term, rows mask, n int) bool {
	seen := make([]uint64, 0, 4)
	for i := range rows.rows() {
		if hash := value.Hash(t.rows[i].cells[x.slot]); !slices.Contains(seen, hash) {
			if seen = append(seen, hash); len(seen) == n {
				return true
			}
		}
	}
	return false
}

// isMuddledBy reports whether a relation under an atom is a roundabout way to
// say something simpler, or true only because values seldom repeat.
func (r *relation) isMuddledBy(a *atom) bool {
	if len(r.terms) < 2 {
		return slices.Contains(a.terms(), r.terms[0]) && len(a.parts[0].terms) == 1
	}
	f := a.parts[0]
	if len(f.terms) == 1 {
		pins := f.source == "x == c" || f.terms[0].isMode()
		return pins && slices.ContainsFunc(a.terms(), func(t *Term) bool { return slices.Contains(r.terms, t) })
	}
	if a.symmetric && slices.ContainsFunc(f.terms, func(t *Term) bool { return slices.Contains(r.terms, t) }) {
		return true
	}
	return a.symmetric && !f.terms[0].fixed && !f.terms[0].isMonotone() && r.terms[0].isMonotone()
}
