package search

// This file decides an invariant that may be false for a while, as with "except 2s".
//
// Cuts know no durations, so this goes by the nodes' clocks. At a moment, a node may
// be in any state that its clock puts within half the skew: with a skew of 10 ms, a
// change stamped 100 ms leaves both values possible from 95 to 105. Nothing
// changes between two such ends, so each stretch is tried once, with every choice of
// the possible states. Stretches in a row that may fail are joined, and are a
// violation if together they last too long.

import (
	"errors"
	"math"
	"slices"
	"sort"

	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/decide/lang"
	"github.com/cutmine/cutmine/trace"
)

// ErrNoClocks says that an invariant speaks of time, and no clock is trusted.
var ErrNoClocks = errors.New(`"except" needs clocks that are trusted; give --skew, which may be 0 for one host`)

// searchLasting searches for members of which the invariant may have been false
// for longer than it allows.
func (s *search) searchLasting() {
	if s.lacksARole() {
		return
	}
	if s.inv.Exists {
		if g, some := s.groundExists(); len(some.Args) > 0 {
			s.newTimeline(g, some).run()
		}
		return
	}
	s.eachTuple(nil, func(tuple []*trace.Member) {
		g := s.newGrounding()
		s.newTimeline(g, g.ground(s.inv.Body(), g.bind(tuple))).run()
	})
}

type timeline struct {
	*search
	holds lang.Func
	env   lang.Env
	nodes []*timedNode
	of    []*trace.Member
}

// A timedNode has the states in which a node changes what the invariant reads.
type timedNode struct {
	node    int32
	columns map[int]*trace.Column // by slot
	changes []int32
	chosen  int32
}

func (s *search) newTimeline(g *grounding, body *lang.Expr) *timeline {
	t := &timeline{search: s, of: g.members}
	t.holds = lang.Compile(body.Replace(func(e *lang.Expr) *lang.Expr {
		if !e.IsState() {
			return nil
		}
		m := g.members[e.N]
		n, column := t.node(m.Node), s.Column(m, e)
		n.columns[len(t.env.Slots)], n.changes = column, append(n.changes, column.States...)
		t.env.Slots = append(t.env.Slots, value.Value{})
		return &lang.Expr{Op: lang.Slot, N: len(t.env.Slots) - 1}
	}))
	for _, n := range t.nodes {
		slices.Sort(n.changes)
		n.changes = slices.Compact(n.changes)
	}
	return t
}

func (t *timeline) node(index int32) *timedNode {
	i := slices.IndexFunc(t.nodes, func(n *timedNode) bool { return n.node == index })
	if i < 0 {
		i, t.nodes = len(t.nodes), append(t.nodes, &timedNode{node: index, columns: map[int]*trace.Column{}})
	}
	return t.nodes[i]
}

func (t *timeline) run() {
	margin := int64(*t.Run.Skew/2+*t.Run.Skew%2) * int64(btoi(len(t.nodes) > 1))
	end := t.Run.End()
	moments := []int64{end}
	for _, n := range t.nodes {
		for _, state := range n.changes {
			from, to := within(t.Run.Nodes[n.node].Times[state], margin)
			moments = append(moments, from, min(to, end))
		}
	}
	slices.Sort(moments)
	moments = slices.Compact(moments)

	for i := 0; i+1 < len(moments) && !t.done(); i++ {
		if !t.mayFail(t.nodes, moments[i], margin) {
			continue
		}
		w := Witness{From: moments[i], lattice: t.lattice(), listed: t.listed}
		for _, m := range t.of {
			w.States = append(w.States, State{m, t.node(m.Node).chosen})
		}
		for i++; i+1 < len(moments) && t.mayFail(t.nodes, moments[i], margin); {
			i++
		}
		if w.To = moments[i]; uint64(w.To-w.From) > uint64(t.inv.Except) {
			t.witnesses = append(t.witnesses, w)
		}
	}
}

// within returns the times within a margin of a moment, as far as there are any.
func within(moment, margin int64) (from, to int64) {
	return max(moment, math.MinInt64+margin) - margin, min(moment, math.MaxInt64-margin) + margin
}

// mayFail reports whether some choice of the nodes' states just after a moment
// makes the invariant false. It leaves them chosen.
func (t *timeline) mayFail(nodes []*timedNode, moment, margin int64) bool {
	if len(nodes) == 0 {
		t.work--
		return !t.holds.Holds(&t.env)
	}
	n := nodes[0]
	times := t.Run.Nodes[n.node].Times
	begunBy := func(at int64) int {
		return sort.Search(len(n.changes), func(i int) bool { return times[n.changes[i]] > at })
	}
	from, to := within(moment, margin)
	for _, n.chosen = range n.changes[max(begunBy(from)-1, 0):begunBy(to)] {
		set := true
		for slot, column := range n.columns {
			t.env.Slots[slot] = column.At(n.chosen)
			set = set && value.IsSet(t.env.Slots[slot])
		}
		if set && !t.spent() && t.mayFail(nodes[1:], moment, margin) {
			return true
		}
	}
	return false
}
