package search

// This file finds two members whose states share a cut and satisfy some
// comparisons, without trying every pair of states. Take
//
//	a.term == b.term && a.commit > b.last
//
// Three things rule pairs out, the cheapest first.
//
// Equal values. The pieces of both sides are put into buckets by term (row.go), and
// only those of one bucket are paired.
//
// Time. The pieces of b that share a cut with one piece of a are an interval, which
// only moves forward as a does. One side, the driver, goes through its pieces, and
// the interval slides along the other, the partner.
//
// Bounds. If a.commit is 7 and b.last is at least 9 all through the interval, nothing
// in it can match. box.go keeps such bounds for ranges of every size.
//
// What is left is evaluated, so none of the three needs to be tight. Where the
// invariant holds little is left, and the time is near linear in the pieces.

import (
	"math"
	"slices"

	"github.com/cutmine/cutmine/internal/cuts/blocks"
	"github.com/cutmine/cutmine/internal/decide/lang"
)

// A sweep pairs the pieces of two sides.
type sweep struct {
	*problem
	tracks          [][]*track
	driver, partner *row
	outcomes        []lang.Outcomes // by comparison, of the driver against the partner
	alive           []int
	boxes           []box
	clocks          [][]*[2]blocks.Clock // by the driver's track and the partner's
	chosen          []choice
}

// sweep solves a problem of two sides or more, given the tracks of each.
func (p *problem) sweep(tracks [][]*track) {
	if p.splits == nil {
		p.splits = p.splitCross()
	}
	common := p.splits.common
	a, b, mirrored := p.rows(tracks, common)
	var outcomes, flipped []lang.Outcomes
	for _, s := range p.splits.others {
		if left, right, ok := p.boxes(s, a, b); ok {
			a.ranges = append(a.ranges, newRanges(left))
			b.ranges = append(b.ranges, newRanges(right))
			outcomes = append(outcomes, s.outcomes)
			flipped = append(flipped, s.outcomes.Flip())
		}
	}

	// The driver's pieces are each looked at, so it is the shorter row. To count
	// the states of both, each drives in turn, unless that would find the same.
	aIsShorter := len(a.items) <= len(b.items)
	both := p.mode == counting && p.refiner == nil
	symmetric := mirrored && len(common) == len(p.cross) && len(tracks) == 2
	if aIsShorter || both {
		(&sweep{problem: p, tracks: tracks, driver: a, partner: b, outcomes: outcomes}).run()
	}
	if !aIsShorter || both && !symmetric {
		(&sweep{problem: p, tracks: tracks, driver: b, partner: a, outcomes: flipped}).run()
	}
}

// splits are the cross atoms that compare the first two sides: those that ask for a
// common value, and the others.
type splits struct{ common, others []split }

func (p *problem) splitCross() *splits {
	found := &splits{}
	for _, atom := range p.cross {
		switch s, ok := p.split(atom); {
		case !ok:
		case s.outcomes == lang.Equal && !s.rearranged:
			found.common = append(found.common, s)
		default:
			found.others = append(found.others, s)
		}
	}
	return found
}

// rows returns the rows of the first two sides. They are mirrored, and share
// their items, if the sides ask the same of the same members.
func (p *problem) rows(tracks [][]*track, common []split) (a, b *row, mirrored bool) {
	mostBuckets := 0
	if len(common) > 0 {
		mostBuckets = countPieces(tracks[0])
	}
	buckets := newNumbering(mostBuckets)
	a = newRow(0, tracks[0], common, buckets)
	differs := func(s split) bool { return s.terms[0] != s.terms[1] }
	if p.sides[0].sameAs(p.sides[1]) && !slices.ContainsFunc(common, differs) {
		return a, &row{side: 1, items: a.items, groups: a.groups, tracks: tracks[1]}, true
	}
	return a, newRow(1, tracks[1], common, buckets), false
}

// run pairs the groups of each bucket that both rows have.
func (w *sweep) run() {
	w.chosen, w.clocks = make([]choice, 2, len(w.tracks)), make([][]*[2]blocks.Clock, len(w.driver.tracks))
	drivers, partners := w.driver.groups, w.partner.groups
	for len(drivers) > 0 && !w.done() {
		bucket := drivers[0].bucket
		n := gallop(0, len(drivers), func(i int) bool { return drivers[i].bucket > bucket })
		partners = partners[gallop(0, len(partners), func(i int) bool { return partners[i].bucket >= bucket }):]
		if m := gallop(0, len(partners), func(i int) bool { return partners[i].bucket > bucket }); m > 0 {
			w.bucket(drivers[:n], partners[:m])
		}
		drivers = drivers[n:]
	}
}

func (w *sweep) bucket(drivers, partners []group) {
	// The partners' boxes: first that of them all, then one group's after another.
	n := len(w.outcomes)
	w.boxes = w.partner.appendBoxes(w.boxes[:0], partners[0].from, partners[len(partners)-1].to)
	for _, g := range partners {
		w.boxes = w.partner.appendBoxes(w.boxes, g.from, g.to)
	}
	for _, g := range drivers {
		w.alive = w.alive[:0]
		for i := int(g.from); i < int(g.to); i++ {
			if w.possible(i, w.boxes[:n]) {
				w.alive = append(w.alive, i)
			}
		}
		for k, h := range partners {
			if len(w.alive) == 0 || w.done() {
				break
			}
			if w.mayPair(w.driver.tracks[g.track], w.partner.tracks[h.track]) {
				w.groups(g, h, w.boxes[(k+1)*n:(k+2)*n])
			}
		}
	}
}

// mayPair reports whether two tracks are of different members, and pass the tests that
// their unchanging terms decide. Those are then not tried for each pair of pieces.
func (w *sweep) mayPair(own, theirs *track) bool {
	if own.member == theirs.member {
		return false
	}
	if len(own.pieces) == 1 && len(theirs.pieces) == 1 {
		return true // there is nothing to save
	}
	changes := func(slot int) bool {
		t := theirs
		if w.sideOf(slot) == w.driver.side {
			t = own
		}
		return t.changes(slot-t.side.slot, window{0, len(t.pieces)})
	}
	for i, test := range w.sides[1].tests {
		if slices.ContainsFunc(w.sides[1].reads[i], changes) {
			continue
		}
		w.load(choice{own, 0})
		w.load(choice{theirs, 0})
		if !test.Holds(&w.env) {
			return false
		}
	}
	return true
}

// possible reports whether a driver's item may satisfy the comparisons with
// something within the boxes.
func (w *sweep) possible(item int, boxes []box) bool {
	for c, b := range boxes {
		if !w.driver.ranges[c][0][item].allows(w.outcomes[c], b) {
			return false
		}
	}
	return true
}

// groups pairs the live items of a driver's group with a partner's. An item that
// solves the problem is done with, unless another member may solve it earlier.
func (w *sweep) groups(g, h group, boxes []box) {
	own, theirs, end := w.driver.tracks[g.track], w.partner.tracks[h.track], int(h.to)
	node := own.member.Node
	forth, back := w.clocksOf(g.track, h.track)
	items, from := w.partner.items, int(h.from)
	kept := w.alive[:0]
	for _, i := range w.alive {
		x := w.driver.items[i]
		if w.done() || w.before != math.MaxInt32 && w.cuts.Block(node, x.From) >= w.before {
			break
		}
		solved := false
		if w.possible(i, boxes) {
			if need := forth.Need(x.From); from < end && items[from].To < need {
				from = gallop(from+1, end, func(j int) bool { return items[j].To >= need })
			}
			for j := from; j < end && !solved && back.Need(items[j].From) <= x.To && !w.spent(); {
				if next := w.skip(i, j, end); next > j {
					j = next
					continue
				}
				solved = w.try(choice{own, int(x.index)}, choice{theirs, int(items[j].index)})
				j++
			}
		}
		if !solved || w.mode == earliest {
			kept = append(kept, i)
		}
	}
	w.alive = kept
}

// clocksOf returns what a driver's track needs of a partner's, and the reverse.
func (w *sweep) clocksOf(own, theirs int32) (forth, back *blocks.Clock) {
	if w.clocks[own] == nil {
		w.clocks[own] = make([]*[2]blocks.Clock, len(w.partner.tracks))
	}
	pair := w.clocks[own][theirs]
	if pair == nil {
		node, other := w.driver.tracks[own].member.Node, w.partner.tracks[theirs].member.Node
		pair = &[2]blocks.Clock{w.cuts.Clock(node, other), w.cuts.Clock(other, node)}
		w.clocks[own][theirs] = pair
	}
	return &pair[0], &pair[1]
}

// skip returns the first of the partner's items from j on that it cannot rule
// out at once, or some item before that.
func (w *sweep) skip(i, j, end int) int {
	for c, outcomes := range w.outcomes {
		if next := w.partner.ranges[c].skip(w.driver.ranges[c][0][i], outcomes, j, end); next > j {
			return next
		}
	}
	return j
}

func (w *sweep) try(x, y choice) bool {
	w.chosen[w.driver.side], w.chosen[w.partner.side] = x, y
	w.load(x)
	w.load(y)
	return w.passes(w.sides[1]) && w.complete(w.chosen, w.tracks)
}
