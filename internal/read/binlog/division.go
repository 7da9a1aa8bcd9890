package binlog

// This file says how a test's run is divided among the nodes within its process.
//
// The process is replayed as one node, and divided when its messages are known
// (model.Divide). Each inner node with members becomes a part. What is left, such as the
// test's own clients, is the first part, and keeps the process's name.
//
// A part is idle when its goroutines are. But one that has no traffic gets its messages in
// some way that the log does not show, and the test may be holding one. So it is idle only
// if the test's other goroutines are too. If it has no goroutines, its work is the test's.

import (
	"cmp"
	"maps"
	"slices"
	"sort"

	"github.com/cutmine/cutmine/internal/read/model"
	"github.com/cutmine/cutmine/internal/record/logformat"
)

// A turn is an inner node's waking or falling idle.
type turn struct {
	node int32
	busy bool
	time int64
}

// A shift is what a life needs to tell when its inner nodes were idle.
type shift struct {
	busy    []int32 // the nodes that were at work when it began
	from    int     // how many turns came before that
	until   int     // and before it ended, or 0
	byEvent []int   // and before each event
}

// turn replays a Turn record. A node is not idle in the middle of a step.
func (r *replayer) turn(record *logRecord) {
	node, busy := record.subject, record.number == logformat.AtWork
	if !busy && r.isMidStep(r.rootOf(node)) {
		return
	}
	if busy {
		r.busy[node] = true
	} else {
		delete(r.busy, node)
		for _, l := range r.present {
			l.attention[r.rootOf(node)].rest()
		}
	}
	r.turnsSoFar = append(r.turnsSoFar, turn{node, busy, record.time})
}

func (r *replayer) isMidStep(node int32) bool {
	for step := range r.openSteps {
		if slices.ContainsFunc(step.writes, func(w *pendingWrite) bool { return w.in.node == node }) {
			return true
		}
	}
	return false
}

// isDivided reports whether the process's runs show the nodes within it.
func (s *sharing) isDivided() bool { return len(s.nodes) > 0 && len(s.tests) > 0 && !s.isChild }

// divide returns the run with the nodes that are within its processes.
func (lr *logRun) divide(run *model.Run) (*model.Run, error) {
	divisions, named := map[*model.Node]*model.Division{}, 0
	nextName := func() string {
		for named++; lr.Find(partName(named)) != nil; {
			named++
		}
		return partName(named)
	}
	for _, l := range lr.lives {
		isOnlyLife := !slices.ContainsFunc(lr.lives, func(other *life) bool { return other != l && other.node == l.node })
		if l.sharing.isDivided() && len(l.instances) > 0 && isOnlyLife {
			divisions[l.node] = l.division(nextName)
		}
	}
	if len(divisions) == 0 {
		return run, nil
	}
	return model.Divide(run, divisions, nameMembers, lr.refers)
}

func (l *life) division(nextName func() string) *model.Division {
	d := &model.Division{Names: []string{l.node.Name}, Members: map[*model.Member]int{}, Traffic: map[int32]int{}}
	traffic := l.trafficByNode()
	talks := map[int32]bool{}
	for _, node := range traffic {
		talks[node] = true
	}

	isSpare, parts := l.spareNodes(talks), map[int32]int{}
	succession := l.retireReplaced(isSpare)
	for _, in := range l.instances {
		if _, known := parts[in.node]; !known && !isSpare(in.node) {
			first := cmp.Or(succession.firsts[in.node], in.node)
			if _, known := parts[first]; !known {
				parts[first], d.Names = len(d.Names), append(d.Names, nextName())
			}
			parts[in.node] = parts[first]
		}
		if !in.continues {
			d.Members[in.member] = parts[in.node]
		}
	}
	for state, node := range succession.rivals { // it needs an event to retire in
		if state > l.restated {
			d.Traffic[state] = parts[node]
		}
	}
	silent := slices.Repeat([]bool{true}, len(d.Names))
	for state, node := range traffic {
		d.Traffic[state] = parts[node]
		silent[parts[node]] = parts[node] == 0
	}
	d.Turns = l.turnsOfParts(parts, silent)
	l.warnOfSilentParts(parts, silent)
	return d
}

// trafficByNode returns, by state, the inner node that sent or received there. An event
// in which a run begins with the past traffic of several is no node's.
func (l *life) trafficByNode() map[int32]int32 {
	traffic := map[int32]int32{}
	for _, e := range l.run.endpoints {
		if e.life != l {
			continue
		}
		for _, t := range slices.Concat(e.sends, e.receives, []transfer{e.shut, e.eof}) {
			if t.State > l.restated {
				traffic[t.State] = e.innerNode()
			}
		}
	}
	return traffic
}

func (e *endpoint) innerNode() int32 {
	if !e.life.sharing.isDivided() {
		return 0
	}
	return e.life.nodeOfSocket(int32(e.number - 1))
}

// spareNodes tells the nodes that are none: things that a test made by themselves, as
// it does a configuration, of a kind that real nodes make within them.
func (l *life) spareNodes(talks map[int32]bool) func(node int32) bool {
	isMadeWithin, isReal := map[*model.Role]bool{}, maps.Clone(talks)
	founded := map[int32]bool{}
	for _, in := range l.instances {
		isMadeWithin[in.member.Role] = isMadeWithin[in.member.Role] || !in.founds && in.node != 0
		founded[in.node] = founded[in.node] || in.founds
	}
	for _, in := range l.instances {
		// A node without a founder is that of a server that is not watched.
		isReal[in.node] = isReal[in.node] || !founded[in.node] || in.founds && !isMadeWithin[in.member.Role]
	}
	return func(node int32) bool { return node == 0 || !isReal[node] }
}

// Among more than a crowd of parts, those without traffic are idle only all together.
// Otherwise each call of the test's would cost an event on every one.
const crowd = 64

// turnsOfParts makes those of the inner nodes into those of the parts.
func (l *life) turnsOfParts(parts map[int32]int, silent []bool) (turns []model.Turn) {
	working, idle := make([]int, len(silent)), make([]bool, len(silent))
	busy := map[int32]bool{}
	take := func(node int32, isBusy bool) (part int, changed bool) {
		part, isPart := parts[l.rootOf(node)]
		if busy[node] == isBusy || !isPart && !l.isNearby(l.nodes[node-1].test) {
			return 0, false
		}
		busy[node] = isBusy
		if silent[part] && (len(silent) > crowd || l.nodes[l.rootOf(node)-1].isVacant) {
			part = 0
		}
		if isBusy {
			working[part]++
			return part, working[part] == 1
		}
		working[part]--
		return part, working[part] == 0
	}
	var after int32
	update := func(part int, time int64) {
		isIdle := working[part] == 0 && (!silent[part] || working[0] == 0) && !l.run.isTornDown(time)
		if isIdle != idle[part] {
			idle[part], turns = isIdle, append(turns, model.Turn{After: after, Part: part, Idle: isIdle, Time: time})
		}
	}
	updateAll := func(time int64) {
		for part := range silent {
			if silent[part] || after == 0 {
				update(part, time)
			}
		}
	}

	for _, node := range l.shift.busy {
		take(node, true)
	}
	updateAll(l.node.Times[1])
	for i, t := range l.turns() {
		for int(after) < len(l.shift.byEvent) && l.shift.byEvent[after] <= l.shift.from+i {
			after++
		}
		switch part, changed := take(t.node, t.busy); {
		case changed && part == 0:
			updateAll(t.time)
		case changed:
			update(part, t.time)
		}
	}
	return turns
}

// turns returns those of all the process's nodes, within the life's run.
func (l *life) turns() []turn {
	all := l.turnsSoFar[l.shift.from:cmp.Or(l.shift.until, len(l.turnsSoFar))]
	return all[:sort.Search(len(all), func(i int) bool { return !l.run.covers(all[i].time) })]
}

// isNearby reports whether a test's goroutines may be passing messages for the life's nodes.
func (l *life) isNearby(test int32) bool {
	s := l.sharing
	if s.runs[test] == l.run || slices.Contains(s.lenders[l.run.number], test) {
		return true
	}
	return slices.Contains(s.lenders[test], l.run.number)
}
