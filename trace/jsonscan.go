package trace

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"unicode/utf8"
)

// A jsonScanner checks JSON text and hands out the text of each value in it.
// Traces repeat themselves, so that most values need only be recognised by
// their text and never decoded; a general decoder has no way to skip that work.
//
// After an error every method returns nothing.
type jsonScanner struct {
	text  []byte
	pos   int
	depth int
	err   error
}

var (
	errCutShort = errors.New("the line ends in the middle of its JSON object; each event must be on one line")
	errNotUTF8  = errors.New("a string is not in UTF-8; convert the file from its code page")
)

func (s *jsonScanner) fail(want string) {
	switch r, _ := utf8.DecodeRune(s.text[s.pos:]); {
	case s.err != nil:
	case s.pos == len(s.text):
		s.err = errCutShort
	default:
		s.err = fmt.Errorf("invalid JSON: found %q at column %d, want %s", r, utf8.RuneCount(s.text[:s.pos])+1, want)
	}
	s.pos = len(s.text)
}

// peek returns the next byte that is not white space, or 0 at the end.
func (s *jsonScanner) peek() byte {
	for ; s.pos < len(s.text); s.pos++ {
		if c := s.text[s.pos]; c != ' ' && c != '\t' {
			return c
		}
	}
	return 0
}

// more moves to the next element of the array or object that the scanner is at
// (if first) or in, and reports whether there is one before the closing byte.
func (s *jsonScanner) more(first bool, closing byte) bool {
	if first {
		s.pos++
	}
	switch c := s.peek(); {
	case c == closing:
		s.pos++
		return false
	case first:
		return true
	case c == ',':
		s.pos++
		return true
	}
	s.fail(fmt.Sprintf("',' or %q", closing))
	return false
}

// key returns an object's next key, unquoted, and moves to its value.
func (s *jsonScanner) key() []byte {
	if s.peek() != '"' {
		s.fail("a key in double quotes")
		return nil
	}
	key, escaped := s.quoted()
	if s.peek() != ':' {
		s.fail("':'")
		return nil
	}
	s.pos++
	if escaped {
		return unquote(key)
	}
	return key[1 : len(key)-1]
}

// value returns the text of the next value.
func (s *jsonScanner) value() []byte {
	c := s.peek()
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
		s.number()
	}
	if s.err != nil {
		return nil
	}
	return s.text[start:s.pos]
}

func (s *jsonScanner) collection(opening byte) {
	if s.depth++; s.depth > maxJSONDepth {
		s.fail(fmt.Sprintf("no more than %d levels of nesting", maxJSONDepth))
		return
	}
	closing := opening + 2 // in ASCII
	for first := true; s.more(first, closing); first = false {
		if opening == '{' {
			s.key()
		}
		s.value()
	}
	s.depth--
}

func (s *jsonScanner) word(word string) {
	for i := range len(word) {
		if !s.accept(word[i]) {
			s.fail(word)
			return
		}
	}
}

func (s *jsonScanner) accept(c byte) bool {
	if s.pos < len(s.text) && s.text[s.pos] == c {
		s.pos++
		return true
	}
	return false
}

func (s *jsonScanner) number() {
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

func (s *jsonScanner) digits(want string) {
	text, i := s.text, s.pos
	for i < len(text) && text[i]-'0' <= 9 {
		i++
	}
	if i == s.pos {
		s.fail(want)
		return
	}
	s.pos = i
}

// quoted returns the string that the scanner is at, with its quotes.
func (s *jsonScanner) quoted() (quoted []byte, escaped bool) {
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
				s.err, s.pos = errNotUTF8, len(text)
			case escaped && !json.Valid(quoted):
				s.fail("a string whose escapes are JSON's")
			default:
				s.pos = i + 1
			}
			return quoted, escaped
		}
	}
	s.pos = len(text)
	s.fail("")
	return nil, false
}

// unquote returns the content of a string that a jsonScanner has passed.
func unquote(quoted []byte) []byte {
	var s string
	if bytes.IndexByte(quoted, '\\') >= 0 && json.Unmarshal(quoted, &s) == nil {
		return []byte(s)
	}
	return quoted[1 : len(quoted)-1]
}
