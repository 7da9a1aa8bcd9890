package clocked

// GoVector writes two lines for an event: "[unixnano ]node {clock}", and then the
// message, in which it leaves any line breaks as they are.

import (
	"bytes"
	"errors"
	"strconv"
	"strings"

	"github.com/cutmine/cutmine/internal/read/input"
)

func isGoVector(head []byte) bool {
	lines := input.FirstLines(head, 1)
	return len(lines) == 1 && isStampLine(lines[0])
}

func isStampLine(line string) bool {
	_, err := parseStampLine(line)
	return err == nil || errors.Is(err, input.ErrTooManyNodes) && line[0] != '{' // JSON Lines may have as many variables
}

type stampLine struct {
	time  int64
	host  string
	clock []namedCount
}

var errNoStamp = errors.New(`want a node and its clock, as in: n1 {"n1":1}; for a log of another form give --pattern`)

// parseStampLine returns the host also with an error, if the line has one.
func parseStampLine(line string) (stamp stampLine, err error) {
	brace := strings.Index(line, " {")
	if brace < 0 {
		return stamp, errNoStamp
	}
	stamp.host = strings.TrimSpace(line[:brace])
	stamp.clock, err = parseClock(line[brace+1:])
	if digits, host, ok := strings.Cut(stamp.host, " "); ok && countOf(stamp.host, stamp.clock) == 0 {
		if time, err := strconv.ParseInt(digits, 10, 64); err == nil {
			stamp.time, stamp.host = time, host
		}
	}
	if err == nil && countOf(stamp.host, stamp.clock) == 0 {
		err = errNotCounted(stamp.host)
	}
	return stamp, err
}

func (s *scanner) scanGoVector() error {
	var e *stampedEvent
	var message []byte // e's lines so far, each with its ending
	end := func() {
		if e != nil {
			e.message = string(bytes.TrimSpace(message))
		}
		e, message = nil, message[:0]
	}
	defer end()

	for s.next() {
		line := strings.TrimRight(s.line, " \t")
		label, delimits, err := s.delimits(line)
		if err != nil {
			return s.file.Errorf("%w", err)
		}
		if delimits {
			end()
			s.upcoming = &section{label: label}
			continue
		}

		stamp, err := parseStampLine(line)
		switch {
		case err == nil:
			end()
			if e, err = s.stamp(stamp.host, stamp.clock, s.file.Line()); err != nil {
				return s.file.Errorf("%w", err)
			}
			e.time = stamp.time
			s.add(e)
		case e == nil && input.IsBlankStamp(line):
		case e == nil, len(message) > 0 && s.wasStamp(stamp.host, line):
			return s.damaged(err)
		case len(message)+len(line) > input.MaxMessage:
			return s.file.Errorf("%w", input.ErrMessageTooLong)
		case line != "" || len(message) == 0:
			message = append(append(message, line...), '\n')
		}
	}
	return nil
}

// wasStamp reports whether a line that does not read as a stamp was meant as
// one, and so is no part of a message.
func (s *scanner) wasStamp(host, line string) bool {
	_, known := s.hosts[host]
	if known && strings.Contains(line, host+` {"`) {
		return true
	}
	// A new name counts only if the clock begins with it too.
	return host != "" && strings.Contains(line, host+` {"`+host+`":`)
}

// delimits reports whether a line stands between two runs, and how it names the second.
func (s *scanner) delimits(line string) (label string, ok bool, err error) {
	if s.Delimiter != nil {
		m, err := s.Delimiter.FindStringMatch(line)
		if m != nil || err != nil {
			return group(m, "trace"), m != nil, matchError(err)
		}
	}
	if !strings.HasPrefix(line, input.ExecutionMark) {
		return "", false, nil
	}
	return strings.Trim(line, "= "), true, nil
}
