// Package clocked reads the logs of GoVector, Dinv and ShiViz, in which each event is
// stamped with a vector clock and described in words. It also writes ShiViz's.
//
// A run may be spread over files of several dialects. So all files are scanned first
// (govector.go, dinv.go, shiviz.go), then sorted into runs (runs.go), and only then
// is each run built (build.go).
package clocked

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
	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/read/clocks"
	"github.com/cutmine/cutmine/internal/read/input"
	"github.com/cutmine/cutmine/internal/read/jsontext"
	"github.com/cutmine/cutmine/internal/read/model"
)

// A dialect is one way of writing stamped events down.
type dialect struct {
	claims func(head []byte) bool
	scan   func(*scanner) error
}

// dialects lists what needs no pattern from the user. The first that claims a file has it.
var dialects = []dialect{
	{isDinvDump, (*scanner).scanDinvDump},
	{hasShiVizHeader, (*scanner).scanShiViz},
	{isGoVector, (*scanner).scanGoVector},
	{isShiVizDefault, (*scanner).scanShiVizDefault},
}

// Claims reports whether a file that begins with head is in a dialect that needs no
// pattern from the user.
func Claims(head []byte) bool {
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
	value value.Value
}

func (e *stampedEvent) place() string { return fmt.Sprintf("%s:%d", e.path, e.line) }

// variables yields those of the message, and then the fields, which so prevail.
func (e *stampedEvent) variables(yield func(string, value.Value) bool) {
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

// Read returns the runs in the files of a folder, or in files that the user named if
// folder is "". In a folder, a file without events is left out with a warning.
func Read(folder string, files []input.File) ([]*model.Run, error) {
	var logs []*stampedLog
	var warnings []string
	hosts := map[string]string{}
	for _, in := range files {
		s := &scanner{Syntax: in.Syntax, log: &stampedLog{path: in.Path}, hosts: hosts}
		switch err := s.scan(in); {
		case folder != "" && (errors.Is(err, ErrNoMatch) || errors.Is(err, input.ErrEmpty)):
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

// A scanner collects the events of one file.
type scanner struct {
	input.Syntax
	file     *textfile.File
	log      *stampedLog
	hosts    map[string]string // so that each name is in memory once
	warnings []string

	line     string // without a byte-order mark, and in UTF-8
	again    bool   // next is to stay on this line
	notUTF8  bool
	upcoming *section // has no event yet
}

func (s *scanner) scan(in input.File) error {
	head, err := in.Head()
	if err != nil {
		return err
	}
	// The last two say what is wrong with a file that only has the name of one.
	var scan func(*scanner) error
	switch i := slices.IndexFunc(dialects, func(d dialect) bool { return d.claims(head) }); {
	case s.Pattern != nil && !isDinvDump(head):
		scan = (*scanner).scanShiViz
	case i >= 0:
		scan = dialects[i].scan
	case strings.Contains(filepath.Base(in.Path), dinvSuffix):
		scan = (*scanner).scanDinvDump
	default:
		scan = (*scanner).scanGoVector
	}
	if s.file, err = in.Open(); err != nil {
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
		return fmt.Errorf("%s: %w", in.Path, input.ErrEmpty)
	}
	return err
}

// next moves to the next line.
func (s *scanner) next() bool {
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
func (s *scanner) nextWords() bool {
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

func (s *scanner) warn(format string, args ...any) {
	s.warnings = append(s.warnings, fmt.Sprintf(format, args...))
}

// damaged returns the error of a line that cannot be read, unless it is the
// last: a node that is killed leaves that one cut short.
func (s *scanner) damaged(cause error) error {
	err := s.file.Errorf("%w", cause)
	if !errors.Is(cause, jsontext.ErrCutShort) || len(s.log.sections) == 0 || s.nextWords() {
		return err
	}
	s.warn("%s: the last line is cut short, and is left out", s.log.path)
	return nil
}

func (s *scanner) add(e *stampedEvent) {
	if s.upcoming != nil {
		s.log.sections, s.upcoming = append(s.log.sections, s.upcoming), nil
	}
	last := s.log.sections[len(s.log.sections)-1]
	last.events = append(last.events, e)
}

// stamp returns the event of a host that has the given clock.
func (s *scanner) stamp(host string, clock []namedCount, line int) (*stampedEvent, error) {
	e := &stampedEvent{clock: clock, path: s.log.path, line: line}
	if e.count = countOf(host, clock); e.count == 0 {
		return nil, fmt.Errorf("the clock does not count the events of its own node, %s", input.Excerpt([]byte(host)))
	}
	for i, entry := range clock {
		name, ok := s.hosts[entry.host]
		if !ok {
			if len(s.hosts) == input.MaxNodes {
				return nil, input.ErrTooManyNodes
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
	data := []byte(text)
	s := jsontext.Scan(data)
	if s.Peek() != '{' {
		return nil, fmt.Errorf("the clock %w", input.MustBe(`a JSON object such as {"a":2,"b":1}`, data))
	}
	for first := true; s.More(first, '}') && s.Err == nil; first = false {
		host, number := s.Key(), s.Value()
		if s.Err != nil {
			break
		}
		count, err := clocks.ParseCount(host, number)
		if err != nil {
			return nil, err
		}
		if count > 0 {
			clock = append(clock, namedCount{string(host), count})
		}
		if len(clock) > input.MaxNodes {
			return nil, input.ErrTooManyNodes
		}
	}
	s.End("the end of the clock")
	if s.Err != nil {
		return nil, fmt.Errorf("in the clock %s: %w", input.Excerpt(data), s.Err)
	}
	return clock, nil
}
