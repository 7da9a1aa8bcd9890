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
	"github.com/cutmine/cutmine/internal/read/input"
	"github.com/cutmine/cutmine/internal/read/jsontext"
)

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
	s.line = string(text)
	if !utf8.Valid(text) {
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

func errNotCounted(host string) error {
	return fmt.Errorf("the clock does not count the events of its own node, %s", input.Excerpt([]byte(host)))
}

// stamp returns the event of a host that has the given clock.
func (s *scanner) stamp(host string, clock []namedCount, line int) (*stampedEvent, error) {
	e := &stampedEvent{clock: clock, path: s.log.path, line: line}
	e.count = countOf(host, clock)
	if e.count == 0 {
		return nil, errNotCounted(host)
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
