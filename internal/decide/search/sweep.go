package search

import (
	"math"
	"slices"

	"github.com/cutmine/cutmine/internal/cuts/blocks"
	"github.com/cutmine/cutmine/internal/decide/lang"
)

// A sweep pairs the pieces of two sides. One piece meets an interval of another
// member's, which only moves forward; within it, the least and greatest values
// rule out most without a look.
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

func (p *problem) sweep(tracks [][]*track) {
	var common, others []split
	for _, atom := range p.cross {
		if s, ok := p.split(atom); ok && s.outcomes == lang.Equal && !s.rearranged {
			common = append(common, s)
		} else if ok {
			others = append(others, s)
		}
	}
	buckets := newNumbering(countPieces(tracks[0]) * min(len(common), 1))
	a := newRow(0, tracks[0], common, buckets)
	mirrored := p.sides[0].sameAs(p.sides[1]) && !slices.ContainsFunc(common, func(s split) bool { return s.terms[0] != s.terms[1] })
	b := &row{side: 1, items: a.items, groups: a.groups, tracks: tracks[1]}
	if !mirrored {
		b = newRow(1, tracks[1], common, buckets)
	}
	var outcomes, flipped []lang.Outcomes
	for _, s := range others {
		if left, right, ok := p.boxes(s, a, b); ok {
			a.ranges, b.ranges = append(a.ranges, newRanges(left)), append(b.ranges, newRanges(right))
			outcomes, flipped = append(outcomes, s.outcomes), append(flipped, s.outcomes.Flip())
		}
	}

	// The driver's pieces are each looked at, so it is the shorter row; to count
	// the states of both, each drives in turn.
	if p.mode == counting || len(a.items) <= len(b.items) {
		(&sweep{problem: p, tracks: tracks, driver: a, partner: b, outcomes: outcomes}).run()
	}
	mirrored = mirrored && len(common) == len(p.cross) && len(tracks) == 2
	if p.mode == counting && !mirrored || len(a.items) > len(b.items) {
		(&sweep{problem: p, tracks: tracks, driver: b, partner: a, outcomes: flipped}).run()
	}
}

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
			if w.partner.tracks[h.track].member != w.driver.tracks[g.track].member {
				w.groups(g, h, w.boxes[(k+1)*n:(k+2)*n])
			}
		}
	}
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
