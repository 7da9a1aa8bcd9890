package check

// This file decides whether a run really was in a counterexample's state.
//
// A recording lists its events in some order, but that is no proof. The lines of
// a file may be one node's log after another's, two events may have one time,
// clocks may differ, and a Go process's write is made some time after its clock
// was read. So each node's part of the state is taken as a stay, from the event
// that began it to the one that ended it:
//
//	n1   ----[ holding ]--------------
//	n2   ---------[ holding ]---------
//
// The stays had a moment in common if each began before every other one ended
// (Garg and Waldecker, "Detection of strong unstable predicates in distributed
// programs", 1996). Only a chain of messages shows that, or times that leave no doubt.

import (
	"math"

	"github.com/cutmine/cutmine/internal/cuts/blocks"
	"github.com/cutmine/cutmine/internal/decide/lang"
	"github.com/cutmine/cutmine/trace"
)

// A stay is the states of a node from one event until another.
type stay struct {
	begin, end int32
	began      window
	ended      window
}

// forever ends a stay that lasts to the end of the run.
const forever = math.MaxInt32

// A window holds the time of an event, if that is known.
type window struct {
	earliest, latest int64
	known            bool
}

func (w window) before(later window) bool { return w.known && later.known && w.latest < later.earliest }

// stays returns, by node, the stays that together make the counterexample's state.
func (x *explainer) stays() map[int32]*stay {
	run, stays := x.index.Run, map[int32]*stay{}
	// An end of 0 is none.
	narrow := func(node, begin, end int32) {
		if stays[node] == nil {
			stays[node] = &stay{end: forever}
		}
		stays[node].begin = max(stays[node].begin, begin)
		if end > 0 && int(end) <= run.Nodes[node].Len() {
			stays[node].end = min(stays[node].end, end)
		}
	}
	for _, v := range x.variables {
		begin, end := v.stay()
		narrow(v.Member.Node, begin, end)
	}

	scope := x.inv.Scope
	if scope == lang.Settled || scope == lang.Chain { // these depend on each node's very state
		for _, s := range x.witness.States {
			narrow(s.Member.Node, s.State, s.State+1)
		}
	}
	for node, n := range run.Nodes {
		if scope == lang.Quiet && len(n.Members) > 0 { // and this on that of the nodes it does not name
			narrow(int32(node), x.cut[node], x.cut[node]+1)
		}
	}
	if lang.IsDrained(scope) { // nothing is in flight
		for _, m := range run.Messages {
			switch {
			case m.Indirect:
			case m.Receive.State <= x.cut[m.Receive.Node]:
				narrow(m.Receive.Node, m.Receive.State, 0)
			default:
				narrow(m.Send.Node, 0, m.Send.State)
			}
		}
		for _, send := range run.Unread {
			narrow(send.Node, 0, send.State)
		}
	}

	for node, s := range stays {
		s.began.earliest, s.began.latest, s.began.known = run.When(trace.Event{Node: node, State: s.begin})
		if s.end != forever {
			s.ended.earliest, s.ended.latest, s.ended.known = run.When(trace.Event{Node: node, State: s.end})
		}
	}
	return stays
}

// surelyMet reports whether each stay is known to have begun before every one ended.
func (x *explainer) surelyMet(stays map[int32]*stay) bool {
	for node, s := range stays {
		if s.end == forever {
			continue
		}
		if s.begin >= s.end {
			return false
		}
		var past blocks.Cut // of s's end; costly, and often not needed
		for other, o := range stays {
			if other == node || o.begin == 0 || o.began.before(s.ended) {
				continue
			}
			if past == nil {
				past = x.index.Lattice(blocks.Rules{}).Least(trace.Event{Node: node, State: s.end})
			}
			if past[other] < o.begin {
				return false
			}
		}
	}
	return true
}

// surelyApart reports whether the clocks show that one stay was over before another began.
func surelyApart(stays map[int32]*stay) bool {
	for _, s := range stays {
		for _, other := range stays {
			if s.ended.before(other.began) {
				return true
			}
		}
	}
	return false
}
