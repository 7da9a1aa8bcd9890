package trace

// This file reads the logs of other tools, in which each event is stamped with
// a vector clock and described in words. Their runs may be spread over files of
// several kinds, so all are scanned first and sorted into runs afterwards.

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/cutmine/cutmine/internal/base/textfile"
)

// A dialect is one way of writing stamped events down.
type dialect struct {
	claims func(head []byte) bool
	scan   func(*stampedScanner) error
}

// dialects lists what needs no pattern from the user. The first that claims a file has it.
var dialects = []dialect{
	{isDinvDump, (*stampedScanner).scanDinvDump},
	{hasShiVizHeader, (*stampedScanner).scanShiViz},
	{isGoVector, (*stampedScanner).scanGoVector},
	{isShiVizDefault, (*stampedScanner).scanShiVizDefault},
}

func isStamped(head []byte) bool {
	return slices.ContainsFunc(dialects, func(d dialect) bool { return d.claims(head) })
}

// A stampedEvent is an entry of a log.
type stampedEvent struct {
	host    string
	clock   []namedCount
	count   int64 // the host's own entry
	weight  int64 // the sum of the entries
	time    int64
	message string
	fields  []field // the variables that it gives outside its message

	repeats bool // its node's entry before it has the same count

	dump  bool   // it is no event, but the state at some time after one
	point string // where it was dumped

	path string
	line int
}

type namedCount struct {
	host  string
	count int64
}

type field struct {
	name  string
	value Value
}

func (e *stampedEvent) place() string { return fmt.Sprintf("%s:%d", e.path, e.line) }

// variables yields those of the message, and then the fields, which so prevail.
func (e *stampedEvent) variables(yield func(string, Value) bool) {
	for name, val := range pairs(e.message) {
		if !yield(name, val) {
			return
		}
	}
	for _, f := range e.fields {
		if !yield(f.name, f.value) {
			return
		}
	}
}

// A section is the part of a file between two delimiters.
type section struct {
	label  string
	events []*stampedEvent
}

// A stampedLog is a file's sections, none of them empty.
type stampedLog struct {
	path     string
	sections []*section
}

func readStampedFiles(folder string, files []input) ([]*Run, error) {
	var logs []*stampedLog
	var warnings []string
	hosts := map[string]string{}
	for _, in := range files {
		s := &stampedScanner{syntax: in.syntax, log: &stampedLog{path: in.path}, hosts: hosts}
		switch err := s.scan(in); {
		case folder != "" && (errors.Is(err, errNoMatch) || errors.Is(err, errEmpty)):
			warnings = append(warnings, err.Error()+"; the file is left out")
		case err != nil:
			return nil, err
		default:
			logs, warnings = append(logs, s.log), append(warnings, s.warnings...)
		}
	}
	if len(logs) == 0 {
		return nil, nil // the folder may have other runs
	}
	runs, err := stampedRuns(folder, logs)
	if err != nil {
		return nil, err
	}
	runs[0].Warnings = append(warnings, runs[0].Warnings...)
	return runs, nil
}

// A stampedScanner collects the events of one file.
type stampedScanner struct {
	syntax
	file     *textfile.File
	log      *stampedLog
	hosts    map[string]string // so that each name is in memory once
	warnings []string

	line     string // without a byte-order mark, and in UTF-8
	again    bool   // next is to stay on this line
	notUTF8  bool
	upcoming *section // has no event yet
}

func (s *stampedScanner) scan(in input) error {
	head, err := in.head()
	if err != nil {
		return err
	}
	// The last two say what is wrong with a file that only has the name of one.
	var scan func(*stampedScanner) error
	switch i := slices.IndexFunc(dialects, func(d dialect) bool { return d.claims(head) }); {
	case s.pattern != nil && !isDinvDump(head):
		scan = (*stampedScanner).scanShiViz
	case i >= 0:
		scan = dialects[i].scan
	case strings.Contains(filepath.Base(in.path), dinvSuffix):
		scan = (*stampedScanner).scanDinvDump
	default:
		scan = (*stampedScanner).scanGoVector
	}
	if s.file, err = in.open(); err != nil {
		return err
	}
	defer s.file.Close()
	s.upcoming = &section{}

	err = scan(s)
	switch readErr := s.file.Err(); {
	case errors.Is(readErr, io.ErrUnexpectedEOF) && err == nil && len(s.log.sections) > 0:
		s.warn("%v; everything before that is used", readErr)
	case readErr != nil:
		return readErr
	case err == nil && len(s.log.sections) == 0:
		return fmt.Errorf("%s: %w", in.path, errEmpty)
	}
	return err
}

// next moves to the next line.
func (s *stampedScanner) next() bool {
	if s.again {
		s.again = false
		return true
	}
	if !s.file.Scan() {
		return false
	}
	// A crash can leave zeros at the end, and cat a byte-order mark anywhere.
	text := bytes.TrimPrefix(bytes.TrimRight(s.file.Bytes(), "\x00\x1a"), []byte("\uFEFF"))
	if s.line = string(text); !utf8.Valid(text) {
		if !s.notUTF8 {
			s.warn(`%s:%d: the text is not in UTF-8; such bytes are read as \xNN`, s.log.path, s.file.Line())
		}
		s.line, s.notUTF8 = escapeInvalid(text), true
	}
	return true
}

// nextWords moves to the next line that is not blank.
func (s *stampedScanner) nextWords() bool {
	for s.next() {
		if strings.TrimSpace(s.line) != "" {
			return true
		}
	}
	return false
}

// escapeInvalid keeps different bytes different, which U+FFFD would not.
func escapeInvalid(text []byte) string {
	var b strings.Builder
	for len(text) > 0 {
		r, size := utf8.DecodeRune(text)
		if r == utf8.RuneError && size == 1 {
			fmt.Fprintf(&b, `\x%02x`, text[0])
		} else {
			b.WriteRune(r)
		}
		text = text[size:]
	}
	return b.String()
}

func (s *stampedScanner) warn(format string, args ...any) {
	s.warnings = append(s.warnings, fmt.Sprintf(format, args...))
}

// damaged returns the error of a line that cannot be read, unless it is the
// last: a node that is killed leaves that one cut short.
func (s *stampedScanner) damaged(cause error) error {
	err := s.file.Errorf("%w", cause)
	if !errors.Is(cause, errCutShort) || len(s.log.sections) == 0 || s.nextWords() {
		return err
	}
	s.warn("%s: the last line is cut short, and is left out", s.log.path)
	return nil
}

func (s *stampedScanner) add(e *stampedEvent) {
	if s.upcoming != nil {
		s.log.sections, s.upcoming = append(s.log.sections, s.upcoming), nil
	}
	last := s.log.sections[len(s.log.sections)-1]
	last.events = append(last.events, e)
}

// stamp returns the event of a host that has the given clock.
func (s *stampedScanner) stamp(host string, clock []namedCount, line int) (*stampedEvent, error) {
	e := &stampedEvent{clock: clock, path: s.log.path, line: line}
	if e.count = countOf(host, clock); e.count == 0 {
		return nil, fmt.Errorf("the clock does not count the events of its own node, %s", excerpt([]byte(host)))
	}
	for i, entry := range clock {
		name, ok := s.hosts[entry.host]
		if !ok {
			if len(s.hosts) == maxNodes {
				return nil, errTooManyNodes
			}
			name, s.hosts[entry.host] = entry.host, entry.host
		}
		clock[i].host, e.weight = name, e.weight+entry.count
	}
	e.host = s.hosts[host]
	return e, nil
}

func countOf(host string, clock []namedCount) int64 {
	if i := slices.IndexFunc(clock, func(c namedCount) bool { return c.host == host }); i >= 0 {
		return clock[i].count
	}
	return 0
}

// parseClock reads a JSON object of counts, and leaves out those that are 0.
func parseClock(text string) ([]namedCount, error) {
	var clock []namedCount
	s := jsonScanner{text: []byte(text)}
	if s.peek() != '{' {
		return nil, fmt.Errorf("the clock %w", mustBe(`a JSON object such as {"a":2,"b":1}`, s.text))
	}
	for first := true; s.more(first, '}') && s.err == nil; first = false {
		host, number := s.key(), s.value()
		if s.err != nil {
			break
		}
		count, err := parseCount(host, number)
		if err != nil {
			return nil, err
		}
		if count > 0 {
			clock = append(clock, namedCount{string(host), count})
		}
		if len(clock) > maxNodes {
			return nil, errTooManyNodes
		}
	}
	if s.peek(); s.pos < len(s.text) {
		s.fail("the end of the clock")
	}
	if s.err != nil {
		return nil, fmt.Errorf("in the clock %s: %w", excerpt(s.text), s.err)
	}
	return clock, nil
}
