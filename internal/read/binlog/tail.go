package binlog

// This file follows the latest state of one process, for the faults that wait for a
// condition. It builds no run: each variable has only its last value.
//
// A goroutine's writes are held back until its step ends, so that no condition sees half
// a change. The recorder may flag the end in a record that has already been read, so the
// last tag of each open step is read from the file again.

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"

	"github.com/cutmine/cutmine/internal/read/model"
	"github.com/cutmine/cutmine/internal/record/logformat"
)

// A Tail has the latest state of a process that is being recorded.
type Tail struct {
	Node    string
	PID     int
	Parent  int
	Start   int64           // of the process
	Time    int64           // of the latest record, by the process's clock
	Members []*model.Member // their columns have only state 0

	Checksum logformat.Checksum // of the records so far, for whoever adds one

	file    *os.File
	offset  int64
	scanner logScanner
	decoder logDecoder
	run     *logRun // for the roles
	open    []*openStep
	ends
}

// An openStep is the writes of one goroutine that are not yet published.
type openStep struct {
	goroutine int32
	writes    []tailWrite
	lastTag   int64 // where in the log
	time      int64
	guarded   bool
}

type tailWrite struct {
	logRecord
	data []byte
}

// OpenTail returns the Tail of a log, as it is now.
func OpenTail(path string) (*Tail, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	t := &Tail{file: file, offset: logformat.HeaderSize, run: newLogRun(path, 0), ends: newEnds()}
	t.scanner.process = &process{path: path}
	t.decoder.referenceTo = func(member int) model.Value { return model.ReferenceTo(t.Members[member]) }
	if err := t.Advance(0); err != nil {
		return nil, errors.Join(err, t.Close())
	}
	return t, nil
}

// Close closes the log.
func (t *Tail) Close() error { return t.file.Close() }

// readGrowth returns the header of a log that is being written, and its whole
// records from an offset on.
func (p *process) readGrowth(file *os.File, offset int64) (header, records []byte, err error) {
	header = make([]byte, logformat.HeaderSize)
	if _, err := file.ReadAt(header, 0); err != nil && !errors.Is(err, io.EOF) {
		return nil, nil, err
	}
	// The writer may change the length while it is copied. Twice the same is whole.
	for again := make([]byte, len(header)); ; {
		_, _ = file.ReadAt(again, 0)
		first, second := binary.LittleEndian.Uint64(header[logformat.LengthAt:]), binary.LittleEndian.Uint64(again[logformat.LengthAt:])
		if first <= second && first>>8 == second>>8 {
			break
		}
		copy(header, again)
	}
	if length := int64(binary.LittleEndian.Uint64(header[logformat.LengthAt:])); length > offset {
		records = make([]byte, length-offset)
		if _, err = file.ReadAt(records, offset); err == nil {
			err = p.readVersion(header)
		}
	}
	return header, records, err
}

// Advance takes in the steps that have ended. The time now, in Unix
// nanoseconds, ends those that have long stood open.
func (t *Tail) Advance(now int64) error {
	s := &t.scanner
	_, data, err := s.readGrowth(t.file, t.offset)
	for s.input, s.at = data, 0; err == nil && s.at < len(data); s.records = s.records[:0] {
		start := t.offset + int64(s.at)
		s.record()
		if s.err != nil {
			return fmt.Errorf("%s: the record at byte %d is damaged: %w", s.path, start, s.err)
		}
		if len(s.records) > 0 {
			err = t.take(tailWrite{s.records[0], data}, start)
		}
	}
	t.offset += int64(len(data))
	t.Node, t.PID, t.Time, t.Checksum = s.node, int(s.pid), s.end, s.checksum
	t.Parent, t.Start = int(s.parent), s.start

	for _, step := range slices.Clone(t.open) {
		var tag [1]byte
		_, _ = t.file.ReadAt(tag[:], step.lastTag)
		flagged := tag[0]&endsStep1 != 0
		stale := !step.guarded && now-step.time > longPause
		if flagged || stale {
			t.publish(step)
		}
	}
	return err
}

func (t *Tail) take(r tailWrite, at int64) error {
	switch s := &t.scanner; r.tag {
	case logformat.Member:
		role, err := t.run.describeRole(s.texts[s.members[r.subject].description])
		if err != nil {
			return err
		}
		m := t.run.Member(t.run.Node(s.node), role, s.node)
		model.SetReference(m, lastingReference(s.node, role, len(role.Members)))
		model.AddOrigin(m, model.Origin{Start: s.start, PID: int(s.pid), Index: int(r.subject)})
		t.Members = append(t.Members, m)
	case logformat.Gone:
		model.UnsetAll(t.Members[r.subject], 0)
	case logformat.Socket:
		t.addEnd(&r.logRecord)
	case logformat.SendTo:
		t.addDestination(&r.logRecord)
	case logformat.Write:
		for _, other := range slices.Clone(t.open) { // a variable's writes go in order
			same := func(w tailWrite) bool { return w.subject == r.subject && w.variable == r.variable }
			if other.goroutine != r.goroutine && slices.ContainsFunc(other.writes, same) {
				t.publish(other)
			}
		}
		i := slices.IndexFunc(t.open, func(step *openStep) bool { return step.goroutine == r.goroutine })
		if i < 0 {
			i, t.open = len(t.open), append(t.open, &openStep{goroutine: r.goroutine})
		}
		step := t.open[i]
		step.writes, step.lastTag, step.time, step.guarded = append(step.writes, r), at, r.time, r.guarded
		if r.endsStep {
			t.publish(step)
		}
	}
	return nil
}

func (t *Tail) publish(step *openStep) {
	t.open = slices.DeleteFunc(t.open, func(s *openStep) bool { return s == step })
	d := &t.decoder
	d.texts = t.scanner.texts
	for _, w := range step.writes {
		m := t.Members[w.subject]
		column := model.EnsureColumn(m, model.EnsureVar(m.Role, d.texts[w.variable]))
		d.input = w.data
		v, _ := d.write(w.number, model.Last(column))
		model.Set(column, 0, v, nil)
	}
}

// HasTests reports whether the process has begun a test of Go's.
func (t *Tail) HasTests() bool { return len(t.scanner.tests) > 0 }

// TestOf returns the number of the test that made a member, or 0.
func (t *Tail) TestOf(member int) int32 { return t.scanner.members[member].test }

// TestAt returns the number of the test that was at work at a time, or 0.
func (t *Tail) TestAt(time int64) int32 { return t.scanner.testAt(time) }

// TestName returns the name of the test of a number.
func (t *Tail) TestName(test int32) string { return t.scanner.tests[test-1].Name }

// IsBubble reports whether a test is the function that synctest runs.
func (t *Tail) IsBubble(test int32) bool { return t.scanner.tests[test-1].bubble }

// HasReturned reports whether a test's function has, and its parallel subtests have ended.
func (t *Tail) HasReturned(number int32) bool {
	own, later := t.scanner.tests[number-1], t.scanner.tests[number:]
	if own.end != 0 || own.teardown == 0 {
		return own.end != 0
	}
	return !slices.ContainsFunc(later, func(sub *test) bool { return sub.parent == number && sub.end == 0 })
}
