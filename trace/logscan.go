package trace

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"slices"

	"github.com/cutmine/cutmine/internal/record/logformat"
)

// A process is one log, with its records found but its values not yet decoded.
type process struct {
	path            string
	node, run, host string
	runIsNamed      bool // by CUTMINE_RUN
	pid, parent     uint64
	start, end      int64 // the times of its first and last records
	cutShort        bool  // the process outlived its log
	alive           int64 // when it was last known to live, or 0 if the log does not say
	status          byte  // with which it exited or crashed

	version  uint32
	checksum logformat.Checksum // of the records so far
	pause    pause              // what the next write comes after

	data     []byte
	records  []logRecord
	texts    []string // each list is indexed by the log's number less one
	members  []logMember
	sockets  []logSocket
	tests    []*test
	warnings []string
	gaps     []Gap

	token  uint64 // its name in vector clocks, if its messages carry them
	stamps []logStamp

	// By the index of a write. See logstep.go.
	interims map[int][]variableID // the step shows a state there, without these variables
	lengthy  map[int]bool         // it begins a step that takes time

	// For a follower.
	followed     bool
	carried      *carried // what it was before its records
	keepReplayer bool
	replayer     *replayer
}

// A logRecord is a record that takes part in an event.
type logRecord struct {
	time      int64
	number    uint64 // bytes or a digest; for a write or an audit, where the rest of it is in the data
	peer      logformat.Address
	subject   int32 // the index of a member, socket or test
	variable  int32 // a text's
	goroutine int32
	tag       byte

	// Of a write.
	pause    pause // since its step's last
	endsStep bool
	atomic   bool
	guarded  bool // its goroutine held a lock
	waited   bool // format 1 has the pause here, on the write before it
}

// A pause is what a goroutine did between two writes of a step.
type pause struct {
	how  uint8 // a set of logformat's ways
	work uint8
}

type logMember struct{ description, test int32 }

type logSocket struct {
	kind          uint64
	test          int32
	local, remote string
}

// A test is a top-level test. Its end is 0 if the process died in it.
type test struct {
	name       string
	begin, end int64
	firstUse   int64 // when it first made a member or a socket
	hasMembers bool
}

func readProcess(in input) (*process, error) {
	data, err := readLogFile(in)
	if err != nil {
		return nil, err
	}
	p := &process{path: in.path}
	if !isLog(data) && slices.ContainsFunc(data[min(logformat.HeaderSize, len(data)):], nonzero) {
		return nil, fmt.Errorf("%s: the header is damaged, or this is not a log of cutmine's", in.path)
	}
	if !isLog(data) || len(data) < logformat.HeaderSize { // the process died as it made the file
		return p, nil
	}
	if err := p.readVersion(data); err != nil {
		return nil, err
	}
	length := max(binary.LittleEndian.Uint64(data[logformat.LengthAt:]), logformat.HeaderSize)
	p.cutShort, p.data = length > uint64(len(data)), data[:min(length, uint64(len(data)))]

	s := &logScanner{logCursor: logCursor{input: p.data, at: logformat.HeaderSize}, process: p}
	for s.at < len(p.data) {
		start, count := s.at, len(p.records)
		if s.record(); p.cutShort && errors.Is(s.err, errTorn) {
			p.records = p.records[:count]
			break
		}
		if s.err != nil {
			return nil, fmt.Errorf("%s: the record at byte %d is damaged: %w", in.path, start, s.err)
		}
	}

	// A process that is killed may leave one record after the end. More than
	// that is a header that lags behind.
	torn := p.cutShort
	if rest := bytes.TrimRight(data[len(p.data):], "\x00"); len(rest) > 0 && p.holdsRecords(data, 2) {
		if p.node == "" {
			return nil, fmt.Errorf("%s: the header is damaged: it says that the log is empty", in.path)
		}
		p.warnings = append(p.warnings, fmt.Sprintf("%s goes on for %d bytes after the end that its header gives, which are not read; it was still being written, or the header is damaged", in.path, len(rest)))
		p.gaps = append(p.gaps, Gap{Cause: "the log of " + p.node + " goes on after the end that its header gives", Remedy: "copy it again once the process has ended"})
	} else if len(rest) > 0 {
		torn = true
	}
	if err := p.readEnding(data, torn); err != nil {
		return nil, err
	}
	p.findSteps()
	return p, nil
}

func nonzero(b byte) bool { return b != 0 }

// holdsRecords reports whether n records follow the end of p's data in its file.
func (p *process) holdsRecords(file []byte, n int) bool {
	scratch := &process{node: p.node, version: p.version, checksum: p.checksum, texts: slices.Clip(p.texts), members: slices.Clip(p.members), sockets: slices.Clip(p.sockets)}
	for range p.tests {
		scratch.tests = append(scratch.tests, &test{})
	}
	s := &logScanner{logCursor: logCursor{input: file, at: len(p.data)}, process: scratch}
	for range n {
		s.record()
	}
	return s.err == nil
}

func readLogFile(in input) ([]byte, error) {
	data := in.piped
	if data == nil {
		var err error
		if data, err = os.ReadFile(in.path); err != nil {
			return nil, err
		}
	}
	if isLog(data) {
		return data, nil
	}
	f, err := in.open() // it is compressed
	if err != nil {
		return nil, err
	}
	defer f.Close()
	// Little after the header's end is of use, however far it unpacks.
	const afterEnd = 1 << 20
	data, err = io.ReadAll(io.LimitReader(f, logformat.HeaderSize))
	if len(data) == logformat.HeaderSize {
		all, length := bytes.NewBuffer(data), min(binary.LittleEndian.Uint64(data[logformat.LengthAt:]), math.MaxInt64-afterEnd)
		_, err = all.ReadFrom(io.LimitReader(f, int64(length)+afterEnd))
		data = all.Bytes()
	}
	if err != nil && (!errors.Is(err, io.ErrUnexpectedEOF) || len(data) < logformat.HeaderSize) {
		return nil, fmt.Errorf("%s: %w", in.path, err)
	}
	return data, nil // if it is cut short, its header will tell
}

type logScanner struct {
	logCursor
	*process
	goroutine int32
}

// index reads the number of one of count things that are numbered from 1.
func (s *logScanner) index(what string, count int) int32 {
	n := s.number()
	if n == 0 || n > uint64(count) {
		s.fail(fmt.Errorf("there is no %s %d", what, n))
		return 0
	}
	return int32(n - 1)
}

// test reads the number of a test, or 0 for none.
func (s *logScanner) test() int32 {
	n := s.number()
	if n > uint64(len(s.tests)) {
		s.fail(fmt.Errorf("there is no test %d", n))
		return 0
	}
	if n > 0 && s.tests[n-1].firstUse == 0 {
		s.tests[n-1].firstUse = s.end
	}
	return int32(n)
}

// record reads one record, and compares its check byte.
func (s *logScanner) record() {
	start := s.at
	if s.fields(); s.version == 1 || s.err != nil {
		return
	}
	tag := s.input[start]
	if ends := tag & logformat.EndsStep; ends != 0 && ends != logformat.EndsStep {
		s.fail(fmt.Errorf("no record has the tag %d", tag))
		return
	}
	s.checksum = s.checksum.Add([]byte{tag &^ logformat.EndsStep}).Add(s.input[start+1 : s.at])
	if s.byte() != s.checksum.Byte() {
		s.fail(errors.New("the checksum is wrong, so it or a record just before it has changed since it was written"))
	}
}

// The flags that format 1 has in place of EndsStep.
const endsStep1, waited1 = 0x80, 0x20

func (s *logScanner) fields() {
	tag := s.byte()
	r := logRecord{tag: tag &^ (logformat.EndsStep | logformat.Atomic), time: s.end}
	if s.node == "" && r.tag != logformat.Process {
		s.fail(errors.New("the log does not begin with its process"))
	}
	if s.declaration(r.tag) {
		return
	}
	switch r.tag {
	case logformat.Write, logformat.GuardedWrite:
		r.tag, r.guarded = logformat.Write, r.tag == logformat.GuardedWrite
		r.goroutine, r.pause, s.pause = s.goroutine, s.pause, pause{}
		r.endsStep, r.atomic, r.waited = tag&endsStep1 != 0, tag&logformat.Atomic != 0, s.version == 1 && tag&waited1 != 0
		r.subject, r.variable = s.index("member", len(s.members)), s.index("text", len(s.texts))
		r.number = uint64(s.at)
		s.index("text", len(s.texts))
		for n := s.count() + 1; n > 0; n-- {
			s.skipValue(0)
		}
	case logformat.Audit:
		r.goroutine, r.subject, r.variable = s.goroutine, s.index("member", len(s.members)), s.index("text", len(s.texts))
		r.number = uint64(s.at)
		s.skipValue(0)
	case logformat.Member:
		m := logMember{s.index("text", len(s.texts)), s.test()}
		if r.subject = int32(len(s.members)); m.test > 0 {
			s.tests[m.test-1].hasMembers = true
		}
		s.members = append(s.members, m)
	case logformat.Gone:
		r.subject = s.index("member", len(s.members))
	case logformat.Socket:
		r.subject = int32(len(s.sockets))
		s.sockets = append(s.sockets, logSocket{s.number(), s.test(), s.string(), s.string()})
	case logformat.Send, logformat.Short, logformat.Receive:
		r.subject, r.number = s.index("socket", len(s.sockets)), s.number()
	case logformat.SendTo, logformat.Datagram:
		r.subject, r.number, r.peer = s.index("socket", len(s.sockets)), s.number(), logformat.Address(s.number())
	case logformat.Clock:
		r.subject, r.number = s.index("socket", len(s.sockets)), s.scanStamp()
	case logformat.Shutdown, logformat.Close, logformat.EOF, logformat.Tick:
		r.subject = s.index("socket", len(s.sockets))
	case logformat.Idle, logformat.Exit:
	default:
		s.fail(fmt.Errorf("no record has the tag %d", tag))
	}
	s.records = append(s.records, r)
}

// declaration reads a record that is no part of an event, if tag begins one.
func (s *logScanner) declaration(tag byte) bool {
	switch tag {
	case logformat.Process:
		s.node, s.run, s.host = s.string(), s.string(), s.string()
		s.runIsNamed, s.pid, s.parent, s.start = s.number() != 0, s.number(), s.number(), int64(s.number())
		s.end = s.start
	case logformat.Text:
		s.texts = append(s.texts, s.string())
	case logformat.Token:
		s.token = s.number()
	case logformat.Time:
		s.end += int64(s.number())
	case logformat.Goroutine:
		s.goroutine = int32(s.number())
	case logformat.BeginTest:
		s.tests = append(s.tests, &test{name: s.string(), begin: s.end})
	case logformat.EndTest:
		if i := s.index("test", len(s.tests)); s.err == nil {
			s.tests[i].end = s.end
		}
	case logformat.Warning:
		if warning := s.string(); s.err == nil {
			s.warnings = append(s.warnings, warning)
			s.gaps = append(s.gaps, gapsOfWarning(warning)...)
		}
	case logformat.Gap:
		if gap := (Gap{s.string(), s.string(), s.string(), s.string()}); s.err == nil {
			s.warnings, s.gaps = append(s.warnings, gap.Cause), append(s.gaps, gap)
		}
	case logformat.Paused:
		s.pause = pause{uint8(s.number()), uint8(min(s.number(), logformat.NoticeableWork))}
	default:
		return false
	}
	return true
}

// skipValue checks a value and passes over it.
func (s *logScanner) skipValue(depth int) {
	const maxDepth = 100
	tag := s.byte()
	if depth > maxDepth {
		s.fail(errors.New("a value is nested too deeply"))
	}
	switch tag {
	case logformat.Unset, logformat.Nil, logformat.False, logformat.True:
	case logformat.Int, logformat.Uint:
		s.number()
	case logformat.Name, logformat.Embedded, logformat.Omitted, logformat.Lost:
		s.index("text", len(s.texts))
	case logformat.Float, logformat.Hash, logformat.Identity:
		s.bytes(8)
	case logformat.String:
		s.bytes(s.count())
	case logformat.Splice:
		s.number()
		s.number()
		fallthrough
	case logformat.List:
		for n := s.count(); n > 0 && s.err == nil; n-- {
			s.skipValue(depth + 1)
		}
	case logformat.Map:
		for s.err == nil && !s.take(logformat.End) {
			s.skipValue(depth + 1)
			s.skipValue(depth + 1)
		}
	default:
		s.fail(fmt.Errorf("no value has the tag %d", tag))
	}
}
