package infer

import (
	"slices"

	"github.com/cutmine/cutmine/internal/decide/imply"
	"github.com/cutmine/cutmine/internal/decide/lang"
)

// failsNewRows tries a candidate on the counterexamples that others brought.
func (k *candidate) failsNewRows() bool {
	t := k.table
	rows := k.rows(k.premise.atoms)
	for ; k.tested < len(t.rows); k.tested++ {
		if rows.has(k.tested) && k.relation.fails(&lang.Env{Slots: t.rows[k.tested].cells}) {
			k.failures++
		}
	}
	return k.failures > 0
}

// decide decides a candidate exactly, and at the same time the next few, which
// will likely be needed.
func (c *chooser) decide(best *candidate) {
	const together, witnesses = 4, 16
	batch := []*candidate{best}
	var later []*candidate
	for len(batch)+len(later) < together && c.queue.Len() > 0 {
		if k := c.next(); k != nil && (k.decided || c.follows(k, batch)) {
			later = append(later, k)
		} else if k != nil {
			batch = append(batch, k)
		}
	}
	parallel(len(batch), func(i int) {
		k := batch[i]
		if k.decided, k.doubtful = true, isDoubtful(k.inv); k.doubtful {
			return
		}
		k.run, k.witnesses, k.err = c.refute(k.inv, witnesses)
		k.doubtful = k.inv.Body().Contains(lang.Foreign) && isDoubtful(k.inv) // the search may have met a failure
		if k.witnesses == nil && k.err == nil {
			c.strengthen(k)
			k.lucky = c.isLucky(k)
		}
		for _, needed := range k.needs {
			_, against, err := c.refute(needed, 1)
			k.doubtful = k.doubtful || against != nil || err != nil || isDoubtful(needed)
		}
	})
	c.push(slices.Concat(batch, later)...)
}

// strengthen gives a candidate that holds the strongest scope in which it does.
// The sample of that scope may have shown too little to propose it there.
func (c *chooser) strengthen(k *candidate) {
	for i := slices.Index(cutScopes, k.inv.Scope) - 1; i >= 0; i-- {
		stronger := *k.inv
		stronger.Scope = cutScopes[i]
		if k.table != nil && k.failsIn(k.table.siblings[stronger.Scope]) {
			return
		}
		if _, against, err := c.refute(&stronger, 1); against != nil || err != nil {
			return
		}
		k.inv = &stronger
	}
}

// failsIn reports whether a row of another table of its view goes against a candidate.
func (k *candidate) failsIn(t *table) bool {
	for i := range t.meeting(k.premise.atoms...).and(t.having(k.terms())).rows() {
		if k.relation.fails(&lang.Env{Slots: t.rows[i].cells}) {
			return true
		}
	}
	return false
}

func (c *chooser) follows(k *candidate, others []*candidate) bool {
	var facts imply.Facts
	for _, other := range others {
		facts.Add(other.inv)
	}
	return facts.Imply(k.inv)
}

// settle acts on a decided candidate.
func (c *chooser) settle(k *candidate) {
	switch {
	case k.witnesses != nil:
		c.refuted[k.inv.String()] = true
		c.near = append(c.near, k)
		c.learn(k)
	case k.err != nil:
		c.undecided++
	case !k.doubtful:
		c.accept(k)
	}
}

// learn adds a candidate's counterexamples to its table.
func (c *chooser) learn(k *candidate) {
	if k.table == nil {
		return
	}
	before := len(k.table.rows)
	for _, w := range k.witnesses {
		places := make([]place, len(w.States))
		for i, s := range w.States {
			places[i] = place{c.byName[s.Member], s.State}
		}
		if k.swapped() {
			slices.Reverse(places)
		}
		k.table.add(places...)
	}
	if len(k.table.rows) > before {
		k.table.refresh()
		c.refine(k)
	}
}

// refine looks for the stronger premises under which a failed candidate's relation holds.
func (c *chooser) refine(k *candidate) {
	t := k.table
	if k.relation.premises == onlyWithout {
		return
	}
	failed := slices.Index(t.premises, k.premise)
	for _, refined := range t.candidates(k.relation, nil) {
		if refined.failures == 0 && (failed == 0 || slices.Contains(refined.premise.weaker, failed)) {
			c.push(refined)
		}
	}
}
