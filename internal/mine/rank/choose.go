package rank

import (
	"cmp"
	"container/heap"
	"slices"

	"github.com/cutmine/cutmine/internal/decide/check"
	"github.com/cutmine/cutmine/internal/decide/imply"
	"github.com/cutmine/cutmine/internal/decide/lang"
	"github.com/cutmine/cutmine/internal/mine/kinds"
	"github.com/cutmine/cutmine/internal/mine/structure"
)

// This file picks one screen from many thousands of contenders.
//
// To weigh a contender takes a pass over its table, and to decide it a search of all
// the runs. Few can have either. So each waits in a queue under the most that it could
// be worth, a score that only falls as more is known. The one on top takes its next step:
//
//	score 60     not yet weighed: weigh it. Its evidence adds 1, not 2.
//	score 59     back in the queue, until it is on top again: decide it. It holds.
//	score 49     a row on the same variables was chosen meanwhile.
//	             On top once more, and not implied by the chosen: choose it.
//
// Whatever is chosen is thus worth at least as much as all that still waits.

// mostFacts is how many are chosen to fill one screen from.
const mostFacts = 4 * screen

// A Choice is what is worth showing of all the contenders.
type Choice struct {
	Rows       []Row // best first
	NearMisses []NearMiss
	Risk       float64
	Undecided  int // how many contenders met the limit on enumeration
}

// A Row is an invariant as a report shows it. See infer.Invariant.
type Row struct {
	Text     string
	Meaning  string
	Support  int
	New      bool
	Subject  string
	Doubtful bool
}

// A NearMiss is a relation that held in all but a few of its Support. See infer.NearMiss.
type NearMiss struct {
	Row
	Violating int
	InSteps   bool
	First     *check.Counterexample
}

// A chooser takes candidates best first, and so decides few that are not shown.
type chooser struct {
	*check.Corpus
	system  *structure.System
	listAll bool // it goes on past the first screen
	choice  Choice

	queue  queue
	added  int // how many contenders have ever been in the queue
	chosen []*Contender
	known  knowledge
	topics map[string]int  // how many of the chosen have each
	tried  map[string]bool // what has been decided, by text
	near   []*Contender    // what failed, and may be a near miss
}

// Choose returns the best of the contenders that hold in all of the corpus: one
// screen of them, or all. What the baseline does not imply is marked as new.
func Choose(runs *check.Corpus, sys *structure.System, candidates []*Contender, all bool, baseline []string) Choice {
	c := &chooser{Corpus: runs, system: sys, listAll: all, topics: map[string]int{}, tried: map[string]bool{}}
	for _, r := range sys.Roles {
		for _, fact := range givens(r) {
			c.known.add(fact, false)
		}
	}
	c.known.addLocals(candidates)
	c.push(candidates...)
	for c.wantsMore() {
		if all {
			c.Progress("deciding", c.added-c.queue.Len(), c.added)
		} else {
			c.Progress("deciding", len(c.chosen), mostFacts)
		}
		switch best := c.next(); {
		case best == nil:
		case best.decided:
			c.settle(best)
		default:
			c.decide(best)
		}
	}
	if c.Err() != nil {
		return Choice{}
	}
	slices.SortStableFunc(c.near, func(a, b *Contender) int { return cmp.Compare(b.prior, a.prior) })
	if !all && slices.ContainsFunc(c.chosen, (*Contender).isOnePerEpoch) {
		c.chosen = slices.DeleteFunc(c.chosen, (*Contender).isOneAtATime)
	}
	rows, rest := fillScreen(c.chosen, !all)
	least := leastShown(rows)
	slices.SortStableFunc(rows, func(f, g family) int { return cmp.Compare(g[0].priority, f[0].priority) })
	for i := 0; all && i < len(rest); i++ {
		rows = append(rows, family{rest[i]})
	}
	c.choice.Risk = c.estimateRisk(rows, least)
	c.describe(rows, baseline)
	c.findNearMisses()
	return c.choice
}

// wantsMore reports whether the queue may still hold something to show.
func (c *chooser) wantsMore() bool {
	if c.queue.Len() == 0 || c.Err() != nil {
		return false
	}
	return c.listAll || len(c.chosen) < mostFacts && c.queue[0].priority >= worthARow
}

// push queues the contenders that may be shown, and sets aside those that failed.
func (c *chooser) push(candidates ...*Contender) {
	for _, k := range candidates {
		if k.Failures > 0 {
			c.near = append(c.near, k)
			continue
		}
		cannotBeProved := k.Relation != nil && k.Relation.Standard >= kinds.Unproven
		if !c.listAll && (k.Unproved || cannotBeProved) {
			continue
		}
		if k.order == 0 {
			c.added++
			k.order = c.added
		}
		k.priority = c.score(k)
		heap.Push(&c.queue, k)
	}
}

// next looks at the best candidate, and returns it if it is still the best.
func (c *chooser) next() *Contender {
	k := heap.Pop(&c.queue).(*Contender)
	if k.class == "" {
		k.findTopics()
	}
	if c.score(k) < k.priority {
		c.push(k)
		return nil
	}
	if c.known.implies(k) || !isWritable(k.Flat()) || !k.decided && c.tried[k.Flat().String()] {
		return nil
	}
	if k.Table != nil && !k.decided && k.FailsNewRows() {
		c.near = append(c.near, k)
		c.refine(k)
		return nil
	}
	if !k.Weighed && !k.Weigh() {
		return nil
	}
	if c.score(k) < k.priority {
		c.push(k)
		return nil
	}
	return k
}

// accept chooses a candidate. It takes the place of those that it alone implies, and of
// a doubtful one that says more. A doubtful one itself must add to the rest.
func (c *chooser) accept(k *Contender) {
	var own imply.Facts
	for _, fact := range factsOf(k) {
		own.Add(fact)
		k.variables = fact.Body().AppendVariables(k.variables)
	}
	isWeaker := func(other *Contender) bool {
		return other.class == k.class && other.Unproved == k.Unproved && k.mayBearOn(other) && own.Imply(other.Flat())
	}
	if !c.listAll && c.isNeedless(k, slices.ContainsFunc(c.chosen, isWeaker)) {
		return
	}
	k.restated = c.known.restates(k)
	givesWay := func(other *Contender) bool {
		if k.doubtful && !other.doubtful {
			return false
		}
		isBolder := other.doubtful && other.topic == k.topic
		return isWeaker(other) || !c.listAll && isBolder && entails(other, k)
	}
	if i := slices.IndexFunc(c.chosen, givesWay); i >= 0 {
		k.priority = max(k.priority, c.chosen[i].priority)
		rest := slices.DeleteFunc(slices.Clone(c.chosen[i+1:]), givesWay)
		c.chosen = append(append(c.chosen[:i], k), rest...)
	} else {
		c.chosen = append(c.chosen, k)
		c.topics[k.topic]++
	}
	for _, fact := range factsOf(k) {
		c.known.add(fact, k.doubtful)
	}
}

// isNeedless reports whether a candidate that holds is more likely to mislead than to add to the chosen.
func (c *chooser) isNeedless(k *Contender, hasWeaker bool) bool {
	const boldMargin = 2 // of two rows on one matter, the bolder needs the better evidence
	switch {
	case k.isLikelyAccident():
		return true
	case !k.doubtful:
		return hasWeaker && k.Margin < boldMargin
	case k.Scope == lang.Quiet && c.known.sure.Imply(k.in(lang.Finally)):
		return true
	}
	return hasWeaker || c.known.shown.Imply(k.Flat())
}

// describe makes rows of the chosen.
func (c *chooser) describe(families []family, baseline []string) {
	var before imply.Facts
	for _, line := range baseline {
		if inv, err := lang.Parse(lang.StripComment(line), c.Schema, c.OwnScopes...); err == nil {
			before.Add(inv)
		}
	}
	rows := make([]Row, len(families))
	c.Stage("counting", len(rows), func(i int) { rows[i] = c.row(families[i]) })
	for i, f := range families {
		if rows[i].Support > 0 {
			rows[i].New = slices.ContainsFunc(f, func(k *Contender) bool { return !before.Imply(k.shown) })
			c.choice.Rows = append(c.choice.Rows, rows[i])
		}
	}
}

func (c *chooser) row(f family) Row {
	inv := f.invariant()
	return Row{Text: inv.String(), Meaning: f.words(), Support: c.Support(inv), Subject: f[0].Subject(), Doubtful: f[0].doubtful}
}
