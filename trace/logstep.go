package trace

import (
	"time"

	"github.com/cutmine/cutmine/internal/logformat"
)

// longPause is more than a goroutine takes between two writes of one step.
const longPause = int64(250 * time.Millisecond)

// The recorder flags the write that ends a step. It sees synchronisation only
// in the packages that were rewritten, so findSteps flags more where the log
// shows that there was some elsewhere:
//
//   - another goroutine wrote the same variable;
//   - the goroutine waited for another while the process sent a message, as it
//     does in a library that makes a network call on its behalf;
//   - the process fell idle, and the goroutine wrote a variable over again;
//   - the goroutine wrote nothing for longer than a change takes, while the
//     process was idle or got on with other work.
//
// A step that none of this ends was cut off by death, and is never published.
func (p *process) findSteps() {
	const otherWork = 100

	type step struct {
		last  int // its latest write
		idles int // how often the process had been idle by then
		work  int // how many records of the program's own there were
	}
	type variable struct{ member, name int32 }
	type write struct {
		step  *step
		idles int
	}
	open := map[int32]*step{}
	unpublished := map[variable]write{}
	idles, audits, lastSend := 0, 0, -1

	ended := func(s *step) bool { return s == nil || p.records[s.last].endsStep }
	end := func(s *step) { p.records[s.last].endsStep = true }
	paused := func(s *step, now int64, at int) bool {
		last := &p.records[s.last]
		return last.waited && lastSend > s.last || now-last.time > longPause && (idles > s.idles || at-audits-s.work > otherWork)
	}

	for i := range p.records {
		r := &p.records[i]
		switch r.tag {
		case logformat.Audit:
			audits++
		case logformat.Idle:
			idles++
		case logformat.Send, logformat.SendTo:
			lastSend = i
		}
		if r.tag != logformat.Write {
			continue
		}
		s, v := open[r.goroutine], variable{r.subject, r.variable}
		if !ended(s) && paused(s, r.time, i) {
			end(s)
		}
		if before := unpublished[v]; !ended(before.step) && (before.step != s && !r.atomic || before.step == s && before.idles < idles) {
			end(before.step)
		}
		if ended(s) {
			s = &step{}
			open[r.goroutine] = s
		}
		s.last, s.idles, s.work = i, idles, i-audits
		unpublished[v] = write{s, idles}
	}
	for _, s := range open {
		if !ended(s) && paused(s, p.end, len(p.records)) {
			end(s)
		}
	}
}
