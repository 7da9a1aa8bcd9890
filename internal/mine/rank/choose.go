package rank

import (
	"container/heap"
	"slices"

	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/decide/check"
	"github.com/cutmine/cutmine/internal/decide/imply"
	"github.com/cutmine/cutmine/internal/decide/lang"
	"github.com/cutmine/cutmine/internal/mine/evidence"
	"github.com/cutmine/cutmine/internal/mine/kinds"
	"github.com/cutmine/cutmine/internal/mine/structure"
)

// This file picks one screen from many thousands of contenders.
//
// To weigh a contender takes a pass over its table, and to decide it a search of all
// the runs. Few can have either. So each waits in a queue under the most that it could
// be worth, a score that only falls as more is known. The one on top takes its next step:
//
//	score 120     not yet weighed: weigh it. Its evidence is 3, not 8.
//	score 115     back in the queue, until it is on top again: decide it. It holds.
//	score 108.5   a row on the same variables was chosen meanwhile.
//	              On top once more, and not implied by the chosen: choose it.
//
// Whatever is chosen is thus worth at least as much as all that still waits.

// screen is how many invariants make one screen.
const screen = 25

// worthARow is the least score on the first screen, which is better short than
// padded with what the next run may refute.
const worthARow = 56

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

	queue   queue
	added   int // how many contenders have ever been in the queue
	chosen  []*Contender
	facts   imply.Facts     // the chosen
	local   imply.Facts     // what seems true of members by themselves
	all     imply.Facts     // both
	topics  map[string]int  // how many of the chosen have each
	refuted map[string]bool // by text
	near    []*Contender    // what failed, and may be a near miss
}

// Choose returns the best of the contenders that hold in all of the corpus: one
// screen of them, or all. What the baseline does not imply is marked as new.
func Choose(runs *check.Corpus, sys *structure.System, candidates []*Contender, all bool, baseline []string) Choice {
	c := &chooser{Corpus: runs, system: sys, listAll: all, topics: map[string]int{}, refuted: map[string]bool{}}
	for _, r := range sys.Roles {
		for _, fact := range givens(r) {
			c.facts.Add(fact)
			c.local.Add(fact)
			c.all.Add(fact)
		}
	}
	c.addLocals(candidates)
	c.push(candidates...)
	for c.wantsMore() {
		if all {
			c.Progress("deciding", c.added-c.queue.Len(), c.added)
		} else {
			c.Progress("deciding", len(c.chosen), screen)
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
	c.describe(baseline)
	c.findNearMisses()
	return c.choice
}

// wantsMore reports whether the queue may still hold something to show.
func (c *chooser) wantsMore() bool {
	if c.queue.Len() == 0 || c.Err() != nil {
		return false
	}
	return c.listAll || len(c.chosen) < screen && c.queue[0].priority >= worthARow
}

// addLocals takes in the simple candidates about one member. They rank lower,
// but what follows from them is no news about two.
func (c *chooser) addLocals(candidates []*Contender) {
	const leastPrior = withinMember - 24
	for _, k := range candidates {
		t := k.Table
		if t == nil || len(t.Roles) > 1 || t.Scope != lang.Always || !t.Roles[0].Traits.HasMembers {
			continue
		}
		isSimple := len(k.Premise.Atoms) <= 1 && k.prior >= leastPrior
		if !isSimple || k.Failures > 0 || check.IsDoubtful(k.Invariant()) {
			continue
		}
		c.local.Add(k.Invariant())
		c.all.Add(k.Invariant())
	}
}

// isNews reports whether a candidate says more than the chosen. One of a regular
// form is not given up for a chain of reasoning through rows that may not be shown.
func (c *chooser) isNews(k *Contender) bool {
	switch inv := k.Invariant(); {
	case slices.ContainsFunc(c.chosen, k.isLuckyBeside), !isWritable(inv):
		return false
	case k.Table == nil || len(k.Table.Roles) == 1:
		return !c.facts.Imply(inv)
	case k.IsRegular() && !slices.ContainsFunc(k.Atoms(), func(a *structure.Atom) bool { return a.Cost > 0 }):
		return !c.facts.Imply(inv) && !c.local.Imply(inv)
	default:
		return !c.all.Imply(inv)
	}
}

// givens returns what is true of a role but not worth a row.
func givens(r *structure.Role) []*lang.Invariant {
	var givens []*lang.Invariant
	names := []lang.Binding{{Name: "a", Role: r.Name}, {Name: "b", Role: r.Name}}
	add := func(names []lang.Binding, claim *lang.Expr) {
		givens = append(givens, &lang.Invariant{Scope: lang.Always, Names: names, Claim: claim})
	}
	for _, t := range r.Terms {
		switch {
		case t.Identity:
			add(names, lang.New("!=", t.Expr, t.Expr.Of(1)))
			if t.Is(lang.Strings) && t.Blanks == 0 {
				add(names[:1], lang.New("!=", t.Expr, lang.Literal(value.OfString(""))))
			}
		case t.Var.Unsigned && t.Source == nil && t.Is(lang.Numbers):
			add(names[:1], lang.New(">=", t.Expr, lang.Int(0)))
		}
	}
	return givens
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

const (
	crowdedCost    = 24 // for being about one of very many program points
	mostRepeatCost = 24 // for each topic
)

// repeatCost is what each chosen row on a topic costs another: on its broad topic, and on its narrow one.
var repeatCost = [2]float64{1.5, 5}

// score returns the most that a candidate can be worth, given what is known of
// it and what is chosen. It only falls.
func (c *chooser) score(k *Contender) float64 {
	score := k.prior + evidence.MostEvidence
	if k.Weighed {
		score = k.prior + k.Evidence
	}
	if k.Table != nil && k.Table.Roles[0].Crowded {
		score -= crowdedCost
	}
	if k.lucky {
		score -= luckCost
	}
	// Each row already chosen on the same topic makes another one less welcome.
	for i, topic := range k.Topics {
		repeats := float64(c.topics[topic])
		score -= min(repeats*repeatCost[i], mostRepeatCost)
	}
	return score
}

// next looks at the best candidate, and returns it if it is still the best.
func (c *chooser) next() *Contender {
	k := heap.Pop(&c.queue).(*Contender)
	if !c.isNews(k) || !k.decided && c.refuted[k.Inv.String()] {
		return nil
	}
	if t := k.Table; t != nil && !k.decided && k.FailsNewRows() {
		c.near = append(c.near, k)
		c.refine(k)
		return nil
	}
	if !k.Weighed && !k.weigh() {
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
func (c *chooser) accept(k *Contender) {
	var own imply.Facts
	own.Add(k.Inv)
	from := 0
	if len(c.chosen) >= screen {
		from = screen
	}
	weaker := func(other *Contender) bool {
		if other.Topics[0] != k.Topics[0] || other.Unproved != k.Unproved {
			return false
		}
		return own.Imply(other.Inv) || other.isLuckyBeside(k)
	}
	if i := slices.IndexFunc(c.chosen[from:], weaker); i >= 0 {
		rest := slices.DeleteFunc(slices.Clone(c.chosen[from+i+1:]), weaker)
		c.chosen = append(append(c.chosen[:from+i], k), rest...)
	} else {
		c.chosen = append(c.chosen, k)
		for _, topic := range k.Topics {
			c.topics[topic]++
		}
	}
	c.facts.Add(k.Inv)
	c.all.Add(k.Inv)
}

// describe makes rows of the chosen.
func (c *chooser) describe(baseline []string) {
	var known imply.Facts
	for _, line := range baseline {
		if inv, err := lang.Parse(lang.StripComment(line), c.Schema, c.OwnScopes...); err == nil {
			known.Add(inv)
		}
	}
	rows := make([]Row, len(c.chosen))
	c.Stage("counting", len(rows), func(i int) { rows[i] = c.row(c.chosen[i]) })
	for i, k := range c.chosen {
		if rows[i].Support > 0 {
			rows[i].New = !known.Imply(k.Inv)
			c.choice.Rows = append(c.choice.Rows, rows[i])
		}
	}
}

func (c *chooser) row(k *Contender) Row {
	return Row{Text: k.Inv.String(), Meaning: k.Words(), Support: c.Support(k.Inv)}
}
