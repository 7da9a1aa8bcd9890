package binlog

// A step is published whole, and so hides every value that it overwrites. Mostly
// those are scratch. But in
//
//	c.holding = true
//	work()
//	c.holding = false
//
// the flag was a state of the node, and no one sees it unless the step shows it.
// The rule is that a value was a state if it lasted: if the goroutine blocked, or
// computed for a noticeable time, before it overwrote it. The step then has an
// interim state at that pause.
//
// The difficulty is to show no half change along with it. So the writes are cut
// into rounds, each ending just before something of its own is overwritten, as a
// loop's body does. In
//
//	for … { l.debited += n; pause(); l.credited += n }
//
// both values last, and they agree only at the end of a round. So at the pause the
// rest of the round has no value, and the round's end is shown as well. Where the
// pause may be the middle of a change, as under a lock, nothing has a value that
// the step has yet to write, except what lasted.

import (
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/cutmine/cutmine/internal/record/logformat"
)

// slowCall is how long a call must take to count as blocking where a quick one would not.
const slowCall = int64(10 * time.Millisecond)

// An interimFinder has one step's writes, by their place in it.
type interimFinder struct {
	*stepFinder
	step   *step
	writes []*logRecord
	clock  []int  // the pauses before each, in units of work
	next   []int  // what first overwrites each, or len(writes)
	lasted []bool // until then

	lastWrite map[variableID]int
	standing  []int // the writes so far whose values are yet to be overwritten
	shown     int   // how many writes came before the last interim state
}

func (f *stepFinder) findInterims(s *step) {
	if !f.mayHaveInterims(s) {
		return
	}
	x := &interimFinder{stepFinder: f, step: s, lastWrite: map[variableID]int{}}
	for k, i := range s.writes {
		x.writes, x.lastWrite[f.records[i].id()] = append(x.writes, &f.records[i]), k
	}
	x.weighPauses()
	x.findOverwrites()
	start, end := 0, len(x.writes)
	for k := range x.writes {
		if k == end {
			x.showRound(start, end)
			start, end = k, len(x.writes)
		}
		end = min(end, x.next[k])
		x.showAtomic(k)
	}
	x.showRound(start, end)
}

func (f *stepFinder) mayHaveInterims(s *step) bool {
	return s.idles[0] < s.idles[len(s.idles)-1] || slices.ContainsFunc(s.writes[1:], func(i int) bool {
		return f.records[i].pause != pause{} || f.records[i].atomic
	})
}

func (x *interimFinder) weighPauses() {
	x.clock = make([]int, len(x.writes))
	for k := 1; k < len(x.writes); k++ {
		weight := int(x.writes[k].pause.work)
		if x.blocked(k) || x.writes[k].pause.how&logformat.Called != 0 && !x.writes[k-1].guarded {
			weight = logformat.NoticeableWork
		}
		x.clock[k] = x.clock[k-1] + weight
	}
}

// blocked reports whether the goroutine surely stood still before its k'th write.
func (x *interimFinder) blocked(k int) bool {
	how, took := x.writes[k].pause.how, x.writes[k].time-x.writes[k-1].time
	switch {
	case how&(logformat.Waited|logformat.Blocked) != 0:
		return true
	case how != 0 && took >= slowCall:
		return true
	}
	return x.step.idles[k] > x.step.idles[k-1] // the whole process stood still
}

// findOverwrites fills in next and lasted. One write overwrites another if its
// path within the variable is the same, or lies above or below.
func (x *interimFinder) findOverwrites() {
	type part struct {
		variableID
		path string
	}
	n := len(x.writes)
	x.next, x.lasted = make([]int, n), make([]bool, n)
	at, within := map[part]int{}, map[part]int{} // the nearest later write to a part, and to it or below it
	nearest := func(writes map[part]int, p part) int {
		if k, ok := writes[p]; ok {
			return k
		}
		return n
	}
	for k, w := range slices.Backward(x.writes) {
		prefixes := x.decoder.path(w.number)
		own := part{w.id(), prefixes[len(prefixes)-1]}
		x.next[k] = nearest(within, own)

		// A loop that sleeps with no lock may never write one entry twice.
		if again := nearest(within, part{w.id(), ""}); again < n && !w.guarded && x.step.idles[again] > x.step.idles[k] {
			x.next[k] = again
		}
		for _, prefix := range prefixes {
			x.next[k] = min(x.next[k], nearest(at, part{w.id(), prefix}))
			within[part{w.id(), prefix}] = k
		}
		at[own] = k
		x.lasted[k] = x.next[k] < n && x.clock[x.next[k]]-x.clock[k] >= logformat.NoticeableWork
	}
}

// showRound shows the values that lasted at the round's last pause, if it has one.
func (x *interimFinder) showRound(start, end int) {
	after := min(end, len(x.writes)-1) // the write after the pause
	for after > start && x.clock[after] == x.clock[after-1] {
		after--
	}
	if after == start {
		after = end
	}
	x.stand(start, after)
	if after < len(x.writes) && x.clock[after] > x.clock[after-1] {
		x.show(after, end)
	}
	x.stand(after, end)
	if after < end && end < len(x.writes) {
		x.show(end, end)
	}
}

func (x *interimFinder) stand(from, to int) {
	x.standing = slices.DeleteFunc(x.standing, func(k int) bool { return x.next[k] < to })
	for k := from; k < to; k++ {
		if x.next[k] >= to && x.next[k] < len(x.writes) {
			x.standing = append(x.standing, k)
		}
	}
}

// show makes an interim state of the writes before one, if a value that lasted is
// yet to be shown. The round goes on until end.
func (x *interimFinder) show(before, end int) {
	if !slices.ContainsFunc(x.standing, func(k int) bool { return x.lasted[k] && k >= x.shown }) {
		return
	}
	lasting, hidden := map[variableID]bool{}, map[variableID]bool{}
	for _, k := range x.standing {
		if x.lasted[k] {
			lasting[x.writes[k].id()] = true
		} else {
			hidden[x.writes[k].id()] = true
		}
	}
	midChange := x.writes[before-1].guarded || !x.blocked(before) && x.writes[before].pause.work == 0
	for v, last := range x.lastWrite {
		if isMethod := strings.HasSuffix(x.texts[v.name], "()"); last >= before && (midChange || isMethod) {
			hidden[v] = true
		}
	}
	maps.DeleteFunc(hidden, func(v variableID, _ bool) bool { return lasting[v] })
	for _, w := range x.writes[before:end] {
		hidden[w.id()] = true
	}
	x.interims[x.step.writes[before-1]] = slices.Collect(maps.Keys(hidden))
	x.shown = before
}

// showAtomic shows the k'th write by itself if it is atomic and soon overwritten.
// Any goroutine could have seen it, however short its life.
func (x *interimFinder) showAtomic(k int) {
	w := x.writes[k]
	if !w.atomic || x.next[k] == len(x.writes) || x.lasted[k] {
		return
	}
	others := slices.DeleteFunc(slices.Collect(maps.Keys(x.lastWrite)), func(v variableID) bool { return v == w.id() })
	x.interims[x.step.writes[k]] = others
}
