package rank

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/cutmine/cutmine/internal/decide/imply"
	"github.com/cutmine/cutmine/internal/decide/lang"
	"github.com/cutmine/cutmine/internal/mine/evidence"
	"github.com/cutmine/cutmine/internal/mine/kinds"
	"github.com/cutmine/cutmine/internal/mine/structure"
	"github.com/cutmine/cutmine/internal/mine/wording"
)

// This file fills one screen from the facts that were chosen.
//
// A large system has more worth saying than fits, and much of it repeats a pattern. A person
// would say such facts in one breath, and so does the table when it is full:
//
//	step ...: new.term >= old.term        step ...: new.term >= old.term && new.commit >= old.commit
//	step ...: new.commit >= old.commit
//
// Rows are then taken best first, and each makes the next of its sort less welcome. Any
// replicated system has dozens of things that converge, and a reader wants the one rule of
// its elections before the tenth of those.

const (
	screen     = 25 // rows
	mostFolded = 4  // facts in a row
)

// A family is the facts that make one row, the best first.
type family []*Contender

// fillScreen returns the rows of the first screen, the best first, and the facts that are left.
func fillScreen(facts []*Contender, mayFold bool) (rows []family, rest []*Contender) {
	var waiting []family
	isCrowded := mayFold && len(facts) > screen
	facts = slices.Clone(facts)
	slices.SortStableFunc(facts, func(a, b *Contender) int { return btoi(a.restated) - btoi(b.restated) })
	open := map[string]int{} // by pattern: the family that has room
	for _, k := range facts {
		pattern := k.pattern()
		if i, ok := open[pattern]; ok && isCrowded && waiting[i].takes(k) {
			waiting[i] = waiting[i].with(k)
		} else if !k.restated && (!isCrowded || k.priority >= worthARowOfMany) {
			open[pattern], waiting = len(waiting), append(waiting, family{k})
		}
	}
	for len(rows) < screen && len(waiting) > 0 {
		best := slices.MaxFunc(waiting, func(f, g family) int { return cmp.Compare(f.score(rows), g.score(rows)) })
		if best.score(rows) < worthARow {
			break
		}
		waiting = slices.DeleteFunc(waiting, func(f family) bool { return f[0] == best[0] })
		rows = append(rows, best)
	}
	return rows, slices.Concat(waiting...)
}

// leastShown returns the score that another row would have needed, given those of a screen in the order of their choice.
func leastShown(rows []family) float64 {
	if len(rows) < screen {
		return worthARow
	}
	return rows[screen-1].score(rows[:screen-1])
}

// takes reports whether a family has room for a fact of its pattern. One that is worth
// far less would only ride along, and would take the row down with it if it were an accident.
func (f family) takes(k *Contender) bool {
	farLess := 8.0
	if k.Margin < ampleMargin {
		farLess /= 2
	}
	return k.merit() >= f[0].merit()-farLess && len(f.with(k)) <= mostFolded
}

// with returns the family and one more fact, less what that makes needless.
func (f family) with(k *Contender) family { return append(slices.Clone(f), k).withoutRepeats() }

// withoutRepeats drops the facts that the family's others imply, as x <= y and y <= z do x <= z.
func (f family) withoutRepeats() family {
	for i := 0; i < len(f) && len(f) > 2; i++ {
		var others imply.Facts
		for _, k := range slices.Concat(f[:i], f[i+1:]) {
			others.Add(k.Flat())
		}
		if others.Imply(f[i].Flat()) {
			return slices.Concat(f[:i], f[i+1:]).withoutRepeats()
		}
	}
	return f
}

// pattern returns what the facts of one row have in common.
func (k *Contender) pattern() string {
	if k.Table == nil || k.Relation.Tie < structure.Direct && !k.Table.OfEnds() { // a bolder fact stands or falls alone
		return k.shown.String()
	}
	flat, form := k.Flat(), k.Form()
	if form == kinds.Inclusion || form == kinds.Arithmetic {
		form = kinds.Equality
	}
	flat.Claim = lang.Int(int64(form))
	return fmt.Sprint(flat, k.doubtful, k.shown.String() == k.Invariant().String())
}

// invariant returns the conjunction of the family's facts.
func (f family) invariant() *lang.Invariant {
	if len(f) == 1 {
		return f[0].shown
	}
	flat := f[0].Flat()
	var claims []*lang.Expr
	for _, k := range f {
		claims = append(claims, k.Flat().Claim)
	}
	flat.Claim = lang.And(claims...)
	return evidence.Wrap(flat)
}

// words returns what the family's facts mean.
func (f family) words() string {
	first := f[0]
	sentences := []string{first.Words()}
	var nouns []string
	for _, k := range f[1:] {
		sentences = append(sentences, k.Words())
		if r := k.Relation; r.IsAlike() && first.Relation.IsAlike() && r.Expr == first.Relation.Expr && r.Constants == nil {
			nouns = append(nouns, r.Terms[0].Noun)
		}
	}
	if len(f) > 1 && len(nouns) == len(f)-1 {
		return sentences[0] + " The same goes for " + wording.List(nouns) + "."
	}
	return wording.Join(sentences)
}

func btoi(b bool) int {
	if b {
		return 1
	}
	return 0
}
