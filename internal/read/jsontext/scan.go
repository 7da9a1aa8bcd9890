// Package jsontext scans JSON text, decodes it into values, and writes it, for the
// formats that are made of JSON or have some in them.
package jsontext

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"unicode/utf8"

	"github.com/cutmine/cutmine/internal/read/input"
)

// A Scanner checks JSON text and hands out the text of each value in it.
// Traces repeat themselves, so that most values need only be recognised by
// their text and never decoded; a general decoder has no way to skip that work.
//
// After an error every method returns nothing.
type Scanner struct {
	text  []byte
	pos   int
	depth int
	Err   error // the first
}

// ErrCutShort means that the text ended too soon, as a killed writer's last line does.
var ErrCutShort = errors.New("the line ends in the middle of its JSON object; each event must be on one line")

var errNotUTF8 = errors.New("a string is not in UTF-8; convert the file from its code page")

// Fail stops the scanner with an error that says what it wanted here, unless it has one.
func (s *Scanner) Fail(want string) {
	switch r, _ := utf8.DecodeRune(s.text[s.pos:]); {
	case s.Err != nil:
	case s.pos == len(s.text):
		s.Err = ErrCutShort
	default:
		s.Err = fmt.Errorf("invalid JSON: found %q at column %d, want %s", r, utf8.RuneCount(s.text[:s.pos])+1, want)
	}
	s.pos = len(s.text)
}

// Peek returns the next byte that is not white space, or 0 at the end.
func (s *Scanner) Peek() byte {
	for ; s.pos < len(s.text); s.pos++ {
		if c := s.text[s.pos]; c != ' ' && c != '\t' {
			return c
		}
	}
	return 0
}

// More moves to the next element of the array or object that the scanner is at
// (if first) or in, and reports whether there is one before the closing byte.
func (s *Scanner) More(first bool, closing byte) bool {
	if first {
		s.pos++
	}
	switch c := s.Peek(); {
	case c == closing:
		s.pos++
		return false
	case first:
		return true
	case c == ',':
		s.pos++
		return true
	}
	s.Fail(fmt.Sprintf("',' or %q", closing))
	return false
}

// Key returns an object's next key, unquoted, and moves to its value.
func (s *Scanner) Key() []byte {
	if s.Peek() != '"' {
		s.Fail("a key in double quotes")
		return nil
	}
	key, escaped := s.quoted()
	if s.Peek() != ':' {
		s.Fail("':'")
		return nil
	}
	s.pos++
	if escaped {
		return Unquote(key)
	}
	return key[1 : len(key)-1]
}

// Value returns the text of the next value.
func (s *Scanner) Value() []byte {
	c := s.Peek()
	start := s.pos
	switch c {
	case '"':
		s.quoted()
	case '{', '[':
		s.collection(c)
	case 't':
		s.word("true")
	case 'f':
		s.word("false")
	case 'n':
		s.word("null")
	case 'N': // Python writes this and the next, though JSON has neither
		s.word("NaN")
	default:
		s.Number()
	}
	if s.Err != nil {
		return nil
	}
	return s.text[start:s.pos]
}

func (s *Scanner) collection(opening byte) {
	s.depth++
	if s.depth > input.MaxJSONDepth {
		s.Fail(fmt.Sprintf("no more than %d levels of nesting", input.MaxJSONDepth))
		return
	}
	closing := opening + 2 // in ASCII
	for first := true; s.More(first, closing); first = false {
		if opening == '{' {
			s.Key()
		}
		s.Value()
	}
	s.depth--
}

func (s *Scanner) word(word string) {
	for i := range len(word) {
		if !s.accept(word[i]) {
			s.Fail(word)
			return
		}
	}
}

func (s *Scanner) accept(c byte) bool {
	if s.pos < len(s.text) && s.text[s.pos] == c {
		s.pos++
		return true
	}
	return false
}

// Number passes over a number.
func (s *Scanner) Number() {
	s.accept('-')
	if s.accept('I') {
		s.word("nfinity")
		return
	}
	if !s.accept('0') {
		s.digits("a value")
	}
	if s.accept('.') {
		s.digits("a digit")
	}
	if s.accept('e') || s.accept('E') {
		_ = s.accept('+') || s.accept('-')
		s.digits("a digit")
	}
}

func (s *Scanner) digits(want string) {
	text, i := s.text, s.pos
	for i < len(text) && text[i]-'0' <= 9 {
		i++
	}
	if i == s.pos {
		s.Fail(want)
		return
	}
	s.pos = i
}

// quoted returns the string that the scanner is at, with its quotes.
func (s *Scanner) quoted() (quoted []byte, escaped bool) {
	text, start := s.text, s.pos
	var seen byte
	for i := start + 1; i < len(text); i++ {
		c := text[i]
		seen |= c
		switch c {
		case '\\':
			escaped = true
			i++
		case '"':
			quoted = text[start : i+1]
			switch {
			case seen >= utf8.RuneSelf && !utf8.Valid(quoted):
				s.Err, s.pos = errNotUTF8, len(text)
			case escaped && !json.Valid(quoted):
				s.Fail("a string whose escapes are JSON's")
			default:
				s.pos = i + 1
			}
			return quoted, escaped
		}
	}
	s.pos = len(text)
	s.Fail("")
	return nil, false
}

// Unquote returns the content of a string that a Scanner has passed.
func Unquote(quoted []byte) []byte {
	var s string
	if bytes.IndexByte(quoted, '\\') >= 0 && json.Unmarshal(quoted, &s) == nil {
		return []byte(s)
	}
	return quoted[1 : len(quoted)-1]
}

// Scan returns a scanner at the start of text.
func Scan(text []byte) Scanner { return Scanner{text: text} }

// AtEnd reports whether nothing is left, not even white space.
func (s *Scanner) AtEnd() bool { return s.pos == len(s.text) }

// End fails unless only white space is left. The error says that it wanted what.
func (s *Scanner) End(what string) {
	s.Peek()
	if !s.AtEnd() {
		s.Fail(what)
	}
}
