package clocked

// ShiViz reads any text, by a JavaScript regular expression that it matches
// again and again. A file made for upload has that expression on its first line,
// and on its second the one that separates runs.

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/dlclark/regexp2/v2"

	"github.com/cutmine/cutmine/internal/read/input"
)

const (
	goVectorPattern      = `(?<host>\S*) (?<clock>{.*})\n(?<event>.*)`
	timedGoVectorPattern = `(?<timestamp>\d+) ` + goVectorPattern
	defaultPattern       = `(?<event>.*)\n(?<host>\S*) (?<clock>{.*})`
)

// CompileSyntax compiles the JavaScript regular expressions that a user gives. Either may be "".
func CompileSyntax(pattern, delimiter string) (s input.Syntax, err error) {
	if s.Delimiter, err = compileJavaScript(delimiter); err != nil {
		return s, fmt.Errorf("the delimiter: %w", err)
	}
	if s.Pattern, err = compileJavaScript(pattern); err != nil {
		return s, fmt.Errorf("the pattern: %w", err)
	}
	for _, name := range []string{"host", "clock"} {
		if s.Pattern != nil && !slices.Contains(s.Pattern.GetGroupNames(), name) {
			return s, fmt.Errorf("the pattern has no group (?<%s>...); GoVector's, for example, is %s", name, goVectorPattern)
		}
	}
	return s, nil
}

// matchTimeout ends a match that backtracks without end.
var matchTimeout = 10 * time.Second

func compileJavaScript(expr string) (*regexp2.Regexp, error) {
	expr = strings.TrimSpace(expr)
	if expr == "" {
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

// ErrNoMatch means that a pattern found no event in a file.
var ErrNoMatch = errors.New("the pattern matches nothing")

func hasShiVizHeader(head []byte) bool {
	lines := input.FirstLines(head, 1)
	return len(lines) == 1 && isPattern(lines[0])
}

func isPattern(line string) bool {
	return strings.Contains(line, "(?<host>") && strings.Contains(line, "(?<clock>") &&
		!strings.HasPrefix(line, "#") && !strings.HasPrefix(line, "{")
}

func isShiVizDefault(head []byte) bool {
	lines := input.FirstLines(head, 2)
	return len(lines) == 2 && isStampLine(lines[1])
}

// scanShiViz reads by the user's expressions, or else by the file's own.
func (s *scanner) scanShiViz() error {
	if !s.nextWords() {
		return fmt.Errorf("%s: %w", s.log.path, input.ErrEmpty)
	}
	if !isPattern(s.line) {
		s.again = true
		return s.scanMatches(s.text())
	}

	pattern, delimiter, line := strings.TrimSpace(s.line), "", s.file.Line()
	if s.next() {
		s.again = isStampLine(s.line)
		if !s.again && strings.TrimSpace(s.line) != "" {
			delimiter = "^" + strings.TrimSpace(s.line) + "$"
		}
	}
	own, err := CompileSyntax("^"+pattern+"$", delimiter)
	if err != nil {
		return fmt.Errorf("%s:%d: %w", s.log.path, line, err)
	}
	if s.Delimiter == nil {
		s.Delimiter = own.Delimiter
	}
	if s.Pattern == nil {
		if pattern == goVectorPattern || pattern == timedGoVectorPattern {
			return s.scanGoVector() // which is faster, and knows of long messages and appended runs
		}
		s.Pattern = own.Pattern
	}
	return s.scanMatches(s.text())
}

// scanShiVizDefault reads a log in which each message comes before its clock.
func (s *scanner) scanShiVizDefault() error {
	t := s.text()
	end := strings.TrimSpace(string(t.lines[max(len(t.lines)-input.HeadSize, 0):]))
	if end != "" && !isStampLine(end[strings.LastIndexByte(end, '\n')+1:]) {
		return fmt.Errorf("%s:%d: the log neither begins nor ends with a clock, so a message may belong to the one above or below; give --pattern '%s' or '%s'",
			s.log.path, t.numbers[0], goVectorPattern, defaultPattern)
	}
	usual, err := CompileSyntax(defaultPattern, "^=== (?<trace>Execution #.*) ===$")
	s.Pattern = usual.Pattern
	if s.Delimiter == nil {
		s.Delimiter = usual.Delimiter
	}
	return errors.Join(err, s.scanMatches(t))
}
