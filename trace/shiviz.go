package trace

// ShiViz reads any text, by a JavaScript regular expression that it matches
// again and again. A file made for upload has that expression on its first line,
// and on its second the one that separates runs.

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode"

	"github.com/dlclark/regexp2/v2"
)

const (
	goVectorPattern      = `(?<host>\S*) (?<clock>{.*})\n(?<event>.*)`
	timedGoVectorPattern = `(?<timestamp>\d+) ` + goVectorPattern
	defaultPattern       = `(?<event>.*)\n(?<host>\S*) (?<clock>{.*})`
)

// A syntax is what the user says of a log's form. Either part may be nil.
type syntax struct{ pattern, delimiter *regexp2.Regexp }

func compileSyntax(pattern, delimiter string) (s syntax, err error) {
	if s.delimiter, err = compileJavaScript(delimiter); err != nil {
		return s, fmt.Errorf("the delimiter: %w", err)
	}
	if s.pattern, err = compileJavaScript(pattern); err != nil {
		return s, fmt.Errorf("the pattern: %w", err)
	}
	for _, name := range []string{"host", "clock"} {
		if s.pattern != nil && !slices.Contains(s.pattern.GetGroupNames(), name) {
			return s, fmt.Errorf("the pattern has no group (?<%s>...); GoVector's, for example, is %s", name, goVectorPattern)
		}
	}
	return s, nil
}

// matchTimeout ends a match that backtracks without end.
var matchTimeout = 10 * time.Second

func compileJavaScript(expr string) (*regexp2.Regexp, error) {
	if expr = strings.TrimSpace(expr); expr == "" {
		return nil, nil
	}
	re, err := regexp2.Compile(expr, regexp2.ECMAScript|regexp2.Multiline)
	if err == nil {
		re.MatchTimeout = matchTimeout
	}
	return re, err
}

// matchError words the engine's errors, which quote the whole input.
func matchError(err error) error {
	if err == nil {
		return nil
	}
	return errors.New("from here on, the regular expression backtracks too much; anchor it with ^, and do not nest repetitions")
}

// group returns what a named group matched, or "".
func group(m *regexp2.Match, name string) string {
	if m == nil || m.GroupByName(name) == nil {
		return ""
	}
	return strings.TrimSpace(m.GroupByName(name).String())
}

var errNoMatch = errors.New("the pattern matches nothing")

func hasShiVizHeader(head []byte) bool {
	lines := firstLines(head, 1)
	return len(lines) == 1 && isPattern(lines[0])
}

func isPattern(line string) bool {
	return strings.Contains(line, "(?<host>") && strings.Contains(line, "(?<clock>") &&
		!strings.HasPrefix(line, "#") && !strings.HasPrefix(line, "{")
}

func isShiVizDefault(head []byte) bool {
	lines := firstLines(head, 2)
	return len(lines) == 2 && isStampLine(lines[1])
}

// mentionsClock reports whether some pattern might read a file.
func mentionsClock(head []byte) bool {
	for line := range bytes.Lines(head) {
		from, to := bytes.IndexByte(line, '{'), bytes.IndexByte(line, '}')
		if from >= 0 && to > from {
			if clock, err := parseEscapedClock(string(line[from : to+1])); err == nil && len(clock) > 0 {
				return true
			}
		}
	}
	return false
}

// parseEscapedClock also reads a clock inside a string, as TLC prints it.
func parseEscapedClock(text string) ([]namedCount, error) {
	clock, err := parseClock(text)
	if err != nil && strings.Contains(text, `\"`) {
		return parseClock(strings.ReplaceAll(text, `\"`, `"`))
	}
	return clock, err
}

// scanShiViz reads by the user's expressions, or else by the file's own.
func (s *stampedScanner) scanShiViz() error {
	if !s.nextWords() {
		return errNoMatch
	}
	if !isPattern(s.line) {
		s.again = true
		return s.scanMatches(s.text())
	}

	pattern, delimiter, line := strings.TrimSpace(s.line), "", s.file.Line()
	if s.next() {
		if s.again = isStampLine(s.line); !s.again && strings.TrimSpace(s.line) != "" {
			delimiter = "^" + strings.TrimSpace(s.line) + "$"
		}
	}
	own, err := compileSyntax("^"+pattern+"$", delimiter)
	if err != nil {
		return fmt.Errorf("%s:%d: %w", s.log.path, line, err)
	}
	if s.delimiter == nil {
		s.delimiter = own.delimiter
	}
	if s.pattern == nil {
		if pattern == goVectorPattern || pattern == timedGoVectorPattern {
			return s.scanGoVector() // which is faster, and knows of long messages and appended runs
		}
		s.pattern = own.pattern
	}
	return s.scanMatches(s.text())
}

// scanShiVizDefault reads a log in which each message comes before its clock.
func (s *stampedScanner) scanShiVizDefault() error {
	t := s.text()
	whole := strings.TrimSpace(string(t.runes[max(len(t.runes)-headSize, 0):]))
	if !t.tooLong && !isStampLine(whole[strings.LastIndexByte(whole, '\n')+1:]) {
		return fmt.Errorf("%s:%d: the log neither begins nor ends with a clock, so a message may belong to the one above or below; give --pattern '%s' or '%s'",
			s.log.path, t.firstLine, goVectorPattern, defaultPattern)
	}
	usual, err := compileSyntax(defaultPattern, "^=== (?<trace>Execution #.*) ===$")
	if s.pattern = usual.pattern; s.delimiter == nil {
		s.delimiter = usual.delimiter
	}
	return errors.Join(err, s.scanMatches(t))
}

// A logText is the rest of a file, as the engine takes it.
type logText struct {
	runes     []rune
	firstLine int
	tooLong   bool
}

func (s *stampedScanner) text() (t logText) {
	for s.next() {
		if t.runes == nil {
			t.firstLine = s.file.Line()
		}
		if t.tooLong = len(t.runes)+len(s.line) > maxPatternText; t.tooLong {
			break
		}
		for _, r := range s.line + "\n" {
			t.runes = append(roomy(t.runes), r)
		}
	}
	return t
}

// trimmed returns the text without spaces at the ends of lines.
func (t logText) trimmed() logText {
	isPadding := func(r rune) bool { return r == ' ' || r == '\t' }
	padded := false
	for i := 1; i < len(t.runes) && !padded; i++ {
		padded = t.runes[i] == '\n' && isPadding(t.runes[i-1])
	}
	if !padded {
		return t
	}
	kept := make([]rune, 0, len(t.runes))
	for _, r := range t.runes {
		for r == '\n' && len(kept) > 0 && isPadding(kept[len(kept)-1]) {
			kept = kept[:len(kept)-1]
		}
		kept = append(kept, r)
	}
	t.runes = kept
	return t
}

func (s *stampedScanner) scanMatches(t logText) error {
	if t.tooLong {
		return s.file.Errorf("%w", errPatternTextTooLong)
	}
	// Spaces at the end of a line are an editor's, unless the pattern asks for them.
	trimmed := t.trimmed()
	found, err := s.match(trimmed)
	if err == nil && found.unread > 0 && len(trimmed.runes) < len(t.runes) {
		if raw, err := s.match(t); err == nil && raw.events > found.events {
			found = raw
		}
	}
	switch {
	case err != nil:
		return err
	case found.events == 0:
		return fmt.Errorf("%s: %w", s.log.path, errNoMatch)
	case found.unread > 0:
		s.warn("%s:%d: the pattern does not match this line, so it is not read (%d such lines in all)", s.log.path, found.firstUnread, found.unread)
	}
	s.log.sections = slices.DeleteFunc(found.sections, func(sec *section) bool { return len(sec.events) == 0 })
	return nil
}

// A matcher goes through a text once.
type matcher struct {
	*stampedScanner
	logText
	at, lineAt int  // how far it has come, and the number of that line
	touched    bool // a match has a part of that line
	wordy      bool // the line is not blank

	sections            []*section
	events              int
	unread, firstUnread int // lines
}

func (s *stampedScanner) match(t logText) (*matcher, error) {
	m := &matcher{stampedScanner: s, logText: t, lineAt: t.firstLine}
	label := ""
	if s.delimiter != nil {
		d, err := s.delimiter.FindRunesMatch(t.runes)
		for ; d != nil; d, err = s.delimiter.FindNextMatch(d) {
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
	return m, m.section(label, len(t.runes))
}

// section reads the events up to an offset.
func (m *matcher) section(label string, end int) error {
	sec, start := &section{label: label}, m.at
	m.sections = append(m.sections, sec)
	found, err := m.pattern.FindRunesMatch(m.runes[start:end])
	for ; found != nil; found, err = m.pattern.FindNextMatch(found) {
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

func (m *matcher) fail(err error) error { return fmt.Errorf("%s:%d: %w", m.log.path, m.lineAt, err) }

// advance moves to an offset, and counts the lines that no match has touched.
func (m *matcher) advance(to int, matched bool) {
	for ; m.at < to; m.at++ {
		if r := m.runes[m.at]; r != '\n' {
			m.touched, m.wordy = m.touched || matched, m.wordy || !unicode.IsSpace(r)
			continue
		}
		if m.wordy && !m.touched {
			if m.unread++; m.unread == 1 {
				m.firstUnread = m.lineAt
			}
		}
		m.lineAt, m.touched, m.wordy = m.lineAt+1, false, false
	}
}

func (m *matcher) event(found *regexp2.Match) (*stampedEvent, error) {
	clock, err := parseEscapedClock(group(found, "clock"))
	if err != nil {
		return nil, err
	}
	e, err := m.stamp(group(found, "host"), clock, m.lineAt)
	if err != nil {
		return nil, err
	}
	e.message = group(found, "event")
	for _, g := range found.Groups() {
		if g.Name == "" || g.Name[0]-'0' <= 9 || g.Name == "host" || g.Name == "clock" || g.Name == "event" || len(g.Captures) == 0 {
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
