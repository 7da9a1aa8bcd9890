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
	const together, witnesses = 4, 16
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
	parallel.For(len(batch), func(i int) {
		k := batch[i]
		k.decided, k.doubtful = true, check.IsDoubtful(k.Inv)
		if k.doubtful {
			return
		}
		_, k.witnesses, k.err = c.Refute(k.Inv, witnesses)
		k.doubtful = k.Inv.Body().Contains(lang.Foreign) && check.IsDoubtful(k.Inv) // the search may have met a failure
		if k.witnesses == nil && k.err == nil {
			c.strengthen(k)
			k.lucky = c.isLucky(k)
		}
		for _, needed := range k.Needs {
			_, against, err := c.Refute(needed, 1)
			k.doubtful = k.doubtful || against != nil || err != nil || check.IsDoubtful(needed)
		}
	})
	c.push(slices.Concat(batch, later)...)
}

// strengthen gives a candidate that holds the strongest scope in which it does.
// The sample of that scope may have shown too little to propose it there.
func (c *chooser) strengthen(k *Contender) {
	for i := slices.Index(sample.CutScopes, k.Inv.Scope) - 1; i >= 0; i-- {
		stronger := *k.Inv
		stronger.Scope = sample.CutScopes[i]
		if k.Table != nil && k.FailsIn(k.Table.Siblings[stronger.Scope]) {
			return
		}
		if _, against, err := c.Refute(&stronger, 1); against != nil || err != nil {
			return
		}
		k.Inv = &stronger
	}
}

// follows reports whether the others imply k, which then needs no search if they hold.
func (c *chooser) follows(k *Contender, others []*Contender) bool {
	var facts imply.Facts
	for _, other := range others {
		facts.Add(other.Inv)
	}
	return facts.Imply(k.Inv)
}

// settle acts on a decided candidate.
func (c *chooser) settle(k *Contender) {
	switch {
	case k.witnesses != nil:
		c.refuted[k.Inv.String()] = true
		c.near = append(c.near, k)
		c.learn(k)
	case k.err != nil:
		c.choice.Undecided++
	case !k.doubtful:
		c.accept(k)
	}
}

// learn adds a candidate's counterexamples to its table.
func (c *chooser) learn(k *Contender) {
	if k.Table == nil {
		return
	}
	before := len(k.Table.Rows)
	for _, w := range k.witnesses {
		places := make([]sample.Place, len(w.States))
		for i, s := range w.States {
			places[i] = sample.Place{Member: c.system.Members[s.Member], State: s.State}
		}
		if k.Swapped() {
			slices.Reverse(places)
		}
		k.Table.Add(places...)
	}
	if len(k.Table.Rows) > before {
		k.Table.Refresh()
		c.refine(k)
	}
}

// refine looks for the stronger premises under which a failed candidate's relation holds.
func (c *chooser) refine(k *Contender) {
	t := k.Table
	if k.Relation.Premises == kinds.OnlyWithout {
		return
	}
	failed := slices.Index(t.Premises, k.Premise)
	for _, refined := range ofRelation(t, k.Relation, nil) {
		if refined.Failures == 0 && (failed == 0 || slices.Contains(refined.Premise.Weaker, failed)) {
			c.push(refined)
		}
	}
}
