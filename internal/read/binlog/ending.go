package binlog

// This file tells the exits that end a run from those that happen in it.
//
// What a log has after the stop is left out, so most nodes end a run alive. But some exits
// come just before the stop, and the run's last state must not show them:
//
//   - The workload's, which is what brings the stop on. Its peers may or may not see its
//     connections close before they are stopped themselves.
//   - Those that only seem to. A process that a signal ends is taken to have died when it
//     last noted that it lived, which is a little earlier.
//   - The last ones, if no node lives to be stopped, as when a script kills them all.
//
// Such an exit is marked, and the last state is the greatest cut without any of them.

import (
	"slices"
	"time"

	"github.com/cutmine/cutmine/internal/read/model"
	"github.com/cutmine/cutmine/internal/record/marks"
)

// killedTogether is how far apart the deaths of nodes may lie that one command killed.
const killedTogether = int64(50 * time.Millisecond)

// markEnding marks the exits that belong to the run's ending, once its messages are known.
func (lr *logRun) markEnding() {
	var lastDeath int64
	allDead, allDeadBeforeStop := true, true
	for _, l := range lr.lives {
		if len(l.members) > 0 {
			lastDeath = max(lastDeath, l.died)
			allDead = allDead && l.isOver()
			allDeadBeforeStop = allDeadBeforeStop && l.isOver() && (l.quit || !l.diedNear(lr.stop))
		}
	}
	endsRun := func(l *life) bool {
		switch {
		case l.quit && l.node.Name == marks.Workload && l.diedNear(lr.stop):
			return true
		case l.status != 0:
			return false // it failed
		case !l.quit && allDead && lastDeath-l.died <= killedTogether:
			return true
		case lr.isNoticed(l):
			return false // what the others made of it is part of the run
		case !l.quit && l.diedNear(lr.stop):
			return true
		}
		return allDeadBeforeStop && l.diedNear(lastDeath)
	}
	for _, l := range lr.lives {
		if l.isOver() && int(l.exited.State) == l.node.Len() && endsRun(l) {
			model.MarkEnding(l.node)
		}
	}
}

func (l *life) isOver() bool { return l.exited.State != 0 }

// diedNear reports whether a life that is over lasted almost until a time, which may be 0 for none.
func (l *life) diedNear(time int64) bool { return time != 0 && time-l.died <= shutdownGrace }

// isNoticed reports whether a peer saw a connection end with an exit.
func (lr *logRun) isNoticed(l *life) bool {
	return slices.ContainsFunc(lr.Run.Messages, func(m model.Message) bool { return m.Send == l.exited && (!m.Indirect || l.cutShort) })
}

// breakOff deals with the logs that were cut short. Such a process seems to exit, but
// went on: it is not known to be idle, and what it sent from then on looks like input from
// outside. So that its last recorded values are not set beside the effects of that,
// whatever its host received later comes after the break.
func (lr *logRun) breakOff() {
	for _, l := range lr.lives {
		if !l.cutShort || !l.isOver() {
			continue
		}
		l.node.Idle[l.exited.State] = false
		for _, e := range lr.endpoints {
			next := slices.IndexFunc(e.receives, func(t transfer) bool { return t.time > l.end })
			if next >= 0 && e.life.node != l.node && e.life.host == l.host {
				lr.Run.Messages = append(lr.Run.Messages, model.Message{Send: l.exited, Receive: e.receives[next].Event, Indirect: true})
			}
		}
	}
}
