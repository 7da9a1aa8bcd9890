package trace

// ShiViz reads any text, by a JavaScript regular expression that it matches
// again and again. A file made for upload has that expression on its first line,
// and on its second the one that separates runs.

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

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
		return fmt.Errorf("%s: %w", s.log.path, errEmpty)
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
	end := strings.TrimSpace(string(t.lines[max(len(t.lines)-headSize, 0):]))
	if end != "" && !isStampLine(end[strings.LastIndexByte(end, '\n')+1:]) {
		return fmt.Errorf("%s:%d: the log neither begins nor ends with a clock, so a message may belong to the one above or below; give --pattern '%s' or '%s'",
			s.log.path, t.numbers[0], goVectorPattern, defaultPattern)
	}
	usual, err := compileSyntax(defaultPattern, "^=== (?<trace>Execution #.*) ===$")
	if s.pattern = usual.pattern; s.delimiter == nil {
		s.delimiter = usual.delimiter
	}
	return errors.Join(err, s.scanMatches(t))
}
