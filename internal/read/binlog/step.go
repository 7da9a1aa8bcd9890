package binlog

// This file groups the writes of a log into steps.
//
// The recorder flags the write that ends a step. A goroutine that holds a lock
// under which it wrote goes on with its step until it lets go, and that the
// recorder always sees. Without a lock it sees only the waiting that rewritten
// code does. So more steps are ended here, where the log shows that the change
// was over:
//
//   - another goroutine wrote the same variable;
//   - the goroutine waited for another while the process sent a message, as it
//     does in a library that makes a network call on its behalf;
//   - it wrote nothing for longer than a change takes.
//
// A step that none of this ends was cut off by death, and is never published.
//
//	goroutine 1 writes term
//	goroutine 1 writes vote
//	goroutine 2 writes term    so 1's step, of term and vote, was over

import (
	"slices"
	"time"

	"github.com/cutmine/cutmine/internal/record/logformat"
)

// longPause is more than a goroutine takes between two writes of one step.
const longPause = int64(250 * time.Millisecond)

// noticeable is how long a step must take for its start to be an event too.
const noticeable = int64(time.Millisecond)

type variableID struct{ member, name int32 }

func (r *logRecord) id() variableID { return variableID{r.subject, r.variable} }

// A step is the writes of one goroutine that belong together.
type step struct {
	writes []int // their indexes among the records
	idles  []int // how often the process had been idle before each
	work   int   // how many records of the program's own came before the last
	over   bool
}

func (s *step) last() int { return s.writes[len(s.writes)-1] }

type stepFinder struct {
	*process
	decoder logDecoder
	open    map[int32]*step      // by goroutine; it may be over
	writers map[variableID]int32 // the goroutine that last wrote each

	idles, audits, lastSend int
}

func (p *process) findSteps() {
	f := &stepFinder{process: p, decoder: p.newDecoder(), open: map[int32]*step{}, writers: map[variableID]int32{}}
	p.interims, p.lengthy = map[int][]variableID{}, map[int]bool{}
	for i := range p.records {
		switch p.records[i].tag {
		case logformat.Audit, logformat.Testing: // neither is the program's doing
			f.audits++
		case logformat.Idle:
			f.idles++
		case logformat.Send, logformat.SendTo:
			f.lastSend = i
		case logformat.Write:
			f.add(i)
		}
	}
	for _, s := range f.open {
		if !s.over {
			f.leaveOpen(s)
		}
	}
}

func (f *stepFinder) add(i int) {
	r := &f.records[i]
	s := f.open[r.goroutine]
	if s == nil {
		s = &step{over: true}
		f.open[r.goroutine] = s
	}
	if !s.over && f.wasOver(s, r.pause, r.time, i) {
		f.end(s)
	}
	if writer, ok := f.writers[r.id()]; !ok || writer != r.goroutine {
		f.writers[r.id()] = r.goroutine
		if ok && !r.atomic && f.takesOver(r, f.open[writer]) {
			f.end(f.open[writer])
		}
	}
	if s.over {
		*s = step{writes: s.writes[:0], idles: s.idles[:0]}
	}
	s.writes, s.idles, s.work = append(s.writes, i), append(s.idles, f.idles), i-f.audits
	if r.endsStep {
		f.end(s)
	}
}

// wasOver reports whether a step was over by the record with a given index and time.
func (f *stepFinder) wasOver(s *step, since pause, now int64, at int) bool {
	const otherWork = 100
	last := &f.records[s.last()]
	switch {
	case last.guarded:
		return false
	case (last.waited || since.how&logformat.Waited != 0) && f.lastSend > s.last():
		return true
	case now-last.time <= longPause:
		return false
	}
	// The time alone proves nothing, since the whole process may have been stopped.
	return since.work > 0 || f.idles > s.idles[len(s.idles)-1] || at-f.audits-s.work > otherWork
}

// takesOver reports whether a write shows that another goroutine's step is over.
func (f *stepFinder) takesOver(r *logRecord, other *step) bool {
	if other.over {
		return false
	}
	return slices.ContainsFunc(other.writes, func(i int) bool {
		w := &f.records[i]
		if w.id() != r.id() || !w.guarded {
			return w.id() == r.id()
		}
		// Entries may have a lock each.
		a, b := f.decoder.path(w.number), f.decoder.path(r.number)
		shorter := min(len(a), len(b)) - 1
		return a[shorter] == b[shorter]
	})
}

func (f *stepFinder) end(s *step) {
	s.over, f.records[s.last()].endsStep = true, true
	if f.records[s.last()].time-f.records[s.writes[0]].time >= noticeable {
		f.lengthy[s.writes[0]] = true
	}
	f.findInterims(s)
}

// leaveOpen decides on a step that the log ends in.
func (f *stepFinder) leaveOpen(s *step) {
	last := &f.records[s.last()]
	outlived := !last.guarded && f.alive-last.time > longPause
	if outlived || f.wasOver(s, pause{}, f.process.end, len(f.records)) {
		f.end(s)
		return
	}
	f.lengthy[s.writes[0]] = true
	if !last.guarded || !f.followed { // what a critical section shows depends on the rest of it
		f.findInterims(s)
	}
}
