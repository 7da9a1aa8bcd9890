package clocked

// This file reads a value as some language printed it.
//
// A log does not say which language, so one forgiving grammar takes them all. These are
// the same map:
//
//	{"a": 1}    map[a:1]    {'a': 1}    [a |-> 1]    (a :> 1)
//
// A collection is a map if its elements come in pairs, and otherwise a list. Where the
// grammar fails the parser goes back, and the text is taken as a string.

import (
	"encoding/json"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/read/input"
	"github.com/cutmine/cutmine/internal/read/jsontext"
)

// spelledValue returns the value that all of text spells, or else the text.
func spelledValue(text string) value.Value {
	p := &literalParser{text: text}
	if v, ok := p.compound(0); ok && p.at == len(text) {
		return v
	}
	return scalar(text)
}

func scalar(word string) value.Value {
	switch word {
	case "true", "True", "TRUE":
		return value.OfBool(true)
	case "false", "False", "FALSE":
		return value.OfBool(false)
	case "nil", "<nil>", "null", "None":
		return value.Nil
	case "unset": // as export writes it
		return value.Value{}
	}
	// Only what JSON takes for a number: 007 and 0x1f are names. So is 12e45,
	// which is sooner a hash.
	text := []byte(word)
	s := jsontext.Scan(text)
	s.Number()
	if s.Err != nil || !s.AtEnd() {
		return value.OfString(word)
	}
	if strings.ContainsAny(word, "eE") && !strings.ContainsAny(word[1:], ".+-") {
		return value.OfString(word)
	}
	if v, ok := input.ParseNumber(text); ok {
		return v
	}
	return value.OfString(word)
}

// A literalParser reads values as JSON, Go's %v, Python and TLA+ print them.
type literalParser struct {
	text string
	at   int
	// wasted counts the bytes of failed attempts. It keeps a message of many
	// open brackets from taking quadratic time.
	wasted int
}

var brackets = []struct {
	opening, closing string
	keyed            bool // it must be a map
}{
	{"map[", "]", true}, {"[", "]", false}, {"{", "}", false}, {"<<", ">>", false}, {"(", ")", false},
}

func (p *literalParser) rest() string { return p.text[p.at:] }

func (p *literalParser) accept(words ...string) bool {
	for _, word := range words {
		if strings.HasPrefix(p.rest(), word) {
			p.at += len(word)
			return true
		}
	}
	return false
}

func (p *literalParser) skipSpaces() {
	for p.accept(" ", "\n", "\t") {
	}
}

// compound reads a quoted string or a collection, or else stays where it is.
func (p *literalParser) compound(depth int) (v value.Value, ok bool) {
	const mostPasses = 8 // over the text, in failed attempts
	if p.at == len(p.text) || depth >= input.MaxLiteralDepth || p.wasted > mostPasses*len(p.text) {
		return value.Value{}, false
	}
	start := p.at
	if c := p.text[p.at]; c == '"' || c == '\'' {
		v, ok = p.quoted(c)
	}
	for _, b := range brackets {
		if p.at == start && p.accept(b.opening) {
			v, ok = p.collection(b.closing, b.keyed, depth)
		}
	}
	if !ok {
		p.at, p.wasted = start, p.wasted+p.at-start
	}
	return v, ok
}

func (p *literalParser) quoted(quote byte) (value.Value, bool) {
	start := p.at
	for p.at++; p.at < len(p.text); p.at++ {
		switch p.text[p.at] {
		case '\\':
			p.at = min(p.at+1, len(p.text)-1)
		case quote:
			p.at++
			text, err := strconv.Unquote(p.text[start:p.at])
			if (err != nil || !utf8.ValidString(text)) && json.Unmarshal([]byte(p.text[start:p.at]), &text) != nil {
				text = p.text[start+1 : p.at-1]
			}
			return value.OfString(text), true
		}
	}
	return value.Value{}, false
}

func (p *literalParser) collection(closing string, keyed bool, depth int) (value.Value, bool) {
	var elems []value.Value
	var entries []value.Entry
	for p.skipSpaces(); !p.accept(closing); p.skipSpaces() {
		// In Go's [host:80 host:81] a colon is no key's.
		first, ok := p.element(depth, keyed || closing == "}")
		if !ok {
			return value.Value{}, false
		}
		p.skipSpaces()
		if p.accept(":>", "|->", ":", "=") {
			p.skipSpaces()
			second, ok := p.element(depth, false)
			if !ok {
				return value.Value{}, false
			}
			entries = append(entries, value.Entry{Key: first, Val: second})
		} else {
			elems = append(elems, first)
		}
		p.skipSpaces()
		p.accept(",", "@@")
	}
	if len(entries) > 0 || keyed || closing == "}" && len(elems) == 0 {
		return value.OfMap(entries, value.Value{}), len(elems) == 0
	}
	if closing == ")" && len(elems) == 1 {
		return elems[0], true
	}
	return value.OfList(elems, value.Value{}), true
}

func (p *literalParser) element(depth int, endsAtColon bool) (value.Value, bool) {
	if v, ok := p.compound(depth + 1); ok {
		return v, true
	}
	start := p.at
	for p.at < len(p.text) && !p.atEndOfWord(endsAtColon) {
		p.at++
	}
	v := scalar(p.text[start:p.at])
	if !value.IsSet(v) {
		v = value.OfString(p.text[start:p.at])
	}
	return v, p.at > start
}

func (p *literalParser) atEndOfWord(endsAtColon bool) bool {
	c := p.text[p.at]
	if c == ':' {
		return endsAtColon
	}
	return strings.IndexByte(" \t\n,=()[]{}\"", c) >= 0 || strings.HasPrefix(p.rest(), ">>")
}
