package binlog

// This file reads logs that are still growing, and keeps only their recent part.
//
// A window is read as a finished log is, from each log's offset up to a time. To forget
// is to read up to an earlier time, keep what each process then was (carry.go), and move
// the offsets there:
//
//	Window(10)    the events of the times 0 to 10
//	Forget(7)
//	Window(20)    the state at 7, and the events from there to 20
//
// A step must lie wholly on one side, so if one lasted from 6 to 8, Forget goes only as
// far as just before 6.

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/cutmine/cutmine/internal/read/model"
	"github.com/cutmine/cutmine/internal/record/logformat"
)

// A Follower reads a log folder while the processes of one host write to it. It
// keeps only what came after a moment, which Forget moves on.
type Follower struct {
	folder  string
	logs    []*followedLog
	steps   [][2]int64       // when those of the last Window began and ended, if they took time
	before  map[string]int32 // by run and node: how many events are forgotten
	circles circles
	gaps    []model.Gap // of the last Window
}

// Follow returns a Follower that has forgotten nothing.
func Follow(folder string) *Follower { return &Follower{folder: folder} }

// Fork returns a Follower that keeps all that f has now, whatever f goes on to forget.
func (f *Follower) Fork() *Follower {
	fork := &Follower{folder: f.folder, before: maps.Clone(f.before)}
	for _, l := range f.logs {
		fork.logs = append(fork.logs, new(*l))
	}
	return fork
}

type followedLog struct {
	offset    int64
	goroutine int32
	base      process // as far as the offset
	over      bool    // its node has been restarted since
}

// Window returns the runs from the forgotten moment up to a time, in Unix
// nanoseconds. Each node's first events restore its state at that moment.
func (f *Follower) Window(until int64) ([]*model.Run, error) {
	entries, err := os.ReadDir(f.folder)
	if err != nil {
		return nil, err
	}
	for _, e := range entries {
		path := filepath.Join(f.folder, e.Name())
		known := slices.ContainsFunc(f.logs, func(l *followedLog) bool { return l.base.path == path })
		if !known && strings.HasSuffix(path, logformat.Suffix) {
			f.logs = append(f.logs, &followedLog{offset: logformat.HeaderSize, base: process{path: path, followed: true, circles: &f.circles}})
		}
	}
	r, _, err := f.read(until)
	if err != nil {
		return nil, err
	}
	f.steps, f.gaps = f.steps[:0], slices.Clone(r.gaps)
	for _, p := range r.processes {
		f.steps, f.gaps = p.appendSteps(f.steps, until), append(f.gaps, p.gaps...)
	}
	runs, err := r.runs()
	for _, run := range runs {
		for _, n := range run.Nodes {
			n.Before += f.before[run.Name+"\x00"+n.Name]
		}
	}
	return runs, err
}

// Gaps returns those of the last Window. It may have had no run to show them, as after a log's limit.
func (f *Follower) Gaps() []model.Gap { return f.gaps }

// Forget drops the events before a time of the last Window, or a little
// earlier, so as not to divide a step.
func (f *Follower) Forget(before int64) error {
	slices.SortFunc(f.steps, func(a, b [2]int64) int { return cmp.Compare(b[0], a[0]) })
	for _, s := range f.steps {
		if s[0] <= before && before < s[1] {
			before = s[0] - 1
		}
	}
	if slices.ContainsFunc(f.logs, func(l *followedLog) bool { return l.base.carried != nil && l.base.carried.time >= before }) {
		return nil
	}
	r, next, err := f.read(before)
	if err != nil {
		return err
	}
	for _, p := range r.processes {
		p.endAllSteps()
		p.keepReplayer = true
	}
	runs, err := r.runs()
	if err != nil {
		return err
	}
	if f.before == nil {
		f.before = map[string]int32{}
	}
	for _, run := range runs {
		for _, n := range run.Nodes {
			f.before[run.Name+"\x00"+n.Name] += n.Before + int32(n.Len())
		}
	}
	delivered := map[*logRun]map[model.Event]bool{}
	for i, p := range r.processes {
		l := f.logs[slices.IndexFunc(f.logs, func(l *followedLog) bool { return l.base.path == p.path })]
		*l = next[p]
		l.base.forgotten = p.dropped
		l.base.carried = p.replayer.carry(before, delivered)
		l.over = slices.ContainsFunc(r.processes[i+1:], func(q *process) bool { return q.node == p.node })
		if l.over {
			l.base = process{path: p.path}
		}
	}
	return nil
}

// read returns the processes up to a time, and where each one's log then stands.
func (f *Follower) read(until int64) (*recording, map[*process]followedLog, error) {
	r, next := &recording{name: f.folder, stopped: until}, map[*process]followedLog{}
	for _, l := range f.logs {
		if l.over {
			continue
		}
		after, err := l.scan(until)
		if err != nil {
			return nil, nil, err
		}
		if p := after.base; p.node != "" {
			after.base.data, after.base.records = nil, nil
			r.processes, next[&p] = append(r.processes, &p), after
		}
	}
	dropLoosePipes(r.processes)
	for _, p := range r.processes {
		p.findSteps()
	}
	slices.SortStableFunc(r.processes, func(a, b *process) int { return cmp.Compare(a.start, b.start) })
	r.readRunnersMarks(f.folder)
	stopped := readStopTime(f.folder)
	if stopped != 0 {
		r.stopped = min(until, stopped)
	}
	f.circles.open = stopped == 0 || until < stopped
	return r, next, nil
}

// scan returns the log as it stands after its records up to a time.
func (l followedLog) scan(until int64) (followedLog, error) {
	file, err := os.Open(l.base.path)
	if err != nil {
		return l, err
	}
	defer file.Close()
	header, data, err := l.base.readGrowth(file, l.offset)
	if err != nil {
		return l, err
	}
	p := &l.base
	p.data, p.warnings, p.gaps, p.stamps, p.tests = data, nil, nil, nil, slices.Clone(p.tests)
	p.uses, p.globals, p.innerNodes = slices.Clip(p.uses), slices.Clip(p.globals), p.clone()
	for i, t := range p.tests {
		if !p.isForgotten(int32(i + 1)) { // or else it is over, and may be shared
			p.tests[i] = new(*t)
		}
	}
	s := &logScanner{logCursor: logCursor{input: data}, process: p, goroutine: l.goroutine}
	for s.at < len(data) {
		start, then, checksum := s.at, s.end, s.checksum
		s.record()
		if s.err != nil {
			return l, fmt.Errorf("%s: the record at byte %d is damaged: %w", p.path, l.offset+int64(start), s.err)
		}
		if s.end > until {
			s.at, s.end, s.checksum = start, then, checksum
			if then == 0 {
				p.node = "" // it had not begun
			}
			break
		}
	}
	p.alive = 0
	if s.at == len(data) {
		err = p.readEnding(header, false)
	}
	l.offset, l.goroutine = l.offset+int64(s.at), s.goroutine
	return l, err
}

// appendSteps adds when the steps that took time began and ended. One that is
// still open has no end, unless it was evidently cut off.
func (p *process) appendSteps(steps [][2]int64, now int64) [][2]int64 {
	began, guarded := map[int32]int64{}, map[int32]bool{}
	for _, r := range p.records {
		if r.tag != logformat.Write {
			continue
		}
		guarded[r.goroutine] = r.guarded
		first := cmp.Or(began[r.goroutine], r.time)
		if !r.endsStep {
			began[r.goroutine] = first
			continue
		}
		delete(began, r.goroutine)
		if first < r.time {
			steps = append(steps, [2]int64{first, r.time})
		}
	}
	for goroutine, first := range began {
		const cutOffAfter = 8 * longPause
		if now-first < cutOffAfter || guarded[goroutine] && p.isRunning() {
			steps = append(steps, [2]int64{first, math.MaxInt64})
		}
	}
	return steps
}

// endAllSteps ends the steps that only later records would show to have ended.
func (p *process) endAllSteps() {
	ended := map[int32]bool{}
	for i := range slices.Backward(p.records) {
		if r := &p.records[i]; r.tag == logformat.Write && !ended[r.goroutine] {
			r.endsStep, ended[r.goroutine] = true, true
		}
	}
}
