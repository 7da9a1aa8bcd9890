package search

// This file decides an aggregate that speaks of a bound name, as a quorum does:
//
//	forall a in raft: count(raft, .last >= a.commit) > len(raft) / 2
//
// No member's share of the count is its own, since each depends on a.commit. But while
// a stays in one piece, a.commit is a constant. So a is made the anchor, and its pieces
// are taken one by one. Around each, the other members are in windows of a few pieces,
// and the count is a sum of their own shares, as linear.go wants. It is solved on the
// lattice of just those windows, which blocks.Lattice.Project makes.
//
// Most pieces need not even that. If .last is at least a.commit all through the windows
// of a majority, no cut there can fail (range.go). For a variable that only rises, that
// settles every piece in which the line holds.

import (
	"slices"

	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/cuts/blocks"
	"github.com/cutmine/cutmine/internal/decide/lang"
)

// fewSides is how many members are worth projecting a whole run on. The projection has an
// edge for each piece and other member, so for more the run's own lattice is smaller.
const fewSides = 16

// An around solves a problem whose sides have one member each. Its first sides are the
// anchors, and the others are free.
type around struct {
	*problem
	anchors int
	tracks  [][]*track
	windows []window // by side

	ofAnchors []lang.Func   // the cross atoms about no free side
	ofOne     [][]lang.Func // by side: those about that free side alone
	sum       *comparison   // the one about several, or nil
	shares    []share       // of the sum

	ranger
	truth func() truth // of all the cross atoms, over the windows
	trees map[slotBoxing]ranges
}

type slotBoxing struct {
	slot int
	how  boxing
}

// A window is a range of a track's pieces.
type window struct{ from, to int }

// A share is a summand that is about one free side, or none.
type share struct {
	summand
	side int // or -1
	eval lang.Func
}

// solveAround solves a problem with bound names, without anchors if it can. It reports
// false if the problem is of another form, or is better solved on the whole lattice.
func (p *problem) solveAround() bool {
	if a := p.newAround(0); a != nil {
		if len(p.sides) > fewSides {
			return false
		}
		if a.solve() {
			return true
		}
	}
	a := p.newAround(len(p.inv.Names))
	return a != nil && a.solve()
}

// newAround returns nil unless, with so many anchors, at most one atom is about
// several free sides, and that is a comparison of sums.
func (p *problem) newAround(anchors int) *around {
	a := &around{problem: p, anchors: anchors, ofOne: make([][]lang.Func, len(p.sides)), windows: make([]window, len(p.sides))}
	for _, atom := range p.cross {
		atom = p.withSlots(atom)
		switch free := a.freeSides(atom); len(free) {
		case 0:
			a.ofAnchors = append(a.ofAnchors, lang.Compile(atom))
		case 1:
			a.ofOne[free[0]] = append(a.ofOne[free[0]], lang.Compile(atom))
		default:
			if a.sum != nil || !a.takeAsSum(atom) {
				return nil
			}
		}
	}
	return a
}

// freeSides returns those whose slots an expression reads.
func (a *around) freeSides(e *lang.Expr) (free []int) {
	for _, slot := range slotsOf(e) {
		if side := a.sideOf(slot); side >= a.anchors && !slices.Contains(free, side) {
			free = append(free, side)
		}
	}
	return free
}

func (a *around) takeAsSum(atom *lang.Expr) bool {
	c, ok := asComparison(atom)
	if !ok {
		return false
	}
	summands, ok := c.differenceOf(func(e *lang.Expr) bool { return len(a.freeSides(e)) <= 1 })
	for _, s := range summands {
		a.shares = append(a.shares, share{s, append(a.freeSides(s.expr), -1)[0], lang.Compile(s.expr)})
	}
	a.sum = &c
	return ok
}

// solve reports false if there is no anchor, and the sum cannot be weighed.
func (a *around) solve() bool {
	for i, side := range a.sides {
		tracks := a.problem.tracks(side)
		if tracks == nil {
			return true
		}
		a.tracks, a.windows[i] = append(a.tracks, tracks), window{0, len(tracks[0].pieces)}
	}
	if a.anchors == 0 {
		return a.solveWindows(nil)
	}
	a.ranger, a.trees = ranger{values: &a.env, varies: make([]bool, len(a.env.Slots)), boxOf: a.boxOfSlot}, map[slotBoxing]ranges{}
	a.truth = a.compileTruth(a.withSlots(lang.New("&&", a.cross...)))
	a.anchor(nil)
	return true
}

// anchor tries each piece of each remaining anchor.
func (a *around) anchor(chosen []choice) {
	if len(chosen) == a.anchors {
		if a.openWindows(chosen) && !a.solveWindows(chosen) {
			a.complete(slices.Clip(chosen), a.tracks)
		}
		return
	}
	t := a.tracks[len(chosen)][0]
	for w := a.window(chosen, t); w.from < w.to && !a.done(); w.from++ {
		c := choice{t, w.from}
		if a.block(c) >= a.before {
			break
		}
		a.work -= len(chosen) // pairs of pieces are an enumeration
		a.load(c)
		a.anchor(append(chosen, c))
	}
}

// openWindows finds the free sides' windows, and reports whether they may hold a solution.
func (a *around) openWindows(anchors []choice) bool {
	if !a.allHold(a.ofAnchors) {
		return false
	}
	for side := a.anchors; side < len(a.sides); side++ {
		t := a.tracks[side][0]
		w := a.window(anchors, t)
		if w.from == w.to {
			return false
		}
		a.windows[side] = w
		a.load(choice{t, w.from})
		for term := range t.columns {
			a.varies[t.side.slot+term] = t.changes(term, w)
		}
	}
	return a.truth().mayBeTrue
}

// boxOfSlot returns the box of a free side's term over its window.
func (a *around) boxOfSlot(slot int, how boxing) box {
	side := a.sideOf(slot)
	tree := a.trees[slotBoxing{slot, how}]
	if tree == nil {
		t := a.tracks[side][0]
		boxes := make([]box, len(t.pieces))
		for i := range boxes {
			boxes[i] = how.box(t.value(i, slot-t.side.slot))
		}
		tree = newRanges(boxes)
		a.trees[slotBoxing{slot, how}] = tree
	}
	return tree.over(a.windows[side].from, a.windows[side].to)
}

func (a *around) allHold(tests []lang.Func) bool {
	return !slices.ContainsFunc(tests, func(test lang.Func) bool { return !test.Holds(&a.env) })
}

// solveWindows looks for pieces of the free sides to go with the anchors'. It reports
// false if it cannot tell whether there are any.
func (a *around) solveWindows(anchors []choice) bool {
	var chains []blocks.Chain
	var choices [][]choice // by chain and span
	for side := a.anchors; side < len(a.sides); side++ {
		t := a.tracks[side][0]
		chain, passing := blocks.Chain{Node: t.member.Node}, []choice(nil)
		for i := a.windows[side].from; i < a.windows[side].to; i++ {
			a.load(choice{t, i})
			if a.allHold(a.ofOne[side]) {
				chain.Spans, passing = append(chain.Spans, t.pieces[i]), append(passing, choice{t, i})
			}
		}
		if passing == nil {
			return true
		}
		chains, choices = append(chains, chain), append(choices, passing)
	}
	cuts := a.cuts.Project(chains)
	found := func(cut blocks.Cut) {
		chosen := slices.Clone(anchors)
		for chain, span := range cut {
			chosen = append(chosen, choices[chain][span])
		}
		a.found(chosen)
	}
	switch {
	case cuts.Empty():
	case a.sum != nil:
		sum, ok := a.weighShares(cuts, choices)
		return ok && a.solveSum(sum, a.sum.outcomes, found)
	case a.mode == counting:
		a.found(slices.Concat(anchors, choicesIn(cuts, choices)))
	default:
		found(cuts.Prefix(0))
	}
	return true
}

// choicesIn returns those that are in some cut of their projection.
func choicesIn(cuts *blocks.Lattice, choices [][]choice) (taken []choice) {
	for chain := range choices {
		for span, c := range choices[chain] {
			if cuts.Has(int32(chain), int32(span)) {
				taken = append(taken, c)
			}
		}
	}
	return taken
}

// weighShares returns the sum over a projection on some choices.
func (a *around) weighShares(cuts *blocks.Lattice, choices [][]choice) (weightedSum, bool) {
	least, greatest := cuts.Prefix(0), cuts.Prefix(cuts.Blocks())
	summands := make([]summand, len(a.shares))
	for i, s := range a.shares {
		summands[i] = s.summand
	}
	return weigh(cuts, summands, func(i int, visit func(block int32, v value.Value)) {
		s := a.shares[i]
		if s.side < 0 {
			visit(-1, s.eval(&a.env))
			return
		}
		chain := int32(s.side - a.anchors)
		for span := least[chain]; span <= greatest[chain]; span++ {
			if cuts.Has(chain, span) {
				a.load(choices[chain][span])
				visit(cuts.Block(chain, span), s.eval(&a.env))
			}
		}
	})
}
