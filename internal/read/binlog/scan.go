package binlog

// This file finds and checks the records of a log. It passes over the values and keeps
// only where they are, since a write can be decoded only once the writes before it are.

import (
	"errors"
	"fmt"

	"github.com/cutmine/cutmine/internal/read/model"
	"github.com/cutmine/cutmine/internal/record/logformat"
)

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

// record reads one record, and compares its check byte.
func (s *logScanner) record() {
	start := s.at
	s.fields()
	if s.version == 1 || s.err != nil {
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
		r.working = s.working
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
		m := logMember{description: s.index("text", len(s.texts)), test: s.activeTest(), born: s.end}
		r.subject = int32(len(s.members))
		s.members = append(s.members, m)
	case logformat.Gone:
		r.subject = s.index("member", len(s.members))
	case logformat.Socket:
		r.subject = int32(len(s.sockets))
		s.sockets = append(s.sockets, logSocket{kind: s.number(), test: s.activeTest(), local: s.string(), remote: s.string()})
	case logformat.Send, logformat.Short, logformat.Receive:
		r.subject, r.number = s.index("socket", len(s.sockets)), s.number()
	case logformat.SendTo, logformat.Datagram:
		r.subject, r.number, r.peer = s.index("socket", len(s.sockets)), s.number(), logformat.Address(s.number())
	case logformat.Clock:
		r.subject, r.number = s.index("socket", len(s.sockets)), s.scanStamp()
	case logformat.Shutdown, logformat.Close, logformat.EOF, logformat.Tick:
		r.subject = s.index("socket", len(s.sockets))
		if r.tag == logformat.Close && s.err == nil {
			s.sockets[r.subject].closedAt = s.end
		}
	case logformat.EndTest:
		if r.subject = s.index("test", len(s.tests)); s.err == nil {
			s.tests[r.subject].end = s.end
		}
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
		s.tests = append(s.tests, &test{Test: model.Test{Name: s.string()}, begin: s.end})
	case logformat.Testing:
		s.testing()
	case logformat.Warning:
		if warning := s.string(); s.err == nil {
			s.warnings = append(s.warnings, warning)
			s.gaps = append(s.gaps, gapsOfWarning(warning)...)
		}
	case logformat.Gap:
		if gap := (model.Gap{Role: s.string(), Var: s.string(), Cause: s.string(), Remedy: s.string()}); s.err == nil {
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
	case logformat.Reference:
		s.index("member", len(s.members))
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
