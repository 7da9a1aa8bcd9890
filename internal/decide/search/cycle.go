package search

// This file finds a cut in which parent links go round.
//
// Some states lie in one cut exactly if each two of them do. So a cycle is grown link
// by link: from a state in which A's parent is B, to the states of B that share a
// cut with all those chosen so far, and on until it comes back to A. A cycle is
// looked for from its least member only, so it is found once.

import (
	"slices"

	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/decide/lang"
	"github.com/cutmine/cutmine/trace"
)

// solveCycle solves a problem whose one cross atom says that the members' parent
// links go round. It reports false if the problem is of another form.
func (p *problem) solveCycle() bool {
	e, negated := unnegate(p.cross[0])
	if len(p.cross) > 1 || !negated || e.Op != "acyclic" || e.Args[0].Op != lang.List {
		return false
	}
	f := &cycleFinder{problem: p, byID: map[uint64][]int{}}
	for i, link := range e.Args[0].Args {
		if link.Op != lang.List || len(link.Args) != 2 || !isLocal(link) {
			return false
		}
		t := p.history(link.Members()[0], link.Args...)
		for k := range t.pieces {
			if id := value.Hash(t.value(k, 0)); !slices.Contains(f.byID[id], i) {
				f.byID[id] = append(f.byID[id], i)
			}
		}
		f.links = append(f.links, t)
	}
	for i, t := range f.links {
		for k := range t.pieces {
			f.follow(i, []choice{{t, k}})
		}
	}
	return true
}

type cycleFinder struct {
	*problem
	links []*track         // of id and parent
	byID  map[uint64][]int // the links that ever have an id
}

// follow extends a path that starts at its least link, the given one.
func (f *cycleFinder) follow(least int, path []choice) {
	last := path[len(path)-1]
	id, parent := last.value(last.index, 0), last.value(last.index, 1)
	switch {
	case f.done() || value.Same(id, parent):
	case value.Same(parent, path[0].value(path[0].index, 0)):
		events := make([]trace.Event, len(path))
		for i, c := range path {
			events[i] = trace.Event{Node: c.member.Node, State: c.piece().From}
		}
		f.work -= len(f.Run.Order)
		f.foundCut(f.cuts.Least(events...))
	default:
		for _, i := range f.byID[value.Hash(parent)] {
			t := f.links[i]
			if i <= least || slices.ContainsFunc(path, func(c choice) bool { return c.track == t }) {
				continue
			}
			for k, to := f.meeting(path, t); k < to; k++ {
				if f.work--; value.Same(t.value(k, 0), parent) {
					f.follow(least, append(path, choice{t, k}))
				}
			}
		}
	}
}
