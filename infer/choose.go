package infer

import (
	"container/heap"
	"slices"

	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/decide/imply"
	"github.com/cutmine/cutmine/internal/decide/lang"
)

// screen is how many invariants make one screen.
const screen = 25

// worthARow is the least score on the first screen, which is better short than
// padded with what the next run may refute.
const worthARow = 56

// A chooser takes candidates best first, and so decides few that are not shown.
type chooser struct {
	*miner
	queue     queue
	chosen    []*candidate
	facts     imply.Facts     // the chosen
	local     imply.Facts     // what seems true of members by themselves
	all       imply.Facts     // both
	topics    map[string]int  // how many of the chosen have each
	refuted   map[string]bool // by text
	near      []*candidate
	undecided int
	added     int
}

func (m *miner) choose(candidates []*candidate) {
	c := &chooser{miner: m, topics: map[string]int{}, refuted: map[string]bool{}}
	for _, r := range m.roles {
		for _, fact := range r.givens() {
			c.facts.Add(fact)
			c.local.Add(fact)
			c.all.Add(fact)
		}
	}
	c.addLocals(candidates)
	c.push(candidates...)
	for c.queue.Len() > 0 && (m.opts.All || len(c.chosen) < screen && c.queue[0].priority >= worthARow) {
		if m.opts.All {
			m.progress("deciding", c.added-c.queue.Len(), c.added)
		} else {
			m.progress("deciding", len(c.chosen), screen)
		}
		if best := c.next(); best != nil && best.decided {
			c.settle(best)
		} else if best != nil {
			c.decide(best)
		}
	}
	if c.undecided > 0 {
		m.warnf("left out %d relations that could not be decided within the limit on enumeration", c.undecided)
	}
	m.warnOfGaps()
	c.describe()
	c.findNearMisses()
}

// addLocals takes in the simple candidates about one member. They rank lower,
// but what follows from them is no news about two.
func (c *chooser) addLocals(candidates []*candidate) {
	for _, k := range candidates {
		t := k.table
		if t == nil || len(t.roles) > 1 || t.scope != lang.Always || t.roles[0].sampled || len(k.premise.atoms) > 1 || k.failures > 0 {
			continue
		}
		if k.prior < withinMember-24 || isDoubtful(k.invariant()) {
			continue
		}
		c.local.Add(k.invariant())
		c.all.Add(k.invariant())
	}
}

// isNews reports whether a candidate says more than the chosen. One of a regular
// form is not given up for a chain of reasoning through rows that may not be shown.
func (c *chooser) isNews(k *candidate) bool {
	switch inv := k.invariant(); {
	case slices.ContainsFunc(c.chosen, k.isLuckyBeside), !isWritable(inv):
		return false
	case k.table == nil || len(k.table.roles) == 1:
		return !c.facts.Imply(inv)
	case k.isRegular() && !slices.ContainsFunc(k.atoms(), func(a *atom) bool { return a.cost > 0 }):
		return !c.facts.Imply(inv) && !c.local.Imply(inv)
	default:
		return !c.all.Imply(inv)
	}
}

// givens returns what is true of a role but not worth a row.
func (r *role) givens() []*lang.Invariant {
	var givens []*lang.Invariant
	names := []lang.Binding{{Name: "a", Role: r.name}, {Name: "b", Role: r.name}}
	add := func(names []lang.Binding, claim *lang.Expr) {
		givens = append(givens, &lang.Invariant{Scope: lang.Always, Names: names, Claim: claim})
	}
	for _, t := range r.terms {
		switch {
		case t.identity:
			add(names, lang.New("!=", t.expr, t.expr.Of(1)))
			if t.is(lang.Strings) && t.blanks == 0 {
				add(names[:1], lang.New("!=", t.expr, lang.Literal(value.OfString(""))))
			}
		case t.variable.Unsigned && t.source == nil && t.is(lang.Numbers):
			add(names[:1], lang.New(">=", t.expr, lang.Int(0)))
		}
	}
	return givens
}

func (c *chooser) push(candidates ...*candidate) {
	for _, k := range candidates {
		if k.failures > 0 {
			c.near = append(c.near, k)
			continue
		}
		if !c.opts.All && (k.prior < unproved/2 || k.relation != nil && k.relation.standard >= unproven) {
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

// score returns the most that a candidate can be worth, given what is known of
// it and what is chosen. It only falls.
func (c *chooser) score(k *candidate) float64 {
	score := k.prior + mostEvidence
	if k.weighed {
		score = k.prior + k.evidence
	}
	if k.table != nil && k.table.roles[0].crowded {
		score -= 24
	}
	if k.lucky {
		score -= luckCost
	}
	for i, topic := range k.topics {
		score -= min(float64(c.topics[topic])*[]float64{1.5, 5}[i], 24)
	}
	return score
}

// next looks at the best candidate, and returns it if it is still the best.
func (c *chooser) next() *candidate {
	k := heap.Pop(&c.queue).(*candidate)
	if !c.isNews(k) || !k.decided && c.refuted[k.inv.String()] {
		return nil
	}
	if t := k.table; t != nil && !k.decided && k.failsNewRows() {
		c.near = append(c.near, k)
		c.refine(k)
		return nil
	}
	if !k.weighed && !k.weigh() {
		return nil
	}
	if c.score(k) < k.priority {
		c.push(k)
		return nil
	}
	return k
}

// accept chooses a candidate. It takes the place of those that it alone implies,
// but leaves a full first screen as it is.
func (c *chooser) accept(k *candidate) {
	var own imply.Facts
	own.Add(k.inv)
	from := 0
	if len(c.chosen) >= screen {
		from = screen
	}
	proved := k.prior > unproved/2
	weaker := func(other *candidate) bool {
		return other.topics[0] == k.topics[0] && proved == (other.prior > unproved/2) && (own.Imply(other.inv) || other.isLuckyBeside(k))
	}
	if i := slices.IndexFunc(c.chosen[from:], weaker); i >= 0 {
		rest := slices.DeleteFunc(slices.Clone(c.chosen[from+i+1:]), weaker)
		c.chosen = append(append(c.chosen[:from+i], k), rest...)
	} else {
		c.chosen = append(c.chosen, k)
		for _, topic := range k.topics {
			c.topics[topic]++
		}
	}
	c.facts.Add(k.inv)
	c.all.Add(k.inv)
}

// describe fills the report with the chosen.
func (c *chooser) describe() {
	var baseline imply.Facts
	for _, line := range c.opts.Baseline {
		if inv, err := lang.Parse(lang.StripComment(line), c.schema, c.scopes...); err == nil {
			baseline.Add(inv)
		}
	}
	rows := make([]Invariant, len(c.chosen))
	c.stage("counting", len(rows), func(i int) { rows[i] = c.row(c.chosen[i]) })
	for i, k := range c.chosen {
		if rows[i].New = !baseline.Imply(k.inv); rows[i].Support > 0 {
			c.report.Invariants = append(c.report.Invariants, rows[i])
		}
	}
}

func (m *miner) row(k *candidate) Invariant {
	return Invariant{Text: k.inv.String(), Meaning: k.words(), Support: m.support(k.inv)}
}

// A queue is a heap of candidates by priority.
type queue []*candidate

func (q queue) Len() int      { return len(q) }
func (q queue) Swap(i, j int) { q[i], q[j] = q[j], q[i] }
func (q *queue) Push(k any)   { *q = append(*q, k.(*candidate)) }

func (q queue) Less(i, j int) bool {
	return q[i].priority > q[j].priority || q[i].priority == q[j].priority && q[i].order < q[j].order
}

func (q *queue) Pop() any {
	k := (*q)[len(*q)-1]
	*q = (*q)[:len(*q)-1]
	return k
}
