package trace

// This file finds variables in the words of a log: "term=3 state=leader".

import (
	"encoding/json"
	"iter"
	"regexp"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/cutmine/cutmine/internal/base/value"
)

// withoutPriority drops what GoVector puts before a message.
func withoutPriority(message string) string {
	for _, priority := range []string{"DEBUG", "INFO", "WARNING", "ERROR", "FATAL"} {
		if rest, ok := strings.CutPrefix(message, priority); ok && rest != "" && (rest[0] == ' ' || rest[0] == '-') {
			return rest[1:]
		}
	}
	return message
}

var colourCode = regexp.MustCompile(`\x1b\[[0-9;]*m`)

// pairs yields each key=value and key = value of a message.
func pairs(message string) iter.Seq2[string, Value] {
	return func(yield func(string, Value) bool) {
		if !strings.Contains(message, "=") {
			return
		}
		if strings.Contains(message, "\x1b") {
			message = colourCode.ReplaceAllString(message, "")
		}
		for p := (&literalParser{text: withoutPriority(message)}); ; {
			key, length := leadingKey(p.rest())
			if length == 0 {
				length = strings.IndexAny(p.rest(), " \t\n,;([{") + 1
			}
			if p.at += length; length == 0 || key != "" && !yield(key, p.valueOfPair()) {
				return
			}
		}
	}
}

// leadingKey returns the key that text begins with, and where its value begins; or 0.
func leadingKey(text string) (key string, length int) {
	end := strings.IndexFunc(text, func(r rune) bool {
		return !unicode.In(r, unicode.L, unicode.M, unicode.N) && r != '_' && r != '.' && r != '-'
	})
	if first, _ := utf8.DecodeRuneInString(text); end <= 0 || !unicode.IsLetter(first) && first != '_' {
		return "", 0
	}
	switch rest := text[end:]; {
	case strings.HasPrefix(rest, " = "):
		return text[:end], end + len(" = ")
	case rest[0] == '=' && !strings.HasPrefix(rest, "==") && !strings.HasPrefix(rest, "=>"):
		return text[:end], end + 1
	}
	return "", 0
}

// valueOfPair reads a literal, or else a word. A comma is part of the word, as
// in 1,000 or a,b, unless a space or another pair follows it.
func (p *literalParser) valueOfPair() Value {
	if v, ok := p.compound(0); ok {
		return v
	}
	start, depth := p.at, 0
	for ; p.at < len(p.text); p.at++ {
		c := p.text[p.at]
		if strings.IndexByte("([{", c) >= 0 {
			depth++
		} else if strings.IndexByte(")]}", c) >= 0 {
			depth--
		}
		if depth < 0 || c == ' ' || c == '\t' || c == '\n' {
			break
		}
		if c == ',' || c == ';' {
			if _, length := leadingKey(p.text[p.at+1:]); length > 0 {
				break
			}
		}
	}
	word := strings.TrimRight(p.text[start:p.at], ",;")
	if v := scalar(strings.TrimRight(word, ".:")); v.Kind() != value.String { // the sentence's own mark
		return v
	}
	return scalar(word)
}

// spelledValue returns the value that all of text spells, or else the text.
func spelledValue(text string) Value {
	p := &literalParser{text: text}
	if v, ok := p.compound(0); ok && p.at == len(text) {
		return v
	}
	return scalar(text)
}

func scalar(word string) Value {
	switch word {
	case "true", "True", "TRUE":
		return value.OfBool(true)
	case "false", "False", "FALSE":
		return value.OfBool(false)
	case "nil", "<nil>", "null", "None":
		return value.Nil
	case "unset": // as export writes it
		return Value{}
	}
	// Only what JSON takes for a number: 007 and 0x1f are names. So is 12e45,
	// which is sooner a hash.
	s := jsonScanner{text: []byte(word)}
	if s.number(); s.err == nil && s.pos == len(word) && (!strings.ContainsAny(word, "eE") || strings.ContainsAny(word[1:], ".+-")) {
		if v, ok := parseNumber(s.text); ok {
			return v
		}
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
func (p *literalParser) compound(depth int) (v Value, ok bool) {
	if p.at == len(p.text) || depth >= maxLiteralDepth || p.wasted > 8*len(p.text) {
		return Value{}, false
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

func (p *literalParser) quoted(quote byte) (Value, bool) {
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
	return Value{}, false
}

func (p *literalParser) collection(closing string, keyed bool, depth int) (Value, bool) {
	var elems []Value
	var entries []value.Entry
	for p.skipSpaces(); !p.accept(closing); p.skipSpaces() {
		// In Go's [host:80 host:81] a colon is no key's.
		first, ok := p.element(depth, keyed || closing == "}")
		if !ok {
			return Value{}, false
		}
		if p.skipSpaces(); p.accept(":>", "|->", ":", "=") {
			p.skipSpaces()
			second, ok := p.element(depth, false)
			if !ok {
				return Value{}, false
			}
			entries = append(entries, value.Entry{Key: first, Val: second})
		} else {
			elems = append(elems, first)
		}
		p.skipSpaces()
		p.accept(",", "@@")
	}
	if len(entries) > 0 || keyed || closing == "}" && len(elems) == 0 {
		return value.OfMap(entries, Value{}), len(elems) == 0
	}
	if closing == ")" && len(elems) == 1 {
		return elems[0], true
	}
	return value.OfList(elems, Value{}), true
}

func (p *literalParser) element(depth int, endsAtColon bool) (Value, bool) {
	if v, ok := p.compound(depth + 1); ok {
		return v, true
	}
	start := p.at
	for p.at < len(p.text) && strings.IndexByte(" \t\n,=()[]{}\"", p.text[p.at]) < 0 && !strings.HasPrefix(p.rest(), ">>") &&
		(!endsAtColon || p.text[p.at] != ':') {
		p.at++
	}
	v := scalar(p.text[start:p.at])
	if !value.IsSet(v) {
		v = value.OfString(p.text[start:p.at])
	}
	return v, p.at > start
}
