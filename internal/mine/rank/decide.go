package rank

import (
	"slices"

	"github.com/cutmine/cutmine/internal/base/parallel"
	"github.com/cutmine/cutmine/internal/decide/check"
	"github.com/cutmine/cutmine/internal/decide/imply"
	"github.com/cutmine/cutmine/internal/decide/lang"
	"github.com/cutmine/cutmine/internal/mine/kinds"
	"github.com/cutmine/cutmine/internal/mine/sample"
)

// A contender held in a sample, and this file finds out whether it holds in every cut.
//
// If it does not, its counterexamples are just the rows that the sample lacked. They
// are added to its table, where they refute its kin without a search, and the relation
// is tried again under stronger premises:
//
//	a.leader == b.leader                        refuted by a cut between two terms
//	a.term == b.term => a.leader == b.leader    holds in the table with that cut too

// decide decides a candidate exactly, and at the same time the next few, which
// will likely be needed.
func (c *chooser) decide(best *Contender) {
	const together = 4
	batch := []*Contender{best}
	var later []*Contender
	for len(batch)+len(later) < together && c.queue.Len() > 0 {
		switch k := c.next(); {
		case k == nil:
		case k.decided, c.follows(k, batch):
			later = append(later, k)
		default:
			batch = append(batch, k)
		}
	}
	for _, k := range batch {
		c.tried[k.Flat().String()] = true
	}
	parallel.For(len(batch), func(i int) { c.search(batch[i]) })
	c.push(slices.Concat(batch, later)...)
}

// search looks for witnesses against a candidate in all the runs.
func (c *chooser) search(k *Contender) {
	const witnesses = 16
	k.decided, k.shown = true, k.Invariant()
	k.unrecorded = check.IsDoubtful(k.shown)
	if k.unrecorded {
		return
	}
	k.refutedIn, k.witnesses, k.err = c.Refute(k.shown, witnesses)
	if k.witnesses != nil || k.err != nil {
		return
	}
	k.unrecorded = k.shown.Body().Contains(lang.Foreign) && check.IsDoubtful(k.shown) // the search may have met a failure
	c.widen(k)
	if k.Table != nil && k.Scope != k.Table.Scope {
		// The sample of the wide scope did not bear it out, or what seemed to catch up is a mere copy.
		isDull := k.Form() == kinds.Trite || k.Role().Deferred && k.ShowsOnlyTheLayout()
		k.unrecorded = k.unrecorded || k.IsUnhedged() || isDull && !c.listAll
	}
	k.doubtful = c.isDoubtful(k)
	k.shown = k.Invariant()
	bare := k.Unguarded()
	if i := slices.IndexFunc(bare, c.holds); i >= 0 {
		k.shown = bare[i]
	}
}

func (c *chooser) holds(inv *lang.Invariant) bool {
	_, against, err := c.Refute(inv, 1)
	return against == nil && err == nil && !check.IsDoubtful(inv)
}

// widen gives a candidate that holds the widest scope in which it does.
// The sample of that scope may have shown too little to propose it there.
func (c *chooser) widen(k *Contender) {
	for _, scope := range slices.Backward(sample.CutScopes(k.Role())) {
		if scope == k.Scope || !lang.OfCuts(k.Scope) || !lang.Includes(scope, k.Scope) {
			continue
		}
		if scope != lang.Settled && k.IsKeptInTwoSteps() {
			continue
		}
		isSampled := k.Table != nil && k.Table.Siblings[scope] != nil
		if k.Table != nil && !isSampled && (c.system.Disturbed || k.Values() < kinds.Overwhelming) {
			continue // the scope was left out for being fragile
		}
		if isSampled && k.FailsIn(k.Table.Siblings[scope]) {
			return
		}
		wider := *k.Invariant()
		wider.Scope = scope
		if !c.holds(&wider) {
			return
		}
		k.Scope = scope
	}
}

// follows reports whether the others imply k, which then needs no search if they hold.
func (c *chooser) follows(k *Contender, others []*Contender) bool {
	var facts imply.Facts
	for _, other := range others {
		facts.Add(other.Flat())
	}
	return facts.Imply(k.Flat())
}

// settle acts on a decided candidate.
func (c *chooser) settle(k *Contender) {
	switch {
	case k.witnesses != nil:
		c.near = append(c.near, k)
		c.learn(k)
	case k.err != nil:
		c.choice.Undecided++
	case !k.unrecorded:
		c.accept(k)
	}
}

// learn adds a candidate's counterexamples to its table.
func (c *chooser) learn(k *Contender) {
	t := k.Table
	if t == nil {
		return
	}
	before := len(t.Rows)
	for _, w := range k.witnesses {
		states := slices.Clone(w.States[:len(t.Roles)])
		if k.Swapped() {
			slices.Reverse(states)
		}
		for _, places := range t.PlacesOf(k.refutedIn, states) {
			t.AddIf(k.IsAgainst, places...)
		}
	}
	if len(t.Rows) > before {
		c.refine(k)
	}
}

// refine looks for the stronger premises under which a failed candidate's relation holds.
func (c *chooser) refine(k *Contender) {
	if k.Relation.Premises == kinds.OnlyWithout {
		return
	}
	for _, refined := range ofRelation(k.Table, k.Relation) {
		if refined.Failures == 0 && refined.Cost > k.Cost {
			c.push(refined)
		}
	}
}
