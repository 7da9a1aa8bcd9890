package clocked

// This file matches a ShiViz pattern against a log, and accounts for every line.
//
// ShiViz passes over what its pattern does not match, so a pattern that is nearly right
// loses events without a word. Here the matcher moves through the text along with the
// matches, and counts each line that has words and that no match has touched. If there
// are any, the text is tried again with other white space (see bestMatch), and those
// that remain are a warning.

import (
	"bytes"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/dlclark/regexp2/v2"

	"github.com/cutmine/cutmine/internal/read/input"
)

// A logText is the rest of a file.
type logText struct {
	lines   []byte  // each with its ending
	numbers []int32 // of the lines
	tooLong bool
}

func (s *scanner) text() (t logText) {
	for s.next() {
		if len(t.lines)+len(s.line) >= input.MaxPatternText {
			return logText{tooLong: true}
		}
		t.lines, t.numbers = append(append(t.lines, s.line...), '\n'), append(t.numbers, int32(s.file.Line()))
	}
	return t
}

// tidied returns the text without spaces at the ends of lines, and if asked
// without blank lines.
func (t logText) tidied(dropBlank bool) logText {
	tidy, i := logText{lines: make([]byte, 0, len(t.lines))}, 0
	for line := range bytes.Lines(t.lines) {
		line = bytes.TrimRightFunc(line, unicode.IsSpace)
		if len(line) > 0 || !dropBlank {
			tidy.lines, tidy.numbers = append(append(tidy.lines, line...), '\n'), append(tidy.numbers, t.numbers[i])
		}
		i++
	}
	return tidy
}

// bestMatch takes spaces at the end of a line for an editor's, unless the
// pattern asks for them; and blank lines too, if it then matches everything.
func (s *scanner) bestMatch(t logText) (*matcher, error) {
	trimmed := t.tidied(false)
	best, err := s.match(trimmed)
	if err == nil && best.unread > 0 && len(trimmed.lines) < len(t.lines) {
		if raw, err := s.match(t); err == nil && raw.events > best.events {
			best = raw
		}
	}
	if err == nil && best.unread > 0 {
		if dense, err := s.match(t.tidied(true)); err == nil && dense.unread == 0 && dense.events >= best.events {
			best = dense
		}
	}
	return best, err
}

func (s *scanner) scanMatches(t logText) error {
	if t.tooLong {
		return s.file.Errorf("%w", input.ErrPatternTextTooLong)
	}
	if len(t.lines) == 0 {
		return fmt.Errorf("%s: %w", s.log.path, input.ErrEmpty)
	}
	found, err := s.bestMatch(t)
	switch {
	case err != nil:
		return err
	case found.events == 0:
		return fmt.Errorf("%s: %w", s.log.path, ErrNoMatch)
	case found.unread > 0:
		s.warn("%s:%d: the pattern does not match this line, so it is not read; such lines: %d", s.log.path, found.firstUnread, found.unread)
	}
	s.log.sections = slices.DeleteFunc(found.sections, func(sec *section) bool { return len(sec.events) == 0 })
	return nil
}

// A matcher goes through a text once.
type matcher struct {
	*scanner
	runes         []rune // as the engine takes text
	numbers       []int32
	at, lineIndex int  // how far it has come
	touched       bool // a match has a part of that line
	wordy         bool // the line is not blank

	sections            []*section
	events              int
	unread, firstUnread int // lines
}

func (s *scanner) match(t logText) (*matcher, error) {
	m := &matcher{scanner: s, runes: bytes.Runes(t.lines), numbers: t.numbers}
	label := ""
	if s.Delimiter != nil {
		d, err := s.Delimiter.FindRunesMatch(m.runes)
		for ; d != nil; d, err = s.Delimiter.FindNextMatch(d) {
			if d.RuneLength == 0 {
				continue
			}
			if err := m.section(label, d.RuneIndex); err != nil {
				return nil, err
			}
			label = group(d, "trace")
			m.advance(d.RuneIndex+d.RuneLength, true)
		}
		if err != nil {
			return nil, m.fail(matchError(err))
		}
	}
	return m, m.section(label, len(m.runes))
}

// section reads the events up to an offset.
func (m *matcher) section(label string, end int) error {
	sec, start := &section{label: label}, m.at
	m.sections = append(m.sections, sec)
	found, err := m.Pattern.FindRunesMatch(m.runes[start:end])
	for ; found != nil; found, err = m.Pattern.FindNextMatch(found) {
		m.advance(start+found.RuneIndex, false)
		e, err := m.event(found)
		if err != nil {
			return m.fail(err)
		}
		sec.events = append(sec.events, e)
		m.events++
		m.advance(start+found.RuneIndex+found.RuneLength, true)
	}
	if err != nil {
		return m.fail(matchError(err))
	}
	m.advance(end, false)
	return nil
}

func (m *matcher) fail(err error) error {
	return fmt.Errorf("%s:%d: %w", m.log.path, m.lineNumber(), err)
}

func (m *matcher) lineNumber() int { return int(m.numbers[min(m.lineIndex, len(m.numbers)-1)]) }

// advance moves to an offset, and counts the lines that no match has touched.
func (m *matcher) advance(to int, matched bool) {
	for ; m.at < to; m.at++ {
		if r := m.runes[m.at]; r != '\n' {
			m.touched, m.wordy = m.touched || matched, m.wordy || !unicode.IsSpace(r)
			continue
		}
		if m.wordy && !m.touched {
			m.unread++
			if m.unread == 1 {
				m.firstUnread = m.lineNumber()
			}
		}
		m.lineIndex, m.touched, m.wordy = m.lineIndex+1, false, false
	}
}

func (m *matcher) event(found *regexp2.Match) (*stampedEvent, error) {
	clock, err := parseEscapedClock(group(found, "clock"))
	if err != nil {
		return nil, err
	}
	e, err := m.stamp(group(found, "host"), clock, m.lineNumber())
	if err != nil {
		return nil, err
	}
	e.message = group(found, "event")
	for _, g := range found.Groups() {
		if !namesVariable(g.Name) || len(g.Captures) == 0 {
			continue
		}
		text := strings.TrimSpace(g.String())
		e.fields = append(e.fields, field{g.Name, spelledValue(text)})

		// TSViz's group may count from anywhere, in any unit.
		const unixNanosOf1973 = 1e17
		if nanos, err := strconv.ParseInt(text, 10, 64); g.Name == "timestamp" && err == nil && nanos > unixNanosOf1973 {
			e.time = nanos
		}
	}
	return e, nil
}

// namesVariable reports whether a pattern's group stands for a variable.
func namesVariable(group string) bool {
	switch group {
	case "", "host", "clock", "event":
		return false
	}
	isNumbered := '0' <= group[0] && group[0] <= '9' // it has no name of its own
	return !isNumbered
}
